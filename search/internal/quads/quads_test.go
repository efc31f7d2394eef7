package quads

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle/numbers"
	"github.com/sprsearch/sprsearch/search/internal/tree"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func table(t testing.TB, p *partition.Problem) *Table {
	table, err := NewTable(p)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// coverable tries every quad for the first class with weights left.
func coverable(quads []quad, counts []int, known map[string]bool) bool {
	class, key := slices.IndexFunc(counts, func(n int) bool { return n > 0 }), fmt.Sprint(counts)
	if _, ok := known[key]; !ok {
		known[key] = class < 0 || slices.ContainsFunc(quads, func(q quad) bool {
			return q.has(class) && q.fits(counts) && coverable(quads, without(counts, q), known)
		})
	}
	return known[key]
}

func without(counts []int, q quad) []int {
	counts = slices.Clone(counts)
	for _, class := range q.classes {
		counts[class]--
	}
	return counts
}

// These problems are large enough for the relaxations to prune.
func TestRelaxationsLoseNoPartition(t *testing.T) {
	var found, refuted, narrowed, indivisible int
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := numbers.Styles()[seed%5].Four(random, 4+random.IntN(3), 30+random.IntN(300))
		tab, known := table(t, p), map[string]bool{}
		want := coverable(tab.quads, tab.counts(), known)
		if got := tab.Find(tree.New[int64](t.Context(), nil, 0, nil), nil) != nil; got != want {
			t.Fatalf("seed %d: found %v, want %v", seed, got, want)
		}
		s := tab.newSearch(tree.New[int64](t.Context(), nil, 0, nil))
		if s.indivisible(tab.quads) {
			indivisible++
			if want {
				t.Fatalf("seed %d: indivisible, yet there is a partition", seed)
			}
		}
		all := slices.Clone(tab.quads)
		kept, _ := s.relax(all)
		for _, q := range all[len(kept):] {
			if want && coverable(tab.quads, without(tab.counts(), q), known) {
				t.Fatalf("seed %d: dropped %v, which is in a partition", seed, q)
			}
		}
		switch {
		case want && len(kept) < len(all):
			narrowed++
		case want:
			found++
		case len(kept) == 0 && len(all) > 0:
			refuted++
		}
	}
	if min(found, refuted, narrowed, indivisible) < 5 {
		t.Errorf("too few cases: %d found, %d refuted, %d narrowed, %d indivisible", found, refuted, narrowed, indivisible)
	}
}

// The weights are 205 + 11*high + low. The highs make the target in four ways,
// each with an even number of zeros, and the zeros are odd in number. Fractions
// cover them, and the lows give branching no end of choices.
func TestParityIsRefutedWithLittleWork(t *testing.T) {
	ways := [][]int{{0, 0, 3, 10}, {1, 1, 1, 10}, {1, 4, 4, 4}, {3, 3, 3, 4}}
	highs := []int{0, 1, 1, 3, 3, 4, 4, 10}
	for i := range 23 {
		highs = append(highs, ways[i%4]...)
	}
	var weights []int
	for i, high := range highs {
		weights = append(weights, 205+11*high+(i+i/16)%3)
	}
	p := numbers.Of(partition.Four, 4*205+11*13+4, weights...)
	for at := 0; p.Total().Int64() < 25*p.Target.Int64(); at++ {
		if (weights[at]-205)%11 == 0 {
			p.Weights[at].SetInt64(int64(weights[at] + 1))
		}
	}
	tab, traversal := table(t, p), tree.New[int64](t.Context(), nil, 100_000, nil)
	if kept, _ := tab.newSearch(traversal).relax(slices.Clone(tab.quads)); len(kept) == 0 {
		t.Fatal("the case is too easy")
	}
	if tab.Find(traversal, nil) != nil || traversal.Halted() {
		t.Errorf("not refuted in %d work", traversal.Work())
	}
}

func TestTooManyQuadsAreRefused(t *testing.T) {
	var weights []int
	for w := range 800 {
		weights = append(weights, 10_000+w)
	}
	if _, err := NewTable(numbers.Of(partition.Four, 41_598, weights...)); err == nil {
		t.Error("made a table")
	}
}

func BenchmarkHundredWeights(b *testing.B) {
	tab := table(b, numbers.Unplanted.Four(rand.New(rand.NewPCG(1, 1)), 25, 1000))
	for b.Loop() {
		tab.Find(tree.New[int64](b.Context(), nil, 0, nil), nil)
	}
}
