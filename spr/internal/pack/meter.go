package pack

import (
	"context"
	"errors"
)

const (
	// stepsPerWork makes a unit of work about a microsecond. A step is about
	// one look at an arc.
	stepsPerWork = 200
	// pollSteps is the most steps between two looks at the context.
	pollSteps = 10_000
)

// ErrBudget is the error of a question that ran out of work; see [Packer.SetBudget].
var ErrBudget = errors.New("undecided within the budget of work")

// A meter counts work and says when to give up.
type meter struct {
	steps    int
	nextPoll int
	deadline int // in steps; 0 is none
	ctx      context.Context
	stop     func(spent uint64) bool
	err      error // why the current question was given up
}

// begin starts a question, and returns why it must be given up at once, if it must.
func (m *meter) begin(ctx context.Context) error {
	m.ctx = ctx
	m.poll()
	return m.err
}

func (m *meter) poll() {
	m.nextPoll, m.err = m.steps+pollSteps, m.ctx.Err()
	if m.deadline == 0 || m.err != nil {
		return
	}
	m.nextPoll = min(m.nextPoll, m.deadline)
	if m.steps >= m.deadline {
		m.err = ErrBudget
	}
}

// cancelled reports whether the current question has been given up.
func (m *meter) cancelled() bool {
	if m.steps >= m.nextPoll && m.err == nil {
		m.poll()
	}
	return m.err != nil
}

// SetBudget lets questions do so much more work, all together. 0 lifts the bound.
func (k *Packer) SetBudget(work uint64) {
	k.meter.deadline = 0
	if work > 0 && work < unbounded/stepsPerWork {
		k.meter.deadline = k.meter.steps + int(work)*stepsPerWork
	}
}

// Err returns ctx's error, or [ErrBudget] if the budget is spent.
func (k *Packer) Err(ctx context.Context) error { return k.meter.begin(ctx) }

// Work returns the work done so far, in units of about a microsecond.
func (k *Packer) Work() uint64 { return uint64(k.meter.steps / stepsPerWork) }

// Spend counts steps that the caller took, each about one look at a list entry.
func (k *Packer) Spend(steps int) { k.meter.steps += steps }
