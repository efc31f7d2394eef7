package anneal

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// The walk stops only at an allocation's student-optimal matching. On instances this
// small it sees every improvement, and soon finds a matching wherever there is one.
func TestEfficientWalkAgainstEveryAllocation(t *testing.T) {
	found := 0
	for seed := range uint64(10) {
		in := oracle.Crowded(seed)
		want := oracle.StableParetoByAllocation(in)
		sol, err := NewEfficientWalk(in, seed).Search(t.Context(), 30_000)
		if err != nil || (sol == nil) != (len(want) == 0) {
			t.Fatalf("seed %d: got %v and %v, with %d to find", seed, sol, err, len(want))
		}
		if sol == nil {
			continue
		}
		found++
		if !slices.ContainsFunc(want, func(w spr.Solution) bool {
			return slices.Equal(w.Matching, sol.Matching) && slices.Equal(w.Allocation, sol.Allocation)
		}) {
			t.Errorf("seed %d: %+v is not stable and efficient", seed, sol)
		}
	}
	if found < 3 {
		t.Errorf("only %d instances had a matching", found)
	}
}
