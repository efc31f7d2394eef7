package mechanism

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/accept"
	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// Adaptive is adaptive deferred acceptance, after Goto, Kojima, Kurata, Tamura
// and Yokoo (2017).
//
// Each project's quota is the lesser of its limit and the seats of all resources
// that fit it. The students join a deferred acceptance one at a time, in their
// own order. As soon as a project under its quota could not feasibly take one
// more, all who have joined are fixed where they are, every such project closes,
// and the rest go on to share what is left of the other quotas.
func Adaptive(ctx context.Context, in *spr.Instance) (spr.Solution, error) {
	k, quota := pack.New(in), make([]int, in.Projects())
	var open []int // under their quotas, and not closed
	for p := range quota {
		quota[p], open = min(ceiling(in, p), k.Most(p)), append(open, p)
	}
	market := accept.New(in, quota)
	counts := make([]int, in.Projects())
	for s := range in.Students() {
		if err := ctx.Err(); err != nil {
			return spr.Solution{}, err
		}
		grown := market.Enter(s)
		if grown == spr.Nowhere {
			continue
		}
		// This succeeds, or the project would have been closed.
		counts[grown]++
		if _, err := seat(ctx, k, counts, grown); err != nil {
			return spr.Solution{}, err
		}
		open = slices.DeleteFunc(open, func(p int) bool { return counts[p] >= quota[p] })
		var closing []int
		for _, p := range open {
			counts[p]++
			ok, err := seat(ctx, k, counts, p)
			if counts[p]--; err != nil {
				return spr.Solution{}, err
			} else if !ok {
				closing = append(closing, p)
			}
		}
		if closing != nil {
			market.Settle(closing)
		}
	}
	return spr.Solution{Matching: market.Matching, Allocation: k.Allocation(nil)}, nil
}
