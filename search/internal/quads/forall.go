package quads

import "github.com/sprsearch/sprsearch/search/internal/tree"

// Unmet returns a sigma in the traversal's unit that no partition meets. It returns
// nil if there is none, or if the traversal halts first.
//
// Each couple is a variable. One sigma is never divided among units: a unit is
// closed when all its sigmas are met, and the partition that meets one of them
// could be anywhere.
func (t *Table) Unmet(traversal *tree.Traversal) []int {
	sigma := make([]int, t.couples)
	var fails func(couple int) bool
	fails = func(couple int) bool {
		if couple == t.couples {
			aside := traversal.Aside(0)
			met := t.Find(aside, sigma) != nil
			return traversal.Rejoin(aside) && !met
		}
		for branch := range traversal.Branches(int64(couple), 2) {
			// Together asks more than apart, so it is the likelier to fail.
			sigma[couple] = 1 - branch
			if fails(couple + 1) {
				return true
			}
		}
		return false
	}
	if !fails(0) {
		return nil
	}
	return sigma
}
