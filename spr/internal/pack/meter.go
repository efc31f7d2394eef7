package pack

import "context"

const (
	// stepsPerWork makes a unit of work about a microsecond. A step is about
	// one look at an arc.
	stepsPerWork = 200
	// pollSteps is the most steps between two looks at the context.
	pollSteps = 100_000
)

// A meter counts work and says when to give up.
type meter struct {
	steps    int
	nextPoll int
	ctx      context.Context
	stop     func(spent uint64) bool
	err      error // why the current question was given up
}

// cancelled reports whether the current question has been given up.
func (m *meter) cancelled() bool {
	if m.steps >= m.nextPoll && m.err == nil {
		m.nextPoll, m.err = m.steps+pollSteps, m.ctx.Err()
	}
	return m.err != nil
}

// Work returns the work done so far, in units of about a microsecond.
func (k *Packer) Work() uint64 { return uint64(k.meter.steps / stepsPerWork) }

// Spend counts steps that the caller took, each about one look at a list entry.
func (k *Packer) Spend(steps int) { k.meter.steps += steps }
