package spr

import (
	"context"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// Dictate runs a serial dictatorship: in the given order, or their own if it is
// nil, the students each take the best project that leaves the matching
// feasible. The result is Pareto efficient.
//
// It is the best feasible matching if the earliest student who fares differently
// decides between any two. So a known feasible solution, if not nil, saves work:
// only ways to beat it are tried, and it is returned if there are none. With an
// error comes the best solution so far, from which a later call can go on.
func (a *Allocator) Dictate(ctx context.Context, order []int, known *Solution) (Solution, error) {
	in, k := a.in, a.packer()
	if order != nil && !isPermutation(order, in.Students()) {
		return Solution{}, errors.New("the order must name every student once")
	}
	nobody := slices.Repeat(Matching{Nowhere}, in.Students())
	start := Solution{Matching: nobody}
	var err error
	if known != nil {
		start, err = a.complete(ctx, *known)
		if err != nil {
			return Solution{}, err
		}
	}
	a.refuted = nil
	k.RequireAll(make([]int, in.Projects()))
	k.Load(start.Allocation)
	d := dictatorship{
		Allocator: a, chosen: slices.Clone(nobody), incumbent: start.Matching,
		closes: slices.Repeat([]int{in.Students()}, in.Projects()), awaited: slices.Clone(a.part.assumed),
	}
	for _, g := range a.part.barred {
		d.closes[g.project] = min(d.closes[g.project], g.turn)
	}
	for turn, more := 0, true; more && turn < in.Students(); turn++ {
		s := turn
		if order != nil {
			s = order[turn]
		}
		more, err = d.choose(ctx, turn, s)
	}
	if d.incumbent != nil {
		d.chosen = slices.Clone(d.incumbent)
	}
	return Solution{d.chosen, k.Allocation(start.Allocation)}, err
}

func isPermutation(list []int, n int) bool {
	seen := make([]bool, n)
	for _, x := range list {
		if x < 0 || x >= n || seen[x] {
			return false
		}
		seen[x] = true
	}
	return len(list) == n
}

// A dictatorship is a serial dictatorship under way. The packer needs seats for
// those who have chosen. It seats the incumbent, or them once there is no incumbent.
type dictatorship struct {
	*Allocator
	chosen    Matching
	incumbent Matching // the known matching, until a student does better
	// closes holds the turn from which each project takes nobody. Counts only
	// grow, so one that cannot take a student never can again.
	closes  []int
	awaited []gain // assumed, and yet to happen
}

// choose gives s her turn. It reports whether the allocator's part may still
// hold a matching that agrees with the choices so far.
func (d *dictatorship) choose(ctx context.Context, turn, s int) (bool, error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	own := Nowhere
	if d.incumbent != nil {
		own = d.incumbent[s]
	}
	for _, p := range d.in.Prefers(s, own) {
		d.packer().Spend(4)
		if turn >= d.closes[p] {
			continue
		}
		about := gain{p, turn}
		i := slices.IndexFunc(d.awaited, func(g gain) bool { return g.project == p })
		if i >= 0 && d.awaited[i].turn <= turn {
			about = d.awaited[i]
		}
		if ok, err := d.admits(ctx, about); ok {
			own, d.incumbent = p, nil
			break
		} else if err != nil || i >= 0 {
			return false, err
		}
		d.closes[p] = turn
	}
	if own == Nowhere {
		return true, nil
	}
	d.chosen[s] = own
	d.packer().Require(own, d.packer().Need(own)+1)
	d.awaited = slices.DeleteFunc(d.awaited, func(g gain) bool { return g.project == own && g.turn <= turn })
	return turn < d.closes[own], nil
}

// admits reports whether a project can take a student more, and if so gives it the seat.
func (d *dictatorship) admits(ctx context.Context, about gain) (bool, error) {
	k, p := d.packer(), about.project
	if k.Need(p) >= min(d.in.Limit(p), k.Most(p)) {
		return false, nil
	}
	if k.Need(p) < k.Seats(p) {
		return true, nil
	}
	return d.ask(about, func() (bool, error) { return k.Meet(ctx, pack.Demand{Gainer: p, Step: true}) })
}
