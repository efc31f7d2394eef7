package anneal

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// The score and the cost are kept step by step, through steps that are cut short,
// undone and kept. Each must stay what counting afresh gives.
func TestTheOptimiserKeepsCount(t *testing.T) {
	taken := 0
	for seed := range uint64(24) {
		in := oracle.Generated([]string{"labs-60", "rooms-70"}[seed%2], seed)
		scale, _ := in.Scale(spr.Objectives()[seed%3])
		o := NewOptimiser(in, scale, seed%4 < 2, seed)
		best := o.Solution()
		record := scale.Score(in.Profile(best.Matching))
		for range 20 {
			if err := o.Improve(t.Context(), best, record, o.Work()+200); err != nil {
				t.Fatal(err)
			}
			here := o.Solution()
			if want := scale.Score(in.Profile(here.Matching)); !slices.Equal(o.score, want) {
				t.Fatalf("seed %d: the walk has the score %v, want %v", seed, o.score, want)
			}
			if _, flaw, err := in.NewAllocator().Verify(t.Context(), here, spr.Fair); flaw != nil || err != nil {
				t.Fatalf("seed %d: the walk stands at a pair that is not fair: %v, %v", seed, flaw, err)
			}
			if sol := o.Take(); sol != nil {
				score := scale.Score(in.Profile(sol.Matching))
				if slices.Compare(score, record) >= 0 {
					t.Fatalf("seed %d: %v does not beat %v", seed, score, record)
				}
				best, record, taken = *sol, score, taken+1
			}
		}
		if !o.claimsAllowed {
			faults := o.faults
			o.Start(o.Solution())
			if o.faults != faults {
				t.Fatalf("seed %d: the walk saw %d faults, and sees %d afresh", seed, faults, o.faults)
			}
		}
	}
	if taken < 24 {
		t.Errorf("only %d improvements were found", taken)
	}
}
