// Package anneal looks for a stable matching by local search over allocations.
// It often finds one long before an exact search would; it can prove nothing.
package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// The tables have an entry for each pair of projects, and a bit for each pair
// and capacity. Past these sizes the exact search works alone.
const (
	maxProjects = 1024
	maxPathBits = 1 << 27
)

// An Annealer walks from allocation to allocation, with a matching that is
// stable under each, towards one that leaves no claim.
type Annealer struct {
	market
	in        *spr.Instance
	random    *rand.Rand
	capacity  []int
	finder    *exchange.Finder
	allocator *spr.Allocator

	where   spr.Allocation
	movable []int
	usable  [][]int // by project: the movable resources that fit it
	fits    matrix  // by resource
	classes []class
	classOf []*class // by resource

	lessons   []lesson
	weights   []float32 // in step with envy; raised where the walk is stuck
	raised    []int32   // the weights above 1
	severity  [32]float32
	faults    []fault // of the allocation last weighed
	current   []fault // of the one where the walk stands
	now       float32 // its cost
	moves     []spr.Move
	steps     int
	promising bool
}

// New returns an annealer, or nil if the instance is not one that it can help with.
func New(in *spr.Instance, seed uint64) *Annealer {
	n := in.Projects()
	capacity, total := exchange.Capacities(in), 0
	for _, seats := range capacity {
		total += seats
	}
	groups := exchange.Classes(in, capacity)
	if len(groups) == 0 || n > maxProjects || len(groups)*n*n > maxPathBits || total > math.MaxInt32 {
		return nil
	}
	a := &Annealer{market: newMarket(in), in: in, random: rand.New(rand.NewPCG(seed, 2)), capacity: capacity,
		finder: exchange.NewFinder(in, capacity), allocator: in.NewAllocator(),
		where: make(spr.Allocation, len(capacity)), usable: make([][]int, n), fits: newMatrix(len(capacity), n),
		classOf: make([]*class, len(capacity)), weights: slices.Repeat([]float32{1}, (n+1)*n)}
	for i := range a.severity {
		a.severity[i] = float32(math.Pow(float64(i), 0.6))
	}
	a.scatter()
	a.buildClasses(groups)
	for p := range n {
		a.fill(int32(p))
	}
	a.recount()
	a.commit()
	a.reweigh()
	return a
}

// scatter puts each resource at a random project that it fits.
func (a *Annealer) scatter() {
	for r, seats := range a.capacity {
		fits := a.in.Fits(r)
		if a.where[r] = spr.Nowhere; len(fits) == 0 {
			continue
		}
		a.where[r] = fits[a.random.IntN(len(fits))]
		a.projects[a.where[r]].seats += int32(seats)
		if len(fits) > 1 && seats > 0 {
			a.movable = append(a.movable, r)
			for _, p := range fits {
				a.usable[p] = append(a.usable[p], r)
				a.fits.row(int32(r))[p>>6] |= 1 << (p & 63)
			}
		}
	}
}

func (a *Annealer) buildClasses(groups [][]int) {
	n := a.in.Projects()
	for _, group := range groups {
		a.classes = append(a.classes, class{capacity: int32(a.capacity[group[0]]), resources: group, paths: newMatrix(n, n), saved: newMatrix(n, n)})
	}
	for i := range a.classes {
		c := &a.classes[i]
		if i > 0 && a.classes[i-1].capacity == c.capacity-1 {
			c.smaller = &a.classes[i-1]
		}
		for _, r := range c.resources {
			a.classOf[r] = c
		}
		a.trace(c)
	}
}

// Work returns the work done so far, in units of about a microsecond.
func (a *Annealer) Work() uint64 { return a.ticks/500 + a.finder.Work() + a.allocator.Work() }

// Promising reports whether the walk has ever been free of the claims that it can
// see at a glance, which it seldom is on an instance with no stable matching.
func (a *Annealer) Promising() bool { return a.promising }

func (a *Annealer) reweigh() {
	a.now = a.cost()
	a.current, a.faults = a.faults, a.current
}

// Search walks on until it finds a stable matching or Work reaches until.
func (a *Annealer) Search(ctx context.Context, until uint64) (*spr.Solution, error) {
	for a.Work() < until {
		if a.steps++; a.steps%16 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if len(a.current) > 0 {
			a.step()
		} else if sol, err := a.examine(ctx); sol != nil || err != nil {
			return sol, err
		}
	}
	return nil, nil
}

// solution returns where the walk stands. The pair is fair and feasible.
func (a *Annealer) solution() spr.Solution {
	matching := make(spr.Matching, len(a.holds))
	for s, held := range a.holds {
		if matching[s] = int(a.bids[held].project); a.bids[held].rank < 0 {
			matching[s] = spr.Nowhere
		}
	}
	return spr.Solution{Matching: matching, Allocation: slices.Clone(a.where)}
}
