package oracle

import (
	"context"
	"fmt"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/generate"
)

// Crowded returns an instance with too many matchings for a [Brute], but at most 2,187
// allocations. By seed, it has limits, or single seats alone, or neither.
func Crowded(seed uint64) *spr.Instance {
	options := must(generate.Family("labs-60"))
	options.Seed, options.Students, options.Projects = seed, 16, 6
	if seed%4 == 0 {
		options.Students, options.Sizes = 8, []int{1}
	}
	spec := must(generate.New(options))
	spec.Resources = spec.Resources[:min(len(spec.Resources), 7)]
	for p := 0; p < len(spec.Projects) && seed%3 == 0; p += 2 {
		spec.Projects[p].Limit = new(1 + p/2)
	}
	return must(spr.New(spec))
}

// StableParetoByAllocation returns the stable, Pareto-efficient matchings, each with every
// allocation that seats it. Such a matching is what deferred acceptance gives under any
// of those, so it tries them all.
func StableParetoByAllocation(in *spr.Instance) (solutions []spr.Solution) {
	places := make([][]int, in.Resources())
	for r := range places {
		places[r] = in.Fits(r)
		if len(places[r]) == 0 {
			places[r] = []int{spr.Nowhere}
		}
	}
	allocator, efficient := in.NewAllocator(), map[string]bool{}
	for _, allocation := range product[spr.Allocation](places) {
		sol := spr.Solution{Matching: in.DeferredAcceptance(in.Seats(allocation)), Allocation: allocation}
		key := fmt.Sprint(sol.Matching)
		if _, known := efficient[key]; !known {
			efficient[key] = must(allocator.Dominate(context.Background(), sol)) == nil
		}
		if efficient[key] {
			solutions = append(solutions, sol)
		}
	}
	return solutions
}
