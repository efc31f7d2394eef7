package mechanism

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/accept"
	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// Adaptive is adaptive deferred acceptance, after Goto, Kojima, Kurata, Tamura
// and Yokoo (2017).
//
// Each project's quota is the lesser of its limit and the seats of all resources
// that fit it. The students join a deferred acceptance one at a time, in their
// own order. As soon as a project under its quota could not feasibly take one
// more, all who have joined are fixed where they are, every such project closes,
// and the rest go on to share what is left of the other quotas.
func Adaptive(ctx context.Context, in *spr.Instance) (spr.Solution, error) {
	c := newClosures(ctx, in)
	market := accept.New(in, c.quota)
	market.Closures = c
	for s := range in.Students() {
		c.joined[s] = c.now()
		if grown := market.Enter(s); grown != spr.Nowhere {
			c.grow(grown)
		}
		if err := cmp.Or(c.err, ctx.Err()); err != nil {
			return spr.Solution{}, err
		}
	}
	return spr.Solution{Matching: market.Matching, Allocation: c.k.Allocation(nil)}, nil
}

// closures works out which projects have closed, and when, only as far as the
// market asks. To try every project after every student would take a hard
// question for each pair, and nearly all the answers would change nothing.
//
// Time is the number of students placed. Counts only grow, so a project is open
// for just as long as it could take a student more. The packer needs the counts,
// and its base allocation seats them.
type closures struct {
	ctx    context.Context
	err    error // once set, answers mean nothing
	k      *pack.Packer
	quota  []int
	grown  []int // by time: the project that took a student then
	joined []int // by student: the time

	// By project: the latest time at which it is known to be open, and the earliest
	// at which it is known to be closed, or never.
	openAt, closedAt []int
	// fixedBy is the latest time at which a project that has closed is known to be open.
	fixedBy int
	// Every project that may have closed later than that is in pending, or in a
	// component in changed.
	pending              []int
	changed              []*pack.Component
	isPending, isChanged []bool
}

const never = math.MaxInt

func newClosures(ctx context.Context, in *spr.Instance) *closures {
	projects := in.Projects()
	c := &closures{
		ctx: ctx, k: pack.New(in), quota: make([]int, projects), joined: make([]int, in.Students()),
		openAt: make([]int, projects), closedAt: slices.Repeat([]int{never}, projects), fixedBy: -1,
		isPending: make([]bool, projects), isChanged: make([]bool, projects),
	}
	for p := range c.quota {
		c.quota[p] = min(ceiling(in, p), c.k.Most(p))
	}
	return c
}

func (c *closures) now() int { return len(c.grown) }

// grow records that p took a student, straight after Closed said no.
func (c *closures) grow(p int) {
	c.k.Require(p, c.k.Need(p)+1)
	c.grown = append(c.grown, p)
	if component := c.k.Component(p); !c.isChanged[component.Number] {
		c.changed, c.isChanged[component.Number] = append(c.changed, component), true
	}
}

// Closed reports whether p has closed. If not, it gives p a seat to spare.
func (c *closures) Closed(p int) bool {
	if c.closedAt[p] != never {
		return true
	}
	if c.seatsOneMore(p) {
		c.k.Commit()
		c.openAt[p] = c.now()
		return false
	}
	c.closedAt[p], c.fixedBy = c.now(), max(c.fixedBy, c.openAt[p])
	return true
}

func (c *closures) seatsOneMore(p int) bool {
	if c.err != nil {
		return false
	}
	ok, err := c.k.Meet(c.ctx, pack.Demand{Gainer: p})
	c.err = err
	return ok
}

// Fixed reports whether some project has closed since s joined.
func (c *closures) Fixed(s int) bool {
	since := c.joined[s]
	if since <= c.fixedBy {
		return true
	}
	for _, component := range c.changed {
		c.isChanged[component.Number] = false
		for _, p := range component.Projects {
			if !c.isPending[p] && c.closedAt[p] > c.fixedBy+1 {
				c.pending, c.isPending[p] = append(c.pending, p), true
			}
		}
	}
	c.changed = c.changed[:0]
	c.pending = slices.DeleteFunc(c.pending, func(p int) bool {
		if since <= c.fixedBy {
			return false
		}
		closed := c.k.Need(p) < c.quota[p] && c.Closed(p)
		if closed && c.fixedBy < since && since < c.closedAt[p] {
			c.lookBack(p, since)
		}
		c.isPending[p] = closed && c.closedAt[p] > c.fixedBy+1
		return !c.isPending[p]
	})
	return since <= c.fixedBy
}

// lookBack finds out whether p, which has closed, was still open at an earlier time.
func (c *closures) lookBack(p, then int) {
	shift := func(students int) {
		for _, q := range c.grown[then:] {
			if c.k.Component(q) == c.k.Component(p) {
				c.k.Require(q, c.k.Need(q)+students)
			}
		}
	}
	shift(-1)
	if c.seatsOneMore(p) {
		c.openAt[p], c.fixedBy = then, then
	} else {
		c.closedAt[p] = then
	}
	c.k.Revert()
	shift(1)
}
