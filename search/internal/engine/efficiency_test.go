package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// These instances are large enough to need relays, counts and improvements of many moves.
func TestEfficiencyKeepsEveryPoint(t *testing.T) {
	met := map[string]int{}
	for seed := range seeds(36) {
		in := oracle.Crowded(seed)
		points := oracle.Points(in, oracle.StableParetoByAllocation(in))
		log := keepsPoints(t, New(in, true, seed), seed, points, func(step *proof.Step) {
			x := &step.Exchange
			switch {
			case step.Op == proof.Forbid && len(x.Students) > 0 && len(x.Edges) > 0:
				met["names beside edges"]++
			case step.Op == proof.Forbid && len(x.Edges) > 3:
				met["long improvements"]++
			case step.Op == proof.Derive && slices.ContainsFunc(step.Hints, func(h proof.Hint) bool { return h.Rule == proof.Movers }):
				met["counts"]++
			case step.Op == proof.Derive && len(step.Literals) == 3 && step.Hints[0].Rule == proof.Vacate:
				met["relays under a limit"]++
			}
		})
		replay, err := check.NewReplay(in, "stable-pareto")
		if err == nil {
			err = replay.Feed(t.Context(), log)
		}
		if err != nil || replay.Refutes(nil) != (len(points) == 0) {
			t.Fatalf("seed %d, with %d points: the log does not replay: %v", seed, len(points), err)
		}
		e, listed := New(in, true, seed), 0
		enter(t, e, nil)
		for sol, _ := finish(t, e, math.MaxUint64); sol != nil; sol, _ = finish(t, e, math.MaxUint64) {
			if !slices.ContainsFunc(points, func(p oracle.Point) bool { return slices.Equal(p.Matching, sol.Matching) }) {
				t.Fatalf("seed %d: %+v is not stable and efficient", seed, sol)
			}
			e.Exclude()
			listed++
		}
		if listed != len(points) {
			t.Fatalf("seed %d: %d matchings are listed, of %d", seed, listed, len(points))
		}
	}
	if len(met) < 4 && !testing.Short() {
		t.Errorf("too few kinds of step were tried against a point: %v", met)
	}
}
