package oracle

import (
	"bytes"
	_ "embed" // for the cases
	"encoding/json"
	"slices"
	"sync"

	"github.com/sprsearch/sprsearch/spr"
)

//go:embed testdata/tiny.jsonl
var tiny []byte

// A Case is a tiny instance with answers that another program worked out.
type Case struct {
	Name     string
	Instance *spr.Instance
	// JSON is the instance as a user would write it.
	JSON []byte
	// Counts says how many matchings have each property.
	Counts struct{ Feasible, Fair, Nonwasteful, Pareto int }
	// Stable, StablePareto and Frontier are complete, and sorted as by [Sorted].
	Stable, StablePareto []spr.Matching
	Frontier             [][]int
	// SerialDictatorship takes the students in the order of the instance.
	SerialDictatorship spr.Matching
}

// Cases returns the 300 stored cases. Callers share them and must not write to them.
func Cases() []Case { return cases() }

var cases = sync.OnceValue(func() []Case {
	var all []Case
	for line := range bytes.Lines(tiny) {
		all = append(all, must(parseCase(line)))
	}
	return all
})

func parseCase(line []byte) (Case, error) {
	var stored struct {
		Name               string
		Instance           json.RawMessage
		Counts             struct{ Feasible, Fair, Nonwasteful, Pareto int }
		Stable             []map[string]string
		StablePareto       []map[string]string `json:"stable_pareto"`
		SerialDictatorship map[string]string   `json:"serial_dictatorship"`
		Frontier           [][]int
	}
	if err := json.Unmarshal(line, &stored); err != nil {
		return Case{}, err
	}
	var spec spr.Spec
	if err := json.Unmarshal(stored.Instance, &spec); err != nil {
		return Case{}, err
	}
	in, err := spr.New(spec)
	if err != nil {
		return Case{}, err
	}
	number := func(named map[string]string) spr.Matching {
		m := make(spr.Matching, len(spec.Students))
		for s, student := range spec.Students {
			m[s] = slices.IndexFunc(spec.Projects, func(p spr.Project) bool { return p.Name == named[student.Name] })
		}
		return m
	}
	numberAll := func(list []map[string]string) (all []spr.Matching) {
		for _, named := range list {
			all = append(all, number(named))
		}
		return Sorted(all)
	}
	return Case{
		Name: stored.Name, Instance: in, JSON: stored.Instance, Counts: stored.Counts,
		Stable: numberAll(stored.Stable), StablePareto: numberAll(stored.StablePareto),
		Frontier: Sorted(stored.Frontier), SerialDictatorship: number(stored.SerialDictatorship),
	}, nil
}

// Sorted returns a copy of list in lexicographic order, or nil if it is empty.
func Sorted[V ~[]int](list []V) []V {
	return slices.SortedFunc(slices.Values(list), func(a, b V) int { return slices.Compare(a, b) })
}
