package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/generate"
)

// The twin is the same engine with all the projects in one community.
func TestCommunitiesLoseNoMatching(t *testing.T) {
	divided, matchings := 0, 0
	for seed := range seeds(18) {
		options, _ := generate.Family("university")
		options.Seed, options.Departments, options.Visitors, options.Students, options.Projects = seed, 2+int(seed%2), 1, 9, 4
		options.Choices, options.Agreement, options.Shuffle = 3, 0, true
		spec, err := generate.New(options)
		if err != nil {
			t.Fatal(err)
		}
		in, err := spr.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		apart, whole := New(in, false, seed), New(in, false, seed)
		whole.focus.communities = []community{{count(in.Projects()), count(in.Resources())}}
		got, want := listAll(t, apart), listAll(t, whole)
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if len(apart.focus.communities) > 1 {
			divided, matchings = divided+1, matchings+len(got)
		}
	}
	if divided == 0 || matchings == 0 {
		t.Errorf("%d instances had communities, with %d matchings", divided, matchings)
	}
}

func count(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func listAll(t *testing.T, e *Engine) (matchings []spr.Matching) {
	enter(t, e, nil)
	for {
		sol, _ := finish(t, e, math.MaxUint64)
		if sol == nil {
			return oracle.Sorted(matchings)
		}
		matchings = append(matchings, sol.Matching)
		e.Exclude()
	}
}
