package engine

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// An objective keeps the search to matchings that beat an incumbent. It is the
// proof's rule Better: no matching scores less than if every student had the best
// choice still open to her, and each spare seat leaves one more student unplaced.
type objective struct {
	scale     *spr.Scale
	incumbent []int // nil until there is one
	stale     bool  // a bound that it reads may have moved

	least   []int   // by level: the total when each student has her counted choice
	counted []int32 // by student
	raised  []witness
}

// Beat rules out, in every unit, whatever does not beat a score. All that the engine
// learns from then on rests on it, so a proof must claim a bound at least as good.
// The scale must be the same in every call.
func (e *Engine) Beat(scale *spr.Scale, score []int) {
	o := &e.objective
	if o.incumbent != nil && slices.Compare(score, o.incumbent) >= 0 {
		return
	}
	if o.scale == nil {
		o.scale, o.least, o.counted = scale, make([]int, len(score)), make([]int32, e.in.Students())
		for level := range o.least {
			for s := range o.counted {
				o.least[level] += scale.Cost(level, s, 0)
			}
		}
	}
	e.backtrack(0)
	o.incumbent, o.stale = score, true
}

// count makes choice i the one that the totals have for student s.
func (e *Engine) count(s int, i int32) {
	o := &e.objective
	if was := o.counted[s]; was != i {
		for level := range o.least {
			o.least[level] += o.scale.Cost(level, s, int(i)) - o.scale.Cost(level, s, int(was))
		}
		o.counted[s] = i
		e.ticks += uint64(len(o.least)) / 2
	}
}

// hopeless reports whether the totals fail to beat the incumbent, if student s has
// choice i instead, and at least so many students are unplaced. s may be -1, for nobody.
func (o *objective) hopeless(unplaced, s int, i int32) bool {
	for level, total := range o.least {
		if s >= 0 {
			total += o.scale.Cost(level, s, int(i)) - o.scale.Cost(level, s, int(o.counted[s]))
		}
		if level == 0 {
			total = max(total, unplaced)
		}
		if total != o.incumbent[level] {
			return total > o.incumbent[level]
		}
	}
	return true
}

// tooManyUnplaced returns the least number that is hopeless with the present totals.
func (o *objective) tooManyUnplaced() int {
	if o.hopeless(o.incumbent[0], -1, 0) {
		return o.incumbent[0]
	}
	return o.incumbent[0] + 1
}

// propagateObjective takes from each student the choices, and from each project the
// spare seats, that would leave no hope of beating the incumbent.
func (e *Engine) propagateObjective() bool {
	o, why := &e.objective, reason{cause: byObjective}
	o.stale = false
	unplaced := e.equations[allStudents].total
	for p := range e.projects {
		unplaced += int(e.vars[e.Spare(p)].lo)
	}
	for s := range o.counted {
		e.count(s, e.vars[e.Choice(s)].lo)
	}
	e.ticks += uint64(len(o.counted))
	if o.hopeless(unplaced, -1, 0) {
		e.conflict = event{lit: noLit, v: -1, why: why}
		return false
	}
	// Neither loop can fail, since each keeps a variable's least value.
	for s, lo := range o.counted {
		hi := e.vars[e.Choice(s)].hi
		for hi > lo && o.hopeless(unplaced, s, hi) {
			hi--
		}
		e.lower(e.Choice(s), hi, why)
	}
	room := o.tooManyUnplaced() - 1 - unplaced
	for p := range e.projects {
		e.lower(e.Spare(p), int32(min(int(e.vars[e.Spare(p)].lo)+room, beyond32)), why)
	}
	return true
}

// explainObjective gives lower bounds under which there is no hope unless l holds.
// It leaves out or weakens as many as it can: spare seats first, and then the
// students whose bounds are the latest.
func (e *Engine) explainObjective(v proof.Var, l lit, at int32, out []lit) []lit {
	o := &e.objective
	least := func(x proof.Var) int32 {
		if x == v {
			return e.bound(l)
		}
		return e.boundBefore(x, false, at)
	}
	o.raised = o.raised[:0]
	for s := range o.counted {
		x := e.Choice(s)
		e.count(s, least(x))
		if x != v && o.counted[s] > e.root[x].lo {
			bound := e.atLeast(x, o.counted[s])
			o.raised = append(o.raised, witness{bound, int32(s), e.when[bound.atom()]})
		}
	}
	unplaced := e.equations[allStudents].total
	for p := range e.projects {
		unplaced += int(least(e.Spare(p)))
	}
	needed := o.tooManyUnplaced()
	if o.hopeless(0, -1, 0) {
		needed = e.equations[allStudents].total // the students' bounds suffice
	}
	for p := range e.projects {
		if x := e.Spare(p); x != v {
			gained := max(int(least(x)-e.root[x].lo), 0)
			given := min(gained, unplaced-needed)
			unplaced -= given
			if given < gained {
				out = append(out, e.atLeast(x, least(x)-int32(given)))
			}
		}
	}
	slices.SortFunc(o.raised, func(a, b witness) int { return int(b.when - a.when) })
	for _, w := range o.raised {
		s := int(w.rank)
		i, root := o.counted[s], e.root[e.Choice(s)].lo
		for i > root && o.hopeless(unplaced, s, i-1) {
			i--
		}
		e.count(s, i)
		if i > root {
			out = append(out, e.atLeast(e.Choice(s), i))
		}
	}
	e.ticks += uint64(len(o.counted) + 4*len(o.raised))
	return out
}

// AllowClaims makes the engine search the matchings that are stable when their own
// allocation's seats are fixed, which include the best fair one. No proof has that
// goal, so the engine must not log. It must be called before the first Enter.
func (e *Engine) AllowClaims() { e.claimsAllowed = true }
