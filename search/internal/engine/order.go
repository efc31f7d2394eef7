package engine

// An order ranks atoms by how much they took part in recent conflicts.
type order struct {
	activity []float64
	step     float64
	heap     []int32
	place    []int32 // by atom: its index in the heap, or one of the two below
	phase    []uint8 // by atom: the low bit of the literal that last held
}

const (
	outOfHeap = -1
	neverMet  = -2 // most atoms of a long run never matter, and stay out for good
)

func newOrder(atoms int) order {
	o := order{activity: make([]float64, atoms), step: 1, place: make([]int32, atoms), phase: make([]uint8, atoms)}
	for i := range o.place {
		o.place[i], o.phase[i] = neverMet, 1
	}
	return o
}

// release takes back a literal that no longer holds.
func (o *order) release(l lit) {
	a := l.atom()
	if o.phase[a] = uint8(l & 1); o.place[a] == outOfHeap {
		o.push(a)
	}
}

// bump favours an atom, which must be assigned. Cutoffs take part in nearly every
// conflict, but mostly follow from the places of resources, so they count for less.
func (e *Engine) bump(a int32) {
	o := &e.order
	if e.vars[e.varOf[a]].kind == cutoffVar {
		o.activity[a] += 0.4 * o.step
	} else {
		o.activity[a] += o.step
	}
	if at := o.place[a]; at >= 0 {
		o.up(a, at)
	} else {
		o.place[a] = outOfHeap
	}
}

// decay makes every earlier bump count for less.
func (o *order) decay() {
	if o.step /= 0.92; o.step > 1e100 {
		for a := range o.activity {
			o.activity[a] *= 1e-100
		}
		o.step *= 1e-100
	}
}

func (o *order) push(a int32) {
	o.heap = append(o.heap, a)
	o.up(a, int32(len(o.heap)-1))
}

func (o *order) up(a, at int32) {
	for at > 0 {
		parent := o.heap[(at-1)/2]
		if o.activity[parent] >= o.activity[a] {
			break
		}
		o.heap[at], o.place[parent] = parent, at
		at = (at - 1) / 2
	}
	o.heap[at], o.place[a] = a, at
}

func (o *order) pop() {
	n := int32(len(o.heap) - 1)
	a := o.heap[n]
	o.place[o.heap[0]], o.heap = outOfHeap, o.heap[:n]
	if n == 0 {
		return
	}
	at := int32(0)
	for child := int32(1); child < n; child = 2*at + 1 {
		if child+1 < n && o.activity[o.heap[child+1]] > o.activity[o.heap[child]] {
			child++
		}
		if o.activity[o.heap[child]] <= o.activity[a] {
			break
		}
		o.heap[at], o.place[o.heap[child]] = o.heap[child], at
		at = child
	}
	o.heap[at], o.place[a] = a, at
}

// pick returns the next decision, or noLit once every resource is placed and
// every cutoff fixed, which settles the matching.
func (e *Engine) pick() lit {
	o := &e.order
	for ; len(o.heap) > 0; o.pop() {
		// Supposing an edge puts no student anywhere, so it is a poor decision.
		if a := o.heap[0]; e.value[a<<1] == 0 && e.vars[e.varOf[a]].kind != edgeVar {
			return e.favoured(a)
		}
		e.ticks += 2
	}
	for p := range e.projects {
		if x := &e.vars[p]; x.lo < x.hi {
			a := x.base + (x.lo+x.hi+1)/2
			return lit(a)<<1 | lit(o.phase[a])
		}
	}
	return noLit
}

// favoured returns the side of an atom that last held. Rather than rule out the
// many places of a resource one by one, it puts the resource back where it was.
func (e *Engine) favoured(a int32) lit {
	l, x := lit(a)<<1|lit(e.order.phase[a]), &e.vars[e.varOf[a]]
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
