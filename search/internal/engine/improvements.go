package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

const (
	// A probe looks for Pareto improvements that move up to so many resources of
	// several seats. At a candidate it looks further.
	probeDepth, candidateDepth = 2, 6
	// probeShare is how many times the work of the probes the rest of the search gets.
	probeShare = 8
	// probeChoice is how many improvements are compared for the shortest nogood.
	probeChoice = 16
	// firstBudget is the work of the first exact check for Pareto efficiency. It doubles
	// each time that it is not enough.
	firstBudget = 100_000
)

// improvements is the state of the search for Pareto improvements, which become lazy nogoods.
type improvements struct {
	improvers  map[int32]*exchange.Improver // by community; nil if it is too large
	probeWork  uint64
	extraCheck uint64 // the budget of an exact check, beyond the first
}

// probe looks for a Pareto improvement in what the trail has settled of a community, if
// it is time to. It reports whether it has left one in e.lemmas.
func (e *Engine) probe(c int32) bool {
	if e.probeWork*probeShare <= e.Work()-e.probeWork {
		e.improve(c, probeDepth)
	}
	return len(e.lemmas) > 0
}

// improve adds to e.lemmas the shortest nogood among a community's improvements
// with the fewest large moves. It needs a fixed point of propagation.
func (e *Engine) improve(c int32, depth int) {
	v, known := e.improvers[c]
	if !known {
		v = exchange.NewImprover(e.in, e.capacity, e.focus.communities[c].projects)
		if e.improvers == nil {
			e.improvers = map[int32]*exchange.Improver{}
		}
		e.improvers[c] = v
	}
	if v == nil {
		return
	}
	start, before := v.Work(), len(e.lemmas)
	v.Load(trailView{e})
	for d := 0; d <= depth && len(e.lemmas) == before; d++ {
		for m := range v.Improvements(d) {
			gain := e.claimOn(spr.Nowhere, m.Entered)
			if len(m.Students) > 0 {
				gain = e.gainBy(m.Students)
			}
			e.keepLemma(e.withMoves(gain, m.Moves))
			if len(e.lemmas) == before+probeChoice {
				break
			}
		}
	}
	e.probeWork += v.Work() - start
	if len(e.lemmas) > before {
		shortest := slices.MinFunc(e.lemmas[before:], func(a, b lemma) int { return len(a.lits) - len(b.lits) })
		e.lemmas = append(e.lemmas[:before], shortest)
	}
}

// A trailView shows an improver what the trail has settled.
type trailView struct{ e *Engine }

func (t trailView) Choice(s int) (int, bool) {
	x := &t.e.vars[t.e.Choice(s)]
	return int(x.lo), x.lo == x.hi
}

func (t trailView) Place(r int) int { return t.e.placeOf(r) }

func (t trailView) Project(p int) exchange.Occupancy {
	e := t.e
	load := &e.vars[e.Load(p)]
	return exchange.Occupancy{Least: int(load.lo), Most: int(load.hi), Spare: int(e.vars[e.Spare(p)].lo), Wanted: e.holds(e.wanted(p))}
}

// judgeEfficiency leaves in e.lemmas why a candidate with no claim is not Pareto
// efficient, if it is not.
func (e *Engine) judgeEfficiency(ctx context.Context, sol spr.Solution) error {
	for c := range e.focus.communities {
		e.improve(int32(c), candidateDepth)
	}
	if len(e.lemmas) > 0 {
		return nil
	}
	budget := firstBudget + e.extraCheck
	e.allocator.SetBudget(budget)
	better, err := e.allocator.Dominate(ctx, sol)
	e.allocator.SetBudget(0)
	if errors.Is(err, spr.ErrUndecided) {
		e.extraCheck += budget
	}
	if better == nil {
		return err
	}
	var transfers []exchange.Transfer
	for s, from := range sol.Matching {
		if to := better.Matching[s]; to != from {
			transfers = append(transfers, exchange.Transfer{Student: s, From: from, To: to})
		}
	}
	gain := e.gainBy(transfers)
	if !e.keepLemma(e.withMoves(gain, sol.Allocation.MovesTo(better.Allocation))) && !e.keepLemma(e.afresh(gain, better.Allocation)) {
		return errNoNogood
	}
	return nil
}

// gainBy returns the gain of moving some students, whose choices are fixed. An edge
// stands for any of its students, so it says more than a name. Students are named only
// where the counts of the edges do not show them to be different people.
func (e *Engine) gainBy(transfers []exchange.Transfer) proof.Exchange {
	x := along()
	name := func(t exchange.Transfer) {
		from, to := int(e.vars[e.Choice(t.Student)].lo), slices.Index(e.in.Wants(t.Student), t.To)
		x.Students = append(x.Students, proof.Move{Who: t.Student, From: from, To: to})
	}
	var unnamed []exchange.Transfer // in step with x.Edges
	for _, t := range transfers {
		if t.From == spr.Nowhere {
			name(t)
		} else {
			unnamed = append(unnamed, t)
		}
	}
	count := func(t exchange.Transfer) int32 { return e.vars[e.edgeVar(t.From, t.To)].lo }
	slices.SortStableFunc(unnamed, func(a, b exchange.Transfer) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(count(a), count(b)), cmp.Compare(a.To, b.To))
	})
	for _, t := range unnamed {
		x.Edges = append(x.Edges, e.edgeVar(t.From, t.To))
	}
	for i := 0; i < len(unnamed); {
		if e.taken(&x, i) < count(unnamed[i]) {
			i++
			continue
		}
		// Name the first who leaves that project, and look at the others again.
		from := unnamed[i].From
		i = slices.IndexFunc(unnamed, func(t exchange.Transfer) bool { return t.From == from })
		name(unnamed[i])
		unnamed, x.Edges = slices.Delete(unnamed, i, i+1), slices.Delete(x.Edges, i, i+1)
	}
	slices.SortFunc(x.Students, func(a, b proof.Move) int { return cmp.Compare(a.Who, b.Who) })
	return x
}
