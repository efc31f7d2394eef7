package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// Bounds on the parts of the model that grow faster than the instance.
// Past them the search is slower, and no less exact.
const (
	maxEdgeTable  = 2048    // projects
	maxFamily     = 256     // projects
	maxSpareAtoms = 1 << 17 // over all projects
	maxPaths      = 200_000 // variables
)

// build makes the variables and the standing constraints.
func (e *Engine) build(ctx context.Context) error {
	e.trail = []event{{lit: noLit}}
	e.head, e.logged = 1, 1
	for _, stage := range []func(context.Context){e.buildVariables, e.buildBids, e.buildEdges, e.buildFamilies,
		e.buildState, e.buildEquations, e.requireFull, e.requirePaths, e.forbidSwaps, e.requireRelays, e.forbidShifts, e.breakSymmetry} {
		stage(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (e *Engine) buildVariables(ctx context.Context) {
	in, n := e.in, e.in.Projects()
	seats, largest := make([]int, n), make([]int, n)
	for r, capacity := range e.capacity {
		for _, p := range in.Fits(r) {
			seats[p], largest[p] = seats[p]+capacity, max(largest[p], min(capacity, 1+maxSpareAtoms/n))
		}
	}
	e.supplies = seats
	e.vars = make([]variable, 0, 2*e.Len())
	for p := range n {
		e.newVar(cutoffVar, p, len(in.Ranking(p)), len(in.Ranking(p)))
	}
	for p := range n {
		e.newVar(loadVar, p, in.Limit(p), in.Limit(p))
	}
	for p := range n {
		e.newVar(seatsVar, p, seats[p], min(seats[p], in.Limit(p)+largest[p]))
	}
	for p := range n {
		e.newVar(spareVar, p, seats[p], min(seats[p], largest[p]))
	}
	for s := range in.Students() {
		e.newVar(choiceVar, s, len(in.Wants(s)), len(in.Wants(s)))
	}
	for s := range in.Students() {
		e.newVar(outVar, s, 1, 1)
	}
	for r := 0; r < in.Resources() && ctx.Err() == nil; r++ {
		for range in.Fits(r) {
			e.newVar(atVar, r, 1, 1)
		}
	}
}

func (e *Engine) buildBids(context.Context) {
	e.projects = make([]project, e.in.Projects())
	total, firstWord := 0, make([]int, len(e.projects)+1)
	for p := range e.projects {
		n := len(e.in.Ranking(p))
		e.projects[p] = project{ranking: make([]int32, n), limit: int32(e.in.Limit(p)), barred: newBitset(n)}
		for len(e.everyone) < len(e.projects[p].barred) {
			e.everyone = append(e.everyone, math.MaxUint64)
		}
		total, firstWord[p+1] = total+n, firstWord[p]+len(e.projects[p].barred)
	}
	e.sure, e.gone = make(bitset, firstWord[len(e.projects)]), make(bitset, firstWord[len(e.projects)])
	for p := range e.projects {
		e.projects[p].sure, e.projects[p].gone = e.sure[firstWord[p]:firstWord[p+1]], e.gone[firstWord[p]:firstWord[p+1]]
	}
	e.bids, e.firstBid = make([]bid, 0, total), make([]int32, e.in.Students()+1)
	for s := range e.in.Students() {
		for i, p := range e.in.Wants(s) {
			rank := int32(e.in.Ranks(s)[i])
			e.projects[p].ranking[rank] = int32(len(e.bids))
			if i == 0 {
				e.projects[p].sure.flip(rank)
			}
			e.bitOf = append(e.bitOf, int32(firstWord[p])<<6+rank)
			e.bids = append(e.bids, bid{int32(s), int32(i), int32(p), rank,
				e.atLeast(e.Choice(s), int32(i)), e.atLeast(e.Cutoff(p), rank+1), noLit})
		}
		e.firstBid[s+1] = int32(len(e.bids))
	}
}

// buildState sizes what is kept for each variable, atom and literal.
func (e *Engine) buildState(context.Context) {
	atoms := len(e.varOf)
	e.when, e.order, e.uses = make([]int32, atoms), newOrder(atoms), make([]uint32, 2*atoms)
	e.clauses.watches, e.clauses.named = make([][]watch, 2*atoms), [2]bitset{newBitset(atoms), newBitset(atoms)}
	longest := slices.MaxFunc(append(e.vars, variable{}), func(a, b variable) int { return cmp.Compare(a.top, b.top) })
	e.signs = slices.Repeat([]int8{1, -1}, int(longest.top)+2)
	e.buildFocus()
	if e.counting {
		e.order.weights = paretoWeights
	}
	e.strongest, e.root = make([]int32, 2*len(e.vars)), make([]bounds, len(e.vars))
	for v, x := range e.vars {
		e.root[v] = bounds{x.lo, x.hi}
	}
	// Until conflicts say otherwise, small resources are placed first: they are the
	// easiest to move, so their places forbid the most edges.
	for r, capacity := range e.capacity {
		for i := range e.in.Fits(r) {
			a := e.yes(e.At(r, i)).atom()
			e.order.activity[a], e.order.phase[a] = 3/(float64(max(capacity, 1))+e.random.Float64()), 0
			e.order.push(a)
		}
	}
	for s := range e.in.Students() {
		if len(e.in.Wants(s)) == 0 {
			e.set(e.yes(e.Out(s)), reason{byStudent, int32(s), e.atLeast(e.Choice(s), 0), noLit})
		}
	}
}

func (e *Engine) buildEquations(context.Context) {
	n := int32(len(e.projects))
	eqs := make([]equation, e.onePlace(int32(len(e.capacity))))
	add := func(id int32, v proof.Var, times int) { eqs[id].terms = append(eqs[id].terms, term{v, int32(times)}) }
	for s := range e.in.Students() {
		add(allStudents, e.Out(s), 1)
	}
	for r, capacity := range e.capacity {
		eqs[allSeats].total += capacity
		for i, p := range e.in.Fits(r) {
			add(e.onePlace(int32(r)), e.At(r, i), 1)
			eqs[e.onePlace(int32(r))].total = 1
			if capacity > 0 {
				add(e.supply(int32(p)), e.At(r, i), capacity)
			}
		}
	}
	eqs[allStudents].total = e.in.Students() - eqs[allSeats].total
	for p := range n {
		seats, spare := e.Seats(int(p)), e.Spare(int(p))
		add(allSeats, seats, 1)
		add(allStudents, spare, -1)
		eqs[e.balance(p)].terms = []term{{seats, 1}, {e.Load(int(p)), -1}, {spare, -1}}
		slices.SortStableFunc(eqs[e.supply(p)].terms, func(a, b term) int { return cmp.Compare(b.times, a.times) })
		eqs[e.supply(p)].terms = slices.Insert(eqs[e.supply(p)].terms, 0, term{seats, -1})
	}
	e.equations = eqs
	e.pending.queued = make([]bool, int(n)+len(eqs))
	for job := range e.pending.queued {
		e.pending.add(int32(job))
	}
}
