// Package work counts the effort of a search, and says when to give it up. Work is
// counted, never timed, so the same calls give the same answers. One unit of it is
// about a microsecond, in every solver.
//
// A [Meter] suits a solver that must notice a cancel deep inside its own loops. The
// engine, the annealer, exchange and mincost return to their callers every moment, so
// each needs just an integer, in the unit that is cheapest for its inner loop. Package
// tree counts whole units, because it notes them at each node to choose its splits.
package work

import (
	"context"
	"errors"
	"math"
)

const (
	// StepsPerUnit is how many steps make a unit of work. A step is about one look at
	// an entry of a list.
	StepsPerUnit = 200
	// PollSteps is the most steps between two looks at the context.
	PollSteps = 10_000
)

// ErrBudget is the error of a search that ran out of work; see [Meter.SetBudget].
var ErrBudget = errors.New("undecided within the budget of work")

// A Meter counts steps. The zero value needs a call of Begin.
type Meter struct {
	// Steps is for the solver to add to.
	Steps int
	// Err is why the current search was given up. The solver may set it too.
	Err error

	nextPoll int
	deadline int // in steps; 0 is none
	ctx      context.Context
}

// Begin starts a search, and returns why it must be given up at once, if it must.
func (m *Meter) Begin(ctx context.Context) error {
	m.ctx = ctx
	m.poll()
	return m.Err
}

func (m *Meter) poll() {
	m.nextPoll, m.Err = m.Steps+PollSteps, m.ctx.Err()
	if m.deadline == 0 || m.Err != nil {
		return
	}
	m.nextPoll = min(m.nextPoll, m.deadline)
	if m.Steps >= m.deadline {
		m.Err = ErrBudget
	}
}

// Cancelled reports whether the current search has been given up.
func (m *Meter) Cancelled() bool {
	if m.Steps >= m.nextPoll && m.Err == nil {
		m.poll()
	}
	return m.Err != nil
}

// SetBudget lets searches do so much more work, all together. 0 lifts the bound.
func (m *Meter) SetBudget(work uint64) {
	m.deadline = 0
	if work > 0 && work < math.MaxInt/4/StepsPerUnit {
		m.deadline = m.Steps + int(work)*StepsPerUnit
	}
}

// Work returns the work done so far.
func (m *Meter) Work() uint64 { return uint64(m.Steps / StepsPerUnit) }
