package engine

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// axiom adds a clause that one rule of the proof gives outright.
func (e *Engine) axiom(h proof.Hint, lits ...lit) {
	e.step.Hints = append(e.step.Hints[:0], h)
	e.addAtRoot(proof.Derive, lits)
}

// standing adds the nogood of an exchange before the search has met it.
func (e *Engine) standing(x proof.Exchange) {
	if lits, ok := e.nogoodOf(&x, e.premises[:0]); ok {
		e.step.Exchange, e.premises = x, lits
		e.addAtRoot(proof.Forbid, lits)
	}
}

// addAtRoot adds for good a clause that e.step justifies.
func (e *Engine) addAtRoot(op proof.Op, lits []lit) {
	if !slices.ContainsFunc(lits, e.holds) {
		e.addClause(op, lits, 0)
	}
}

// requireFull says that a wanted project has no spare seat, unless it is at its
// limit: the student who wants it would have a claim.
func (e *Engine) requireFull(context.Context) {
	for p := range e.projects {
		if e.vars[e.Spare(p)].hi > 0 {
			lits := []lit{e.wanted(p).not(), e.atMost(e.Spare(p), 0)}
			if limit := e.projects[p].limit; int(limit) < len(e.projects[p].ranking) {
				lits = append(lits, e.atLeast(e.Load(p), limit))
			}
			e.axiom(proof.Hint{Rule: proof.Full, A: int32(p)}, lits...)
		}
	}
}

// wanted is the literal that some student prefers p to what she has.
func (e *Engine) wanted(p int) lit {
	return e.atMost(e.Cutoff(p), int32(len(e.projects[p].ranking))-1)
}

// requirePaths ties paths to the resources that make them, and forbids the
// claims that one path, or one each way, would meet.
func (e *Engine) requirePaths(ctx context.Context) {
	room := maxStanding
	for r := 0; r < len(e.capacity) && ctx.Err() == nil; r++ {
		room -= e.link(r, e.capacity[r], room)
		if e.capacity[r] == 1 {
			room -= e.link(r, relays, room)
		}
	}
	for _, f := range e.families {
		for a := 0; a < len(f.projects) && ctx.Err() == nil; a++ {
			for b, to := range f.projects {
				if from := f.projects[a]; from != to {
					e.forbidPath(f.path(int32(a), int32(b)), f.capacity, from, to)
				}
			}
		}
	}
}

// link says that a resource makes paths of some kind from wherever it is. It returns
// the room that those clauses take, and adds none if they would take too much.
func (e *Engine) link(r, kind, room int) int {
	fits := e.in.Fits(r)
	if len(fits) < 2 || len(fits)*len(fits) > room {
		return 0
	}
	if _, ok := e.familyOf[[2]int{kind, fits[0]}]; !ok {
		return 0
	}
	for i, from := range fits {
		for _, to := range fits {
			if v, _ := e.pathVar(kind, from, to); from != to {
				e.axiom(proof.Hint{Rule: proof.Link, A: int32(v), B: int32(r)}, e.yes(e.At(r, i)).not(), e.yes(v))
			}
		}
	}
	return len(fits) * len(fits)
}

// maxStanding bounds each kind of clause that is added before it is needed.
const maxStanding = 1 << 20

func (e *Engine) forbidPath(path proof.Var, capacity, from, to int) {
	paths := []proof.Var{path}
	e.standing(proof.Exchange{Gain: proof.Anybody, Project: to, Paths: paths})
	if e.edgeLit(int32(from), int32(to)) == noLit {
		return
	}
	x := e.claimOn(from, to)
	x.Paths = paths
	e.standing(x)
	if back, ok := e.pathVar(capacity-1, to, from); ok {
		x.Paths = append(paths, back)
		e.standing(x)
	}
}

// forbidSwaps says, if the matching must be Pareto efficient, that no two
// students would rather trade places.
func (e *Engine) forbidSwaps(ctx context.Context) {
	for i := 0; e.pareto && i < min(len(e.edges), maxStanding) && ctx.Err() == nil; i++ {
		if x := e.edges[i]; x.from < x.to && e.edgeLit(x.to, x.from) != noLit {
			e.standing(along(e.varOf[x.lit.atom()], e.edgeVar(int(x.to), int(x.from))))
		}
	}
}

// breakSymmetry keeps two resources of one capacity in order wherever they could
// trade places. That loses allocations but no matching, since the first of a
// matching's allocations in dictionary order has no such pair out of order.
func (e *Engine) breakSymmetry(ctx context.Context) {
	room := maxStanding / 4
	var shared [][2]int
	for _, class := range exchange.Classes(e.in, e.capacity) {
		for gap := 1; gap < len(class); gap++ {
			for i, r := range class[:len(class)-gap] {
				other := class[i+gap]
				shared = shared[:0]
				for at, p := range e.in.Fits(r) {
					if there, ok := slices.BinarySearch(e.in.Fits(other), p); ok {
						shared = append(shared, [2]int{at, there})
					}
				}
				room -= 1 + len(shared)*len(shared)/2
				if room < 0 || ctx.Err() != nil {
					return
				}
				for j, late := range shared {
					for _, early := range shared[:j] {
						e.standing(proof.Exchange{Gain: proof.Nobody,
							Resources: []proof.Move{{Who: r, From: late[0], To: early[0]}, {Who: other, From: early[1], To: late[1]}}})
					}
				}
			}
		}
	}
}
