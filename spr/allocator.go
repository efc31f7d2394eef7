package spr

import (
	"context"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// An Allocator answers, exactly, the questions about an instance that turn on
// where its resources could go. They are NP-hard, so each takes a context, and
// returns its error soon after it ends. The same calls in the same order give
// the same answers. An Allocator learns from each call, so reuse it; it is not
// safe for concurrent use.
//
// Where a method takes a solution that has no allocation, one is searched for,
// and any moves start from that one.
type Allocator struct {
	in   *Instance
	lazy *pack.Packer
	part part
	// refuted lists the questions that the current search has answered with a no.
	refuted []refutation
}

// NewAllocator returns an Allocator for in. It costs nothing until it is used.
func (in *Instance) NewAllocator() *Allocator { return &Allocator{in: in} }

func (a *Allocator) packer() *pack.Packer {
	if a.lazy == nil {
		a.lazy = pack.New(a.in)
	}
	return a.lazy
}

// Work returns the work done so far. It is counted, not timed; one of it is
// roughly a microsecond.
func (a *Allocator) Work() uint64 { return a.packer().Work() }

// ErrUndecided is the error of a call that ran out of work; see [Allocator.SetBudget].
var ErrUndecided = work.ErrBudget

// SetBudget lets the calls that follow do so much work, all together, before they
// end in [ErrUndecided]. 0 lifts the bound. What a call has ruled out by then is
// remembered, so asking again with a new budget repeats little of it.
func (a *Allocator) SetBudget(units uint64) { a.packer().SetBudget(units) }

// Allocate returns an allocation under which each project p can hold need[p]
// students, or false if there is none; a need above [Instance.Limit] has none.
// It tries to move few resources from near, which may be nil.
func (a *Allocator) Allocate(ctx context.Context, need []int, near Allocation) (Allocation, bool, error) {
	if len(need) != a.in.Projects() {
		return nil, false, fmt.Errorf("%d needs for %d projects", len(need), a.in.Projects())
	}
	for p, n := range need {
		if n > a.in.Limit(p) {
			return nil, false, nil
		}
	}
	k := a.packer()
	k.RequireAll(need)
	if near == nil {
		k.Spread()
	} else {
		k.Load(near)
	}
	demand := pack.Demand{Gainer: Nowhere}
	if ok, err := k.Meet(ctx, demand); !ok {
		return nil, false, unfinished(err)
	}
	if near != nil {
		k.Tidy(demand)
	}
	return k.Allocation(near), true, nil
}

// A Move takes a resource from one project to another.
type Move struct{ Resource, From, To int }

// MovesTo returns the moves that turn a into b.
func (a Allocation) MovesTo(b Allocation) (moves []Move) {
	for r, p := range a {
		if b[r] != p {
			moves = append(moves, Move{r, p, b[r]})
		}
	}
	return moves
}

// After returns a copy of a with the moves made.
func (a Allocation) After(moves []Move) Allocation {
	b := slices.Clone(a)
	for _, m := range moves {
		b[m.Resource] = m.To
	}
	return b
}
