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
			pt.capacity[r] = max(pt.capacity[r], min(in.Capacity(r), in.Limit(p)))
			if p == at {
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
	switch step.Op {
	case proof.DeclareEdge:
		pt.Values = append(pt.Values, min(pt.movers(step.From, step.To), 1))
	case proof.DeclareCount:
		pt.Values = append(pt.Values, min(pt.movers(step.From, step.To), step.Capacity))
	case proof.DeclarePath:
		pt.declareWalk(step, func(a, b int) bool { return pt.passes(step.Capacity, a, b) })
	case proof.DeclareRelay:
		counts := pt.in.Counts(pt.Matching)
		pt.declareWalk(step, func(a, b int) bool {
			return pt.passes(1, a, b) || pt.movers(b, a) > 0 && counts[a] < pt.in.Limit(a)
		})
	}
}

// movers counts the students at one project who prefer another.
func (pt *Point) movers(from, to int) (students int) {
	for s, p := range pt.Matching {
		if p == from && slices.Contains(pt.in.Prefers(s, p), to) {
			students++
		}
	}
	return students
}

// passes reports whether a resource of some capacity is at one project and fits another.
func (pt *Point) passes(capacity, from, to int) bool {
	for r, at := range pt.Allocation {
		if at == from && pt.capacity[r] == capacity && slices.Contains(pt.in.Fits(r), to) {
			return true
		}
	}
	return false
}

// declareWalk appends whether arcs lead from a step's first project to its second.
func (pt *Point) declareWalk(step *proof.Step, arc func(a, b int) bool) {
	reached := []int{step.From}
	for i := 0; i < len(reached); i++ {
		for p := range pt.in.Projects() {
			if !slices.Contains(reached, p) && arc(reached[i], p) {
				reached = append(reached, p)
			}
		}
	}
	value := 0
	if slices.Contains(reached, step.To) {
		value = 1
	}
	pt.Values = append(pt.Values, value)
}

// Meets reports whether a literal holds.
func (pt *Point) Meets(l proof.Literal) bool { return pt.Values[l.Var] < int(l.Bound) == l.Below }
