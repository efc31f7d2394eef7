package search

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A partsTally keeps a tally for each part. Until it hears of any part, it
// answers as the tally of the whole instance does.
type partsTally struct {
	*partsProblem
	ofWhole Tally
	apart   bool // it has heard of a part
	states  []partState
	open    int // parts that are not done
	joiner  joiner
}

// A partState is what is known of one part.
type partState struct {
	tally   Tally
	covered bool   // closed units cover it, and its findings did not settle it first
	answer  Answer // of tally, as things stand
}

func (s *partState) done() bool { return s.covered || s.tally.Settled() }

func (p *partsProblem) NewTally() Tally {
	t := &partsTally{partsProblem: p, ofWhole: p.whole.NewTally(), open: len(p.parts)}
	for _, problem := range p.problems {
		t.states = append(t.states, partState{tally: problem.NewTally(), answer: Answer{Verdict: Unknown}})
	}
	t.joiner = kinds[p.question.Kind].join(t)
	return t
}

func (t *partsTally) Add(f Finding) (fresh bool) {
	reports, apart, err := t.decodeReports(f)
	if err != nil {
		return false
	}
	if !apart {
		return !t.apart && t.ofWhole.Add(f)
	}
	var changed []int
	for _, r := range reports {
		s := &t.states[r.part]
		if s.done() || r.subject == partFinding && !s.tally.Add(r.finding) {
			continue
		}
		s.covered = r.subject == partDone
		if s.done() {
			t.open--
		}
		changed = append(changed, r.part)
	}
	for _, k := range slices.Compact(changed) {
		s := &t.states[k]
		s.answer = s.tally.Answer(s.covered)
		t.joiner.changed(k)
		t.apart = true
	}
	return changed != nil
}

func (t *partsTally) Settled() bool {
	if !t.apart {
		return t.ofWhole.Settled()
	}
	return t.open == 0 || t.joiner.settled()
}

func (t *partsTally) Hint() Finding {
	if !t.apart {
		return t.ofWhole.Hint()
	}
	var reports []report
	for k, s := range t.states {
		if s.done() {
			reports = append(reports, report{part: k, subject: partDone})
		} else if hint := s.tally.Hint(); hint != nil {
			reports = append(reports, report{part: k, finding: hint})
		}
	}
	return encodeReports(reports)
}

func (t *partsTally) Answer(covered bool) Answer {
	if !t.apart {
		return t.ofWhole.Answer(covered)
	}
	return t.joiner.answer(covered && t.open == 0) // units about the whole cover no part
}

// Outline is Answer without the combinations of the parts' lists.
func (t *partsTally) Outline(covered bool) Answer {
	if list, ok := t.joiner.(*listJoiner); ok && t.apart {
		return list.outline(covered && t.open == 0)
	}
	return t.Answer(covered)
}

// Reopen forgets all that rests on closed units, for a job that has started again.
// A list keeps its order.
func (t *partsTally) Reopen() {
	t.open = 0
	for k := range t.states {
		s := &t.states[k]
		if !t.question.All {
			s.tally = t.problems[k].NewTally()
		}
		s.covered, s.answer = false, s.tally.Answer(false)
		if !s.done() {
			t.open++
		}
	}
	if !t.question.All {
		t.joiner = kinds[t.question.Kind].join(t)
	}
}

// Listed returns the answer's Solutions, as far as number i at least if there are
// so many. Parts can combine into millions at once, so they are made on demand.
func (t *partsTally) Listed(i int) []spr.Solution {
	if list, ok := t.joiner.(*listJoiner); ok && t.apart {
		return list.extend(i + 1)
	}
	return t.Answer(false).Solutions
}

// Allows reports whether a split leaves a single part before it makes any decision of a
// part's own. A unit that is about the whole already may be split in any way.
func (t *partsTally) Allows(unit Unit, split Split) bool {
	path := slices.Concat(unit, Unit(split))
	firstOwn := slices.IndexFunc(path, func(d Decision) bool { return !aboutParts(d) })
	if firstOwn < len(unit) {
		return true
	}
	r, _, _ := t.locate(path[:firstOwn])
	return r.end-r.first <= 1
}

// Moot reports whether nothing in a unit can change the answer any more.
func (t *partsTally) Moot(unit Unit) bool {
	r, own, apart := t.locate(unit)
	if !apart {
		return false
	}
	if inner, ok := t.inner(r); ok && inner.Moot(own) {
		return true
	}
	return !slices.ContainsFunc(t.states[r.first:r.end], func(s partState) bool { return !s.done() })
}

// inner returns the tally of a run's one part, if it has regions of its own.
func (t *partsTally) inner(r run) (regions, bool) {
	if r.end-r.first != 1 {
		return nil, false
	}
	inner, ok := t.states[r.first].tally.(regions)
	return inner, ok
}

// Covered returns what follows from closing a unit, if that leaves nothing open
// below its first depth decisions; or nil.
func (t *partsTally) Covered(unit Unit, depth int) Finding {
	r, own, apart := t.locate(unit)
	if !apart {
		return nil
	}
	var reports []report
	above, ownAbove, _ := t.locate(unit[:depth])
	if inner, ok := t.inner(r); ok {
		if f := inner.Covered(own, len(ownAbove)); f != nil {
			reports = append(reports, report{part: r.first, finding: f})
		}
	}
	for k := above.first; k < above.end && ownAbove == nil; k++ {
		if !t.states[k].done() {
			reports = append(reports, report{part: k, subject: partDone})
		}
	}
	if reports == nil {
		return nil
	}
	return encodeReports(reports)
}
