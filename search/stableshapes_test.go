package search_test

import (
	"fmt"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// listAll lists the stable matchings in one task that is always asked to split.
func listAll(t *testing.T, spec spr.Spec) search.Outcome {
	t.Helper()
	in, err := spr.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	problem, err := search.Question{Kind: search.Stable, Instance: in, All: true}.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	out, err := problem.NewSearcher(0).Run(t.Context(), search.Task{Budget: 1})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestStableWithSeatsBeyond32Bits(t *testing.T) {
	const n = 46341 // the first whose square needs 32 bits
	spec := spr.Spec{Projects: []spr.Project{{Name: "p"}}}
	for i := range n {
		spec.Students = append(spec.Students, spr.Student{Name: fmt.Sprint(i), Prefers: []string{"p"}})
		spec.Resources = append(spec.Resources, spr.Resource{Name: fmt.Sprint(i), Capacity: n})
	}
	if out := listAll(t, spec); !out.Closed || len(out.Findings) != 1 {
		t.Errorf("closed %v with %d matchings, want 1", out.Closed, len(out.Findings))
	}
}

// With the matching fixed there is nothing to split on, and a long way to go.
func TestStableEndsWhenItCannotSplit(t *testing.T) {
	var spec spr.Spec
	for i := range 1500 {
		a, b := fmt.Sprint("a", i), fmt.Sprint("b", i)
		spec.Projects = append(spec.Projects, spr.Project{Name: a}, spr.Project{Name: b})
		spec.Resources = append(spec.Resources, spr.Resource{Name: a, Capacity: 1, Compatible: []string{a, b}})
	}
	if out := listAll(t, spec); !out.Closed || len(out.Findings) != 1 {
		t.Errorf("closed %v with %d matchings, want 1", out.Closed, len(out.Findings))
	}
}

// Projects that nobody wants change no answer, but take the engine past the
// sizes of its tables.
func TestStableWithManyProjects(t *testing.T) {
	for i, c := range oracle.Cases() {
		if i%25 != 0 || testing.Short() && i > 0 {
			continue
		}
		spec := c.Instance.Spec()
		for p := range []int{70, 300, 2100}[i%3] {
			name := fmt.Sprint("idle", p)
			spec.Projects = append(spec.Projects, spr.Project{Name: name})
			if r := &spec.Resources[p%len(spec.Resources)]; len(r.Compatible) > 0 && p < []int{70, 260, 5}[i%3] && i < 100 {
				r.Compatible = append(r.Compatible, name)
			}
		}
		in, err := spr.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		agreeOnStable(t, in, search.Stable, c.Stable, uint64(i))
	}
}
