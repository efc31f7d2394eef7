package engine

// maxDepth is how far back minimize looks. Further was no faster.
const maxDepth = 4

// minimize drops from the nogood, which is in the order of the trail, each
// literal that the others imply.
func (e *Engine) minimize() {
	if grow := len(e.levels) + 1 - len(e.inNogood); grow > 0 {
		e.inNogood = append(e.inNogood, make([]bool, grow)...)
	}
	for _, at := range e.nogood {
		e.strongest[side(&e.trail[at])], e.inNogood[e.trail[at].level] = at, true
	}
	last := e.nogood[len(e.nogood)-1]
	all := len(e.nogood)
	for _, at := range e.nogood[:all] {
		m, ev := &e.marks[at], &e.trail[at]
		switch {
		case e.strongest[side(ev)] != at:
			m.state = unseen
		case at == last || m.state == pinned:
			e.nogood = append(e.nogood, at)
		case e.follows(at, at, 0):
			m.state = implied
		default:
			e.nogood = append(e.nogood, at)
		}
	}
	for _, at := range e.nogood[:all] {
		e.strongest[side(&e.trail[at])], e.inNogood[e.trail[at].level] = always, false
	}
	e.nogood = append(e.nogood[:0], e.nogood[all:]...)
}

// follows reports whether the needed literal of an event follows from the
// nogood without the event under trial, and if so records how.
func (e *Engine) follows(at, trial int32, depth int) bool {
	ev := &e.trail[at]
	if ev.why.cause == byDecision || depth > maxDepth {
		return false
	}
	start := len(e.premises)
	e.premises = e.explain(ev, e.marks[at].need, at, e.premises)
	end := len(e.premises)
	e.ticks += 2 * uint64(end-start)
	ok := true
	for i := start; i < end && ok; i++ {
		ok = e.covered(e.premises[i], trial, depth)
	}
	e.premises = e.premises[:start]
	if ok {
		e.derived = append(e.derived, at)
	}
	return ok
}

// covered reports whether l follows from the nogood without the event under trial.
func (e *Engine) covered(l lit, trial int32, depth int) bool {
	at := e.when[l.atom()]
	if at < e.levels[0] {
		return true
	}
	ev := &e.trail[at]
	if by := e.strongest[side(ev)]; by != always && by != trial && e.marks[by].need.implies(l) {
		// Events are tried in order, so a later one could yet be dropped for a
		// reason that rests on this one.
		if by > trial {
			e.marks[by].state = pinned
		}
		return true
	}
	m := &e.marks[at]
	if m.state != unseen {
		return m.state == implied && m.need.implies(l)
	}
	if !e.inNogood[ev.level] && ev.why.cause == byClause {
		return false
	}
	*m = mark{l, unimplied}
	e.touched = append(e.touched, at)
	if e.follows(at, trial, depth+1) {
		m.state = implied
	}
	return m.state == implied
}
