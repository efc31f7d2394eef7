package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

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
//
// Invariant: between steps, every matching sought, with the first allocation in
// dictionary order that seats it, lies in the box and meets every clause.
type Replay struct {
	*model
	box      []span
	narrowed []narrowing // since the step began
	clauses  [][]proof.Literal
	declared []declaration
	edges    [][]proof.Var // by source and target; 0 if not declared
	closed   map[unitKey]bool
	empty    bool // no matching is left anywhere
	memory   int
	heavy    chan struct{} // holds a token for each heavy log of the file
	isHeavy  bool

	log, steps int
	err        error
}

type narrowing struct {
	v   proof.Var
	was span
}

type declaration struct {
	op                 proof.Op
	capacity, from, to int
}

// NewReplay starts on a log about a goal, "stable" or "stable-pareto".
func NewReplay(in *spr.Instance, goal string) (*Replay, error) {
	m, err := newModel(in, goal)
	if err != nil {
		return nil, err
	}
	return m.newReplay(1), nil
}

func (m *model) newReplay(log int) *Replay {
	return &Replay{model: m, log: log, box: slices.Clone(m.ranges),
		edges: make([][]proof.Var, m.in.Projects()), closed: map[unitKey]bool{}}
}

// Feed checks the next piece or pieces of the log. The error is a [*Failure] or
// ctx's; after one, the Replay takes no more.
func (r *Replay) Feed(ctx context.Context, piece io.Reader) error {
	if r.err != nil {
		return r.err
	}
	decoder, err := proof.NewDecoder(piece)
	for step := new(proof.Step); err == nil; {
		if err = decoder.Decode(step); errors.Is(err, io.EOF) {
			return nil
		}
		if r.steps++; err == nil {
			err = r.apply(ctx, step)
		}
		if r.err = ctx.Err(); r.err != nil {
			return r.err
		}
	}
	r.err = &Failure{Log: r.log, Step: r.steps, Reason: err.Error()}
	return r.err
}

// Refutes reports whether the pieces so far close exactly this unit.
func (r *Replay) Refutes(unit []int64) bool {
	var key unitKey
	for _, d := range unit {
		key = key.then(d)
	}
	return r.closed[key]
}

func (r *Replay) apply(ctx context.Context, s *proof.Step) (err error) {
	if s.Op == proof.DeclareEdge || s.Op == proof.DeclarePath {
		err = r.declare(s)
	} else if err = r.refute(ctx, s); err == nil {
		err = r.keep(s)
	}
	if err == nil && r.memory > maxMemory {
		return fmt.Errorf("the log holds more than %d MB at once", maxMemory>>20)
	}
	if r.memory > heavyMemory && r.heavy != nil && !r.isHeavy {
		r.heavy <- struct{}{}
		r.isHeavy = true
	}
	return err
}

func (r *Replay) declare(s *proof.Step) error {
	projects := r.in.Projects()
	if s.From >= projects || s.To >= projects || s.From == s.To && s.Op == proof.DeclareEdge {
		return errors.New("the declaration names no such pair of projects")
	}
	if s.Op == proof.DeclareEdge {
		if r.edges[s.From] == nil {
			r.edges[s.From] = make([]proof.Var, projects)
			r.memory += 4 * projects
		}
		r.edges[s.From][s.To] = proof.Var(len(r.box))
	}
	r.declared = append(r.declared, declaration{s.Op, s.Capacity, s.From, s.To})
	r.box = append(r.box, span{0, 1})
	r.memory += 96
	return nil
}

// refute supposes the opposite of what a step says, and finds it impossible.
func (r *Replay) refute(ctx context.Context, s *proof.Step) error {
	defer r.restore(0)
	possible := !r.empty
	for _, l := range s.Literals {
		// A unit must mean the same in every log, so it uses no declared variable.
		if int(l.Var) >= len(r.box) || s.Op == proof.Close && (int(l.Var) >= r.Len() || l.Bound < 1) {
			return fmt.Errorf("there is no such literal of variable %d", l.Var)
		}
		if s.Op != proof.Close {
			l = l.Not()
		}
		possible = possible && r.suppose(l)
	}
	switch {
	case !possible:
		return nil
	case s.Op == proof.Forbid:
		return r.exchange(&s.Exchange)
	}
	for i := range s.Hints {
		h := &s.Hints[i]
		done, err := false, ctx.Err()
		if err != nil {
			return err
		}
		if h.Rule.Spelt() {
			done, err = r.followRule(h, i == len(s.Hints)-1)
		} else {
			done, err = r.followClause(h)
		}
		if err != nil {
			return fmt.Errorf("hint %d: %w", i+1, err)
		}
		if done {
			return nil
		}
	}
	return errors.New("the hints reach no contradiction")
}

// keep records what a step has shown.
func (r *Replay) keep(s *proof.Step) error {
	switch {
	case s.Op == proof.Close:
		var key unitKey
		for _, l := range s.Literals {
			key = key.then(l.Decision())
		}
		r.closed[key] = true
		r.memory += 96
	case len(s.Literals) <= 1:
		r.empty = r.empty || len(s.Literals) == 0 || !r.suppose(s.Literals[0])
		r.narrowed = r.narrowed[:0]
	case s.Slot > len(r.clauses):
		return fmt.Errorf("slot %d leaves a gap", s.Slot)
	default:
		if s.Slot == len(r.clauses) {
			r.clauses = append(r.clauses, nil)
			r.memory += 48
		}
		r.memory += 12 * (len(s.Literals) - len(r.clauses[s.Slot]))
		r.clauses[s.Slot] = slices.Clone(s.Literals)
	}
	return nil
}

// excluded reports whether no point of the box meets l.
func (r *Replay) excluded(l proof.Literal) bool {
	if l.Below {
		return r.box[l.Var].lo >= int(l.Bound)
	}
	return r.box[l.Var].hi < int(l.Bound)
}

// suppose narrows the box to l, unless that would leave it empty.
func (r *Replay) suppose(l proof.Literal) bool {
	if r.excluded(l) {
		return false
	}
	s := &r.box[l.Var]
	r.narrowed = append(r.narrowed, narrowing{l.Var, *s})
	if l.Below {
		s.hi = min(s.hi, int(l.Bound)-1)
	} else {
		s.lo = max(s.lo, int(l.Bound))
	}
	return true
}

// restore undoes all but the first n narrowings.
func (r *Replay) restore(n int) {
	for _, change := range slices.Backward(r.narrowed[n:]) {
		r.box[change.v] = change.was
	}
	r.narrowed = r.narrowed[:n]
}
