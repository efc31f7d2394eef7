package mincost

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// least returns the best score in a box, by solving every allocation in it from cold.
func least(t *testing.T, m *model, box []span) []int {
	o := slices.IndexFunc(box, func(s span) bool { return s.lo < s.hi })
	if o < 0 {
		score, err := m.solve(t.Context(), m.newNetwork(), box, nil)
		if err != nil {
			t.Fatal(err)
		}
		return score
	}
	var scores [][]int
	for _, side := range []span{{box[o].lo, box[o].lo}, {box[o].lo + 1, box[o].hi}} {
		part := slices.Clone(box)
		part[o] = side
		if m.tighten(part, m.options[o].class) {
			scores = append(scores, least(t, m, part))
		}
	}
	return slices.MinFunc(scores, slices.Compare)
}

var roomy = oracle.Shape{Students: 24, Projects: 4, Resources: 5, Capacity: 7}

// Suggestions would find nearly every optimum of so small an instance, and hide a
// bound that prunes too much. So they get no share of the work.
func TestBranchingAloneFindsTheBestAllocation(t *testing.T) {
	branched := 0
	for seed := range uint64(300) {
		in := roomy.Random(seed)
		scale, _ := in.Scale(spr.Objectives()[seed%3])
		s := New(in, scale, seed)
		want := least(t, s.model, s.wholeBox())
		// The closer the incumbent, the more the bounds prune.
		s.Beat(slices.Clone(want))
		s.incumbent[int(seed/3)%len(want)]++
		s.guide, s.rounding = new(lagrangian), 1<<50
		if err := s.Enter(nil); err != nil {
			t.Fatal(err)
		}
		var got []int
		for exhausted := false; !exhausted; {
			sol, done, err := s.Step(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if sol != nil {
				got = scale.Score(in.Profile(sol.Matching))
				if _, flaw, err := in.NewAllocator().Verify(t.Context(), *sol, spr.Feasible); flaw != nil || err != nil {
					t.Fatalf("seed %d: %v is not feasible: %v, %v", seed, sol, flaw, err)
				}
			}
			exhausted = done
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: got a score of %v, want %v", seed, got, want)
		}
		branched += min(len(s.lagrangians), 1)
	}
	if branched < 50 {
		t.Errorf("only %d instances needed more than a flow", branched)
	}
}

func TestBoundsAndPenaltiesHoldAtAnyPrices(t *testing.T) {
	for seed := range uint64(120) {
		in, random := roomy.Random(seed), rand.New(rand.NewPCG(seed, 0))
		scale, _ := in.Scale(spr.Rank)
		s := New(in, scale, seed)
		box := s.wholeBox()
		best := least(t, s.model, box)
		l, err := s.newLagrangian(t.Context(), 1, box, best)
		if l == nil {
			t.Fatalf("seed %d: no relaxation: %v", seed, err)
		}
		at := slices.Clone(l.start)
		bound := l.ascend(t.Context(), &s.ascent, box, at, best, (best[1]+1)*one, effort{random.IntN(100), 0.95})
		if bound > best[1]*one {
			t.Fatalf("seed %d: the bound %d is past the best, %v", seed, bound/one, best)
		}
		more, none := l.penalties(&s.ascent.knapsack, box, at)
		for o, whole := range box {
			for side, penalty := range map[span]int{{whole.lo, whole.lo}: none[o], {whole.lo + 1, whole.hi}: more[o]} {
				part := slices.Clone(box)
				part[o] = side
				if penalty == 0 || !s.tighten(part, s.options[o].class) {
					continue
				}
				if score := least(t, s.model, part); score[0] == best[0] && bound+penalty > score[1]*one {
					t.Fatalf("seed %d: option %d in %v has the bound %d and the score %v", seed, o, side, (bound+penalty)/one, score)
				}
			}
		}
	}
}

func TestSmallest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for size := range 200 {
		list, n := random.Perm(size), random.IntN(size+3)
		if got, want := smallest(slices.Clone(list), n), slices.Sorted(slices.Values(list))[:min(n, size)]; !slices.Equal(got, want) {
			t.Fatalf("the least %d of %v: got %v", n, list, got)
		}
	}
}
