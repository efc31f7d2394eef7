package skyline

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestMaximalEqualsComparingAllPairs(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		// The larger steps overflow the keys.
		width, step := 1+random.IntN(6), []int{1, 3, 100_003}[seed%3]
		vectors := make([][]int, 1+random.IntN(400))
		for i := range vectors {
			vectors[i] = make([]int, width)
			for range 10 + random.IntN(3) {
				vectors[i][random.IntN(width)] += step
			}
		}
		want := slices.DeleteFunc(slices.Clone(vectors), func(v []int) bool {
			return slices.ContainsFunc(vectors, func(w []int) bool { return Covers(w, v) && !slices.Equal(w, v) })
		})
		slices.SortFunc(want, slices.Compare)
		if got, want := Maximal(vectors), slices.CompactFunc(want, slices.Equal); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: %d vectors, want %d", seed, len(got), len(want))
		}
	}
}
