package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// What each thing that a log holds counts towards [maxMemory]. These are part of the
// format, so that the verdict on a proof is the same on every machine.
const (
	declarationBytes = 96
	closeBytes       = 96
	slotBytes        = 48
	literalBytes     = 12
)

// A state is what one log has shown about one part.
//
// Invariant: between steps, every matching sought, with the first allocation in
// dictionary order that seats it, lies in the box and meets every clause, provided
// that it meets the clauses imported so far.
type state struct {
	*model
	box      []span
	narrowed []narrowing // since the step began
	clauses  [][]proof.Literal
	declared []declaration
	edges    []edgeRow // by source
	closed   map[unitKey]bool
	empty    bool // no matching is left anywhere
	memory   int  // bytes, as docs/proofs.md counts them

	vocabulary proof.Vocabulary
	round      int // the latest that it has imported from
}

type narrowing struct {
	v   proof.Var
	was span
}

// A declaration is of a path, a relay or an edge. An edge's capacity is the most
// students that it counts, and a relay's is 1.
type declaration struct {
	op                 proof.Op
	capacity, from, to int
}

func (m *model) newState() *state {
	return &state{model: m, box: slices.Clone(m.ranges), edges: make([]edgeRow, m.in.Projects()), closed: map[unitKey]bool{}}
}

// apply checks a step, and keeps what it shows. It leaves the pairing of imports
// with exports to its caller.
func (r *state) apply(ctx context.Context, s *proof.Step) error {
	var err error
	switch s.Op {
	case proof.DeclareEdge, proof.DeclarePath, proof.DeclareCount, proof.DeclareRelay:
		return r.declare(s)
	case proof.Export:
		return r.checkExport(s)
	case proof.Import:
		err = r.noteImport(s)
	default:
		err = r.refute(ctx, s)
	}
	if err != nil {
		return err
	}
	return r.keep(s)
}

func (r *state) declare(s *proof.Step) error {
	d, most := declaration{s.Op, s.Capacity, s.From, s.To}, 1
	switch s.Op {
	case proof.DeclareEdge:
		d.capacity = 1
	case proof.DeclareCount:
		d.op, most = proof.DeclareEdge, s.Capacity
	case proof.DeclareRelay:
		d.capacity = 1
	}
	projects := r.in.Projects()
	if s.From >= projects || s.To >= projects || s.From == s.To && d.op == proof.DeclareEdge {
		return errors.New("the declaration names no such pair of projects")
	}
	if most < 1 {
		return errors.New("the edge counts nobody")
	}
	if d.op == proof.DeclareEdge {
		r.edges[s.From].put(s.To, proof.Var(len(r.box)))
	}
	r.declared = append(r.declared, d)
	r.box = append(r.box, span{0, most})
	r.vocabulary.Declare(s)
	r.memory += declarationBytes
	return nil
}

// refute supposes the opposite of what a step says, and finds it impossible.
func (r *state) refute(ctx context.Context, s *proof.Step) error {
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
		if possible {
			possible = r.suppose(l)
		}
	}
	switch {
	case !possible:
		return nil
	case s.Op == proof.Forbid:
		return r.exchange(&s.Exchange)
	}
	for i := range s.Hints {
		h := &s.Hints[i]
		err := ctx.Err()
		if err != nil {
			return err
		}
		var done bool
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
func (r *state) keep(s *proof.Step) error {
	switch {
	case s.Op == proof.Close:
		var key unitKey
		for _, l := range s.Literals {
			key = key.then(l.Decision())
		}
		r.closed[key] = true
		r.memory += closeBytes
	case len(s.Literals) <= 1:
		if len(s.Literals) == 0 || !r.suppose(s.Literals[0]) {
			r.empty = true
		}
		r.narrowed = r.narrowed[:0] // so that no later step undoes it
	case s.Slot > len(r.clauses):
		return fmt.Errorf("slot %d leaves a gap", s.Slot)
	default:
		if s.Slot == len(r.clauses) {
			r.clauses = append(r.clauses, nil)
			r.memory += slotBytes
		}
		r.memory += literalBytes * (len(s.Literals) - len(r.clauses[s.Slot]))
		r.clauses[s.Slot] = slices.Clone(s.Literals)
	}
	return nil
}

// excluded reports whether no point of the box meets l.
func (r *state) excluded(l proof.Literal) bool {
	if l.Below {
		return r.box[l.Var].lo >= int(l.Bound)
	}
	return r.box[l.Var].hi < int(l.Bound)
}

// suppose narrows the box to l, unless that would leave it empty.
func (r *state) suppose(l proof.Literal) bool {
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
func (r *state) restore(n int) {
	for _, change := range slices.Backward(r.narrowed[n:]) {
		r.box[change.v] = change.was
	}
	r.narrowed = r.narrowed[:n]
}
