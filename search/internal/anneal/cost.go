package anneal

import "math"

// A fault is a claim that the walk can see.
type fault struct {
	weight    int32 // its index in the block's weights
	giver, to int32 // a project that would give up a resource, and the one that would gain a seat
}

// severity is the cost of a claim that so many students have.
var severity = func() (table [32]float32) {
	for students := range table {
		table[students] = float32(math.Pow(float64(students), 0.6))
	}
	return table
}()

// weigh sets a block's trial faults and cost. Those are the claims that one path, a
// path each way, or a nogood shows. It stops short once the cost is over the limit.
func (a *Annealer) weigh(b *block, limit float32) {
	b.trial, b.trialCost = b.trial[:0], 0
	a.ticks += 4
	if b.mixed != nil {
		b.trialCost = a.weighTangles(b)
	}
	for i := range b.classes {
		c := &b.classes[i]
		for w, word := range c.holders {
			for ; word != 0 && b.trialCost <= limit; word &= word - 1 {
				a.weighGiver(b, c, lowest(w, word))
			}
		}
	}
	for i := len(b.nogoods) - 1; i >= 0 && b.trialCost <= limit; i-- {
		if n := &b.nogoods[i]; a.meets(n) {
			a.addFault(b, n.from, n.to, n.giver)
		}
		a.ticks += 3
	}
	if b.singles != nil && b.trialCost <= limit {
		b.trialCost += detourCost * float32(a.countDetours(b))
	}
}

// weighGiver adds the claims that a resource of one class could meet by leaving a project.
func (a *Annealer) weighGiver(b *block, c *class, local int32) {
	giver := b.projects[local]
	lacks := c.capacity - a.projects[giver].spare() // seats, if it gives a resource away
	a.ticks += 2
	if lacks > 1 && c.smaller == nil {
		return
	}
	edges := b.edges.row(local)
	for w, word := range c.paths.row(local) {
		if lacks > 0 {
			word &= edges[w]
		}
		for ; word != 0; word &= word - 1 {
			to := lowest(w, word)
			if lacks <= 0 {
				a.addFault(b, anybody, b.projects[to], giver)
			} else if lacks == 1 || c.smaller.paths.has(to, local) {
				a.addFault(b, giver, b.projects[to], giver)
			}
			a.ticks++
		}
	}
	a.ticks += uint64(len(edges)) / 2
}

// anybody stands for the source of a claim that does not count on the student's old seat.
const anybody = -1

// addFault weighs a seat that could be freed for a student who would move from one
// project, or from anywhere, to another.
func (a *Annealer) addFault(b *block, from, to, giver int32) {
	target := &a.projects[to]
	if target.wanters == 0 || target.load == target.limit {
		return
	}
	n := int32(len(b.projects))
	students, row := target.wanters, n
	if from != anybody {
		students = a.envy(from, to)
		if a.projects[from].block == target.block {
			row = a.projects[from].local
		}
	}
	if students > 0 {
		weight := row*n + target.local
		b.trial = append(b.trial, fault{weight, giver, to})
		b.trialCost += b.weights[weight] * severity[min(int(students), len(severity)-1)]
	}
}

// anyRise lets weighTouched go on to the end.
const anyRise = math.MaxFloat32

// weighTouched weighs the blocks that were touched, and returns by how much the cost
// has risen. Over the limit that is only a lower bound, and the step must be undone.
func (a *Annealer) weighTouched(limit float32) (rise float32) {
	for _, id := range a.touched {
		rise -= a.blocks[id].cost
	}
	for _, id := range a.touched {
		b := &a.blocks[id]
		a.weigh(b, limit-rise)
		rise += b.trialCost
	}
	return rise
}

// adopt makes the touched blocks' trial faults the ones where the walk stands.
func (a *Annealer) adopt() {
	for _, id := range a.touched {
		b := &a.blocks[id]
		switch {
		case len(b.faults) == 0 && len(b.trial) > 0:
			b.faultyAt, a.faulty = len(a.faulty), append(a.faulty, id)
		case len(b.faults) > 0 && len(b.trial) == 0:
			last := a.faulty[len(a.faulty)-1]
			a.faulty[b.faultyAt], a.blocks[last].faultyAt = last, b.faultyAt
			a.faulty = a.faulty[:len(a.faulty)-1]
		}
		a.faults += len(b.trial) - len(b.faults)
		b.faults, b.trial, b.cost = b.trial, b.faults, b.trialCost
		b.examined = false
	}
	a.untouch()
}

func (a *Annealer) untouch() {
	for _, id := range a.touched {
		a.blocks[id].touched = false
	}
	a.touched = a.touched[:0]
}

// reweigh brings the faults of the touched blocks up to date, outside any step.
func (a *Annealer) reweigh() {
	a.weighTouched(anyRise)
	a.adopt()
}
