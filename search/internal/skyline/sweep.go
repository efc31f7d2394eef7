package skyline

import (
	"context"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// A sweep gives up when a layer passes maxStates states, or its states would
	// take more than maxCells numbers, one for each project and resource. That
	// bounds its memory, its findings, and the time that it takes to sort a layer.
	maxStates = 60_000
	maxCells  = 4_000_000
)

// Top returns the most usable seats that each project can have.
func Top(in *spr.Instance) []int {
	top := make([]int, in.Projects())
	for r := range in.Resources() {
		for _, p := range in.Fits(r) {
			top[p] += in.Capacity(r)
		}
	}
	for p, seats := range top {
		top[p] = min(seats, in.Limit(p))
	}
	return top
}

// A Box holds the vectors from Low to High.
type Box struct{ Low, High []int }

// A Cut divides a box into the vectors that give Project at least Seats, and
// the others. Neither half is empty.
type Cut struct{ Project, Seats int }

// A Result has either allocations whose vectors include every maximal one in the
// box, or a cut.
type Result struct {
	Allocations []spr.Allocation
	Cut         *Cut
	Work        uint64
}

// Sweep runs the paper's dynamic program forwards over a box with more than one
// point: a layer holds the maximal vectors that the resources so far can give.
// Dropping a dominated state loses nothing, because whatever the other resources
// make of it, they make as much or more of the state that dominates it. It cuts
// the box if a layer grows too large, or if stop, told the work so far, says to.
func Sweep(ctx context.Context, in *spr.Instance, top []int, box Box, stop func(spent uint64) bool) (Result, error) {
	s := sweep{in: in, top: top, box: box, reach: make([]int, len(top)), share: make([]float64, len(top))}
	if err := s.Begin(ctx); err != nil {
		return Result{}, err
	}
	base, movable := make(spr.Allocation, in.Resources()), []int(nil)
	for r := range base {
		base[r] = spr.Nowhere
		if len(in.Fits(r)) == 1 {
			base[r] = in.Fits(r)[0]
		} else if len(in.Fits(r)) > 1 && in.Capacity(r) > 0 {
			movable = append(movable, r)
			s.count(r, 1)
		}
	}
	slices.SortStableFunc(movable, func(a, b int) int { return in.Capacity(b) - in.Capacity(a) })
	layer := []state{{seats: in.Seats(base)}}
	for p, seats := range layer[0].seats {
		layer[0].seats[p] = min(seats, top[p])
	}
	most := min(maxStates, maxCells/(len(top)+len(base)))
	history := make([][]step, len(movable))
	for i, r := range movable {
		if len(layer)*len(in.Fits(r)) > most || len(layer) > 0 && stop(s.Work()) {
			return Result{Cut: s.cut(layer), Work: s.Work() + 1}, nil
		}
		s.count(r, -1)
		layer = maximal(s.expand(layer, r), &s.Meter)
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		layer = slices.DeleteFunc(layer, s.outside)
		for _, st := range layer {
			history[i] = append(history[i], st.step)
		}
	}
	result := Result{Work: s.Work() + 1}
	for at := range layer {
		allocation := slices.Clone(base)
		for i, r := range slices.Backward(movable) {
			allocation[r], at = int(history[i][at].project), int(history[i][at].from)
		}
		result.Allocations = append(result.Allocations, allocation)
	}
	return result, nil
}

type sweep struct {
	work.Meter
	in  *spr.Instance
	top []int
	box Box
	// Of the resources still to come: their seats, those that fit each project,
	// and each project's part if every resource were shared evenly.
	left  int
	reach []int
	share []float64
}

// count adds r to the resources still to come, or takes it off if sign is -1.
func (s *sweep) count(r, sign int) {
	seats := sign * s.in.Capacity(r)
	s.left += seats
	for _, p := range s.in.Fits(r) {
		s.reach[p] += seats
		s.share[p] += float64(seats) / float64(len(s.in.Fits(r)))
	}
}

func (s *sweep) expand(layer []state, r int) []state {
	fits := s.in.Fits(r)
	next := make([]state, 0, len(layer)*len(fits))
	cells := make([]int, 0, cap(next)*len(s.top))
	for i, st := range layer {
		for _, p := range fits {
			cells = append(cells, st.seats...)
			seats := cells[len(cells)-len(s.top):]
			seats[p] = min(seats[p]+s.in.Capacity(r), s.top[p])
			next = append(next, state{seats: seats, step: step{int32(i), int32(p)}})
		}
	}
	s.Steps += len(cells) + 40*len(next)
	return next
}

// outside reports whether the resources to come cannot take a state into the box.
func (s *sweep) outside(st state) bool {
	lack := 0
	for p, seats := range st.seats {
		if seats > s.box.High[p] || seats+s.reach[p] < s.box.Low[p] {
			return true
		}
		lack += max(s.box.Low[p]-seats, 0)
	}
	return lack > s.left
}

// cut halves the box where the states differ most, at the seats that they can expect.
func (s *sweep) cut(layer []state) *Cut {
	var best Cut
	widest := math.Inf(-1) // rounding can make a spread negative
	for p, low := range s.box.Low {
		high := s.box.High[p]
		if low == high {
			continue
		}
		var sum, squares float64
		for _, st := range layer {
			x := min(max(float64(st.seats[p])+s.share[p], float64(low)), float64(high))
			sum, squares = sum+x, squares+x*x
		}
		mean := sum / float64(len(layer))
		if spread := squares/float64(len(layer)) - mean*mean + float64(high-low)/100; spread > widest {
			best, widest = Cut{p, min(max(int(mean)+1, low+1), high)}, spread
		}
	}
	return &best
}
