package check

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// maxMemory bounds, in bytes, what one log can make its replay keep. Of the logs
// of a file, only maxHeavy at a time go past heavyMemory; the others wait, so
// that neither the memory nor the verdict depends much on the number of threads.
const (
	maxMemory   = 1 << 29
	heavyMemory = 1 << 26
	maxHeavy    = 2
)

// A Replay checks one searcher's log, a piece at a time.
type Replay struct {
	// Variables are those of the whole instance.
	proof.Variables
	// Exported, if set, is told of each clause that the log has shown and exports.
	Exported func(Shared)
	// Imported must return an error unless a clause that the log imports is known to
	// hold. If it is nil, every import fails.
	Imported func(Shared) error

	subject *subject
	// claimed, if set, holds the parts that matter. Steps about others are skipped.
	claimed map[int]bool
	states  map[int]*state // by part
	part    int            // that the next step is about
	memory  int            // of all states
	heavy   chan struct{}  // holds a token for each heavy log of the file
	isHeavy bool
	// again says that the log is known to hold, and is read only for what it shares.
	again  bool
	clause []byte

	log, steps int
	skipped    int // of the steps
	err        error
}

// NewReplay starts on a log about a goal, "stable" or "stable-pareto".
func NewReplay(in *spr.Instance, goal string) (*Replay, error) {
	s, err := newSubject(in, goal)
	if err != nil {
		return nil, err
	}
	r := s.newReplay(1)
	r.Variables = proof.NewVariables(in)
	return r, nil
}

func (s *subject) newReplay(log int) *Replay {
	return &Replay{subject: s, log: log, part: proof.Whole, states: map[int]*state{}}
}

// Feed checks the next piece or pieces of the log. The error is a [*Failure] or
// ctx's; after one, the Replay takes no more.
func (r *Replay) Feed(ctx context.Context, piece io.Reader) error {
	if r.err != nil {
		return r.err
	}
	decoder, err := proof.NewDecoder(piece)
	for step := new(proof.Step); err == nil; {
		err = decoder.Decode(step)
		if errors.Is(err, io.EOF) {
			return nil
		}
		r.steps++
		if err == nil {
			err = r.apply(ctx, step)
		}
		r.err = ctx.Err()
		if r.err != nil {
			return r.err
		}
	}
	r.err = &Failure{Log: r.log, Step: r.steps, Reason: err.Error()}
	return r.err
}

// Refutes reports whether the pieces so far close exactly this unit of the whole
// instance.
func (r *Replay) Refutes(unit []int64) bool { return r.RefutesPart(proof.Whole, unit) }

// RefutesPart reports whether the pieces so far close exactly this unit of a part,
// which is named by its first project. The decisions are in the part's own numbers.
func (r *Replay) RefutesPart(part int, unit []int64) bool {
	var key unitKey
	for _, d := range unit {
		key = key.then(d)
	}
	st := r.states[part]
	return st != nil && st.closed[key]
}

// Memory returns about how many bytes the replay holds.
func (r *Replay) Memory() int {
	bytes := r.memory
	for _, st := range r.states {
		bytes += 100 * st.Len() // its box, and its model's ranges and equations
	}
	return bytes
}

func (r *Replay) apply(ctx context.Context, s *proof.Step) error {
	if s.Op == proof.About {
		r.part = s.Part
		return nil
	}
	if r.claimed != nil && !r.claimed[r.part] {
		r.skipped++
		return nil
	}
	st, err := r.state(r.part)
	if err != nil {
		return err
	}
	before := st.memory
	if r.again && (s.Op == proof.Derive || s.Op == proof.Forbid || s.Op == proof.Close) {
		err = st.keep(s)
	} else {
		err = st.apply(ctx, s)
	}
	if err == nil && (s.Op == proof.Export || s.Op == proof.Import) {
		err = r.share(st, s)
	}
	if err != nil {
		return err
	}
	r.memory += st.memory - before
	if r.memory > maxMemory {
		return fmt.Errorf("the log holds more than %d MB at once", maxMemory>>20)
	}
	if r.memory > heavyMemory && r.heavy != nil && !r.isHeavy {
		r.heavy <- struct{}{}
		r.isHeavy = true
	}
	return nil
}

// state returns what the log has shown about a part, which at first is nothing.
func (r *Replay) state(part int) (*state, error) {
	if st := r.states[part]; st != nil {
		return st, nil
	}
	m, err := r.subject.model(part)
	if err != nil {
		return nil, err
	}
	r.states[part] = m.newState()
	return r.states[part], nil
}
