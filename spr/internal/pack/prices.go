package pack

import (
	"math"
	"slices"
)

const (
	// A part is priced only if it has at most so many bins and classes, and one
	// round of cheapest covers fills at most so many cells.
	maxPricedRows  = 400
	maxPricedCells = 1 << 20
	// priceUnit is the whole-number price of what the master prices at 1.
	priceUnit = 1 << 24
)

// A market refutes parts by prices. Put any price on each class: if the cheapest
// way to cover each bin by itself costs more, over all bins, than the whole stock
// is worth, they cannot all be covered. The best prices are those of the linear
// program over covers (Gilmore and Gomory). They see what no flow can, such as
// that the few small resources cannot make up every odd remainder.
type market struct {
	master
	classes, bins []int // nodes; the note on each is its row
	price         []int // by row
	items         []int // arcs, once for each resource that a cover could use
	cheapest      []int
	took          []bool
	share         []float64 // by arc: the resources that the master sends along it
}

// open lists the rows of a part, and reports whether it is small enough.
func (n *network) open(part []int) bool {
	m := &n.market
	m.classes, m.bins = m.classes[:0], m.bins[:0]
	cells := 0
	for _, v := range part {
		if n.isClass(v) {
			m.classes = append(m.classes, v)
		} else if need := -n.have[v]; v < n.bins && need > 0 {
			m.bins = append(m.bins, v)
			cells += len(n.offers(v)) * need
		}
		if len(m.classes)+len(m.bins) > maxPricedRows || cells > maxPricedCells {
			return false
		}
	}
	for i, v := range slices.Concat(m.classes, m.bins) {
		n.note[v] = i
	}
	return true
}

// offers returns the resources that could be in a least cover of a bin, as arcs.
func (n *network) offers(bin int) []int {
	items := n.market.items[:0]
	for _, a := range n.in[bin] {
		if l := &n.arcs[a]; l.upper > 0 {
			for i := 0; i < n.count[l.tail] && i*n.size[l.tail] < -n.have[bin]; i++ {
				items = append(items, a)
			}
		}
	}
	n.steps += len(n.in[bin]) + len(items)
	n.market.items = items
	return items
}

// overpriced reports whether prices show that the open part has no solution. If
// not, it leaves the master's shares in the market.
func (n *network) overpriced(part []int) bool {
	m := &n.market
	m.price = resized(m.price, len(m.classes))
	for i, v := range m.classes {
		m.price[i] = n.count[v]
	}
	m.reset(m.price, len(m.bins))
	covers := make([]*cover, len(m.bins))
	for round, better := 0, true; better && round < 4*m.rows && !n.cancelled(); round++ {
		deficit := 0
		for i, v := range m.classes {
			// The seats in the price break ties towards covers that waste least.
			m.price[i] = whole(-m.dual[i]*priceUnit, 64*priceUnit) + n.size[v]
			deficit -= m.price[i] * n.count[v]
		}
		for i, bin := range m.bins {
			cost, c := n.cheapestCover(bin)
			deficit, covers[i] = deficit+cost, c
		}
		if deficit > 0 {
			return true
		}
		better = n.improve(covers)
	}
	m.share = resized(m.share, len(n.arcs))
	for _, v := range part {
		for _, a := range n.out[v] {
			m.share[a] = 0
		}
	}
	for i, c := range m.basic {
		if c != nil {
			for _, a := range c.arcs {
				m.share[a] += m.value[i]
			}
		}
	}
	return false
}

// improve offers the master the covers, and its own columns. It reports whether
// it took any.
func (n *network) improve(covers []*cover) bool {
	m, before := &n.market, n.steps
	for _, c := range covers {
		n.steps += m.offer(c.rows, 0, c)
	}
	for r := range m.rows {
		n.steps += m.offer([]int{r}, float64(one(r >= len(m.classes))), nil)
	}
	return n.steps > before
}

// cheapestCover solves the knapsack of one bin, which its arcs must be able to cover.
func (n *network) cheapestCover(bin int) (int, *cover) {
	m, need, items := &n.market, -n.have[bin], n.offers(bin)
	m.cheapest, m.took = resized(m.cheapest, need+1), resized(m.took, len(items)*(need+1))
	cheapest := m.cheapest // of at least so many seats
	for seats := range cheapest {
		cheapest[seats] = unbounded
	}
	cheapest[0] = 0
	for i, a := range items {
		v, took := n.arcs[a].tail, m.took[i*(need+1):][:need+1]
		size, price := n.size[v], m.price[n.note[v]]
		for seats := need; seats > 0; seats-- {
			with := cheapest[max(seats-size, 0)] + price
			took[seats], cheapest[seats] = with < cheapest[seats], min(with, cheapest[seats])
		}
	}
	n.steps += 30 + len(items)*need/3
	c := &cover{}
	for i, seats := len(items)-1, need; seats > 0; i-- {
		if v := n.arcs[items[i]].tail; m.took[i*(need+1)+seats] {
			c.rows, c.arcs, seats = append(c.rows, n.note[v]), append(c.arcs, items[i]), seats-n.size[v]
		}
	}
	c.rows = append(c.rows, n.note[bin])
	return cheapest[need], c
}

// follow makes the master's shares the flow, and returns the arc to branch on:
// that of a large resource which the master leans to, but does not give whole,
// or else the given one.
func (n *network) follow(best int) int {
	bestScore := 0.0
	for _, v := range n.market.classes {
		for _, a := range n.out[v] {
			l := &n.arcs[a]
			if l.upper == 0 {
				continue
			}
			share := n.market.share[a]
			l.flow = whole(share*float64(n.size[v]), n.have[v])
			if share > 0.999 {
				share = 0.01
			}
			if score := share * float64(n.size[v]) * n.jitter(); n.size[v] > 1 && score > bestScore {
				best, bestScore = a, score
			}
		}
	}
	return best
}

// whole rounds x to a number from 0 to most, whatever x is.
func whole(x float64, most int) int {
	if x > 0 {
		return int(math.Round(min(x, float64(most))))
	}
	return 0
}
