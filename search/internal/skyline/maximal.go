// Package skyline finds the Pareto-maximal vectors of usable seats, for spr frontier.
// [Sweep] is the paper's dynamic program over one box of vectors, and [Maximal] is
// the skyline filter that it applies to each layer.
package skyline

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/sprsearch/sprsearch/internal/work"
)

// Sum adds up a vector.
func Sum(v []int) (sum int) {
	for _, x := range v {
		sum += x
	}
	return sum
}

// Covers reports whether w is at least v everywhere.
func Covers(w, v []int) bool {
	for i, x := range v {
		if w[i] < x {
			return false
		}
	}
	return true
}

// Maximal returns, in lexicographic order and once each, the vectors that no
// other dominates. It reorders its argument.
func Maximal(vectors [][]int) [][]int {
	states := make([]state, len(vectors))
	for i, v := range vectors {
		states[i].seats = v
	}
	vectors = vectors[:0]
	var meter work.Meter
	_ = meter.Begin(context.Background()) // it never ends
	for _, s := range maximal(states, &meter) {
		vectors = append(vectors, s.seats)
	}
	return vectors
}

// A state is a vector, with the last step on a way to it.
type state struct {
	seats []int
	step
	key uint64 // the first seats, packed so that keys sort as vectors do
	sum int
}

// A step gives a resource to a project, in the state with the given index.
type step struct{ from, project int32 }

// maximal sorts the states, and returns those that no other dominates or
// repeats. It returns nil if the meter is cancelled.
func maximal(states []state, meter *work.Meter) []state {
	fullest := label(states)
	slices.SortFunc(states, func(a, b state) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return slices.Compare(a.seats, b.seats)
	})
	states = slices.CompactFunc(states, func(a, b state) bool { return a.key == b.key && slices.Equal(a.seats, b.seats) })
	// Whatever dominates a vector comes after it, and if anything does then a
	// maximal one does. So the survivors gather at the end.
	kept := len(states)
	for _, s := range slices.Backward(states) {
		f := finder{v: s.seats}
		if spare := fullest - s.sum; spare == 0 || !f.covered(states[kept:], 0, spare) {
			kept--
			states[kept] = s
		}
		meter.Steps += f.steps + 40
		if meter.Cancelled() {
			return nil
		}
	}
	return states[kept:]
}

// label sets the key and sum of each state, and returns the largest sum.
func label(states []state) (fullest int) {
	if len(states) == 0 {
		return 0
	}
	differs := make([]uint, len(states[0].seats)) // the bits in which the states do
	for _, s := range states {
		for p, x := range s.seats {
			differs[p] |= uint(x ^ states[0].seats[p])
		}
	}
	for i := range states {
		s, room := &states[i], 64
		s.key, s.sum = 0, Sum(s.seats)
		for p, x := range s.seats {
			width := bits.Len(differs[p])
			room -= width
			if room < 0 {
				break
			}
			s.key = s.key<<width | uint64(x)&(1<<width-1)
		}
		fullest = max(fullest, s.sum)
	}
	return fullest
}

// A finder looks in a sorted list for a vector that covers v.
type finder struct {
	v     []int
	steps int
}

// covered searches states that agree, and cover v, before index i. From there on
// none can exceed v by more than spare in all, since none has a larger sum.
func (f *finder) covered(states []state, i, spare int) bool {
	if len(states) <= 8 {
		f.steps += 2 * len(states)
		return slices.ContainsFunc(states, func(s state) bool { return Covers(s.seats[i:], f.v[i:]) })
	}
	from := func(least int) int {
		f.steps += 10
		return sort.Search(len(states), func(j int) bool { return states[j].seats[i] >= least })
	}
	for states = states[from(f.v[i]):]; len(states) > 0; {
		x := states[0].seats[i]
		if x-f.v[i] > spare {
			break
		}
		run := from(x + 1)
		if f.covered(states[:run], i+1, spare-(x-f.v[i])) {
			return true
		}
		states = states[run:]
	}
	return false
}
