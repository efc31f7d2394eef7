package engine

import (
	"context"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// relays stands in for a capacity, to name the families whose paths are relays. Those
// pass one seat along, by resources of one seat and by students who move up. With
// such resources alone and no limits, a matching is Pareto efficient exactly when no
// relay runs beside an edge, or from a spare seat to a wanted project.
const relays = -1

// requireRelays says that an edge makes a relay the other way, unless its target is at
// its limit. The rest is as for any path: see requirePaths.
func (e *Engine) requireRelays(ctx context.Context) {
	for i := 0; e.pareto && i < len(e.edges) && ctx.Err() == nil; i++ {
		x := &e.edges[i]
		relay, ok := e.pathVar(relays, int(x.to), int(x.from))
		if !ok {
			continue
		}
		lits := []lit{x.lit.not(), e.yes(relay)}
		if pr := &e.projects[x.to]; int(pr.limit) < len(pr.ranking) {
			lits = append(lits, e.atLeast(e.Load(int(x.to)), pr.limit))
		}
		e.axiom(proof.Hint{Rule: proof.Vacate, A: int32(relay), B: int32(e.varOf[x.lit.atom()])}, lits...)
	}
}

// mostCounted returns how far edges count their students: enough to fill any resource
// that can move, if the matching must be Pareto efficient.
func (e *Engine) mostCounted() int {
	most := 1
	for r, capacity := range e.capacity {
		if e.pareto && len(e.in.Fits(r)) > 1 {
			most = max(most, capacity)
		}
	}
	return most
}

// ranksOf returns the ranks, at one project, of the students who would rather be at another.
func (e *Engine) ranksOf(from, to int) bitset {
	ranking := e.projects[from].ranking
	ranks := newBitset(len(ranking))
	for _, i := range ranking {
		b := &e.bids[i]
		if slices.Contains(e.in.Wants(int(b.student))[:b.choice], to) {
			ranks.add(b.rank)
		}
	}
	return ranks
}

// countEdges counts the students of each edge that leaves p, as countSure counts its load.
func (e *Engine) countEdges(p int32) bool {
	pr, cutoff := &e.projects[p], &e.vars[p]
	e.ticks += uint64(len(pr.edges)) / 4
	for i := range pr.edges {
		x := &pr.edges[i]
		if x.ranks == nil || e.fails(x.lit) { // an absent edge bars its students
			continue
		}
		v := e.varOf[x.lit.atom()]
		count := &e.vars[v]
		most := count.hi
		if most == count.top {
			// The top stands for any greater number, so only the lower bound can move.
			most = math.MaxInt32
			var seated int32
			for w := 0; int32(w)<<6 < cutoff.lo; w++ {
				seated += ones(pr.sure[w] & x.ranks[w] & prefix(w, cutoff.lo))
			}
			if seated <= count.lo {
				continue
			}
		}
		if !e.countSure(p, x.ranks, v, most, reason{cause: byMovers, of: count.owner}) {
			return false
		}
	}
	return true
}

// forbidShifts says that several students do not make an edge beside a path that would
// carry all their seats, by itself or with a smaller one back. forbidPath has said so of
// one student.
func (e *Engine) forbidShifts(ctx context.Context) {
	if !e.counting {
		return
	}
	var capacities []int
	for _, class := range exchange.Classes(e.in, e.capacity) {
		capacities = append(capacities, e.capacity[class[0]])
	}
	room := maxStanding
	forbid := func(edge proof.Var, students int, paths ...proof.Var) {
		if students > 1 && students <= int(e.vars[edge].top) {
			e.standing(proof.Exchange{Gain: proof.Listed, Edges: slices.Repeat([]proof.Var{edge}, students), Paths: paths})
		}
	}
	for i := 0; i < len(e.edges) && room > 0 && ctx.Err() == nil; i++ {
		x := &e.edges[i]
		for n, capacity := range capacities {
			there, ok := e.pathVar(capacity, int(x.from), int(x.to))
			if !ok {
				continue
			}
			room -= n + 1
			edge := e.varOf[x.lit.atom()]
			forbid(edge, capacity, there)
			for _, smaller := range capacities[:n] {
				if back, ok := e.pathVar(smaller, int(x.to), int(x.from)); ok {
					forbid(edge, capacity-smaller, there, back)
				}
			}
		}
	}
}

// taken returns how many students of the i-th edge of an exchange may be moving already:
// the named ones who make it, and one for each earlier edge from the same project.
func (e *Engine) taken(x *proof.Exchange, i int) (students int32) {
	edge := &e.edges[e.vars[x.Edges[i]].owner]
	for _, v := range x.Edges[:i] {
		if e.edges[e.vars[v].owner].from == edge.from {
			students++
		}
	}
	for _, m := range x.Students {
		wants := e.in.Wants(m.Who)
		if m.From < len(wants) && wants[m.From] == int(edge.from) && slices.Contains(wants[:m.From], int(edge.to)) {
			students++
		}
	}
	return students
}
