package oracle

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// Merit returns numbers that are less, in dictionary order, for a matching that
// is better under an objective.
func Merit(in *spr.Instance, o spr.Objective, m spr.Matching) []int {
	spec := in.Spec()
	counts, unplaced, sum := make([]int, len(spec.Projects)), 0, 0
	for s, p := range m {
		if p == spr.Nowhere {
			unplaced++
			continue
		}
		place := slices.Index(spec.Students[s].Prefers, spec.Projects[p].Name)
		counts[place]++
		sum += place + 1
	}
	switch o {
	case spr.Rank:
		return []int{unplaced, sum}
	case spr.Greedy:
		for k := range counts {
			counts[k] = -counts[k]
		}
	case spr.Generous:
		slices.Reverse(counts)
	default:
		panic("the oracle lacks the objective " + o)
	}
	return append([]int{unplaced}, counts...)
}

// Best returns the first of the best matchings in a list, or nil if it is empty.
func Best(in *spr.Instance, o spr.Objective, list []spr.Matching) (best spr.Matching) {
	var least []int
	for _, m := range list {
		if merit := Merit(in, o, m); least == nil || slices.Compare(merit, least) < 0 {
			best, least = m, merit
		}
	}
	return best
}
