package exchange

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// ByCapacity groups moves by their resources' capacity, in ascending order.
func ByCapacity(moves []spr.Move, capacity []int) (groups [][]spr.Move) {
	moves = slices.Clone(moves)
	slices.SortStableFunc(moves, func(a, b spr.Move) int { return cmp.Compare(capacity[a.Resource], capacity[b.Resource]) })
	for len(moves) > 0 {
		n := 1
		for n < len(moves) && capacity[moves[n].Resource] == capacity[moves[0].Resource] {
			n++
		}
		groups, moves = append(groups, moves[:n]), moves[n:]
	}
	return groups
}

// Ends reports whether some moves of one capacity amount to taking one resource
// from a project and giving one to another, and returns those two.
func Ends(moves []spr.Move) (from, to int, ok bool) {
	var givers, takers []int
	for _, m := range moves {
		givers = append(givers, m.From)
	}
	for _, m := range moves {
		if i := slices.Index(givers, m.To); i >= 0 {
			givers = slices.Delete(givers, i, i+1)
		} else {
			takers = append(takers, m.To)
		}
	}
	if len(givers) != 1 {
		return 0, 0, false
	}
	return givers[0], takers[0], true
}
