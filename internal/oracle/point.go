package oracle

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A Point is a matching with the first allocation that seats it. It gives the
// variables of a proof their values, straight from docs/proofs.md.
type Point struct {
	spr.Solution
	// Values holds the variables that need no declaration.
	Values   []int
	in       *spr.Instance
	capacity []int
}

// Points returns the point of each matching that has a property.
func Points(in *spr.Instance, solutions []spr.Solution) (points []Point) {
	solutions = slices.Clone(solutions)
	slices.SortFunc(solutions, func(a, b spr.Solution) int { return slices.Compare(a.Allocation, b.Allocation) })
	for _, sol := range solutions {
		if !slices.ContainsFunc(points, func(p Point) bool { return slices.Equal(p.Matching, sol.Matching) }) {
			points = append(points, newPoint(in, sol))
		}
	}
	return points
}

func newPoint(in *spr.Instance, sol spr.Solution) Point {
	v := proof.NewVariables(in)
	pt := Point{sol, make([]int, v.Len()), in, make([]int, in.Resources())}
	for r, at := range sol.Allocation {
		for i, p := range in.Fits(r) {
			if pt.capacity[r] = max(pt.capacity[r], min(in.Capacity(r), in.Limit(p))); p == at {
				pt.Values[v.At(r, i)] = 1
			}
		}
		if at != spr.Nowhere {
			pt.Values[v.Seats(at)] += pt.capacity[r]
		}
	}
	for s, p := range sol.Matching {
		if p == spr.Nowhere {
			pt.Values[v.Choice(s)], pt.Values[v.Out(s)] = len(in.Wants(s)), 1
			continue
		}
		pt.Values[v.Choice(s)] = slices.Index(in.Wants(s), p)
		pt.Values[v.Load(p)]++
	}
	for p := range in.Projects() {
		pt.Values[v.Spare(p)] = pt.Values[v.Seats(p)] - pt.Values[v.Load(p)]
		for _, s := range in.Ranking(p) {
			if slices.Index(in.Wants(s), p) < pt.Values[v.Choice(s)] {
				break
			}
			pt.Values[v.Cutoff(p)]++
		}
	}
	return pt
}

// Declare appends the value of the variable that a step declares, if it does.
func (pt *Point) Declare(step *proof.Step) {
	holds := false
	switch step.Op {
	case proof.DeclareEdge:
		for s, p := range pt.Matching {
			wants := pt.in.Wants(s)
			holds = holds || p == step.From && slices.Contains(wants[:slices.Index(wants, p)], step.To)
		}
	case proof.DeclarePath:
		reached := []int{step.From}
		for i := 0; i < len(reached); i++ {
			for r, at := range pt.Allocation {
				for _, p := range pt.in.Fits(r) {
					if at == reached[i] && pt.capacity[r] == step.Capacity && !slices.Contains(reached, p) {
						reached = append(reached, p)
					}
				}
			}
		}
		holds = slices.Contains(reached, step.To)
	default:
		return
	}
	if pt.Values = append(pt.Values, 0); holds {
		pt.Values[len(pt.Values)-1] = 1
	}
}

// Meets reports whether a literal holds.
func (pt *Point) Meets(l proof.Literal) bool { return pt.Values[l.Var] < int(l.Bound) == l.Below }
