// Package anneal looks for a stable matching by local search over allocations.
// It often finds one long before an exact search would; it can prove nothing.
package anneal

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

func opt(name string, d float64) float64 {
	if n, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return n
	}
	return d
}

var (
	optT       = opt("TEMP", 0.12)
	optPow     = opt("POW", 0.4)
	optFocus   = opt("FOCUS", 0.8)
	optPair    = opt("PAIR", 0.3)
	optInc     = float32(opt("INC", 0.5))
	optEvery   = int(opt("EVERY", 50))
	optFade    = float32(opt("FADE", 0.99))
	optLessons = int(opt("LESSONS", 200))
)

func (a *Annealer) Debug() string {
	return fmt.Sprintf("steps=%d acc=%d zero=%d best=%d now=%d work=%dms", a.steps, a.accepted, a.zeros, a.best, len(a.current), a.Work()/1000)
}

// maxProjects bounds the tables that have an entry for each pair of projects.
const maxProjects = 1024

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

	lessons                      []lesson
	weights                      []float32 // in step with envy
	severity                     [32]float32
	faults                       []fault // of the allocation last weighed
	current                      []fault
	now                          float32
	moves                        []spr.Move
	steps, accepted, zeros, best int
}

// New returns an annealer, or nil if the instance is not one that it can help with.
func New(in *spr.Instance, seed uint64) *Annealer {
	n := in.Projects()
	capacity, total := exchange.Capacities(in), 0
	for _, seats := range capacity {
		total += seats
	}
	if n > maxProjects || total > math.MaxInt32 {
		return nil
	}
	a := &Annealer{market: newMarket(in), in: in, random: rand.New(rand.NewPCG(seed, 2)), capacity: capacity,
		finder: exchange.NewFinder(in, capacity), allocator: in.NewAllocator(), best: 1 << 30,
		where: make(spr.Allocation, len(capacity)), usable: make([][]int, n), fits: newMatrix(len(capacity), n),
		classOf: make([]*class, len(capacity)), weights: slices.Repeat([]float32{1}, (n+1)*n)}
	for i := range a.severity {
		a.severity[i] = float32(math.Pow(float64(i), optPow))
	}
	for r, seats := range capacity {
		fits := in.Fits(r)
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
	if len(a.movable) == 0 {
		return nil
	}
	for _, group := range exchange.Classes(in, capacity) {
		a.classes = append(a.classes, class{capacity: int32(capacity[group[0]]), resources: group, paths: newMatrix(n, n), saved: newMatrix(n, n)})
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
	for p := range n {
		a.fill(int32(p))
	}
	a.recount()
	a.commit()
	a.reweigh()
	return a
}

// Work returns the work done so far, in units of about a microsecond.
func (a *Annealer) Work() uint64 { return a.ticks/500 + a.finder.Steps/100 + a.allocator.Work() }

// Promising reports whether the walk has ever been free of the claims that it can
// see at a glance, which it seldom is on an instance with no stable matching.
func (a *Annealer) Promising() bool { return a.zeros > 0 }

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

func (a *Annealer) propose(r, to int) {
	if from := a.where[r]; from != to && !slices.ContainsFunc(a.moves, func(m spr.Move) bool { return m.Resource == r }) {
		a.moves = append(a.moves, spr.Move{Resource: r, From: from, To: to})
	}
}

// touch proposes to bring a resource to p, or to send away one that is there.
func (a *Annealer) touch(p int) {
	r := a.usable[p][a.random.IntN(len(a.usable[p]))]
	if fits := a.in.Fits(r); a.where[r] == p {
		p = fits[a.random.IntN(len(fits))]
	}
	a.propose(r, p)
}

func (a *Annealer) step() {
	for a.moves = a.moves[:0]; len(a.moves) == 0; {
		if a.random.Float64() < optFocus {
			f := a.current[a.random.IntN(len(a.current))]
			a.touch(int([2]int32{f.giver, f.to}[a.random.IntN(2)]))
		} else {
			r := a.movable[a.random.IntN(len(a.movable))]
			a.propose(r, a.in.Fits(r)[a.random.IntN(len(a.in.Fits(r)))])
		}
	}
	for a.random.Float64() < optPair {
		m := a.moves[len(a.moves)-1]
		if r := a.usable[m.From][a.random.IntN(len(a.usable[m.From]))]; a.random.IntN(2) == 0 {
			a.propose(r, m.From)
		} else {
			for _, r := range a.usable[m.To] {
				if fits := a.in.Fits(r); a.where[r] == m.To && a.random.IntN(2) == 0 {
					a.propose(r, fits[a.random.IntN(len(fits))])
					break
				}
			}
		}
	}
	a.shift(1)
	for _, m := range a.moves {
		a.fill(int32(m.To))
	}
	for _, m := range a.moves {
		a.shed(int32(m.From))
	}
	a.recount()
	for _, m := range a.moves {
		if c := a.classOf[m.Resource]; !c.stale {
			c.stale = true
			a.trace(c)
		}
	}
	cost := a.cost()
	accept := cost <= a.now || float64(cost-a.now) < optT*a.random.ExpFloat64()
	if accept {
		a.accepted++
		a.commit()
		a.now, a.current, a.faults = cost, a.faults, a.current
		a.best = min(a.best, len(a.current))
	} else {
		a.shift(-1)
		a.revert()
	}
	for _, m := range a.moves {
		if c := a.classOf[m.Resource]; c.stale {
			if c.stale = false; !accept {
				c.paths, c.saved, c.holders, c.held = c.saved, c.paths, c.held, c.holders
			}
		}
	}
	if a.ticks += 40; optInc > 0 && a.steps%optEvery == 0 {
		for i, w := range a.weights {
			a.weights[i] = 1 + (w-1)*optFade
		}
		for _, f := range a.current {
			a.weights[f.weight] += optInc
		}
		a.reweigh()
	}
}

// shift makes the proposed moves, or with -1 takes them back.
func (a *Annealer) shift(way int32) {
	for _, m := range a.moves {
		seats := way * int32(a.capacity[m.Resource])
		a.projects[m.From].seats -= seats
		a.projects[m.To].seats += seats
		if a.where[m.Resource] = m.To; way < 0 {
			a.where[m.Resource] = m.From
		}
	}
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

// examine returns the matching if it has no claim at all, and otherwise learns.
func (a *Annealer) examine(ctx context.Context) (*spr.Solution, error) {
	a.zeros++
	spare := make([]int, len(a.wanters))
	var wanted []int
	for p, pr := range a.projects[:len(spare)] {
		if spare[p] = int(pr.seats - pr.load); a.wanters[p] > 0 && pr.load < pr.limit {
			wanted = append(wanted, p)
		}
	}
	edge := func(from, to int) bool { return a.edges.has(int32(from), int32(to)) }
	claims := a.finder.Shortest(a.where, spare, wanted, edge, 8, 50_000)
	if claims == nil {
		sol := a.solution()
		claim, err := a.allocator.FindClaim(ctx, sol)
		if err != nil {
			return nil, err
		}
		if claim == nil {
			return &sol, nil
		}
		claims = append(claims, exchange.Claim{From: sol.Matching[claim.Student], To: claim.Project, Moves: claim.Moves})
	}
	for _, c := range claims {
		a.learn(c)
	}
	a.reweigh()
	return nil, nil
}

func (a *Annealer) learn(c exchange.Claim) {
	l := lesson{from: int32(len(a.wanters)), to: int32(c.To)}
	needs := make([]int32, len(a.wanters))
	if needs[c.To]++; c.From != spr.Nowhere {
		l.from = int32(c.From)
		needs[c.From]--
	}
	for _, m := range c.Moves {
		if seats := int32(a.capacity[m.Resource]); seats > 0 {
			l.places = append(l.places, change{int32(m.Resource), int32(m.From)})
			needs[m.From], needs[m.To] = needs[m.From]+seats, needs[m.To]-seats
		}
	}
	for p, need := range needs {
		if need > 0 {
			l.spares = append(l.spares, change{int32(p), need})
		}
	}
	if len(a.lessons) >= optLessons {
		a.lessons = a.lessons[1:]
	}
	a.lessons = append(a.lessons, l)
}
