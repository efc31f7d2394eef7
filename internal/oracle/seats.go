package oracle

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// ParetoBySeats equals Pareto, but enumerates allocations only, so it can judge
// dozens of students. Under each maximal vector of seats, it tries giving each
// student each project that she prefers, and the others places no worse than theirs.
func (b *Brute) ParetoBySeats(m spr.Matching) bool {
	if !b.Feasible(m) {
		return false
	}
	for _, seats := range b.Frontier() {
		if !b.seatsAll(m, spr.Nowhere, seats) {
			continue
		}
		for s, own := range m {
			for _, p := range b.better(s, own) {
				rest := slices.Clone(seats)
				rest[p]--
				if rest[p] >= 0 && b.seatsAll(m, s, rest) {
					return false
				}
			}
		}
	}
	return true
}

// seatsAll reports whether the seats give every matched student but one a place
// no worse than hers, by augmenting paths.
func (b *Brute) seatsAll(m spr.Matching, but int, seats []int) bool {
	holds := make([][]int, len(seats))
	var seat func(s int, tried []bool) bool
	seat = func(s int, tried []bool) bool {
		for _, p := range b.wants[s][:len(b.better(s, m[s]))+1] {
			if tried[p] {
				continue
			}
			tried[p] = true
			if len(holds[p]) < seats[p] {
				holds[p] = append(holds[p], s)
				return true
			}
			if i := slices.IndexFunc(holds[p], func(t int) bool { return seat(t, tried) }); i >= 0 {
				holds[p][i] = s
				return true
			}
		}
		return false
	}
	for s, own := range m {
		if s != but && own != spr.Nowhere && !seat(s, make([]bool, len(seats))) {
			return false
		}
	}
	return true
}
