package search

import (
	"context"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

const (
	// firstTurn is the work that a part gets before the others have had any. Each
	// later turn is as long as all its earlier ones, so a part that must start
	// again each time costs at most twice its work.
	firstTurn = 20_000
	// reportDelay is the work for which a task may keep news of a part to itself.
	reportDelay = 500_000
	// maxCuts bounds the decisions of one split between parts.
	maxCuts = 64
)

// A partsSearcher lets the parts of its unit take turns, since any one of them
// may hold the None that ends the job.
type partsSearcher struct {
	*partsProblem
	seed    uint64
	ofWhole Searcher            // nil until a unit is about the whole
	states  map[int]*partSearch // of the parts that it has met and the job still wants
}

// A partSearch is a searcher's work on one part.
type partSearch struct {
	searcher Searcher
	spent    uint64
	// tally holds the findings, which are those of its turns at the whole part and
	// the hints that they relied on.
	tally    Tally
	findings []Finding
	closed   bool // the whole part holds nothing beyond the findings
}

func (p *partsProblem) NewSearcher(seed uint64) Searcher {
	return &partsSearcher{partsProblem: p, seed: seed, states: map[int]*partSearch{}}
}

func (s *partSearch) add(f Finding) (fresh bool) {
	if f == nil || !s.tally.Add(f) {
		return false
	}
	s.findings = append(s.findings, f)
	return true
}

func (s *partSearch) done() bool { return s.closed || s.tally.Settled() }

// answers reports whether earlier turns leave nothing to do for a unit of the part.
// A proof must close exactly the unit, so closing the whole part is not enough.
func (s *partSearch) answers(unit Unit) bool { return s.tally.Settled() || s.closed && unit == nil }

// turn returns the work that the part's next turn may take.
func (s *partSearch) turn() uint64 { return max(firstTurn, s.spent) }

func (s *partsSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	r, own, apart := s.locate(task.Unit)
	if !apart || !task.Apart {
		return s.runWhole(ctx, task)
	}
	if own != nil && r.end-r.first > 1 {
		return Outcome{}, errors.New("the unit has decisions of one part, and leaves several parts")
	}
	reports, _, err := s.decodeReports(task.Hint)
	if err != nil {
		return Outcome{}, err
	}
	hints, done := map[int]Finding{}, map[int]bool{}
	for _, rep := range reports {
		if rep.subject == partDone {
			done[rep.part] = true
			delete(s.states, rep.part)
		} else {
			hints[rep.part] = rep.finding
		}
	}
	var open []int
	for k := r.first; k < r.end; k++ {
		if !done[k] {
			open = append(open, k)
		}
	}
	alone := len(open)+len(done) == len(s.parts)
	if len(open) == 1 && r.end-r.first == 1 && !s.state(r.first).answers(own) {
		task.Unit, task.Hint = own, hints[r.first]
		return s.runOne(ctx, r.first, task, alone)
	}
	for _, k := range open {
		s.state(k).add(hints[k])
	}
	return (&sweep{partsSearcher: s, task: task, run: r, open: open, alone: alone}).takeTurns(ctx)
}

func (s *partsSearcher) runWhole(ctx context.Context, task Task) (Outcome, error) {
	if s.ofWhole == nil {
		s.ofWhole = s.whole.NewSearcher(s.seed)
	}
	if task.Log != nil && task.Apart {
		if err := proof.WriteAbout(task.Log, proof.Whole); err != nil {
			return Outcome{}, err
		}
	}
	task.Apart, task.NewHint = false, nil
	return s.ofWhole.Run(ctx, task)
}

func (s *partsSearcher) state(k int) *partSearch {
	if s.states[k] == nil {
		s.states[k] = &partSearch{searcher: s.problems[k].NewSearcher(s.seed), tally: s.problems[k].NewTally()}
	}
	return s.states[k]
}

// runPart gives a task, in the part's own terms, to the searcher of a part.
func (s *partsSearcher) runPart(ctx context.Context, k int, task Task) (Outcome, error) {
	if task.Log != nil {
		if err := proof.WriteAbout(task.Log, s.name(k)); err != nil {
			return Outcome{}, err
		}
	}
	task.NewHint = s.newHintOf(k, task.NewHint)
	if task.Link != nil {
		task.Link = task.Link.About(s.name(k))
	}
	state := s.state(k)
	out, err := state.searcher.Run(ctx, task)
	state.spent += out.Work
	return out, err
}

// newHintOf picks one part's hints out of those about all. Those of the other parts
// are dropped; a later task brings them again.
func (s *partsSearcher) newHintOf(k int, ofAll func() Finding) func() Finding {
	if ofAll == nil {
		return nil
	}
	return func() Finding {
		reports, _, _ := s.decodeReports(ofAll())
		for _, r := range reports {
			if r.part == k && r.subject == partFinding {
				return r.finding
			}
		}
		return nil
	}
}

// runOne searches a unit of one part. Unless it is the only part left, it pauses
// after a turn.
func (s *partsSearcher) runOne(ctx context.Context, k int, task Task, alone bool) (Outcome, error) {
	turn := s.state(k).turn()
	shortened := !alone && (task.Budget == 0 || turn < task.Budget)
	if shortened {
		task.Budget = turn
	}
	out, err := s.runPart(ctx, k, task)
	if err != nil {
		return out, err
	}
	if shortened && out.Split != nil && out.Work >= turn && !task.splitNow() {
		out.Split, out.Paused = nil, true
	}
	if !out.Closed && out.Split == nil && !alone {
		out.Paused = true // its findings settle the part, and the job goes on
	}
	if out.Findings != nil {
		out.Findings = []Finding{encodeReports(reportsOf(k, out.Findings))}
	}
	return out, nil
}

func reportsOf(k int, findings []Finding) (reports []report) {
	for _, f := range findings {
		reports = append(reports, report{part: k, finding: f})
	}
	return reports
}

// A sweep is one task's turns at a run of whole parts.
type sweep struct {
	*partsSearcher
	task  Task
	run   run
	open  []int // the parts of the run that the job still wants
	alone bool  // it wants no others
	work  uint64
	news  bool // a part has a finding more, or has closed
}

// takeTurns goes round the parts until it has reason to report.
func (w *sweep) takeTurns(ctx context.Context) (Outcome, error) {
	for {
		unfinished := w.unfinished()
		if len(unfinished) == 0 || len(unfinished) == 1 && w.states[unfinished[0]].spent > 0 {
			return w.outcome(), nil
		}
		// Until every part has a matching, better ones for some are of no use.
		lacking := w.lacking(unfinished)
		if len(lacking) > 0 {
			unfinished = lacking
		}
		least := slices.MinFunc(unfinished, func(a, b int) int { return int(w.states[a].turn()) - int(w.states[b].turn()) })
		round := 2 * w.states[least].turn()
		for _, k := range unfinished {
			state := w.states[k]
			if state.turn() >= round {
				continue
			}
			doubts, err := w.takeTurn(ctx, k)
			if err != nil {
				return Outcome{}, err
			}
			if doubts || state.closed && state.tally.Answer(true).Verdict == None {
				out := w.outcome()
				if !out.Closed {
					out.Split, out.Paused = w.isolate(k), false
				}
				return out, nil
			}
			if w.due() {
				return w.outcome(), nil
			}
		}
		if len(lacking) > 0 && len(w.lacking(w.unfinished())) == 0 {
			return w.outcome(), nil
		}
	}
}

// unfinished returns the open parts that this searcher has not finished either.
func (w *sweep) unfinished() []int {
	return slices.DeleteFunc(slices.Clone(w.open), func(k int) bool { return w.states[k].done() })
}

// lacking returns, of a question with an objective, the parts that have no matching yet.
func (w *sweep) lacking(parts []int) []int {
	return slices.DeleteFunc(slices.Clone(parts), func(k int) bool { return w.question.Best == "" || w.states[k].tally.Hint() != nil })
}

func (w *sweep) due() bool {
	return w.task.due(w.work) || (w.news || !w.alone) && w.work >= reportDelay
}

// takeTurn searches the whole of one part for a while, and ignores any split. It
// reports whether the part has a [doubt], whose check needs units of its own.
func (w *sweep) takeTurn(ctx context.Context, k int) (doubts bool, err error) {
	state, task := w.states[k], w.task
	task.Unit, task.Hint, task.Budget = nil, state.tally.Hint(), state.turn()
	out, err := w.runPart(ctx, k, task)
	w.work += out.Work
	for _, f := range out.Findings {
		w.news = state.add(f) || w.news
	}
	state.closed = out.Closed
	w.news = w.news || out.Closed
	return slices.ContainsFunc(out.Split, aboutChecks), err
}

// outcome reports every finding in the run, since earlier outcomes may have been
// lost, and closes, splits or pauses the unit.
func (w *sweep) outcome() Outcome {
	out := Outcome{Work: w.work}
	var reports []report
	var closed int
	for _, k := range w.open {
		reports = append(reports, reportsOf(k, w.states[k].findings)...)
		if w.states[k].closed {
			closed++
		}
	}
	if reports != nil {
		out.Findings = []Finding{encodeReports(reports)}
	}
	unfinished := w.unfinished()
	switch {
	case closed == len(w.open):
		out.Closed = true
	case closed > 0 && len(unfinished) > 0:
		out.Split = w.cutOffClosed()
	case len(unfinished) == 1:
		out.Split = w.isolate(unfinished[0])
	case len(unfinished) > 0 && w.task.splitNow():
		out.Split = Split{fromPart(unfinished[len(unfinished)/2])}
	default:
		// Parts that their findings settle have no refutation, so the unit does not
		// close: it becomes moot, or comes back without them.
		out.Paused = len(unfinished) > 0 || closed > 0 || !w.alone
	}
	return out
}

// isolate returns a split whose last child is one part, of a run of several.
func (w *sweep) isolate(k int) (split Split) {
	if k > w.run.first {
		split = append(split, fromPart(k))
	}
	if k+1 < w.run.end {
		split = append(split, -fromPart(k+1))
	}
	return split
}

// cutOffClosed returns a split that gives closed parts units of their own, since
// only a closed unit counts as searched.
func (w *sweep) cutOffClosed() (split Split) {
	previous := -1
	for _, k := range w.open {
		state := w.states[k]
		if state.done() && !state.closed {
			continue
		}
		if previous >= 0 && w.states[previous].closed != state.closed && len(split) < maxCuts {
			split = append(split, fromPart(k))
		}
		previous = k
	}
	return split
}
