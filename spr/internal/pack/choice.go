package pack

import (
	"context"
	"slices"
)

// A Group is some students who must each get a seat at one of its options.
type Group struct {
	Students int
	// Options has no repeats. The students would rather stay at the last.
	Options []int
}

// A Choice asks for seats for students who are partly free to move.
type Choice struct {
	// Need holds the seats of those who cannot move, and Room how many more
	// students each project may take.
	Need, Room []int
	Groups     []Group
	// Entered is a project that one of the groups must send a student to.
	Entered int
}

// Choose looks for an allocation and seats that meet c. If there are some, it
// makes the allocation current and returns how many of each group go to each of
// its options. Otherwise it returns nil. The error is as for [Packer.Meet].
func (k *Packer) Choose(ctx context.Context, c Choice) ([][]int, error) {
	if err := k.meter.Begin(ctx); err != nil {
		return nil, err
	}
	n := &k.net
	if !k.buildChoice(c) {
		return nil, nil
	}
	if ok, err := n.search(); !ok {
		return nil, err
	}
	k.adopt()
	// The token may have gone unused, and then anyone may take its seat.
	excused := n.out[n.token][max(0, slices.IndexFunc(n.out[n.token], func(a int) bool { return n.arcs[a].placed > 0 }))]
	shares, first := make([][]int, len(c.Groups)), len(n.nodes)-len(c.Groups)
	for i, g := range c.Groups {
		shares[i] = make([]int, len(g.Options))
		left := g.Students
		if n.arcs[excused].head == first+i {
			shares[i][slices.Index(g.Options, c.Entered)], left = 1, left-1
		}
		for _, a := range slices.Backward(n.in[first+i]) {
			if l := &n.arcs[a]; l.tail != n.token {
				project, share := n.arcs[n.in[l.tail][0]].tail, min(left, l.placed)
				shares[i][slices.Index(g.Options, project)] += share
				left -= share
			}
		}
	}
	return shares, nil
}

// buildChoice sets up the network for c, and reports whether it may have a solution.
func (k *Packer) buildChoice(c Choice) bool {
	n := &k.net
	// One seat at the entered project is set aside, and the token excuses
	// whoever takes it from needing another.
	need, room := slices.Clone(c.Need), slices.Clone(c.Room)
	need[c.Entered]++
	room[c.Entered]--
	if room[c.Entered] < 0 {
		return false
	}
	k.relief.clear()
	k.gatherAll(nil)
	k.build(func(p int) int { return need[p] })
	gates := make([]int, len(need))
	staying := make([]int, len(need))
	for _, g := range c.Groups {
		staying[g.Options[len(g.Options)-1]] += g.Students
	}
	for _, g := range c.Groups {
		for _, p := range g.Options {
			if gates[p] == 0 && room[p] > 0 {
				gates[p] = n.addNode(0, 0)
				n.connect(p, gates[p], room[p], min(staying[p], room[p]))
			}
		}
	}
	for _, g := range c.Groups {
		v := n.addNode(-g.Students, 0)
		for i, p := range g.Options {
			if gates[p] != 0 {
				n.connect(gates[p], v, unbounded, g.Students*one(i == len(g.Options)-1))
			}
		}
		if slices.Contains(g.Options, c.Entered) {
			n.connect(n.token, v, unbounded, 0)
		}
	}
	n.start()
	return len(n.out[n.token]) > 0 && n.confine(k.confined, true)
}
