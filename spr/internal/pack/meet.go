package pack

import (
	"context"
	"slices"
)

// A Demand asks for seats.
type Demand struct {
	// Need holds the least seats of each project.
	Need []int
	// Relief lists projects of which any one may fall a seat short.
	Relief []int
	// Step marks a demand whose answer only leads to further demands; see
	// [Packer.Confine].
	Step bool
}

// Meet reports whether some allocation meets d, and if so makes one current.
// Otherwise the current one stays. The error is ctx's, or a [*Fork].
func (k *Packer) Meet(ctx context.Context, d Demand) (bool, error) {
	k.meter.steps += len(d.Need)
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if k.refusals.imply(d, &k.meter) {
		return false, nil
	}
	if k.Mend(d) {
		return true, nil
	}
	if short, err := k.Shortage(ctx, d); short != nil || err != nil {
		return false, err
	}
	if !k.net.confine(k.confined, !d.Step) {
		return false, nil
	}
	ok, err := k.net.search()
	if ok {
		k.adopt()
	} else if err == nil && (d.Step || len(k.confined) == 0) {
		k.refusals.addNeed(d)
	}
	return ok, err
}

// Shortage returns projects that together need more than all the resources
// that fit any of them hold. It returns nil if there are none, which means that
// d could be met if resources were divisible.
func (k *Packer) Shortage(ctx context.Context, d Demand) ([]int, error) {
	k.meter.ctx, k.meter.err = ctx, nil
	k.build(d.Need, d.Relief)
	if k.net.start(); k.net.saturate(k.net.nodes) || k.meter.err != nil {
		return nil, k.meter.err
	}
	var short []int
	seats := 0
	for _, v := range k.net.queue {
		if v < k.net.bins {
			short, seats = append(short, v), seats+k.fixed[v]
		} else if v != k.net.token {
			seats += k.net.have[v]
		}
	}
	slices.Sort(short)
	k.refusals.addShortage(short, seats)
	return short, nil
}

// build starts a network for need, with the current allocation as its flow.
func (k *Packer) build(need, relief []int) {
	n := &k.net
	n.reset(len(need), len(k.classes))
	for p, x := range need {
		n.addNode(k.fixed[p]-x, 0)
	}
	for _, c := range k.classes {
		v := n.addNode(c.size*len(c.members), c.size)
		for a := c.first; a < c.end; a++ {
			n.connect(v, k.arcs[a].project, unbounded, k.held[a]*c.size)
		}
	}
	n.addNode(1, 1)
	for _, p := range relief {
		n.connect(n.token, p, unbounded, 0)
	}
}

// adopt makes the network's solution current. Resources that it did not place
// stay where they are.
func (k *Packer) adopt() {
	for _, c := range k.classes {
		left := len(c.members)
		for a := c.first; a < c.end; a++ {
			left -= k.net.arcs[a].placed
		}
		for a := c.first; a < c.end; a++ {
			placed := k.net.arcs[a].placed
			stay := min(left, max(k.held[a]-placed, 0))
			k.held[a], left = placed+stay, left-stay
		}
	}
	k.Restore(k.held)
}
