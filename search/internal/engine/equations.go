package engine

import "github.com/sprsearch/sprsearch/spr/proof"

// An equation says that its terms add up to total. Equations are numbered as in
// the proof: these two, then each project's balance and supply, then each
// resource's one place.
type equation struct {
	terms []term // by descending weight
	total int
}

type term struct {
	v     proof.Var
	times int32
}

const (
	allSeats    = 0 // the projects' seats are all the seats
	allStudents = 1 // each spare seat leaves one more student unmatched
)

// balance is the equation "seats are load and spare"; supply, "seats are the
// capacity of the resources here".
func (e *Engine) balance(p int32) int32  { return 2 + p }
func (e *Engine) supply(p int32) int32   { return 2 + int32(len(e.projects)) + p }
func (e *Engine) onePlace(r int32) int32 { return 2 + 2*int32(len(e.projects)) + r }

func (e *Engine) revisit(id int32) { e.pending.add(int32(len(e.projects)) + id) }

// propagateEquation narrows each term to what the bounds of the others leave.
// An event's reason holds the sign under which the sum would be too large.
func (e *Engine) propagateEquation(id int32) bool {
	eq := &e.equations[id]
	under, over, widest := eq.total, -eq.total, 0 // room above the least sum, and below the greatest
	for _, t := range eq.terms {
		x := &e.vars[t.v]
		a, b := int(t.times)*int(x.lo), int(t.times)*e.wide(t.v, x.hi)
		if a > b {
			a, b = b, a
		}
		under, over, widest = under-a, over+b, max(widest, b-a)
	}
	e.ticks += uint64(len(eq.terms)) / 2
	if under < 0 || over < 0 {
		e.conflict = event{lit: noLit, v: -1, why: reason{byEquation, id, 1, 0}}
		if over < 0 {
			e.conflict.why.a = -1
		}
		return false
	}
	if widest <= min(under, over) {
		return true
	}
	for _, t := range eq.terms {
		x := &e.vars[t.v]
		lo, hi := int(x.lo), e.wide(t.v, x.hi)
		weight, up, down, sign := int(t.times), under, over, lit(1)
		if weight < 0 {
			weight, up, down, sign = -weight, over, under, -1
		}
		if (hi-lo)*weight > up && !e.lower(t.v, int32(min(lo+up/weight, beyond32)), reason{byEquation, id, sign, 0}) {
			return false
		}
		if (hi-lo)*weight > down && !e.raise(t.v, int32(min(hi-down/weight, beyond32)), reason{byEquation, id, -sign, 0}) {
			return false
		}
	}
	return true
}

// explainEquation gives bounds under which the sum is too large unless l holds.
// It leaves out or weakens as many as it can, the lightest first.
func (e *Engine) explainEquation(why reason, v proof.Var, l lit, at int32, out []lit) []lit {
	eq, sign := &e.equations[why.of], int(why.a)
	excess := -sign*eq.total - 1
	bounds := e.bounds[:0]
	for _, t := range eq.terms {
		times := sign * int(t.times)
		var k int32
		if t.v != v {
			k = e.boundBefore(t.v, times < 0, at)
		} else if times < 0 {
			k = e.bound(l) - 1
		} else {
			k = e.bound(l)
		}
		bounds, excess = append(bounds, k), excess+times*e.wide(t.v, k)
	}
	e.bounds = bounds
	for i := len(eq.terms) - 1; i >= 0; i-- {
		t, k := eq.terms[i], e.wide(eq.terms[i].v, bounds[i])
		times, root := sign*int(t.times), e.root[t.v]
		gained := k - int(root.lo)
		if times < 0 {
			gained = e.wide(t.v, root.hi) - k
		}
		if t.v == v || gained <= 0 {
			continue
		}
		weight := max(times, -times)
		given := min(gained, excess/weight)
		if times < 0 && given < gained {
			given = min(given, int(e.vars[t.v].top)-1-k)
		}
		excess -= given * weight
		switch {
		case given == gained:
		case times < 0:
			out = append(out, e.atMost(t.v, int32(k+given)))
		default:
			out = append(out, e.atLeast(t.v, int32(k-given)))
		}
	}
	return out
}

// placeDecided keeps a resource at exactly one project.
func (e *Engine) placeDecided(ev *event, r int32) bool {
	first, fits := e.At(int(r), 0), e.in.Fits(int(r))
	e.revisit(e.supply(int32(fits[ev.v-first])))
	if ev.lit.below() {
		open := 0
		for _, x := range e.vars[first:][:len(fits)] {
			open += int(x.hi + x.lo)
			if open > 1 {
				return true
			}
		}
		return e.propagateEquation(e.onePlace(r))
	}
	for v := first; int(v-first) < len(fits); v++ {
		if v != ev.v && !e.set(e.yes(v).not(), reason{byOnePlace, e.onePlace(r), ev.lit, noLit}) {
			return false
		}
	}
	return true
}
