// Package mechanism holds four rules that always give a feasible matching. No
// rule can always be both fair and nonwasteful, so each gives something up:
//
//	                    fair  nonwasteful  Pareto  strategyproof
//	SerialDictatorship  no    yes          yes     yes
//	ArtificialCaps      yes   no           no      yes
//	Adaptive            no    yes          no      yes
//	Cutoff              yes   weakly       no      no
//
// All but [ArtificialCaps] ask NP-hard questions about feasibility, so they take
// a context, and return its error soon after it ends.
package mechanism

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// SerialDictatorship lets each student in turn take the best project that leaves
// the matching feasible. The order names every student once; nil is their own.
func SerialDictatorship(ctx context.Context, in *spr.Instance, order []int) (spr.Solution, error) {
	sol, err := in.NewAllocator().Dictate(ctx, order, nil)
	if err != nil {
		return spr.Solution{}, err
	}
	return sol, nil
}

// ArtificialCaps fixes an allocation, and runs deferred acceptance under the
// seats that it gives.
//
// If the allocation is nil, it makes one without a look at the students' lists.
// Resources that fit one project go there. The others, largest first, each go to
// the project with the fewest seats so far, among those that it fits and that are
// under their limits if any is. Ties go to the earlier resource and project.
func ArtificialCaps(in *spr.Instance, allocation spr.Allocation) (spr.Solution, error) {
	if allocation == nil {
		allocation = evenAllocation(in)
	}
	nobody := spr.Solution{Matching: slices.Repeat(spr.Matching{spr.Nowhere}, in.Students()), Allocation: allocation}
	// With an allocation there is no search to cancel.
	if _, w, err := in.NewAllocator().Verify(context.Background(), nobody, spr.Feasible); err != nil {
		return spr.Solution{}, err
	} else if w != nil {
		return spr.Solution{}, misplaced(in, w)
	}
	return spr.Solution{Matching: in.DeferredAcceptance(in.Seats(allocation)), Allocation: allocation}, nil
}

func misplaced(in *spr.Instance, w *spr.Witness) error {
	if w.Project == spr.Nowhere {
		return fmt.Errorf("the allocation leaves out resource %q; give it to a project that it fits", in.ResourceName(w.Resource))
	}
	return fmt.Errorf("the allocation gives resource %q to %q, which it does not fit", in.ResourceName(w.Resource), in.ProjectName(w.Project))
}

func evenAllocation(in *spr.Instance) spr.Allocation {
	allocation := slices.Repeat(spr.Allocation{spr.Nowhere}, in.Resources())
	var movable []int
	for r := range allocation {
		if fits := in.Fits(r); len(fits) == 1 {
			allocation[r] = fits[0]
		} else if len(fits) > 1 {
			movable = append(movable, r)
		}
	}
	slices.SortStableFunc(movable, func(r, t int) int { return cmp.Compare(in.Capacity(t), in.Capacity(r)) })
	seats := in.Seats(allocation)
	load := func(p int) int {
		if seats[p] >= ceiling(in, p) {
			return math.MaxInt/2 + seats[p]
		}
		return seats[p]
	}
	for _, r := range movable {
		p := slices.MinFunc(in.Fits(r), func(p, q int) int { return cmp.Compare(load(p), load(q)) })
		allocation[r] = p
		seats[p] += in.Capacity(r)
	}
	return allocation
}

// ceiling returns the limit of p as far as no student's list can change it. A
// strategyproof rule must not use [spr.Instance.Limit], which counts applicants.
func ceiling(in *spr.Instance, p int) int {
	if limit, ok := in.StatedLimit(p); ok {
		return limit
	}
	return math.MaxInt
}
