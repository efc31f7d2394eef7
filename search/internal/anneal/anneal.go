// Package anneal looks for a stable matching by simulated annealing over
// allocations. It often finds one long before an exact search would; it can prove
// nothing.
package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// An Annealer walks from allocation to allocation, with a matching that is
// stable under each, towards one that leaves no claim.
type Annealer struct {
	market
	tracer
	in       *spr.Instance
	random   *rand.Rand
	capacity []int
	finder   *exchange.Finder

	where   spr.Allocation
	movable []int   // the resources that have seats and a choice of project
	usable  [][]int // by project: the movable resources that fit it
	moves   []spr.Move

	blocks  []block
	touched []int32 // blocks
	faulty  []int32 // the blocks that have faults
	faults  int     // in all of them

	longClaims    int // met so far
	avoidsTangles bool
	memory        memory

	fewest     int    // faults since the last start
	milestone  int    // faults when they last fell by a quarter
	improvedAt uint64 // the work at which they did
}

// New returns an annealer at a random allocation, or nil if the instance is not one
// that it can help with.
func New(in *spr.Instance, seed uint64) *Annealer {
	capacity, total := exchange.Capacities(in), 0
	for _, seats := range capacity {
		total += seats
	}
	movable := slices.Concat(exchange.Classes(in, capacity)...)
	if len(movable) == 0 || total > math.MaxInt32 {
		return nil
	}
	a := &Annealer{market: newMarket(in), in: in, random: rand.New(rand.NewPCG(seed, 2)), capacity: capacity,
		finder: exchange.NewFinder(in, capacity), movable: movable, usable: make([][]int, in.Projects()),
		where: slices.Repeat(spr.Allocation{spr.Nowhere}, len(capacity))}
	a.order = make([]int32, min(maxBlock, in.Projects()))
	for _, r := range movable {
		for _, p := range in.Fits(r) {
			a.usable[p] = append(a.usable[p], r)
		}
	}
	for p := range a.projects {
		a.projects[p].block = noBlock
	}
	a.buildBlocks()
	start := spr.Solution{Matching: a.matching(), Allocation: slices.Clone(a.where)}
	for r := range capacity {
		if fits := in.Fits(r); len(fits) > 0 {
			start.Allocation[r] = anyOf(a, fits)
		}
	}
	a.Start(start)
	return a
}

// Start puts the walk at a fair and feasible pair. Students may then move up into
// seats that it leaves empty.
func (a *Annealer) Start(sol spr.Solution) {
	copy(a.where, sol.Allocation)
	for p := range a.projects {
		a.projects[p].seats = 0
	}
	for r, p := range a.where {
		if p != spr.Nowhere {
			a.projects[p].seats += int32(a.capacity[r])
		}
	}
	a.assign(sol.Matching)
	a.recount()
	a.retrace()
	a.fewest, a.milestone, a.improvedAt = a.faults, a.faults, a.Work()
}

// retrace works out all the paths and faults afresh.
func (a *Annealer) retrace() {
	for i := range a.blocks {
		for _, c := range a.blocks[i].classes {
			c.reset()
			a.ticks += uint64(len(c.arcs.bits)) / 4
		}
		if c := a.blocks[i].mixed; c != nil {
			c.reset()
		}
		a.blocks[i].key = scramble(a.ticks + uint64(i)<<48) // a new one, since what is remembered no longer holds
		a.touch(int32(i))
	}
	for _, r := range a.movable {
		a.redraw(a.where[r], a.capacity[r])
	}
	a.trace()
	a.weighTouched(anyRise)
	a.keep()
}

// Work returns the work done so far, in units of about a microsecond.
func (a *Annealer) Work() uint64 { return a.ticks/500 + a.finder.Work() }

// Faults returns how many claims the walk sees where it stands.
func (a *Annealer) Faults() int { return a.faults }

// Progress returns the fewest claims that the walk has seen at once since its
// start, and the work at which their number last fell by a quarter.
func (a *Annealer) Progress() (fewest int, at uint64) { return a.fewest, a.improvedAt }

// Search walks on until Work reaches until, or it stands at a fair and feasible
// pair with no claim of a few moves. The caller must check that pair for longer
// claims, and call Refute or Kick before it searches on.
func (a *Annealer) Search(ctx context.Context, until uint64) (*spr.Solution, error) {
	for steps := 1; ; steps++ {
		a.fewest = min(a.fewest, a.faults)
		if 4*a.faults < 3*a.milestone {
			a.milestone, a.improvedAt = a.faults, a.Work()
		}
		if a.faults == 0 {
			a.examine()
		}
		if a.faults == 0 {
			sol := a.Solution()
			return &sol, nil
		}
		if a.Work() >= until {
			return nil, nil
		}
		if steps%16 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		a.step()
	}
}

// Kick makes a few moves at random, to leave a pair whose claims are hard to tell.
func (a *Annealer) Kick() {
	for range 3 {
		b := &a.blocks[a.projects[a.where[anyOf(a, a.movable)]].block]
		a.choose(b)
		a.try()
		a.weighTouched(anyRise)
		a.settle(b, keyAfter(b.key, a.moves), true)
	}
}

// Solution returns where the walk stands. The pair is fair and feasible.
func (a *Annealer) Solution() spr.Solution {
	a.ticks += uint64(len(a.holds))
	return spr.Solution{Matching: a.matching(), Allocation: slices.Clone(a.where)}
}
