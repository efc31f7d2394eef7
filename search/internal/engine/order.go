package engine

// An order ranks atoms by how much they took part in recent conflicts, as in VSIDS,
// and saves their phases.
type order struct {
	activity []float64
	step     float64
	weights  weights
	heaps    [][]int32 // by community
	home     []int32   // by atom: its community
	place    []int32   // by atom: its index in its heap, or one of the two below
	met      bitset    // the atoms that have been bumped or decided
	phase    []uint8   // by atom: the low bit of the literal that last held
}

const (
	outOfHeap = -1
	neverMet  = -2 // most atoms of a long run never matter, and stay out for good
)

func newOrder(atoms int) order {
	o := order{activity: make([]float64, atoms), step: 1, weights: stableWeights, home: make([]int32, atoms), place: make([]int32, atoms), phase: make([]uint8, atoms), met: newBitset(atoms)}
	for i := range o.place {
		o.place[i], o.phase[i] = neverMet, 1
	}
	return o
}

// release takes back a literal that no longer holds.
func (o *order) release(l lit) {
	a := l.atom()
	o.phase[a] = uint8(l & 1)
	if o.place[a] == outOfHeap {
		o.push(a)
	}
}

// weights say what a conflict adds to the activity of an atom, by its kind.
type weights [pathVar + 1]float64

var (
	// Cutoffs take part in nearly every conflict, but mostly follow from the places of
	// resources, so they count for less.
	stableWeights = weights{cutoffVar: 0.4, loadVar: 1, seatsVar: 1, spareVar: 1, choiceVar: 1, outVar: 1, atVar: 1, edgeVar: 1, pathVar: 1}
	// Efficiency is refuted by edges, and those come from seating students.
	paretoWeights = weights{cutoffVar: 2, loadVar: 0.5, seatsVar: 0.5, spareVar: 1, choiceVar: 3, outVar: 1, atVar: 1, edgeVar: 1, pathVar: 0.5}
)

// bump favours an atom, which must be assigned.
func (e *Engine) bump(a int32) {
	o := &e.order
	o.activity[a] += o.weights[e.vars[e.varOf[a]].kind] * o.step
	if at := o.place[a]; at >= 0 {
		o.up(a, at)
	} else {
		o.place[a] = outOfHeap
		o.met.add(a)
	}
}

// decay makes every earlier bump count for less.
func (o *order) decay() {
	o.step /= 0.92
	if o.step > 1e100 {
		for a := range o.activity {
			o.activity[a] *= 1e-100
		}
		o.step *= 1e-100
	}
}

func (o *order) push(a int32) {
	heap := &o.heaps[o.home[a]]
	*heap = append(*heap, a)
	o.up(a, int32(len(*heap)-1))
}

func (o *order) up(a, at int32) {
	heap := o.heaps[o.home[a]]
	for at > 0 {
		parent := heap[(at-1)/2]
		if o.activity[parent] >= o.activity[a] {
			break
		}
		heap[at], o.place[parent] = parent, at
		at = (at - 1) / 2
	}
	heap[at], o.place[a] = a, at
}

func (o *order) pop(community int32) {
	heap := o.heaps[community]
	n := int32(len(heap) - 1)
	a := heap[n]
	o.place[heap[0]], o.heaps[community] = outOfHeap, heap[:n]
	if n == 0 {
		return
	}
	at := int32(0)
	for child := int32(1); child < n; child = 2*at + 1 {
		if child+1 < n && o.activity[heap[child+1]] > o.activity[heap[child]] {
			child++
		}
		if o.activity[heap[child]] <= o.activity[a] {
			break
		}
		heap[at], o.place[heap[child]] = heap[child], at
		at = child
	}
	heap[at], o.place[a] = a, at
}

// saved returns the side of an atom that last held.
func (o *order) saved(a int32) lit { return lit(a)<<1 | lit(o.phase[a]) }

// pick returns the next decision in a community, or noLit once each of its resources
// is placed and each of its cutoffs and loads is fixed.
func (e *Engine) pick(community int32) lit {
	o := &e.order
	for ; len(o.heaps[community]) > 0; o.pop(community) {
		// Supposing an edge puts no student anywhere, so it is a poor decision.
		if a := o.heaps[community][0]; e.value[a<<1] == 0 && e.vars[e.varOf[a]].kind != edgeVar {
			return e.favoured(a)
		}
		e.ticks += 2
	}
	projects := e.focus.communities[community].projects
	for _, p := range projects {
		if x := &e.vars[e.Cutoff(p)]; x.lo < x.hi {
			return o.saved(x.base + (x.lo+x.hi+1)/2)
		}
	}
	// Only a student who may have something better in another community is left.
	for _, p := range projects {
		if x := &e.vars[e.Load(p)]; x.lo == x.hi {
			continue
		}
		for _, i := range e.projects[p].ranking[:e.vars[e.Cutoff(p)].lo] {
			if a := e.bids[i].reaches.atom(); e.value[a<<1] == 0 {
				o.met.add(a)
				return o.saved(a)
			}
		}
	}
	return noLit
}

// favoured returns the side of an atom that last held. Rather than rule out the
// many places of a resource one by one, it puts the resource back where it was.
func (e *Engine) favoured(a int32) lit {
	l, x := e.order.saved(a), &e.vars[e.varOf[a]]
	if x.kind != atVar || !l.below() || len(e.in.Fits(int(x.owner))) <= 16 {
		return l
	}
	for i := range e.in.Fits(int(x.owner)) {
		if m := e.yes(e.At(int(x.owner), i)); e.value[m] == 0 && e.order.phase[m.atom()] == 0 {
			return m
		}
	}
	return l.not()
}
