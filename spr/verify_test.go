package spr_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// eachTiny runs test on every stored case, and on so many random instances.
func eachTiny(t *testing.T, random int, test func(t *testing.T, in *spr.Instance, b *oracle.Brute)) {
	var all []*spr.Instance
	for _, c := range oracle.Cases() {
		all = append(all, c.Instance)
	}
	for seed := range uint64(random) {
		all = append(all, oracle.Random(seed))
	}
	for i, in := range all {
		if testing.Short() && i%8 != 0 {
			continue
		}
		test(t, in, oracle.New(in))
		if t.Failed() {
			t.Fatalf("instance %d: %+v", i, in.Spec())
		}
	}
}

// sample returns up to n entries of a list, the same on every run.
func sample[T any](list []T, n int) []T {
	list = slices.Clone(list)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	return list[:min(n, len(list))]
}

// checkWitness returns what is wrong with a witness against sol, by brute force.
func checkWitness(in *spr.Instance, b *oracle.Brute, sol spr.Solution, w *spr.Witness) error {
	m, pair, ok := sol.Matching, oracle.Pair{Student: w.Student, Project: w.Project}, false
	switch w.Flaw {
	case spr.OverLimit:
		ok = in.Counts(m)[w.Project] > *in.Spec().Projects[w.Project].Limit
	case spr.NoAllocation:
		lack := 0
		for _, p := range w.Crowded {
			lack += in.Counts(m)[p]
		}
		for r := range in.Resources() {
			if slices.ContainsFunc(in.Fits(r), func(p int) bool { return slices.Contains(w.Crowded, p) }) {
				lack -= in.Capacity(r)
			}
		}
		ok = !b.Feasible(m) && (w.Crowded == nil || lack > 0)
	case spr.Envious:
		ranking := in.Ranking(w.Project)
		ok = slices.Contains(b.Envious(m), pair) && m[w.Rival] == w.Project &&
			slices.Index(ranking, w.Student) < slices.Index(ranking, w.Rival)
	case spr.Claimed:
		moved := slices.Clone(m)
		moved[w.Student] = w.Project
		ok = b.Dominates(moved, m) && b.Seated(spr.Solution{Matching: moved, Allocation: sol.Allocation.After(w.Moves)})
	case spr.Dominated:
		ok = b.Dominates(w.Better.Matching, m) && b.Seated(w.Better) && slices.Equal(sol.Allocation.After(w.Moves), w.Better.Allocation)
	}
	if !ok {
		return fmt.Errorf("false witness %+v against %v", *w, sol)
	}
	return nil
}

func TestVerifyReproducesTheCounts(t *testing.T) {
	for i, c := range oracle.Cases() {
		if testing.Short() && i%8 != 0 {
			continue
		}
		b, a := oracle.New(c.Instance), c.Instance.NewAllocator()
		holding := map[spr.Property][]spr.Matching{}
		for _, m := range b.Matchings() {
			for _, property := range []spr.Property{spr.Feasible, spr.Fair, spr.Nonwasteful, spr.Stable, spr.Pareto} {
				allocation, w, err := a.Verify(t.Context(), spr.Solution{Matching: m}, property)
				sol := spr.Solution{Matching: m, Allocation: allocation}
				if err == nil && w != nil {
					err = checkWitness(c.Instance, b, sol, w)
				} else if err == nil && !b.Seated(sol) {
					err = fmt.Errorf("%v is not seated", sol)
				} else {
					holding[property] = append(holding[property], m)
				}
				if err != nil {
					t.Fatalf("%s, %s: %v", c.Name, property, err)
				}
				if allocation == nil {
					break
				}
			}
		}
		got := c.Counts
		got.Feasible, got.Fair = len(holding[spr.Feasible]), len(holding[spr.Fair])
		got.Nonwasteful, got.Pareto = len(holding[spr.Nonwasteful]), len(holding[spr.Pareto])
		if got != c.Counts || !slices.EqualFunc(holding[spr.Stable], c.Stable, slices.Equal) {
			t.Errorf("%s: counts %+v, want %+v; stable %v, want %v", c.Name, got, c.Counts, holding[spr.Stable], c.Stable)
		}
	}
}

func TestPairsEqualBruteForce(t *testing.T) {
	eachTiny(t, 300, func(t *testing.T, in *spr.Instance, b *oracle.Brute) {
		a := in.NewAllocator()
		for _, m := range sample(b.All(b.Feasible), 20) {
			var envious, claiming []oracle.Pair
			for _, e := range in.Envies(m) {
				envious = append(envious, oracle.Pair{Student: e.Student, Project: e.Project})
			}
			allocation, _, _ := a.Allocate(t.Context(), in.Counts(m), nil)
			sol := spr.Solution{Matching: m, Allocation: allocation}
			claims, err := a.Claims(t.Context(), sol)
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range claims {
				claiming = append(claiming, oracle.Pair{Student: c.Student, Project: c.Project})
				if err := checkWitness(in, b, sol, &spr.Witness{Flaw: spr.Claimed, Student: c.Student, Project: c.Project, Moves: c.Moves}); err != nil {
					t.Error(err)
				}
			}
			if !slices.Equal(envious, b.Envious(m)) || !slices.Equal(claiming, b.Claiming(m)) {
				t.Errorf("%v: envious %v, want %v; claiming %v, want %v", m, envious, b.Envious(m), claiming, b.Claiming(m))
			}
		}
	})
}

// Nonwasteful matchings are the ones that take Dominate past its first step.
func TestDominateEqualsBruteForce(t *testing.T) {
	for seed := range uint64(scaled(600)) {
		in := oracle.Shape{Students: 6, Projects: 3 + int(seed%2), Resources: 3, Capacity: 3, Contested: seed%4 < 2}.Random(seed)
		b, a := oracle.New(in), in.NewAllocator()
		for _, m := range sample(b.All(b.Nonwasteful), 40) {
			allocation, w, err := a.Verify(t.Context(), spr.Solution{Matching: m}, spr.Pareto)
			if w != nil {
				err = checkWitness(in, b, spr.Solution{Matching: m, Allocation: allocation}, w)
			}
			if err != nil || (w == nil) != b.Pareto(m) {
				t.Fatalf("seed %d, %v: witness %+v, error %v", seed, m, w, err)
			}
		}
	}
}

// scaled cuts a number of trials down in a short run.
func scaled(trials int) int {
	if testing.Short() {
		return trials / 8
	}
	return trials
}

func TestDeferredAcceptanceIsStudentOptimal(t *testing.T) {
	eachTiny(t, 200, func(t *testing.T, in *spr.Instance, b *oracle.Brute) {
		fair := b.All(b.Fair)
		for _, allocation := range sample(b.Allocations(), 3) {
			seats := in.Seats(allocation)
			got := in.DeferredAcceptance(seats)
			if !b.Fair(got) || !b.Seated(spr.Solution{Matching: got, Allocation: allocation}) {
				t.Errorf("seats %v: %v is not fair and seated", seats, got)
			}
			// It is even the best of all the fair matchings within those seats.
			for _, m := range fair {
				if b.Seated(spr.Solution{Matching: m, Allocation: allocation}) && !slices.Equal(m, got) && !b.Dominates(got, m) {
					t.Errorf("seats %v: %v does not dominate %v", seats, got, m)
				}
			}
		}
	})
}

func TestDictateEqualsBruteForce(t *testing.T) {
	eachTiny(t, 300, func(t *testing.T, in *spr.Instance, b *oracle.Brute) {
		a := in.NewAllocator()
		for _, order := range [][]int{nil, rand.New(rand.NewPCG(3, 4)).Perm(in.Students())} {
			m := sample(b.All(b.Feasible), 1)[0]
			allocation, _, _ := a.Allocate(t.Context(), in.Counts(m), nil)
			for _, known := range []*spr.Solution{nil, {Matching: m, Allocation: allocation}} {
				got, err := a.Dictate(t.Context(), order, known)
				if want := b.SerialDictatorship(order); err != nil || !slices.Equal(got.Matching, want) || !b.Seated(got) {
					t.Errorf("order %v from %v: %v, %v; want %v", order, known, got, err, want)
				}
			}
		}
	})
}

func TestAMissingAllocationIsSearchedFor(t *testing.T) {
	eachTiny(t, 100, func(t *testing.T, in *spr.Instance, b *oracle.Brute) {
		a, want := in.NewAllocator(), b.SerialDictatorship(nil)
		for _, m := range sample(b.All(b.Feasible), 10) {
			sol := spr.Solution{Matching: m}
			if got, err := a.Dictate(t.Context(), nil, &sol); err != nil || !slices.Equal(got.Matching, want) || !b.Seated(got) {
				t.Errorf("Dictate from %v: %v, %v; want %v", m, got, err, want)
			}
			if got, err := a.Dominate(t.Context(), sol); err != nil || (got == nil) != b.Pareto(m) || got != nil && !b.Seated(*got) {
				t.Errorf("Dominate of %v: %v, %v", m, got, err)
			}
		}
	})
}
