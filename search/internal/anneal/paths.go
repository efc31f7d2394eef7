package anneal

import "slices"

// A class is a block's movable resources of one capacity, as a graph on its projects.
//
// Invariant: paths is the transitive closure of arcs, but for the stale rows.
type class struct {
	capacity int32
	smaller  *class // one seat smaller, if there is such a class
	arcs     matrix // from each project that holds a resource to all that the resource fits
	paths    matrix
	holders  bitset // the projects that have arcs
	stale    bitset
	// components has, in a block's mixed class, each project's strongly connected component.
	components matrix
}

// anyCapacity is the capacity of a block's mixed class.
const anyCapacity = 0

func (c *class) includes(capacity int) bool {
	return c.capacity == anyCapacity || int(c.capacity) == capacity
}

// reset takes away every arc.
func (c *class) reset() {
	clear(c.arcs.bits)
	clear(c.paths.bits)
	clear(c.holders)
	clear(c.components.bits)
}

func newClass(capacity, projects int) class {
	arcs := newMatrix(projects, projects)
	return class{capacity: int32(capacity), arcs: arcs, paths: newMatrix(projects, projects),
		holders: make(bitset, arcs.words), stale: make(bitset, arcs.words)}
}

// class returns the class of a capacity, which some resource of the block must have.
func (b *block) class(capacity int) *class {
	i, _ := slices.BinarySearchFunc(b.classes, int32(capacity), func(c class, k int32) int { return int(c.capacity - k) })
	return &b.classes[i]
}

// A tracer brings paths up to date after resources have moved, and can undo that.
type tracer struct {
	staleClasses []*class
	overwritten  []bitset // rows, in order
	saved        []uint64 // what they held, end to end

	// These serve Tarjan's algorithm, by local number.
	order []int32 // of discovery, from 1, while it is on the stack; else 0
	stack []int32
}

// save lets undoPaths restore a row.
func (t *tracer) save(row bitset) {
	t.overwritten, t.saved = append(t.overwritten, row), append(t.saved, row...)
}

func (t *tracer) keepPaths() { t.overwritten, t.saved = t.overwritten[:0], t.saved[:0] }

func (t *tracer) undoPaths() {
	end := len(t.saved)
	for _, row := range slices.Backward(t.overwritten) {
		end -= copy(row, t.saved[end-len(row):end])
	}
	t.keepPaths()
}

// redraw follows the coming or going of a resource of some capacity at project p.
func (a *Annealer) redraw(p, capacity int) {
	b := &a.blocks[a.projects[p].block]
	a.redrawIn(b.class(capacity), p)
	if b.mixed != nil {
		a.redrawIn(b.mixed, p)
	}
}

// redrawIn sets the arcs that leave project p in a class, and marks as stale the paths
// that pass through it.
func (a *Annealer) redrawIn(c *class, p int) {
	pr := &a.projects[p]
	arcs := c.arcs.row(pr.local)
	a.save(arcs)
	a.save(c.holders)
	clear(arcs)
	c.holders.remove(pr.local)
	for _, r := range a.usable[p] {
		if a.where[r] != p || !c.includes(a.capacity[r]) {
			continue
		}
		c.holders.add(pr.local)
		for _, q := range a.in.Fits(r) {
			if to := &a.projects[q]; to.block == pr.block {
				arcs.add(to.local)
			}
		}
		a.ticks += uint64(len(a.in.Fits(r)))
	}
	c.stale.add(pr.local)
	for w, word := range c.holders {
		for word &^= c.stale[w]; word != 0; word &= word - 1 {
			if from := lowest(w, word); c.paths.has(from, pr.local) {
				c.stale.add(from)
			}
			a.ticks++
		}
	}
	a.staleClasses = append(a.staleClasses, c)
	a.ticks += uint64(len(a.usable[p]))
	a.touch(pr.block)
}

// trace recomputes the stale paths.
func (a *Annealer) trace() {
	for _, c := range a.staleClasses {
		for w := range c.stale {
			for c.stale[w] != 0 {
				a.traceFrom(c, lowest(w, c.stale[w]))
			}
		}
	}
	a.staleClasses = a.staleClasses[:0]
}

// traceFrom is the search of Tarjan's algorithm for strongly connected components,
// over the stale projects. It returns the earliest project on the stack that p reaches.
func (a *Annealer) traceFrom(c *class, p int32) (earliest int32) {
	c.stale.remove(p)
	a.stack = append(a.stack, p)
	a.order[p] = int32(len(a.stack))
	earliest = a.order[p]
	paths, arcs := c.paths.row(p), c.arcs.row(p)
	a.save(paths)
	copy(paths, arcs)
	for w, word := range arcs {
		for word &= c.holders[w]; word != 0; word &= word - 1 {
			next := lowest(w, word)
			if c.stale.has(next) {
				earliest = min(earliest, a.traceFrom(c, next))
			} else if a.order[next] != 0 {
				earliest = min(earliest, a.order[next])
			}
			paths.addAll(c.paths.row(next))
			a.ticks += 2 + uint64(len(paths))/2
		}
	}
	a.ticks += 6 + uint64(len(paths))
	if earliest == a.order[p] {
		for _, member := range a.stack[earliest-1:] {
			copy(c.paths.row(member), paths)
			a.order[member] = 0
		}
		if c.components.bits != nil {
			a.noteComponent(c, a.stack[earliest-1:])
		}
		a.stack = a.stack[:earliest-1]
	}
	return earliest
}

// noteComponent records a component. Whatever reaches a stale project is stale, so
// tracing meets each component that has changed, and all of it.
func (a *Annealer) noteComponent(c *class, members []int32) {
	first := c.components.row(members[0])
	a.save(first)
	clear(first)
	for _, member := range members {
		first.add(member)
	}
	for _, member := range members[1:] {
		a.save(c.components.row(member))
		copy(c.components.row(member), first)
	}
	a.ticks += 3 * uint64(len(members))
}
