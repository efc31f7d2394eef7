package local

import (
	"context"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/oracle/agree"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func TestTheBestAgreesWithBruteForce(t *testing.T) {
	for i, threads := range []int{1, 2, 8} {
		seed := uint64(i)
		for _, in := range []*spr.Instance{oracle.Random(seed), oracle.RandomUnion(seed)} {
			agree.OnTheBest(t, in, seed, func(q search.Question) (search.Answer, error) {
				answer, _, err := Solve(t.Context(), q, Options{Threads: threads})
				return answer, err
			})
		}
	}
}

func TestAStoppedSearchGivesItsBestAndResumesFromIt(t *testing.T) {
	in, store := oracle.Generated("campus-400", 1), t.TempDir()
	scale, _ := in.Scale(spr.Rank)
	var before spr.Profile
	for run := range 2 {
		ctx, stop := context.WithCancel(t.Context())
		answer, _, err := Solve(ctx, search.Question{Kind: search.Stable, Instance: in, Best: spr.Rank}, Options{Threads: 1, Store: store,
			Best: func(a search.Answer) {
				if run > 0 && scale.Compare(in.Profile(a.Matching), before) > 0 {
					t.Errorf("the search went back from %v to %v", before, in.Profile(a.Matching))
				}
				if a.Bound != nil {
					stop()
				}
			}})
		stop()
		if err != nil || answer.Verdict != search.Found || answer.Optimal || scale.Compare(*answer.Bound, in.Profile(answer.Matching)) >= 0 {
			t.Fatalf("got %+v, %v", answer, err)
		}
		if _, flaw, err := in.NewAllocator().Verify(t.Context(), answer.Solution, spr.Stable); flaw != nil || err != nil {
			t.Fatalf("the best so far is not stable: %v, %v", flaw, err)
		}
		before = in.Profile(answer.Matching)
	}
}
