package pack

import (
	"math"
	"slices"
)

const (
	// A part is priced only if it has at most so many nodes, and one round of
	// cheapest covers fills at most so many cells.
	maxPricedRows  = 700
	maxPricedCells = 1 << 20
	// priceUnit is the whole-number price of what the master prices at 1, and
	// maxPrice keeps every sum of prices within 64 bits.
	priceUnit = 1 << 24
	maxPrice  = 64 * priceUnit
	// maxProven bounds the lists of prices kept for later questions.
	maxProven = 3
)

// A market refutes parts by prices. Put any price on each class: if the cheapest
// way to cover each bin by itself costs more, over all bins, than the whole stock
// is worth, they cannot all be covered. Where students have a choice, each gate
// has a price too, which its bin earns for every further seat, and each student
// pays the least price open to her. In a solution all these payments cancel, so
// the same holds.
//
// The best prices are those of the linear program over covers (Gilmore and
// Gomory). They see what no flow can, such as that the few small resources cannot
// make up every odd remainder.
type market struct {
	master
	// The nodes of the open part, which are the master's rows in this order. The
	// note on each is its row.
	classes, gates, bins, groups []int

	price  []int   // by row, for the classes and gates
	covers []cover // by bin, at those prices
	// proven holds prices, by class, that refuted a whole question. They often
	// refute the next, which differs by a seat or two.
	proven [][]int

	items, cheapest []int
	took            []bool
	share           []float64 // by arc: the resources that the master sends along it
}

// A cover is resources that meet the need of one bin, as a column and as arcs.
type cover struct {
	column []entry
	arcs   []int
}

// open lists the rows of a part, and reports whether it is small enough.
func (n *network) open(part []int) bool {
	if len(part) > maxPricedRows {
		return false
	}
	m := &n.market
	m.classes, m.gates, m.bins, m.groups = m.classes[:0], m.gates[:0], m.bins[:0], m.groups[:0]
	cells := 0
	for _, v := range part {
		switch {
		case v < n.bins:
			m.bins = append(m.bins, v)
			cells += len(n.offers(v)) * max(n.appetite(v), 0)
		case v <= n.token:
			m.classes = append(m.classes, v)
		case len(n.out[v]) > 0:
			m.gates = append(m.gates, v)
		default:
			m.groups = append(m.groups, v)
		}
	}
	for row, v := range slices.Concat(m.classes, m.gates, m.bins, m.groups) {
		n.note[v] = row
	}
	m.price, m.covers = resized(m.price, len(m.classes)+len(m.gates)), resized(m.covers, len(m.bins))
	return cells <= maxPricedCells
}

// stillOverpriced reports whether prices from earlier questions refute the open part.
func (n *network) stillOverpriced() bool {
	m := &n.market
	return len(m.gates) == 0 && promote(m.proven, func(prices []int) bool {
		for i, v := range m.classes {
			m.price[i] = prices[v-n.bins]
		}
		return n.deficit() > 0
	})
}

// overpriced looks for prices that refute the open part. If it finds none, the
// master is left with a mix of covers that nearly or wholly solves it.
func (n *network) overpriced() bool {
	m := &n.market
	var amounts []int
	for _, v := range m.classes {
		amounts = append(amounts, n.count[v])
	}
	for _, v := range m.gates {
		amounts = append(amounts, n.arcs[n.in[v][0]].upper)
	}
	amounts = append(amounts, slices.Repeat([]int{1}, len(m.bins))...)
	for _, v := range m.groups {
		amounts = append(amounts, -n.have[v])
	}
	m.reset(amounts, len(m.price))
	for round, better := 0, true; better && round < 4*m.rows && !n.cancelled(); round++ {
		for i := range m.price {
			m.price[i] = whole(-m.dual[i]*priceUnit, maxPrice)
		}
		for i, v := range m.classes {
			m.price[i] += n.size[v] // among covers that cost the same, waste least
		}
		if n.deficit() > 0 {
			n.keepPrices()
			return true
		}
		better = n.improve()
	}
	return false
}

func (n *network) keepPrices() {
	m := &n.market
	if n.walk.depth == 0 && len(m.gates) == 0 {
		prices := make([]int, n.token-n.bins+1)
		for i, v := range m.classes {
			prices[v-n.bins] = m.price[i]
		}
		m.proven = push(m.proven, prices, maxProven)
	}
}

// deficit finds the cheapest covers, and returns by how much all that must be
// paid exceeds what the stock is worth. A student whom the token could excuse
// may pay its price, as for a gate.
func (n *network) deficit() (deficit int) {
	m := &n.market
	for i, v := range m.classes {
		deficit -= m.price[i] * n.count[v]
	}
	for i, bin := range m.bins {
		deficit += n.cheapestCover(bin, &m.covers[i])
	}
	for _, v := range m.groups {
		least := 2 * maxPrice // any bound will do for one who has no arc
		for _, a := range n.in[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				least = min(least, m.price[n.note[l.tail]])
			}
		}
		deficit -= least * n.have[v]
		n.steps += len(n.in[v])
	}
	return deficit
}

// improve offers the master the cheapest covers, each way to seat a student, and
// its own columns. It reports whether it took any.
func (n *network) improve() bool {
	m, before := &n.market, n.steps
	for _, c := range m.covers {
		if !n.cancelled() {
			n.steps += m.offer(c.column, 0, c.arcs)
		}
	}
	for _, v := range m.groups {
		for _, a := range n.in[v] {
			if l := &n.arcs[a]; l.upper > 0 && !n.cancelled() {
				n.steps += m.offer([]entry{{n.note[l.tail], 1}, {n.note[v], 1}}, 0, nil)
			}
		}
	}
	for row := 0; row < m.rows && !n.cancelled(); row++ {
		n.steps += m.release(row)
	}
	return n.steps > before
}

// follow makes the master's mix the flow, and returns the arc to branch on: that
// of a large resource which the master leans to, but does not give whole, or else
// the given one.
func (n *network) follow(best int) int {
	m := &n.market
	m.share = resized(m.share, len(n.arcs))
	for _, v := range m.classes {
		for _, a := range n.out[v] {
			m.share[a] = 0
		}
	}
	for i, arcs := range m.basic {
		for _, a := range arcs {
			m.share[a] += m.value[i]
		}
	}
	bestScore := 0.0
	for _, v := range m.classes {
		for _, a := range n.out[v] {
			l, share := &n.arcs[a], m.share[a]
			if l.upper == 0 {
				continue
			}
			if l.flow = whole(share*float64(n.size[v]), n.have[v]); share > 0.999 {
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
