package check_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// sideBySide returns the union of some instances, whose projects are interleaved
// at random while each instance's keep their order.
func sideBySide(t testing.TB, random *rand.Rand, list ...*spr.Instance) *spr.Instance {
	var union spr.Spec
	projects := make([][]spr.Project, len(list))
	var turns []int
	for k, in := range list {
		rename := func(name string) string { return fmt.Sprint(name, "/", k) }
		renamed := func(numbers []int, name func(int) string) []string {
			names := []string{}
			for _, n := range numbers {
				names = append(names, rename(name(n)))
			}
			return names
		}
		spec := in.Spec()
		for s, student := range spec.Students {
			student.Name, student.Prefers = rename(student.Name), renamed(in.Wants(s), in.ProjectName)
			union.Students = append(union.Students, student)
		}
		for p, project := range spec.Projects {
			project.Name, project.Prefers = rename(project.Name), renamed(in.Ranking(p), in.StudentName)
			projects[k], turns = append(projects[k], project), append(turns, k)
		}
		for r, resource := range spec.Resources {
			resource.Name, resource.Compatible = rename(resource.Name), renamed(in.Fits(r), in.ProjectName)
			union.Resources = append(union.Resources, resource)
		}
	}
	random.Shuffle(len(turns), func(i, j int) { turns[i], turns[j] = turns[j], turns[i] })
	for _, k := range turns {
		union.Projects, projects[k] = append(union.Projects, projects[k][0]), projects[k][1:]
	}
	in, err := spr.New(union)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestOnePartRefutesTheWhole(t *testing.T) {
	for seed, r := range refutations(t, 20) {
		whole := sideBySide(t, rand.New(rand.NewPCG(uint64(seed), 0)), withStable(), r.in, withStable())
		var log bytes.Buffer
		var tree []int64
		var refuted, others []int
		for _, part := range whole.Parts() {
			if b := oracle.New(part.Instance); len(b.All(b.Stable)) > 0 {
				others = append(others, part.Projects[0])
				continue
			}
			own := refute(t, part.Instance, search.Stable)
			tree, refuted = own.tree, append(refuted, part.Projects[0])
			if err := proof.WriteAbout(&log, part.Projects[0]); err != nil {
				t.Fatal(err)
			}
			log.Write(own.log(t).Bytes())
		}
		claim := func(log []byte, claims ...proof.Claim) *check.Failure {
			var file bytes.Buffer
			if err := proof.WriteClaims(&file, whole, "stable", claims, []io.Reader{bytes.NewReader(log)}); err != nil {
				t.Fatal(err)
			}
			return verdict(t, whole, file.Bytes())
		}
		good := proof.Claim{Part: refuted[0], Tree: tree}
		nonsense := refutation{steps: []proof.Step{{Op: proof.About, Part: others[0]}, {Op: proof.Derive}, {Op: proof.Close}}}.log(t).Bytes()
		if failure := claim(slices.Concat(nonsense, log.Bytes(), nonsense), good); failure != nil {
			t.Fatalf("case %d: %v", seed, failure)
		}
		if claim(log.Bytes()) == nil || claim(nonsense, good) == nil || claim(nonsense, proof.Claim{Part: others[0], Tree: []int64{0}}) == nil {
			t.Errorf("case %d: a proof of nothing passes", seed)
		}
		replay, err := check.NewReplay(whole, "stable")
		if err != nil {
			t.Fatal(err)
		}
		if err := replay.Feed(t.Context(), bytes.NewReader(log.Bytes())); err != nil {
			t.Fatal(err)
		}
		for part := proof.Whole; part <= whole.Projects(); part++ {
			want := slices.Contains(refuted, part)
			if holds := claim(log.Bytes(), proof.Claim{Part: part, Tree: tree}) == nil; holds != want || replay.RefutesPart(part, tree[:1]) != want {
				t.Errorf("case %d: parts %v are refuted, and of part %d the checker says otherwise", seed, refuted, part)
			}
		}
	}
}

func TestAPartIsNamedByItsFirstProject(t *testing.T) {
	r := refutations(t, 1)[0]
	r.steps = slices.Insert(r.steps, 0, proof.Step{Op: proof.About, Part: r.in.Projects() - 1})
	replay, err := check.NewReplay(r.in, "stable")
	if err != nil {
		t.Fatal(err)
	}
	if err := replay.Feed(t.Context(), r.log(t)); err == nil || !strings.Contains(err.Error(), "no part") {
		t.Errorf("got %v", err)
	}
}

// A row of edges as long as the projects, for each project, would take 576 MB.
func TestMemoryFollowsTheProof(t *testing.T) {
	r := refutations(t, 1)[0]
	copies := 12_000 / r.in.Projects()
	r.in = sideBySide(t, rand.New(rand.NewPCG(1, 0)), slices.Repeat([]*spr.Instance{r.in}, copies)...)
	r.steps = nil
	for p := range r.in.Projects() {
		r.steps = append(r.steps, proof.Step{Op: proof.DeclareEdge, From: p, To: (p + 1) % r.in.Projects()})
	}
	if failure := r.verdict(t); failure == nil || !strings.Contains(failure.Reason, "no log closes") {
		t.Errorf("got %v, want every declaration taken", failure)
	}
}
