package anneal

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// These were tuned on instances of the labs and grants families.
const (
	focus    = 0.9 // the share of moves aimed at a fault
	patience = 40  // a block's steps between changes of weight
	raise    = 0.5
	fade     = 0.99
)

// A gait says how boldly the walk steps.
type gait struct {
	temperature float64 // where a claim by one student costs 1
	followUp    float64 // the chance of one more move in the same step
}

var (
	plainGait   = gait{temperature: 0.12, followUp: 0.15}
	tangledGait = gait{temperature: 0.3, followUp: 0.45} // one move seldom undoes a tangle
)

func (b *block) gait() gait {
	if b.mixed != nil {
		return tangledGait
	}
	return plainGait
}

func anyOf[T any](a *Annealer, list []T) T { return list[a.random.IntN(len(list))] }

func (a *Annealer) propose(r, to int) {
	if from := a.where[r]; from != to && !slices.ContainsFunc(a.moves, func(m spr.Move) bool { return m.Resource == r }) {
		a.moves = append(a.moves, spr.Move{Resource: r, From: from, To: to})
	}
}

// proposeAt proposes to bring a resource to p, or to send away one that is there.
func (a *Annealer) proposeAt(p int) {
	r := anyOf(a, a.usable[p])
	if a.where[r] == p {
		p = anyOf(a, a.in.Fits(r))
	}
	a.propose(r, p)
}

// choose proposes a move in a block, and sometimes others that make up for it.
func (a *Annealer) choose(b *block) {
	for a.moves = a.moves[:0]; len(a.moves) == 0; {
		if len(b.faults) > 0 && a.random.Float64() < focus {
			f := anyOf(a, b.faults)
			a.proposeAt(int([2]int32{f.giver, f.to}[a.random.IntN(2)]))
		} else {
			r := anyOf(a, b.movable)
			a.propose(r, anyOf(a, a.in.Fits(r)))
		}
	}
	a.makeUp(b.gait().followUp)
}

// makeUp proposes, each with some chance, further moves that make up for the last.
func (a *Annealer) makeUp(chance float64) {
	for a.random.Float64() < chance {
		m := a.moves[len(a.moves)-1]
		if a.random.IntN(2) == 0 {
			a.propose(anyOf(a, a.usable[m.From]), m.From)
			continue
		}
		for _, r := range a.usable[m.To] {
			if a.where[r] == m.To && a.random.IntN(2) == 0 {
				a.propose(r, anyOf(a, a.in.Fits(r)))
				break
			}
		}
	}
}

// step tries one change in a faulty block, and keeps it by the Metropolis rule.
func (a *Annealer) step() {
	id := anyOf(a, a.faulty)
	b := &a.blocks[id]
	a.choose(b)
	allowed := float32(b.gait().temperature * a.random.ExpFloat64())
	key := keyAfter(b.key, a.moves)
	switch {
	case b.steps < stuckAfter:
		a.try()
		a.settle(b, key, a.weighTouched(allowed) <= allowed)
	case a.memory.recall(key) <= b.cost+allowed || b.steps%retryEvery == 0:
		a.try()
		rise := a.weighTouched(allowed + margin)
		a.memory.note(key, b.cost+rise)
		a.settle(b, key, rise <= allowed)
	}
	a.count(id)
}

// settle ends the trial of a step, which would give a block's allocation that key.
func (a *Annealer) settle(b *block, key uint64, kept bool) {
	if kept {
		b.key = key
		a.keep()
	} else {
		a.undo()
	}
}

// count notes a step in a block.
func (a *Annealer) count(id int32) {
	b := &a.blocks[id]
	a.ticks += 40
	b.steps++
	if b.steps%patience == 0 {
		a.reweight(id)
	}
}

// try makes the proposed moves, and repairs the matching, the edges and the paths.
// Either undo must follow, or weighTouched and then keep or undo.
func (a *Annealer) try() {
	a.shift()
	a.survey()
}

// shift makes the proposed moves, and repairs only the matching. Either survey or
// shiftBack must follow.
func (a *Annealer) shift() {
	for _, m := range a.moves {
		a.move(m.Resource, m.To)
	}
	for _, m := range a.moves {
		a.fill(int32(m.To))
	}
	for _, m := range a.moves {
		a.shed(int32(m.From))
	}
}

func (a *Annealer) shiftBack() {
	for _, m := range a.moves {
		a.move(m.Resource, m.From)
	}
	for _, s := range a.moved {
		a.place(s, a.counted[s])
	}
	a.moved = a.moved[:0]
	a.putBack()
	a.commit()
}

// survey brings the edges and the paths up to date with a shift.
func (a *Annealer) survey() {
	a.recount()
	for _, m := range a.moves {
		a.redraw(m.From, a.capacity[m.Resource])
		a.redraw(m.To, a.capacity[m.Resource])
	}
	a.trace()
}

func (a *Annealer) keep() {
	a.commit()
	a.keepPaths()
	a.adopt()
}

func (a *Annealer) undo() {
	for _, m := range a.moves {
		a.move(m.Resource, m.From)
	}
	a.putBack()
	a.recount()
	a.commit()
	a.undoPaths()
	a.untouch()
}

// move gives a resource and its seats to another project, and repairs nothing.
func (a *Annealer) move(r, to int) {
	a.projects[a.where[r]].seats -= int32(a.capacity[r])
	a.projects[to].seats += int32(a.capacity[r])
	a.where[r] = to
}

// reweight makes a block's faults that persist weigh more, and all others fade, as
// in Morris's breakout method. That gets the walk out of hollows that no
// temperature suits.
func (a *Annealer) reweight(id int32) {
	b := &a.blocks[id]
	b.raised = slices.DeleteFunc(b.raised, func(i int32) bool {
		b.weights[i] = 1 + (b.weights[i]-1)*fade
		if b.weights[i] < 1.02 {
			b.weights[i] = 1
		}
		return b.weights[i] == 1
	})
	for _, f := range b.faults {
		if b.weights[f.weight] == 1 {
			b.raised = append(b.raised, f.weight)
		}
		b.weights[f.weight] += raise
	}
	a.ticks += uint64(len(b.raised))
	a.touch(id)
	a.reweigh()
}
