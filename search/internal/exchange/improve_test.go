package exchange_test

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// A wholeView shows all of a pair.
type wholeView struct {
	in  *spr.Instance
	sol spr.Solution
}

func (w wholeView) Place(r int) int { return w.sol.Allocation[r] }

func (w wholeView) Choice(s int) (int, bool) { return len(w.in.Prefers(s, w.sol.Matching[s])), true }

func (w wholeView) Project(p int) exchange.Occupancy {
	load := w.in.Counts(w.sol.Matching)[p]
	o := exchange.Occupancy{Least: load, Most: load, Spare: -load}
	for r, seats := range exchange.Capacities(w.in) {
		if w.sol.Allocation[r] == p {
			o.Spare += seats
		}
	}
	for s, own := range w.sol.Matching {
		o.Wanted = o.Wanted || slices.Contains(w.in.Prefers(s, own), p)
	}
	return o
}

// after returns the pair that an improvement makes.
func (w wholeView) after(m exchange.Improvement) spr.Solution {
	better := spr.Solution{Matching: slices.Clone(w.sol.Matching), Allocation: w.sol.Allocation.After(m.Moves)}
	for _, t := range m.Students {
		better.Matching[t.Student] = t.To
	}
	for s, own := range w.sol.Matching {
		if len(m.Students) == 0 && slices.Contains(w.in.Prefers(s, own), m.Entered) {
			better.Matching[s] = m.Entered
			break
		}
	}
	return better
}

// Given depth enough, the improver finds something just when brute force does, and all
// that it finds is feasible and dominates.
func TestImprovementsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(120) {
		in := oracle.Random(seed)
		b := oracle.New(in)
		projects := make([]int, in.Projects())
		for p := range projects {
			projects[p] = p
		}
		improver := exchange.NewImprover(in, exchange.Capacities(in), projects)
		solutions := b.Solutions(b.Nonwasteful)
		solutions = append(solutions, b.Solutions(b.Fair)...)
		for i := 0; i < len(solutions); i += 1 + len(solutions)/30 {
			view, efficient := wholeView{in, solutions[i]}, true
			improver.Load(view)
			for m := range improver.Improvements(in.Resources()) {
				efficient = false
				if better := view.after(m); !b.Seated(better) || !b.Dominates(better.Matching, view.sol.Matching) {
					t.Fatalf("seed %d: %+v does not improve %+v", seed, m, view.sol)
				}
			}
			if efficient != b.Pareto(view.sol.Matching) {
				t.Fatalf("seed %d: efficient is %t for %+v", seed, efficient, view.sol)
			}
		}
	}
}
