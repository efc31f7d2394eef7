package pack

// saturate looks for a flow that leaves none of the nodes in debt. Every
// solution is such a flow, so there is no solution without one. It starts from
// whatever flow the arcs hold.
//
// On failure, the queue holds nodes that owe more than can ever reach them.
func (n *network) saturate(nodes []int) bool {
	for _, v := range nodes {
		n.excess[v] = n.have[v]
	}
	for _, v := range nodes {
		for _, a := range n.out[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				l.flow = min(l.flow, l.upper)
				n.excess[v] -= l.flow
				n.excess[l.head] += l.flow
			}
		}
		n.Steps += 1 + len(n.out[v])
	}
	for _, v := range nodes {
		for n.excess[v] < 0 {
			if n.Cancelled() {
				return false
			}
			if !n.supply(v) {
				n.bumpWeights(n.queue)
				return false
			}
		}
	}
	return true
}

// supply sends seats to sink from the nearest nodes that have some to spare, and
// reports whether there were any. It notes at each node the arc that leads on
// towards sink.
func (n *network) supply(sink int) bool {
	n.epoch++
	n.queue, n.mark[sink] = append(n.queue[:0], sink), n.epoch
	debt := n.excess[sink]
	for i := 0; i < len(n.queue); i++ {
		v := n.queue[i]
		n.Steps += len(n.in[v]) + len(n.out[v])
		for _, a := range n.in[v] {
			if l := &n.arcs[a]; l.flow < l.upper && n.reach(l.tail, a) && n.augment(l.tail, sink) {
				return true
			}
		}
		for _, a := range n.out[v] {
			if l := &n.arcs[a]; l.flow > 0 && l.upper > 0 && n.reach(l.head, a) && n.augment(l.head, sink) {
				return true
			}
		}
	}
	return n.excess[sink] > debt
}

// reach visits v by arc a, unless it has been, and reports whether it is a source.
func (n *network) reach(v, a int) bool {
	if n.mark[v] == n.epoch {
		return false
	}
	n.mark[v], n.note[v], n.queue = n.epoch, a, append(n.queue, v)
	return n.excess[v] > 0
}

// augment sends as much as it can along the path that supply noted, and reports
// whether that pays the sink's debt.
func (n *network) augment(source, sink int) bool {
	amount := min(n.excess[source], -n.excess[sink])
	for v := source; v != sink && amount > 0; n.Steps++ {
		if l := &n.arcs[n.note[v]]; l.tail == v {
			amount, v = min(amount, l.upper-l.flow), l.head
		} else {
			amount, v = min(amount, l.flow), l.tail
		}
	}
	for v := source; v != sink && amount > 0; {
		if l := &n.arcs[n.note[v]]; l.tail == v {
			l.flow, v = l.flow+amount, l.head
		} else {
			l.flow, v = l.flow-amount, l.tail
		}
	}
	n.excess[source] -= amount
	n.excess[sink] += amount
	return n.excess[sink] == 0
}

// divided reports whether the flow out of v takes more resources than it has,
// if each arc gets whole ones.
func (n *network) divided(v int) bool {
	size := n.size[v]
	if size <= 1 {
		return false
	}
	left := n.count[v]
	for _, a := range n.out[v] {
		if l := &n.arcs[a]; l.upper > 0 && l.flow > 0 {
			left -= (l.flow + size - 1) / size
		}
	}
	n.Steps += len(n.out[v])
	return left < 0
}

// round tries to turn the flow into a solution, and records it if it can.
func (n *network) round(nodes []int) bool {
	// Topping up to whole resources gives bins seats to spare, and those may
	// then do without their share of a divided one.
	split := n.queue[:0]
	for _, v := range nodes {
		if n.divided(v) {
			split = append(split, v)
		} else if n.size[v] > 1 && n.excess[v] > 0 {
			n.even(v, true)
		}
	}
	n.queue = split
	whole := true
	for _, v := range split {
		n.even(v, false)
		whole = whole && !n.divided(v)
	}
	if !whole {
		return false
	}
	for _, v := range nodes {
		size := max(n.size[v], 1)
		for _, a := range n.out[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				n.add(&l.placed, (l.flow+size-1)/size)
			}
		}
	}
	return true
}

// even moves the flow on each arc of a class up to whole resources, or down to
// them where the bin can spare the difference.
func (n *network) even(v int, up bool) {
	for _, a := range n.out[v] {
		l := &n.arcs[a]
		if l.upper == 0 || l.flow == 0 {
			continue
		}
		change := -(l.flow % n.size[v])
		if up && change < 0 {
			change += n.size[v]
		}
		if n.excess[l.head]+change >= 0 {
			l.flow += change
			n.excess[l.head] += change
			n.excess[v] -= change
		}
	}
}
