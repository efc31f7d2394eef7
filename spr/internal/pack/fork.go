package pack

import "slices"

// maxForkArcs bounds the arcs that one fork tells apart.
const maxForkArcs = 3

// A Placement narrows the allocations that the placements before it allow: to
// those with more resources on an arc than they put there or, if Barred, to
// those with no more.
type Placement struct {
	Arc    int
	Barred bool
}

// A Fork is the error of a search that was told to stop. Following its path, or
// leaving it at any point, gives easier questions.
type Fork struct{ Path []Placement }

func (*Fork) Error() string { return "the search was stopped" }

// Arcs returns the number of arcs.
func (k *Packer) Arcs() int { return len(k.arcs) }

// Confine lets later questions be answered no unless an allocation that the
// placements allow meets them. They may still be met by any other.
//
// Unless a demand is a Step, the answer may also be no if what meets it has a
// symmetric solution where one of the barred placements is made instead. So whoever
// bars a placement must also ask with it made.
//
// A hard search polls stop, if set, with the work that it has cost so far.
func (k *Packer) Confine(placements []Placement, stop func(spent uint64) bool) {
	if len(k.confined) > 0 {
		k.cuts.forget(func(c *cut) bool { return c.confined })
	}
	k.confined, k.net.stop = placements, stop
}

// confine applies placements, and reports whether any allocation is left. If
// there are any, the network must hold every project.
func (n *network) confine(placements []Placement, mirror bool) bool {
	for _, pl := range placements {
		switch alive := n.arcs[pl.Arc].upper > 0; {
		case !pl.Barred && !alive:
			return false
		case !pl.Barred:
			n.place(pl.Arc, 1)
		case alive:
			barred := []int{pl.Arc}
			if mirror {
				barred = n.symmetricArcs(pl.Arc, nil)
			}
			if slices.ContainsFunc(barred, func(a int) bool { return !n.ban(a) }) {
				return false
			}
		}
	}
	for a := range n.arcs {
		n.given[a] = n.arcs[a].placed
	}
	return true
}

// forkAt returns a fork that sends the next resource of a's class along a, or
// along each of a few other arcs, or none of them.
func (n *network) forkAt(a int) (f Fork) {
	var taken []int
	arcs := 0
	for _, b := range slices.Concat([]int{a}, n.out[n.arcs[a].tail]) {
		if n.arcs[b].upper == 0 || slices.Contains(taken, b) {
			continue
		}
		taken = n.symmetricArcs(b, taken)
		if arcs == maxForkArcs || arcs > 0 && len(taken) >= n.degree[n.arcs[a].tail] {
			break
		}
		for range n.arcs[b].placed - n.given[b] { // the rules placed these
			f.Path = append(f.Path, Placement{Arc: n.origin[b]})
		}
		f.Path = append(f.Path, Placement{Arc: n.origin[b], Barred: true})
		arcs++
	}
	return f
}
