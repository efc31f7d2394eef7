package skyline

import (
	"slices"
	"testing"
)

// Near a million seats the sum of squares is rounded, so that the spread of
// states that agree can come out well below 0.
func TestACutHalvesTheBoxWhateverTheRounding(t *testing.T) {
	for high := 999_990; high <= 1_000_000; high++ {
		s := sweep{box: Box{Low: []int{high - 1}, High: []int{high}}, share: []float64{0}}
		layer := slices.Repeat([]state{{seats: []int{high}}}, maxStates)
		if got, want := *s.cut(layer), (Cut{0, high}); got != want {
			t.Errorf("cut %v, want %v", got, want)
		}
	}
}
