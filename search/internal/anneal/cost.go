package anneal

import (
	"math/bits"
	"slices"
)

// A class is the movable resources of one capacity.
type class struct {
	capacity  int32
	resources []int
	paths     matrix  // whether they can be passed along from one project to another
	holders   []int32 // the projects that have any
	smaller   *class  // one seat smaller, if there is such a class
	saved     matrix
	held      []int32
	stale     bool
}

// trace recomputes a class's paths, and keeps the old ones for a revert.
func (a *Annealer) trace(c *class) {
	c.paths, c.saved, c.holders, c.held = c.saved, c.paths, c.held[:0], c.holders
	clear(c.paths.bits)
	for _, r := range c.resources {
		p := int32(a.where[r])
		if !c.paths.has(p, p) {
			c.holders = append(c.holders, p)
		}
		or(c.paths.row(p), a.fits.row(int32(r)))
	}
	if b := c.paths.bits; c.paths.words == 1 {
		for _, via := range c.holders {
			onward := b[via]
			for _, p := range c.holders {
				b[p] |= onward & -(b[p] >> uint(via&63) & 1)
			}
		}
	} else {
		for _, via := range c.holders {
			for _, p := range c.holders {
				if c.paths.has(p, via) {
					or(c.paths.row(p), c.paths.row(via))
				}
			}
		}
	}
	a.ticks += uint64(len(c.holders)*len(c.holders)*int(c.paths.words)/2 + 2*len(c.resources) + len(c.paths.bits)/8)
}

func or(row, other []uint64) {
	for w, word := range other {
		row[w] |= word
	}
}

// cost weighs the claims that one path, a path each way, or a lesson shows.
func (a *Annealer) cost() (total float32) {
	a.faults = a.faults[:0]
	unmatched := int32(len(a.wanters))
	for i := range a.classes {
		c := &a.classes[i]
		for _, from := range c.holders {
			// The seats that from lacks if it gives a resource away.
			lacks := c.capacity - (a.projects[from].seats - a.projects[from].load)
			if lacks > 1 && c.smaller == nil {
				continue
			}
			edges := a.edges.row(from)
			for w, word := range c.paths.row(from) {
				if lacks > 0 {
					word &= edges[w]
				}
				for ; word != 0; word &= word - 1 {
					to := int32(w<<6 + bits.TrailingZeros64(word))
					if lacks <= 0 {
						total += a.fault(unmatched, to, from)
					} else if lacks == 1 || c.smaller.paths.has(to, from) {
						total += a.fault(from, to, from)
					}
					a.ticks++
				}
			}
		}
		a.ticks += 2 * uint64(len(c.holders))
	}
	for i := range a.lessons {
		l := &a.lessons[i]
		if !slices.ContainsFunc(l.places, func(c change) bool { return a.where[c.of] != int(c.was) }) &&
			!slices.ContainsFunc(l.spares, func(c change) bool { return a.projects[c.of].seats-a.projects[c.of].load < c.was }) {
			total += a.fault(l.from, l.to, int32(a.where[l.places[0].of]))
		}
	}
	a.ticks += 3 * uint64(len(a.lessons))
	return total
}

// fault weighs a seat that could be freed for a student who would move from one
// project, or from anywhere, to another.
func (a *Annealer) fault(from, to, giver int32) float32 {
	i := int(from)*len(a.wanters) + int(to)
	students := a.envy[i]
	if int(from) == len(a.wanters) {
		students = a.wanters[to]
	}
	if students == 0 || a.projects[to].load == a.projects[to].limit {
		return 0
	}
	a.faults = append(a.faults, fault{int32(i), giver, to})
	return a.weights[i] * a.severity[min(int(students), len(a.severity)-1)]
}

// A fault is a claim: its weight's index, a project that would give up a
// resource, and the one that would gain a seat.
type fault struct{ weight, giver, to int32 }
