package pack

// offers returns the resources that could be in a least cover of a bin, as arcs.
func (n *network) offers(bin int) []int {
	items, appetite := n.market.items[:0], n.appetite(bin)
	for _, a := range n.in[bin] {
		if l := &n.arcs[a]; l.upper > 0 {
			for i := 0; i < n.count[l.tail] && i*n.size[l.tail] < appetite; i++ {
				items = append(items, a)
			}
		}
	}
	n.steps += len(n.in[bin]) + len(items)
	n.market.items = items
	return items
}

// cheapestCover solves the knapsack of one bin, which its arcs must be able to
// cover. It returns the cost, less what the bin earns through its gate.
func (n *network) cheapestCover(bin int, c *cover) int {
	m, most, items := &n.market, max(n.appetite(bin), 0), n.offers(bin)
	m.cheapest, m.took = resized(m.cheapest, most+1), resized(m.took, len(items)*(most+1))
	cheapest := m.cheapest // of at least so many seats
	for seats := range cheapest {
		cheapest[seats] = unbounded
	}
	cheapest[0] = 0
	for i, a := range items {
		v, took := n.arcs[a].tail, m.took[i*(most+1):][:most+1]
		size, price := n.size[v], m.price[n.note[v]]
		for seats := most; seats > 0; seats-- {
			with := cheapest[max(seats-size, 0)] + price
			took[seats], cheapest[seats] = with < cheapest[seats], min(with, cheapest[seats])
		}
	}
	n.steps += 30 + len(items)*most/3

	c.column, c.arcs = append(c.column[:0], entry{n.note[bin], 1}), nil // the master keeps the arcs
	seats, cost := most, cheapest[most]
	if g := n.gate(bin); g != nil {
		// A gate's stock goes to the students who pass, and to places left without a seat.
		unseated := 0
		cost = unbounded
		for extra := g.upper; extra >= 0; extra-- {
			s := max(extra-n.have[bin], 0)
			if net := cheapest[s] - extra*m.price[n.note[g.head]]; net < cost {
				seats, cost, unseated = s, net, g.upper-extra
			}
		}
		c.column = append(c.column, entry{n.note[g.head], unseated})
		n.steps += g.upper
	}
	for i := len(items) - 1; seats > 0; i-- {
		if v := n.arcs[items[i]].tail; m.took[i*(most+1)+seats] {
			c.column, c.arcs, seats = append(c.column, entry{n.note[v], 1}), append(c.arcs, items[i]), seats-n.size[v]
		}
	}
	return cost
}
