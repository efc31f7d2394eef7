package agree

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// OnTheBest asks solve for the best matching of a tiny instance under every goal and
// objective, and fails the test unless it is one of the best by brute force.
func OnTheBest(t testing.TB, in *spr.Instance, seed uint64, solve func(search.Question) (search.Answer, error)) {
	t.Helper()
	b := oracle.New(in)
	c := comparison{t, in, b, seed, solve}
	if got := c.ask(search.Question{Kind: search.Fair}); got.Verdict != search.Found || got.Optimal || !b.Fair(got.Matching) || !b.Seated(got.Solution) {
		t.Fatalf("seed %d: got %+v for any fair matching", seed, got)
	}
	for _, goal := range []struct {
		kind  search.Kind
		meets func(spr.Matching) bool
	}{
		{search.Stable, b.Stable}, {search.StablePareto, b.StablePareto}, {search.Fair, b.Fair},
		{search.Pareto, b.Pareto}, {search.Nonwasteful, b.Nonwasteful},
	} {
		all := b.All(goal.meets)
		for _, o := range spr.Objectives() {
			c.onBest(search.Question{Kind: goal.kind, Best: o}, all)
		}
	}
}

func (c comparison) onBest(q search.Question, all []spr.Matching) {
	got := c.ask(q)
	if len(all) == 0 {
		if got.Verdict != search.None {
			c.Fatalf("seed %d, %s, %s: got %+v, want none", c.seed, q.Kind, q.Best, got)
		}
		return
	}
	want := oracle.Best(c.in, q.Best, all)
	listed := slices.ContainsFunc(all, func(m spr.Matching) bool { return slices.Equal(m, got.Matching) })
	if got.Verdict != search.Found || !got.Optimal || !listed || !c.brute.Seated(got.Solution) ||
		!slices.Equal(oracle.Merit(c.in, q.Best, got.Matching), oracle.Merit(c.in, q.Best, want)) {
		c.Fatalf("seed %d, %s, %s: got %+v, want one as good as %v", c.seed, q.Kind, q.Best, got, want)
	}
	if own := c.in.Profile(got.Matching); got.Bound.Unplaced != own.Unplaced || !slices.Equal(got.Bound.Counts, own.Counts) {
		c.Fatalf("seed %d, %s, %s: the best has the profile %v and the bound %v", c.seed, q.Kind, q.Best, own, got.Bound)
	}
}
