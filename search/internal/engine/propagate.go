package engine

// A worklist holds the counts and equations that wait to be looked at again.
// They are numbered together, projects first.
type worklist struct {
	queue  []int32
	next   int
	queued []bool
	totals [2]bool // the two long equations, which wait for all the rest
}

func (a *worklist) add(job int32) {
	if !a.queued[job] {
		a.queued[job] = true
		a.queue = append(a.queue, job)
	}
}

func (a *worklist) clear() {
	for _, job := range a.queue[a.next:] {
		a.queued[job] = false
	}
	a.queue, a.next, a.totals = a.queue[:0], 0, [2]bool{}
}

// propagate runs every rule to a fixed point, the cheap ones first. It reports
// false on a conflict, which it leaves in e.conflict. Otherwise every event has been
// noted, and the worklist is empty; only then may a decision follow.
func (e *Engine) propagate() bool {
	for a := &e.pending; ; {
		var ok bool
		switch {
		case e.head < len(e.trail):
			ev := e.trail[e.head]
			e.head++
			e.note(&ev)
			ok = e.propagateClauses(&ev) && e.react(&ev)
		case a.next < len(a.queue):
			job := a.queue[a.next]
			a.queued[job] = false
			a.next++
			if int(job) < len(e.projects) {
				ok = e.propagateCount(job)
			} else {
				ok = e.propagateEquation(job - int32(len(e.projects)))
			}
		case a.totals != [2]bool{} && e.level() > 0 && len(e.focus.communities) > 1:
			// They follow from the others, and would make every step cost the whole instance.
			a.totals = [2]bool{}
			continue
		case a.totals[allSeats]:
			a.totals[allSeats] = false
			ok = e.propagateEquation(allSeats)
		case a.totals[allStudents]:
			a.totals[allStudents] = false
			ok = e.propagateEquation(allStudents)
		case e.objective.stale:
			ok = e.propagateObjective()
		default:
			a.clear()
			return true
		}
		e.ticks += 4
		if !ok {
			return false
		}
	}
}

// note brings the bit sets up to date with an event, and unnote undoes that.
func (e *Engine) note(ev *event) {
	switch x := &e.vars[ev.v]; x.kind {
	case choiceVar:
		e.flipChoice(ev, x)
	case edgeVar:
		e.noteEdge(ev, x)
	case pathVar:
		e.flipPath(ev, x)
	}
}

func (e *Engine) unnote(ev *event) {
	switch x := &e.vars[ev.v]; x.kind {
	case choiceVar:
		e.flipChoice(ev, x)
	case edgeVar:
		e.unnoteEdge(ev, x)
	case pathVar:
		e.flipPath(ev, x)
	}
}

// react runs the rules that follow one event, and puts the others that it
// touches on the worklist.
func (e *Engine) react(ev *event) bool {
	x := &e.vars[ev.v]
	if e.objective.incumbent != nil && !ev.lit.below() && (x.kind == choiceVar || x.kind == spareVar) {
		e.objective.stale = true
	}
	switch x.kind {
	case cutoffVar:
		e.pending.add(x.owner)
		return e.cutoffMoved(ev, x.owner)
	case loadVar:
		e.pending.add(x.owner)
		e.revisit(e.balance(x.owner))
	case seatsVar:
		e.pending.add(x.owner)
		e.revisit(e.balance(x.owner))
		e.revisit(e.supply(x.owner))
		e.pending.totals[allSeats] = true
	case spareVar:
		e.revisit(e.balance(x.owner))
		e.pending.totals[allStudents] = true
	case choiceVar:
		return e.choiceMoved(ev, x.owner)
	case outVar:
		e.pending.totals[allStudents] = true
		return e.outDecided(ev, x.owner)
	case atVar:
		return e.placeDecided(ev, x.owner)
	case edgeVar:
		if ev.lit == e.edges[x.owner].lit.not() {
			return e.edgeForbidden(x.owner)
		}
		if ev.lit.below() {
			e.pending.add(e.edges[x.owner].from)
		}
	case pathVar:
		return e.pathDecided(ev, x)
	}
	return true
}
