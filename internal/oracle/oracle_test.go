package oracle

import (
	"reflect"
	"slices"
	"testing"
)

func TestBruteForceReproducesTheCases(t *testing.T) {
	if len(Cases()) != 300 {
		t.Fatalf("%d cases, want 300", len(Cases()))
	}
	for _, want := range Cases() {
		b, got := New(want.Instance), want
		got.Counts.Feasible, got.Counts.Fair = len(b.All(b.Feasible)), len(b.All(b.Fair))
		got.Counts.Nonwasteful, got.Counts.Pareto = len(b.All(b.Nonwasteful)), len(b.All(b.Pareto))
		got.Stable, got.StablePareto = b.All(b.Stable), b.All(b.StablePareto)
		got.SerialDictatorship, got.Frontier = b.SerialDictatorship(nil), b.Frontier()
		if !reflect.DeepEqual(got, want) {
			got.JSON, want.JSON = nil, nil
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
}

func TestRandomInstancesAreVaried(t *testing.T) {
	seen := map[string]int{}
	note := func(feature string, present bool) {
		seen[feature] += 0
		if present {
			seen[feature]++
		}
	}
	for seed := range uint64(400) {
		in := Random(seed)
		if in.Hash() != Random(seed).Hash() {
			t.Fatalf("seed %d gave two instances", seed)
		}
		b, spec := New(in), in.Spec()
		stable := b.All(b.Stable)
		note("no stable matching", len(stable) == 0)
		note("several stable matchings", len(stable) > 1)
		note("several allocations", len(b.Solutions(b.Stable)) > len(stable))
		note("one-sided list", !slices.Equal(in.Choices(0), in.Wants(0)))
		note("limit", spec.Projects[0].Limit != nil)
		for _, r := range spec.Resources {
			note("capacity 0", r.Capacity == 0)
			note("fits all", r.Compatible == nil)
			note("fits none", r.Compatible != nil && len(r.Compatible) == 0)
		}
	}
	t.Log(seen)
	for feature, n := range seen {
		if n < 20 {
			t.Errorf("%s: only %d times", feature, n)
		}
	}
}

func TestParetoBySeatsEqualsPareto(t *testing.T) {
	for _, c := range Cases()[:60] {
		if b := New(c.Instance); !reflect.DeepEqual(b.All(b.ParetoBySeats), b.All(b.Pareto)) {
			t.Errorf("%s: %v, want %v", c.Name, b.All(b.ParetoBySeats), b.All(b.Pareto))
		}
	}
}
