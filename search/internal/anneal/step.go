package anneal

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// These were tuned on instances of the labs and grants families.
const (
	temperature = 0.12 // where a claim by one student costs 1
	focus       = 0.9  // the share of moves aimed at a fault
	followUp    = 0.15 // the chance of one more move in the same step
	patience    = 40   // steps between changes of weight
	raise       = 0.5
	fade        = 0.99
)

func (a *Annealer) propose(r, to int) {
	if from := a.where[r]; from != to && !slices.ContainsFunc(a.moves, func(m spr.Move) bool { return m.Resource == r }) {
		a.moves = append(a.moves, spr.Move{Resource: r, From: from, To: to})
	}
}

// touch proposes to bring a resource to p, or to send away one that is there.
func (a *Annealer) touch(p int) {
	r := a.usable[p][a.random.IntN(len(a.usable[p]))]
	if fits := a.in.Fits(r); a.where[r] == p {
		p = fits[a.random.IntN(len(fits))]
	}
	a.propose(r, p)
}

// choose proposes a move, and sometimes others that make up for it.
func (a *Annealer) choose() {
	for a.moves = a.moves[:0]; len(a.moves) == 0; {
		if a.random.Float64() < focus {
			f := a.current[a.random.IntN(len(a.current))]
			a.touch(int([2]int32{f.giver, f.to}[a.random.IntN(2)]))
		} else {
			r := a.movable[a.random.IntN(len(a.movable))]
			a.propose(r, a.in.Fits(r)[a.random.IntN(len(a.in.Fits(r)))])
		}
	}
	for a.random.Float64() < followUp {
		m := a.moves[len(a.moves)-1]
		if r := a.usable[m.From][a.random.IntN(len(a.usable[m.From]))]; a.random.IntN(2) == 0 {
			a.propose(r, m.From)
		} else {
			for _, r := range a.usable[m.To] {
				if fits := a.in.Fits(r); a.where[r] == m.To && a.random.IntN(2) == 0 {
					a.propose(r, fits[a.random.IntN(len(fits))])
					break
				}
			}
		}
	}
}

// step tries one change, and keeps it by the Metropolis rule.
func (a *Annealer) step() {
	a.choose()
	a.shift(1)
	for _, m := range a.moves {
		a.fill(int32(m.To))
	}
	for _, m := range a.moves {
		a.shed(int32(m.From))
	}
	a.recount()
	for _, m := range a.moves {
		if c := a.classOf[m.Resource]; !c.stale {
			c.stale = true
			a.trace(c)
		}
	}
	cost := a.cost()
	accept := cost <= a.now || float64(cost-a.now) < temperature*a.random.ExpFloat64()
	if accept {
		a.commit()
		a.now, a.current, a.faults = cost, a.faults, a.current
	} else {
		a.shift(-1)
		a.revert()
	}
	for _, m := range a.moves {
		if c := a.classOf[m.Resource]; c.stale {
			if c.stale = false; !accept {
				c.paths, c.saved, c.holders, c.held = c.saved, c.paths, c.held, c.holders
			}
		}
	}
	if a.ticks += 40; a.steps%patience == 0 {
		a.insist()
	}
}

// insist makes the faults that persist weigh more, and all others fade. That
// gets the walk out of hollows that no temperature suits.
func (a *Annealer) insist() {
	a.raised = slices.DeleteFunc(a.raised, func(i int32) bool {
		if a.weights[i] = 1 + (a.weights[i]-1)*fade; a.weights[i] < 1.02 {
			a.weights[i] = 1
		}
		return a.weights[i] == 1
	})
	for _, f := range a.current {
		if a.weights[f.weight] == 1 {
			a.raised = append(a.raised, f.weight)
		}
		a.weights[f.weight] += raise
	}
	a.ticks += uint64(len(a.raised))
	a.reweigh()
}

// shift makes the proposed moves, or with -1 takes them back.
func (a *Annealer) shift(way int32) {
	for _, m := range a.moves {
		seats := way * int32(a.capacity[m.Resource])
		a.projects[m.From].seats -= seats
		a.projects[m.To].seats += seats
		if a.where[m.Resource] = m.To; way < 0 {
			a.where[m.Resource] = m.From
		}
	}
}
