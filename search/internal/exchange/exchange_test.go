package exchange_test

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// On tiny instances the finder is exact: it finds a claim just when brute force does,
// and the moves that it gives make room.
func TestShortestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(150) {
		in := oracle.Random(seed)
		b, capacity := oracle.New(in), exchange.Capacities(in)
		finder := exchange.NewFinder(in, capacity)
		solutions := b.Solutions(b.Fair)
		for i := 0; i < len(solutions); i += 1 + len(solutions)/30 {
			sol := solutions[i]
			counts, spare := in.Counts(sol.Matching), make([]int, in.Projects())
			var wanted []int
			edges := map[[2]int]bool{}
			for s, own := range sol.Matching {
				for _, p := range in.Prefers(s, own) {
					edges[[2]int{own, p}] = true
					if counts[p] < in.Limit(p) && !slices.Contains(wanted, p) {
						wanted = append(wanted, p)
					}
				}
				if own != spr.Nowhere {
					spare[own]--
				}
			}
			for r, p := range sol.Allocation {
				if p != spr.Nowhere {
					spare[p] += capacity[r]
				}
			}
			claims := finder.Shortest(sol.Allocation, spare, wanted, func(from, to int) bool { return edges[[2]int{from, to}] })
			if (claims == nil) != b.Nonwasteful(sol.Matching) {
				t.Fatalf("seed %d: got %v for %+v", seed, claims, sol)
			}
			for _, c := range claims {
				need := slices.Clone(counts)
				need[c.To]++
				if c.From != spr.Nowhere {
					need[c.From]--
				}
				for p, seats := range in.Seats(sol.Allocation.After(c.Moves)) {
					if seats < need[p] {
						t.Fatalf("seed %d: %+v leaves project %d short in %+v", seed, c, p, sol)
					}
				}
			}
		}
	}
}
