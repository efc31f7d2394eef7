package pack

import "slices"

// A knapsack finds the cheapest items that hold enough seats, by dynamic programming.
type knapsack struct {
	items    []item
	cheapest []int  // of at least so many seats; unbounded if the items hold fewer
	took     []bool // by item and seats: whether the cheapest of the items so far has it
}

// An item is one resource, on an arc.
type item struct{ arc, size, price int }

// solve fills in cheapest for up to so many seats.
func (k *knapsack) solve(most int) (steps int) {
	k.cheapest, k.took = resized(k.cheapest, most+1), resized(k.took, len(k.items)*(most+1))
	cheapest := k.cheapest
	for seats := range cheapest {
		cheapest[seats] = unbounded
	}
	cheapest[0] = 0
	reach := 0
	for i, it := range k.items {
		took := k.took[i*(most+1):][:most+1]
		reach = min(reach+it.size, most)
		clear(took[reach+1:])
		for seats := reach; seats > 0; seats-- {
			with := cheapest[max(seats-it.size, 0)] + it.price
			took[seats], cheapest[seats] = with < cheapest[seats], min(with, cheapest[seats])
		}
	}
	return 30 + len(k.items)*most/3
}

// unpack visits the arc of each of the cheapest items that hold so many seats.
// There must be such items.
func (k *knapsack) unpack(seats int, visit func(arc int)) {
	for i := len(k.items) - 1; seats > 0; i-- {
		if k.took[i*len(k.cheapest)+seats] {
			seats -= k.items[i].size
			visit(k.items[i].arc)
		}
	}
}

// offer fills the knapsack with the resources that could be in a least cover of
// so many seats at a bin, at the relaxation's prices.
func (n *network) offer(bin, seats int) {
	items := n.knapsack.items[:0]
	for _, a := range n.in[bin] {
		if l := &n.arcs[a]; l.upper > 0 {
			for i := 0; i < n.count[l.tail] && i*n.size[l.tail] < seats; i++ {
				items = append(items, item{a, n.size[l.tail], n.lp.price[l.tail]})
			}
		}
	}
	n.Steps += len(n.in[bin]) + len(items)
	n.knapsack.items = items
}

// cells returns the size of the knapsacks of some nodes' bins, all together.
func (n *network) cells(nodes []int) (cells int) {
	for _, v := range nodes {
		if v < n.bins && n.usableSeats(v) > 0 {
			items := 0
			for _, a := range n.in[v] {
				if l := &n.arcs[a]; l.upper > 0 {
					items += min(n.count[l.tail], n.usableSeats(v)/n.size[l.tail]+1)
				}
			}
			cells += items * n.usableSeats(v)
			n.Steps += len(n.in[v])
		}
	}
	return cells
}

// coverCosts returns the least price of 1, 2, ... most seats at a bin, without the
// token. The bin's classes must hold that many.
func (n *network) coverCosts(bin, most int) []int {
	bag := &n.knapsack
	n.offer(bin, most)
	bag.items = slices.DeleteFunc(bag.items, func(it item) bool { return n.arcs[it.arc].tail == n.token })
	n.Steps += bag.solve(most)
	return slices.Clone(bag.cheapest[1:])
}

// startCover resets the cover of a bin to what has been placed there.
func (n *network) startCover(bin int) *cover {
	lp, c := &n.lp, &n.lp.covers[bin]
	c.column, c.arcs = append(c.column[:0], entry{int32(lp.row[bin]), 1}), c.arcs[:0]
	for _, a := range n.in[bin] {
		for range n.placedSince(a) {
			c.add(lp.row[n.arcs[a].tail], a)
		}
	}
	return c
}

// cheapestCover solves the pricing problem of one bin, which its arcs must be able
// to cover, and leaves the result among the covers.
func (n *network) cheapestCover(bin int) {
	lp, c, most := &n.lp, n.startCover(bin), max(n.usableSeats(bin), 0)
	n.offer(bin, most)
	n.Steps += n.knapsack.solve(most)
	cheapest, seats := n.knapsack.cheapest, most
	c.cost, c.stale = cheapest[most], false
	if g := n.gate(bin); g != nil {
		// A gate's stock goes to the students who pass, and to places left without a seat.
		unseated := 0
		c.cost = unbounded
		for extra := g.upper; extra >= 0; extra-- {
			s := max(extra-n.have[bin], 0)
			if net := cheapest[s] - extra*lp.price[g.head]; net < c.cost {
				seats, c.cost, unseated = s, net, g.upper-extra
			}
		}
		if unseated > 0 {
			c.column = append(c.column, entry{int32(lp.row[g.head]), float64(unseated)})
		}
		n.Steps += g.upper
	}
	n.knapsack.unpack(seats, func(a int) { c.add(lp.row[n.arcs[a].tail], a) })
}
