package check_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

func (r refutation) verdictOfLogs(t *testing.T, logs ...[]proof.Step) *check.Failure {
	var readers []io.Reader
	for _, steps := range logs {
		readers = append(readers, refutation{steps: steps}.log(t))
	}
	return verdict(t, r.in, r.file(t, readers...))
}

// halves returns a log that shows and exports each clause of r, and closes nothing;
// and one that imports each, with its literals reversed, and closes the units.
func (r refutation) halves() (exporter, importer []proof.Step) {
	for _, s := range r.steps {
		switch {
		case s.Op == proof.Close:
			importer = append(importer, s)
		case s.Op.Declares() || len(s.Literals) == 0:
			exporter, importer = append(exporter, s), append(importer, s)
		default:
			exporter = append(exporter, s, proof.Step{Op: proof.Export, Slot: s.Slot, Literals: s.Literals})
			reversed := slices.Clone(s.Literals)
			slices.Reverse(reversed)
			importer = append(importer, proof.Step{Op: proof.Import, Round: 1, Slot: s.Slot, Literals: reversed})
		}
	}
	return exporter, importer
}

func TestImportsPairWithExports(t *testing.T) {
	for i, r := range refutations(t, 6) {
		if i == 3 {
			check.PairFew(t, 8)
		}
		exporter, importer := r.halves()
		if failure := r.verdictOfLogs(t, importer, exporter); failure != nil {
			t.Fatalf("case %d: %v", i, failure)
		}
		first := 1 + slices.IndexFunc(importer, func(s proof.Step) bool { return s.Op == proof.Import })
		if failure := r.verdictOfLogs(t, importer); failure == nil || failure.Step != first || !strings.Contains(failure.Reason, "no log exports") {
			t.Errorf("case %d, with no exporter: got %v, want step %d", i, failure, first)
		}
		silent := slices.Delete(slices.Clone(exporter), first, first+1)
		if failure := r.verdictOfLogs(t, importer, silent); failure == nil || failure.Step != first {
			t.Errorf("case %d, with one export missing: got %v, want step %d", i, failure, first)
		}
		replay, err := check.NewReplay(r.in, "stable")
		if err != nil {
			t.Fatal(err)
		}
		if replay.Feed(t.Context(), refutation{steps: importer}.log(t)) == nil {
			t.Errorf("case %d: a replay by itself believes an import", i)
		}
	}
}

func TestForgedImports(t *testing.T) {
	r := refutation{in: withStable(), goal: search.Stable, tree: []int64{0}}
	declared := proof.Var(new(proof.NewVariables(r.in)).Len())
	lie, truth := []proof.Literal{{Below: true}}, []proof.Literal{{}} // below 0; at least 0
	imports := func(round int, clause []proof.Literal) proof.Step {
		return proof.Step{Op: proof.Import, Round: round, Literals: clause}
	}
	exports := func(fact []proof.Literal) proof.Step { return proof.Step{Op: proof.Export, Literals: fact} }
	closes, aboutPart := proof.Step{Op: proof.Close}, proof.Step{Op: proof.About, Part: 0}
	edge := func(from, to int) proof.Step { return proof.Step{Op: proof.DeclareEdge, From: from, To: to} }
	ofEdge := []proof.Literal{{Var: declared}}
	for name, c := range map[string]struct {
		logs [][]proof.Step
		want string
	}{
		"honest":         {[][]proof.Step{{imports(1, truth), exports(truth)}, {exports(truth)}}, "no log closes"},
		"never exported": {[][]proof.Step{{imports(1, lie), closes}, {exports(truth)}}, "no log exports"},
		"empty":          {[][]proof.Step{{imports(1, nil), closes}}, "no log exports"},
		"never shown":    {[][]proof.Step{{imports(1, lie), closes}, {exports(lie)}}, "has not been shown"},
		"from no slot":   {[][]proof.Step{{exports(nil)}}, "no clause"},
		"from itself":    {[][]proof.Step{{imports(5, lie), exports(lie), closes}}, "rest on itself"},
		"in a circle":    {[][]proof.Step{{imports(1, lie), exports(lie), closes}, {imports(2, lie), exports(lie)}}, "rest on itself"},
		"round 0":        {[][]proof.Step{{imports(0, lie), exports(lie), closes}}, "rest on itself"},
		"the last round": {[][]proof.Step{{imports(1<<31-1, lie), exports(lie), closes}}, "rest on itself"},
		"rounds back":    {[][]proof.Step{{imports(5, lie), imports(1, truth), exports(lie), closes}, {exports(truth)}}, "rest on itself"},
		"another part":   {[][]proof.Step{{imports(1, truth)}, {aboutPart, exports(truth)}}, "no log exports"},
		"another edge":   {[][]proof.Step{{edge(0, 1), imports(1, ofEdge)}, {edge(1, 0), exports(ofEdge)}}, "no log exports"},
		"no variable":    {[][]proof.Step{{imports(1, ofEdge)}}, "no such literal"},
	} {
		if failure := r.verdictOfLogs(t, c.logs...); failure == nil || !strings.Contains(failure.Reason, c.want) {
			t.Errorf("%s: got %v, want %q", name, failure, c.want)
		}
	}
}
