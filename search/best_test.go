package search_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/oracle/agree"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

func TestBestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(120) {
		agree.OnTheBest(t, oracle.Random(seed), seed, func(q search.Question) (search.Answer, error) {
			return runStable(t, q, seed), nil // with forced splits and lost outcomes
		})
	}
}

func TestBestOfUnionsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		agree.OnTheBest(t, oracle.RandomUnion(seed), seed, func(q search.Question) (search.Answer, error) {
			return search.Solve(t.Context(), q)
		})
	}
}

func claimOf(in *spr.Instance, o spr.Objective, m spr.Matching, tree []int64) proof.Claim {
	p := in.Profile(m)
	return proof.Claim{Part: proof.Whole, Tree: tree, Objective: string(o), Bound: append([]int{p.Unplaced}, p.Counts...)}
}

// A proof holds for the best profile, and fails when it is rebound to any worse one.
func TestProofsOfOptimality(t *testing.T) {
	rejected := 0
	for seed := range uint64(90) {
		in, o := oracle.Random(seed), spr.Objectives()[seed%3]
		kind := []search.Kind{search.Stable, search.StablePareto}[seed/3%2]
		r := newStableRun(t, search.Question{Kind: kind, Instance: in, Best: o, Proof: true}, seed/6)
		best := r.tally.Answer(true).Matching
		if best == nil {
			continue
		}
		report, err := r.check(claimOf(in, o, best, r.tree))
		if own := in.Profile(best); err != nil || report.Optimum.Unplaced != own.Unplaced || !slices.Equal(report.Optimum.Counts, own.Counts) {
			t.Fatalf("seed %d: the proof shows %+v, with the error %v", seed, report.Optimum, err)
		}
		forged := []proof.Claim{{Part: proof.Whole, Tree: r.tree}}
		for _, m := range oracle.New(in).Matchings() {
			claim := claimOf(in, o, m, r.tree)
			tried := slices.ContainsFunc(forged, func(c proof.Claim) bool { return slices.Equal(c.Bound, claim.Bound) })
			if !tried && slices.Compare(oracle.Merit(in, o, m), oracle.Merit(in, o, best)) > 0 {
				forged = append(forged, claim)
			}
		}
		for _, claim := range forged {
			if _, err := r.check(claim); !errors.As(err, new(*check.Failure)) {
				t.Fatalf("seed %d, %s: %v is the best, and the proof rebound to %v gives %v", seed, o, in.Profile(best), claim.Bound, err)
			}
			rejected++
		}
	}
	if rejected < 100 {
		t.Errorf("only %d forgeries were tried", rejected)
	}
}
