package start

import (
	"errors"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/generate"
)

func agreeing(t *testing.T, family string, agreement float64, seed uint64) *spr.Instance {
	t.Helper()
	options, err := generate.Family(family)
	options.Agreement, options.Seed, options.Shuffle = agreement, seed, true
	spec, specErr := generate.New(options)
	in, inErr := spr.New(spec)
	if err := errors.Join(err, specErr, inErr); err != nil {
		t.Fatal(err)
	}
	return in
}

func TestDictatorshipsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(100) {
		in := oracle.Random(seed)
		b, d := oracle.New(in), NewDictatorships(in, seed)
		for range 3 {
			sol, envy, err := d.Next(t.Context())
			if err != nil || !b.Seated(sol) || !b.Pareto(sol.Matching) || envy != len(b.Envious(sol.Matching)) {
				t.Fatalf("seed %d: got %+v with %d envious pairs, and %v", seed, sol, envy, err)
			}
		}
	}
}

// With a budget of next to nothing, the one run takes many calls.
func TestOneGradeGivesAFairDictatorshipAtOnce(t *testing.T) {
	in := agreeing(t, "labs-100", 1, 1)
	d := NewDictatorships(in, 0)
	want, err := in.NewAllocator().Dictate(t.Context(), d.order, nil)
	if err != nil {
		t.Fatal(err)
	}
	d.budget = 1
	sol, envy, err := d.Next(t.Context())
	for errors.Is(err, spr.ErrUndecided) {
		sol, envy, err = d.Next(t.Context())
	}
	if err != nil || envy > 0 || d.budget == 1 || !slices.Equal(sol.Matching, want.Matching) {
		t.Errorf("got %d envious pairs at a budget of %d, and %v", envy, d.budget, err)
	}
}

func TestDictatorshipsRepairTheirEnvy(t *testing.T) {
	d := NewDictatorships(agreeing(t, "theses-600", 0.9, 1), 0)
	var envies []int
	for len(envies) < 200 && !slices.Contains(envies, 0) {
		_, envy, err := d.Next(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		envies = append(envies, envy)
	}
	if envies[0] < 10 || !slices.Contains(envies, 0) {
		t.Errorf("the envious pairs went %v", envies)
	}
}
