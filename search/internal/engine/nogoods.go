package engine

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A change is what an exchange does to one project.
type change struct{ project, students, seats int }

func (e *Engine) change(p int) *change {
	if p < len(e.changes) && e.changes[p].project == p {
		return &e.changes[p] // always so for an allocation made afresh
	}
	i := slices.IndexFunc(e.changes, func(c change) bool { return c.project == p })
	if i < 0 {
		i, e.changes = len(e.changes), append(e.changes, change{project: p})
	}
	return &e.changes[i]
}

// nogoodOf appends the clause "x cannot be made": wherever its gain is on offer,
// its resources are in place and every project can bear the change, there is a
// claim, a Pareto improvement or an earlier allocation. It reports false if the
// clause would say nothing, or needs a bound that has no atom.
func (e *Engine) nogoodOf(x *proof.Exchange, out []lit) ([]lit, bool) {
	e.changes = e.changes[:0]
	if x.Afresh {
		for p := range e.projects {
			e.changes = append(e.changes, change{project: p})
		}
	}
	out = e.gainOf(x, out)
	for _, m := range x.Resources {
		fits := e.in.Fits(m.Who)
		e.change(fits[m.To]).seats += e.capacity[m.Who]
		if !x.Afresh {
			e.change(fits[m.From]).seats -= e.capacity[m.Who]
			out = append(out, e.yes(e.At(m.Who, m.From)).not())
		}
	}
	for _, v := range x.Paths {
		f := &e.families[e.vars[v].owner]
		a, b := f.ends(v)
		e.change(f.projects[a]).seats -= f.capacity
		e.change(f.projects[b]).seats += f.capacity
		out = append(out, e.yes(v).not())
	}
	for _, c := range e.changes {
		pr := &e.projects[c.project]
		room := int(pr.limit)
		if x.Afresh {
			room = min(room, c.seats)
		} else if need := c.students - c.seats; need > int(e.vars[e.Spare(c.project)].top) {
			return out, false
		} else if need > 0 {
			out = append(out, e.atMost(e.Spare(c.project), int32(need-1)))
		}
		// No matching gives a project more than its whole ranking.
		if most := room - c.students; most < 0 {
			return out, false
		} else if room < len(pr.ranking) && most < int(pr.limit) {
			out = append(out, e.atLeast(e.Load(c.project), int32(most+1)))
		}
	}
	return out, true
}

// gainOf appends the literals that deny an exchange's gain, and notes its moves.
func (e *Engine) gainOf(x *proof.Exchange, out []lit) []lit {
	switch x.Gain {
	case proof.Anybody:
		e.change(x.Project).students++
		out = append(out, e.wanted(x.Project).not())
	case proof.Listed:
		for i, v := range x.Edges {
			edge := &e.edges[e.vars[v].owner]
			e.change(int(edge.from)).students--
			e.change(int(edge.to)).students++
			if i+1 == len(x.Edges) || x.Edges[i+1] != v { // the last of a run asks the most
				out = append(out, e.atMost(v, e.taken(x, i)))
			}
		}
		for _, m := range x.Students {
			wants := e.in.Wants(m.Who)
			e.change(wants[m.To]).students++
			if m.From < len(wants) {
				e.change(wants[m.From]).students--
			}
			out = append(out, e.atMost(e.Choice(m.Who), int32(m.From-1)), e.atLeast(e.Choice(m.Who), int32(m.From+1)))
		}
	}
	return out
}

// claimOn returns the gain of moving a student from one project to another; from
// spr.Nowhere, of moving anybody, whose seat is then not counted on.
func (e *Engine) claimOn(from, to int) proof.Exchange {
	if from == spr.Nowhere {
		return proof.Exchange{Gain: proof.Anybody, Project: to}
	}
	return along(e.edgeVar(from, to))
}

// along returns the gain of moving one student along each edge.
func along(edges ...proof.Var) proof.Exchange {
	return proof.Exchange{Gain: proof.Listed, Edges: edges}
}

// edgeVar returns the variable of an edge that some student could make.
func (e *Engine) edgeVar(from, to int) proof.Var {
	return e.varOf[e.edgeLit(int32(from), int32(to)).atom()]
}

// withMoves gives x the moves, putting a path in place of all those of one
// capacity wherever they amount to one.
func (e *Engine) withMoves(x proof.Exchange, moves []spr.Move) proof.Exchange {
	for _, alike := range exchange.ByCapacity(moves, e.capacity) {
		if path, ok := e.pathOf(alike); ok {
			x.Paths = append(x.Paths, path)
			continue
		}
		for _, m := range alike {
			x.Resources = append(x.Resources, proof.Move{Who: m.Resource, From: e.fit(m.Resource, m.From), To: e.fit(m.Resource, m.To)})
		}
	}
	slices.SortFunc(x.Resources, func(a, b proof.Move) int { return cmp.Compare(a.Who, b.Who) })
	return x
}

// pathOf returns a path that holds and has the effect of some moves of one capacity.
func (e *Engine) pathOf(moves []spr.Move) (proof.Var, bool) {
	from, to, ok := exchange.Ends(moves)
	if !ok {
		return 0, false
	}
	v, ok := e.pathVar(e.capacity[moves[0].Resource], from, to)
	return v, ok && e.holds(e.yes(v))
}

// afresh gives x a whole allocation, so that its nogood speaks of loads alone.
func (e *Engine) afresh(x proof.Exchange, where spr.Allocation) proof.Exchange {
	x.Afresh, x.Resources, x.Paths = true, nil, nil
	for r, p := range where {
		if p != spr.Nowhere {
			x.Resources = append(x.Resources, proof.Move{Who: r, To: e.fit(r, p)})
		}
	}
	return x
}

// fit returns the place of p among the projects that r fits.
func (e *Engine) fit(r, p int) int {
	i, _ := slices.BinarySearch(e.in.Fits(r), p)
	return i
}

// A lemma is an exchange that rules out the candidate, with its clause. It plays the
// part of a theory lemma in an SMT solver.
type lemma struct {
	exchange proof.Exchange
	lits     []lit
}

// keepLemma keeps x for addLemmas, if its clause is false of the candidate.
func (e *Engine) keepLemma(x proof.Exchange) bool {
	lits, ok := e.nogoodOf(&x, nil)
	ok = ok && !slices.ContainsFunc(lits, func(l lit) bool { return !e.fails(l) })
	if ok {
		e.lemmas = append(e.lemmas, lemma{x, lits})
	}
	return ok
}

// addLemmas goes back until no lemma's clause is false, and adds them all.
func (e *Engine) addLemmas(glue int32) {
	target := e.level()
	for _, r := range e.lemmas {
		var first, second int32
		for _, l := range r.lits {
			if level := e.levelOf(l); level > first {
				first, second = level, first
			} else {
				second = max(second, level)
			}
			e.bump(l.atom())
		}
		target = min(target, second, max(first-1, 0))
	}
	e.backtrack(target)
	for _, r := range e.lemmas {
		e.step.Exchange = r.exchange
		e.addClause(proof.Forbid, r.lits, glue)
	}
	e.lemmas = e.lemmas[:0]
}
