package anneal

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

func TestFindsOnlyStableMatchings(t *testing.T) {
	found, have := 0, 0
	for _, c := range oracle.Cases() {
		a := New(c.Instance, 1)
		if a == nil {
			continue
		}
		sol, err := a.Search(t.Context(), 1000)
		if err != nil {
			t.Fatal(err)
		}
		if have += min(len(c.Stable), 1); sol == nil {
			continue
		}
		if b := oracle.New(c.Instance); !b.Stable(sol.Matching) || !b.Seated(*sol) {
			t.Errorf("%s: %+v is not stable", c.Name, sol)
		}
		found++
	}
	if found < have*3/4 {
		t.Errorf("found %d of %d", found, have)
	}
}

// After any walk, what was kept up step by step is what a fresh count gives.
func TestMarketAgainstRecount(t *testing.T) {
	for seed := range uint64(60) {
		in := oracle.Shape{Students: 150, Projects: 10 + 70*int(seed%2), Resources: 60, Capacity: 4, Contested: seed%3 == 0}.Random(seed)
		a, n := New(in, seed), in.Projects()
		for i := 0; a != nil && i < 200 && len(a.current) > 0; i++ {
			a.step()
			sol := a.solution()
			counts, seats := in.Counts(sol.Matching), in.Seats(sol.Allocation)
			envy := make([]int32, (n+1)*n)
			for s, own := range sol.Matching {
				for _, p := range in.Prefers(s, own) {
					if envy[(own+n+1)%(n+1)*n+p]++; counts[p] != min(seats[p], in.Limit(p)) {
						t.Fatalf("seed %d: project %d is wanted, with %d students in %d seats", seed, p, counts[p], seats[p])
					}
				}
			}
			if !slices.Equal(envy, a.envy) || len(in.Envies(sol.Matching)) > 0 {
				t.Fatalf("seed %d, step %d: the matching is unfair or its edges are miscounted", seed, i)
			}
			for _, c := range a.classes {
				comparePaths(t, in, sol.Allocation, c)
			}
		}
	}
}

func comparePaths(t *testing.T, in *spr.Instance, where spr.Allocation, c class) {
	from := where[c.resources[0]]
	reached := []int{from}
	for i := 0; i < len(reached); i++ {
		for _, r := range c.resources {
			for _, p := range in.Fits(r) {
				if where[r] == reached[i] && !slices.Contains(reached, p) {
					reached = append(reached, p)
				}
			}
		}
	}
	for p := range in.Projects() {
		if c.paths.has(int32(from), int32(p)) != slices.Contains(reached, p) {
			t.Fatalf("the path of capacity %d from %d to %d is wrong", c.capacity, from, p)
		}
	}
}
