package spr_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

func TestObjectivesOrderMatchingsAsDefined(t *testing.T) {
	for seed := range uint64(150) {
		in, random := oracle.Random(seed), rand.New(rand.NewPCG(seed, 0))
		all := oracle.New(in).Matchings()
		for _, o := range spr.Objectives() {
			scale, err := in.Scale(o)
			if err != nil {
				t.Fatal(err)
			}
			for range 20 {
				x, y := all[random.IntN(len(all))], all[random.IntN(len(all))]
				a, b := in.Profile(x), in.Profile(y)
				want := slices.Compare(oracle.Merit(in, o, x), oracle.Merit(in, o, y))
				noun, ofA, ofB := scale.Gap(a, b)
				if !scale.Fits(a) || scale.Compare(a, b) != want || (noun == "") != (want == 0) || (ofA < ofB) != (want < 0) {
					t.Fatalf("seed %d, %s: %v and %v compare as %d, with gap %q %d %d; want %d", seed, o, x, y, scale.Compare(a, b), noun, ofA, ofB, want)
				}
				if in.Dominates(x, y) && want >= 0 {
					t.Fatalf("seed %d, %s: %v dominates %v and is no better", seed, o, x, y)
				}
				total := make([]int, scale.Levels())
				for level := range total {
					for s, p := range x {
						total[level] += scale.Cost(level, s, len(in.Prefers(s, p)))
					}
				}
				if !slices.Equal(total, scale.Score(a)) {
					t.Fatalf("seed %d, %s: the costs of %v add up to %v, and its score is %v", seed, o, x, total, scale.Score(a))
				}
			}
		}
	}
}

func TestProfiles(t *testing.T) {
	p := spr.Profile{Counts: []int{2}, Unplaced: 1}.Plus(spr.Profile{Counts: []int{1, 0, 4}, Unplaced: 2})
	if want := (spr.Profile{Counts: []int{3, 0, 4}, Unplaced: 3}); !reflect.DeepEqual(p, want) || p.Placed() != 7 || p.Sum() != 15 {
		t.Errorf("got %v, with %d placed and a sum of %d", p, p.Placed(), p.Sum())
	}
	in := oracle.Random(1)
	if _, err := in.Scale("nice"); err == nil {
		t.Error("an unknown objective has a scale")
	}
	scale, _ := in.Scale(spr.Rank)
	n := in.Students()
	for _, p := range []spr.Profile{
		{Unplaced: n + 1}, {Unplaced: n - 1}, {Counts: []int{-1}, Unplaced: n + 1}, {Counts: append(make([]int, in.Projects()+1), n)},
	} {
		if scale.Fits(p) {
			t.Errorf("%v fits %d students", p, n)
		}
	}
}
