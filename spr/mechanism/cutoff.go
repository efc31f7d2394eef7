package mechanism

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// Cutoff is the cutoff mechanism, after Aziz, Baychkov and Biró.
//
// Each project admits a prefix of its ranking, at first empty, and each student
// takes the best project that admits her. Again and again, the first project that
// can admit one more student with the matching still feasible does so.
//
// The result is fair. If a student has a claim on a project, then one whom it
// ranks above her also prefers it, and cannot be moved there.
func Cutoff(ctx context.Context, in *spr.Instance) (spr.Solution, error) {
	return NewCutoffRunner(in).Run(ctx, nil, 0)
}

// A CutoffRunner runs [Cutoff] on one instance, with its projects in any order.
// It learns from each run, so reuse it; it is not safe for concurrent use. The
// same calls in the same order give the same solutions.
type CutoffRunner struct {
	in *spr.Instance
	k  *pack.Packer
}

// NewCutoffRunner returns a CutoffRunner for in.
func NewCutoffRunner(in *spr.Instance) *CutoffRunner { return &CutoffRunner{in, pack.New(in)} }

// Work returns the work done so far, as [spr.Allocator.Work] counts it.
func (r *CutoffRunner) Work() uint64 { return r.k.Work() }

// Run serves the projects in an order that names each once; nil is their own.
//
// Unless the budget is 0, it bounds the work on each question of feasibility, and
// a project whose question stays undecided does not admit that student from where
// she is. The result is still fair and feasible, but may waste more seats.
func (r *CutoffRunner) Run(ctx context.Context, order []int, budget uint64) (spr.Solution, error) {
	c, err := r.start(order, budget)
	if err != nil {
		return spr.Solution{}, err
	}
	for p := c.next(); p != spr.Nowhere; p = c.next() {
		if err := c.admit(ctx, p); err != nil {
			return spr.Solution{}, err
		}
	}
	return spr.Solution{Matching: c.matching, Allocation: c.k.Allocation(nil)}, nil
}

// cutoffs is one run of the mechanism. The packer needs the matching's counts, and
// seats them.
//
// Invariant: a project that is not awake cannot admit its next student. That can
// change only if she moves, or if a student leaves a project of its component.
type cutoffs struct {
	*CutoffRunner
	budget      uint64
	matching    spr.Matching
	order, turn []int // projects by turn, and turns by project
	admitted    []int // by project: the length of its prefix

	awake []uint64 // a bit for each turn
	first int      // the words of awake before this one are 0
	// waiting lists, by component, the projects that found no seat there.
	waiting [][]int
	waits   []bool // by project: whether it is in such a list
}

func (r *CutoffRunner) start(order []int, budget uint64) (*cutoffs, error) {
	projects := r.in.Projects()
	c := &cutoffs{
		CutoffRunner: r, budget: budget, matching: slices.Repeat(spr.Matching{spr.Nowhere}, r.in.Students()),
		order: order, turn: slices.Repeat([]int{-1}, projects), admitted: make([]int, projects),
		awake: make([]uint64, (projects+63)/64), waiting: make([][]int, projects), waits: make([]bool, projects),
	}
	if order == nil {
		for p := range projects {
			c.order = append(c.order, p)
		}
	}
	errOrder := errors.New("the order must name every project once")
	if len(c.order) != projects {
		return nil, errOrder
	}
	for turn, p := range c.order {
		if p < 0 || p >= projects || c.turn[p] >= 0 {
			return nil, errOrder
		}
		c.turn[p] = turn
		c.wake(p)
	}
	r.k.RequireAll(make([]int, projects))
	return c, nil
}

func (c *cutoffs) wake(p int) {
	c.awake[c.turn[p]/64] |= 1 << (c.turn[p] % 64)
	c.first = min(c.first, c.turn[p]/64)
}

// next puts to sleep the first project that is awake, and returns it, or Nowhere.
func (c *cutoffs) next() int {
	for ; c.first < len(c.awake); c.first++ {
		if word := c.awake[c.first]; word != 0 {
			c.awake[c.first] = word & (word - 1)
			return c.order[64*c.first+bits.TrailingZeros64(word)]
		}
	}
	return spr.Nowhere
}

// admit lengthens p's prefix until a student moves to p, or cannot. Those who would
// not move change nothing, so they need no turn of their own.
func (c *cutoffs) admit(ctx context.Context, p int) error {
	if c.k.Need(p) >= min(c.in.Limit(p), c.k.Most(p)) {
		return nil
	}
	for ranking := c.in.Ranking(p); c.admitted[p] < len(ranking); c.admitted[p]++ {
		s := ranking[c.admitted[p]]
		c.k.Spend(8)
		if !slices.Contains(c.in.Prefers(s, c.matching[s]), p) {
			continue
		}
		demand := pack.Demand{Gainer: p}
		if c.matching[s] != spr.Nowhere {
			demand.Relief = c.matching[s : s+1]
		}
		c.k.SetBudget(c.budget)
		ok, err := c.k.Meet(ctx, demand)
		switch {
		case errors.Is(err, spr.ErrUndecided):
		case err != nil:
			return err
		case ok:
			c.move(s, p)
		case !c.waits[p]:
			component := c.k.Component(p).Number
			c.waiting[component], c.waits[p] = append(c.waiting[component], p), true
		}
		return nil
	}
	return nil
}

// move takes s to p, and wakes the projects that this may help.
func (c *cutoffs) move(s, p int) {
	from := c.matching[s]
	c.matching[s] = p
	c.k.Require(p, c.k.Need(p)+1)
	for _, q := range c.in.Prefers(s, from) {
		if ranking := c.in.Ranking(q); c.admitted[q] < len(ranking) && ranking[c.admitted[q]] == s {
			c.wake(q)
		}
	}
	c.k.Spend(4 * len(c.in.Wants(s)))
	if from == spr.Nowhere {
		return
	}
	c.k.Require(from, c.k.Need(from)-1)
	c.wake(from)
	component := c.k.Component(from).Number
	for _, q := range c.waiting[component] {
		c.waits[q] = false
		c.wake(q)
	}
	c.waiting[component] = c.waiting[component][:0]
}
