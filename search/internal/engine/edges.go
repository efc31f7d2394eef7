package engine

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// An edge says that some student at one project prefers another. Where the matching
// must be Pareto efficient, its variable may count them, up to its top.
type edge struct {
	from, to int32
	lit      lit
	ranks    bitset  // of the students who would make it, if it counts them
	makers   []int32 // the bids that would make it; filled in when first needed
}

func (e *Engine) buildEdges(ctx context.Context) {
	n := len(e.projects)
	seenFrom, first := make([]int, n), make([]int, n+1)
	var targets []int
	counted := e.mostCounted()
	e.counting = counted > 1
	for from := 0; from < n && ctx.Err() == nil; from++ {
		targets = targets[:0]
		for _, i := range e.projects[from].ranking {
			b := &e.bids[i]
			for _, to := range e.in.Wants(int(b.student))[:b.choice] {
				if seenFrom[to] != from+1 {
					seenFrom[to], targets = from+1, append(targets, to)
				}
			}
		}
		slices.Sort(targets)
		for _, to := range targets {
			x, most := edge{from: int32(from), to: int32(to)}, 1
			if counted > 1 && len(targets) <= maxFamily {
				x.ranks = e.ranksOf(from, to)
				most = min(x.ranks.size(), counted)
			}
			if most > 1 {
				e.logDeclaration(proof.DeclareCount, most, from, to)
			} else {
				e.logDeclaration(proof.DeclareEdge, 0, from, to)
				x.ranks = nil
			}
			x.lit = e.yes(e.newVar(edgeVar, len(e.edges), most, most))
			e.edges = append(e.edges, x)
		}
		first[from+1] = len(e.edges)
	}
	for from := 0; from < n && ctx.Err() == nil; from++ {
		pr := &e.projects[from]
		pr.edges = e.edges[first[from]:first[from+1]]
		if n <= maxEdgeTable {
			pr.edgeTo = slices.Repeat([]lit{noLit}, n)
			for _, x := range pr.edges {
				pr.edgeTo[x.to] = x.lit
			}
		}
	}
}

// edgeLit returns the literal of an edge, or noLit if no student could make it.
func (e *Engine) edgeLit(from, to int32) lit {
	pr := &e.projects[from]
	if pr.edgeTo != nil {
		return pr.edgeTo[to]
	}
	if i, ok := slices.BinarySearchFunc(pr.edges, to, func(x edge, to int32) int { return int(x.to - to) }); ok {
		return pr.edges[i].lit
	}
	return noLit
}

// makers returns the bids that would make an edge.
func (e *Engine) makers(id int32) []int32 {
	x := &e.edges[id]
	if x.makers == nil {
		for _, i := range e.projects[x.from].ranking {
			b := &e.bids[i]
			if slices.ContainsFunc(e.bidsOf(b.student)[:b.choice], func(c bid) bool { return c.project == x.to }) {
				x.makers = append(x.makers, i)
			}
			e.ticks += uint64(b.choice) / 4
		}
	}
	return x.makers
}

func (e *Engine) noteEdge(ev *event, x *variable) {
	if ev.lit != e.edges[x.owner].lit.not() {
		return
	}
	barred := e.projects[e.edges[x.owner].from].barred
	for _, i := range e.makers(x.owner) {
		if b := &e.bids[i]; b.barredBy == noLit {
			b.barredBy = ev.lit
			barred.flip(b.rank)
		}
	}
}

func (e *Engine) unnoteEdge(ev *event, x *variable) {
	if ev.lit != e.edges[x.owner].lit.not() {
		return
	}
	barred := e.projects[e.edges[x.owner].from].barred
	for _, i := range e.edges[x.owner].makers {
		if b := &e.bids[i]; b.barredBy == ev.lit {
			b.barredBy = noLit
			barred.flip(b.rank)
		}
	}
}

// edgeForbidden keeps out of a project everyone who would make the edge.
func (e *Engine) edgeForbidden(id int32) bool {
	x := &e.edges[id]
	e.pending.add(x.from)
	e.ticks += uint64(len(x.makers))
	for _, i := range x.makers {
		if b := &e.bids[i]; b.barredBy == x.lit.not() && e.atEnd(b) && !e.settle(b.student) {
			return false
		}
	}
	return true
}
