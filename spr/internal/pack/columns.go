package pack

import (
	"math"
	"slices"
)

const (
	// A part is relaxed only if it has at most so many nodes, and one round of
	// cheapest covers fills at most so many cells.
	maxLPRows  = 3000
	maxLPCells = 1 << 22
	// priceUnit is the whole-number price of what the master prices at 1, and
	// maxPrice keeps every sum of prices within 64 bits.
	priceUnit = 1 << 24
	maxPrice  = 64 * priceUnit
	// solvedCost is an objective that counts as 0.
	solvedCost = 1e-3
	// pivotsPerRound is how many pivots pass between two rounds of pricing.
	pivotsPerRound = 24
	// The master sheds columns once it has so many for each row.
	maxColumnsPerRow = 6
	// maxRoundsPerRow ends a call that does not converge.
	maxRoundsPerRow = 8
)

// A relaxation is the linear program over covers (Gilmore and Gomory), solved by
// column generation. It sees what no flow can, such as that the few small
// resources cannot make up every odd remainder.
//
// It refutes a part by prices. Put any price on each class: if the cheapest way to
// cover each bin by itself costs more, over all bins, than the whole stock is
// worth, they cannot all be covered. Where students have a choice, each gate has a
// price too, which its bin earns for every further seat, and each student pays the
// least price open to her. In a solution all these payments cancel, so the same
// holds.
//
// The master starts from the Packer's allocation, and keeps its basis as the search
// goes down and up. Its stocks stay as they were when it was opened: a cover counts
// what has been placed at its bin since, and one that no longer covers costs 1.
// For the same reason the basis serves the next question about the same component.
type relaxation struct {
	master
	// The master serves the network with this serial number while its trail is no
	// shorter than since, and any network of this component, if it is set.
	serial, since int
	component     *Component
	nodes         []int // by row
	row           []int // by node; see has
	placed        []int // by arc, when it was opened

	// The part at hand, and a mark on each of its nodes.
	classes, gates, bins, groups []int
	inPart                       []bool

	price  []int   // by node, for the classes and gates
	covers []cover // by bin, at those prices

	copies   []int     // by arc; 0 between calls
	bestGain []float64 // by bin: of its columns in the master
	share    []float64 // by arc: the resources that the master sends along it
}

// A cover is resources that meet the need of one bin, as a column and as arcs.
type cover struct {
	column []entry
	arcs   []int
	cost   int  // of what is not yet placed, less what the bin earns
	stale  bool // whether a price has changed since
}

// add puts in a resource of the class at a row, by way of an arc.
func (c *cover) add(row, arc int) {
	c.arcs = append(c.arcs, arc)
	if i := slices.IndexFunc(c.column, func(e entry) bool { return int(e.row) == row }); i >= 0 {
		c.column[i].times++
	} else {
		c.column = append(c.column, entry{int32(row), 1})
	}
}

// has reports whether the master has a row for node v.
func (lp *relaxation) has(v int) bool { return lp.row[v] < len(lp.nodes) && lp.nodes[lp.row[v]] == v }

// refutedByLP looks for prices that refute a part, until the meter reaches until.
// The part must have a flow. It changes nothing in the network.
// If it finds none, and the part is not too large, the master is left with a mix of
// covers that is nearer to solving it.
func (n *network) refutedByLP(part []int, until int) bool {
	lp := &n.lp
	if !n.selectPart(part) {
		lp.classes = lp.classes[:0]
		return false
	}
	if !n.reopenMaster(part) {
		n.openMaster(len(part) == len(n.nodes) && len(n.trail) == 0)
	}
	for range maxRoundsPerRow * lp.rows {
		if lp.broken || lp.objective() < solvedCost || n.Cancelled() {
			return false
		}
		n.readPrices()
		if n.deficit() > 0 {
			return true
		}
		n.addCovers()
		if n.Steps > until || !lp.pivot() {
			return false
		}
		for range pivotsPerRound - 1 {
			if !lp.pivot() {
				break
			}
		}
	}
	return false
}

// selectPart makes a part the one at hand, and reports whether it is small enough.
func (n *network) selectPart(part []int) bool {
	if len(part) > maxLPRows {
		return false
	}
	lp, nodes := &n.lp, len(n.nodes)
	lp.row, lp.price, lp.covers = resized(lp.row, nodes), resized(lp.price, nodes), resized(lp.covers, n.bins)
	lp.inPart = resized(lp.inPart, nodes)
	clear(lp.inPart)
	lp.classes, lp.gates, lp.bins, lp.groups = lp.classes[:0], lp.gates[:0], lp.bins[:0], lp.groups[:0]
	for _, v := range part {
		lp.inPart[v] = true
		switch {
		case v < n.bins:
			lp.bins, lp.covers[v].stale = append(lp.bins, v), true
		case v <= n.token:
			lp.classes = append(lp.classes, v)
		case len(n.out[v]) > 0:
			lp.gates = append(lp.gates, v)
		default:
			lp.groups = append(lp.groups, v)
		}
	}
	return n.cells(part) <= maxLPCells
}

// openMaster starts the master afresh, with a row for each node of the part. whole
// says that this is the network as it was built.
func (n *network) openMaster(whole bool) {
	lp := &n.lp
	lp.nodes = slices.Concat(lp.classes, lp.gates, lp.bins, lp.groups)
	lp.serial, lp.since, lp.component = n.serial, len(n.trail), nil
	if len(lp.gates)+len(lp.groups) > 0 {
		lp.serial = 0 // the rules change their stocks
	} else if whole {
		lp.component = n.component
	}
	lp.placed = resized(lp.placed, len(n.arcs))
	amounts := make([]int, len(lp.nodes))
	for row, v := range lp.nodes {
		lp.row[v] = row
		switch {
		case v < n.bins:
			amounts[row] = 1
			for _, a := range n.in[v] {
				lp.placed[a] = n.arcs[a].placed
			}
		case v <= n.token:
			amounts[row] = n.count[v]
		case len(n.out[v]) > 0:
			amounts[row] = n.arcs[n.in[v][0]].upper
		default:
			amounts[row] = -n.have[v]
		}
	}
	lp.reset(amounts, len(lp.classes)+len(lp.gates))
	for _, bin := range lp.bins {
		if n.gate(bin) == nil {
			n.crash(bin, amounts)
		}
	}
	for _, v := range lp.groups {
		for _, a := range n.in[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				lp.add([]entry{{int32(lp.row[l.tail]), 1}, {int32(lp.row[v]), 1}}, Nowhere, nil)
			}
		}
	}
	lp.restart()
}

// crash gives the master the cover of a bin that the Packer's allocation holds, if
// it still has one, and takes its resources from what is left of each row.
func (n *network) crash(bin int, left []int) {
	lp, c := &n.lp, n.startCover(bin)
	lack := -n.have[bin]
	for _, a := range n.in[bin] {
		v := n.arcs[a].tail
		if v == n.token || n.arcs[a].upper == 0 {
			continue
		}
		for i := n.arcs[a].placed; i < n.held[a] && left[lp.row[v]] > 0 && lack > 0; i++ {
			c.add(lp.row[v], a)
			left[lp.row[v]]--
			lack -= n.size[v]
		}
	}
	n.Steps += 2 * len(n.in[bin])
	if lack <= 0 {
		lp.crash(lp.add(c.column, bin, c.arcs))
	}
}

// reopenMaster goes on from the master's basis, and reports whether it could.
func (n *network) reopenMaster(part []int) bool {
	lp := &n.lp
	foreign := lp.serial != n.serial
	if lp.broken || foreign && (lp.component == nil || lp.component != n.component) {
		return false
	}
	if slices.ContainsFunc(part, func(v int) bool { return !lp.has(v) }) {
		return false
	}
	if foreign {
		lp.serial, lp.placed = n.serial, resized(lp.placed, len(n.arcs))
		clear(lp.placed)
	}
	lp.copies = resized(lp.copies, len(n.arcs))
	clear(lp.copies)
	for j := lp.rows; j < len(lp.columns); j++ {
		c := &lp.columns[j]
		if foreign && slices.ContainsFunc(c.arcs, func(a int) bool { return a >= len(n.origin) }) {
			c.bin, c.arcs = Nowhere, nil // it used the token of another question
		}
		c.cost = float64(one(c.bin == Nowhere || !n.covered(c.bin, c.arcs)))
	}
	lp.restart()
	return !lp.broken
}

// placedSince returns how many resources of the part's classes have been placed on
// an arc since the master was opened.
func (n *network) placedSince(a int) int {
	if !n.lp.inPart[n.arcs[a].tail] {
		return 0
	}
	return n.arcs[a].placed - n.lp.placed[a]
}

// covered reports whether the arcs hold all that has been placed at a bin and, if
// the bin is in the part, meet the rest of its need.
func (n *network) covered(bin int, arcs []int) bool {
	lp := &n.lp
	for _, a := range arcs {
		lp.copies[a]++
	}
	lack, whole := -n.have[bin], true
	for _, a := range n.in[bin] {
		l, more := &n.arcs[a], lp.copies[a]-n.placedSince(a)
		lp.copies[a] = 0
		whole = whole && more >= 0
		if l.upper > 0 && more > 0 {
			lack -= min(more, n.count[l.tail]) * n.size[l.tail]
		}
	}
	n.Steps += 2 * len(n.in[bin])
	return whole && (lack <= 0 || !lp.inPart[bin])
}

// readPrices rounds the master's prices, and marks the covers that they outdate.
func (n *network) readPrices() {
	lp := &n.lp
	for _, v := range lp.classes {
		// Among covers that cost the same, the size prefers the one that wastes least.
		price := whole(-lp.dual[lp.row[v]]*priceUnit, maxPrice) + min(n.size[v], priceUnit)
		if price != lp.price[v] {
			lp.price[v] = price
			for _, a := range n.out[v] {
				if bin := n.arcs[a].head; bin < n.bins {
					lp.covers[bin].stale = true
				}
			}
		}
	}
	for _, v := range lp.gates {
		lp.price[v] = whole(-lp.dual[lp.row[v]]*priceUnit, maxPrice)
		lp.covers[n.arcs[n.in[v][0]].tail].stale = true
	}
	n.Steps += 2 * lp.rows
}

// deficit finds the cheapest covers, and returns by how much all that must be
// paid exceeds what the stock is worth. A student whom the token could excuse
// may pay its price, as for a gate.
func (n *network) deficit() (deficit int) {
	lp := &n.lp
	for _, v := range lp.classes {
		deficit -= lp.price[v] * n.count[v]
	}
	for _, bin := range lp.bins {
		if lp.covers[bin].stale {
			n.cheapestCover(bin)
		}
		deficit += lp.covers[bin].cost
	}
	for _, v := range lp.groups {
		least := 2 * maxPrice // any bound will do for one who has no arc
		for _, a := range n.in[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				least = min(least, lp.price[l.tail])
			}
		}
		deficit -= least * n.have[v]
		n.Steps += len(n.in[v])
	}
	return deficit
}

// addCovers gives the master each cheapest cover that beats its bin's columns. A
// bin outside the part is covered by what has been placed there.
func (n *network) addCovers() {
	lp := &n.lp
	if len(lp.columns) > maxColumnsPerRow*lp.rows+len(n.arcs)*one(len(lp.groups) > 0) {
		lp.shed()
		lp.restart()
	}
	lp.bestGain = resized(lp.bestGain, n.bins)
	clear(lp.bestGain)
	for _, j := range lp.candidates {
		if c := &lp.columns[j]; c.bin != Nowhere && c.gain > lp.bestGain[c.bin] {
			lp.bestGain[c.bin] = c.gain
		}
	}
	n.Steps += len(lp.candidates)/2 + 2*lp.rows
	for row, bin := range lp.nodes {
		if bin >= n.bins || lp.dual[row] < tolerance {
			continue
		}
		if !lp.inPart[bin] {
			n.startCover(bin)
		}
		if c := &lp.covers[bin]; dot(lp.dual, c.column) > lp.bestGain[bin]+tolerance {
			lp.add(c.column, bin, c.arcs)
		}
	}
}

// follow makes the master's mix the flow, and returns the arc to branch on: that
// of a large resource which the master leans to, but does not give whole, or else
// the given one.
func (n *network) follow(best int) int {
	lp := &n.lp
	if len(lp.classes) == 0 || lp.broken {
		return best
	}
	lp.share = resized(lp.share, len(n.arcs))
	for _, v := range lp.classes {
		for _, a := range n.out[v] {
			if n.arcs[a].upper > 0 {
				lp.share[a] = -float64(n.placedSince(a))
			}
		}
	}
	for i, j := range lp.basis {
		for _, a := range lp.columns[j].arcs {
			lp.share[a] += lp.value[i]
		}
	}
	bestScore := 0.0
	for _, v := range lp.classes {
		for _, a := range n.out[v] {
			l, share := &n.arcs[a], lp.share[a]
			if l.upper == 0 {
				continue
			}
			l.flow = whole(share*float64(n.size[v]), n.have[v])
			if share > 0.999 {
				share = 0.01
			}
			if score := share * float64(n.size[v]) * n.jitter(); n.size[v] > 1 && score > bestScore {
				best, bestScore = a, score
			}
		}
		n.Steps += 3 * len(n.out[v])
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
