package pack

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
)

const (
	// termsPerProject bounds the pool, so that keeping its loads up to date stays
	// cheaper than the searches that it saves.
	termsPerProject = 128
	// maxCutCells bounds the pool's tables of costs, at 8 bytes a cell.
	maxCutCells = 4 << 20
	// minStarvedCut is the fewest starved donors that are worth a cut. Fewer are
	// as quickly gathered again.
	minStarvedCut = 32
	// maxFixedReach is the most fixed seats that lengthen a project's table of costs. The
	// bound on the linear program's knapsacks leaves those seats out, and a table takes
	// the square of its length to fill.
	maxFixedReach = 128
)

// A cut is an inequality that holds for all needs that can be met: the sum of its
// terms is at most its bound. Each term is a function of one project's need that
// never falls. There are three kinds: Hall's condition on a set of projects, the
// prices that refuted a linear program, and a nogood from branching.
type cut struct {
	terms []term // by ascending project
	bound int
	load  int // the sum of the terms at the Packer's needs
	cells int // of the terms' tables
	used  int // when it last refuted a demand, on the meter
	// confined marks a cut that holds only under the current placements.
	confined bool
}

// A term is what one project's need costs in a cut.
type term struct {
	cut     *cut
	project int
	// A need up to free costs nothing. A need of free+1+i costs costs[i], or the
	// last of them; with no costs, it costs 1+i.
	free  int
	costs []int
}

func (t *term) at(need int) int {
	switch over := need - t.free; {
	case over <= 0:
		return 0
	case t.costs == nil:
		return over
	default:
		return t.costs[min(over, len(t.costs))-1]
	}
}

// refutes reports whether d breaks the cut of t, whichever project has the
// relief. t must be the gainer's term, if d has a gainer in the cut.
func (t *term) refutes(d Demand, need []int) bool {
	c := t.cut
	excess := c.load - c.bound
	if t.project == d.Gainer {
		excess += t.at(need[t.project]+1) - t.at(need[t.project])
	}
	if excess <= 0 {
		return false
	}
	for _, p := range d.Relief {
		i, found := slices.BinarySearchFunc(c.terms, p, func(t term, p int) int { return t.project - p })
		if found && c.terms[i].at(need[p])-c.terms[i].at(need[p]-1) >= excess {
			return false
		}
	}
	return true
}

// A cutPool holds the cuts that unmet demands have shown.
type cutPool struct {
	meter        *work.Meter
	all          []*cut
	byProject    [][]*term // the last to refute a demand comes last
	terms, cells int
}

func newCutPool(projects int, m *work.Meter) cutPool {
	return cutPool{meter: m, byProject: make([][]*term, projects)}
}

// update follows a change in the need of p.
func (pool *cutPool) update(p, before, after int) {
	for _, t := range pool.byProject[p] {
		t.cut.load += t.at(after) - t.at(before)
	}
	pool.meter.Steps += 1 + 2*len(pool.byProject[p])
}

// refute reports whether a cut rules d out. The current seats keep every cut, so
// a broken one has a term for some project that is short of seats.
func (pool *cutPool) refute(d Demand, short, need []int) bool {
	for _, p := range short {
		terms := pool.byProject[p]
		for i, t := range slices.Backward(terms) {
			pool.meter.Steps += 2
			if t.refutes(d, need) {
				t.cut.used = pool.meter.Steps
				terms[i], terms[len(terms)-1] = terms[len(terms)-1], t
				return true
			}
		}
	}
	return false
}

// add takes a cut that has its terms and bound. A full pool first forgets the
// half of its cuts that have been idle the longest.
func (pool *cutPool) add(c *cut, need []int) {
	if pool.terms > termsPerProject*len(pool.byProject) || pool.cells > maxCutCells {
		slices.SortStableFunc(pool.all, func(x, y *cut) int { return cmp.Compare(x.used, y.used) })
		median := pool.all[len(pool.all)/2].used
		pool.forget(func(c *cut) bool { return c.used <= median })
	}
	for i := range c.terms {
		t := &c.terms[i]
		t.cut = c
		c.load += t.at(need[t.project])
		c.cells += len(t.costs)
		pool.byProject[t.project] = append(pool.byProject[t.project], t)
	}
	pool.meter.Steps += 20 + 8*len(c.terms)
	c.used = pool.meter.Steps
	pool.all, pool.terms, pool.cells = append(pool.all, c), pool.terms+len(c.terms), pool.cells+c.cells
}

func (pool *cutPool) forget(test func(*cut) bool) {
	pool.meter.Steps += pool.terms
	pool.all = slices.DeleteFunc(pool.all, test)
	for p, terms := range pool.byProject {
		pool.byProject[p] = slices.DeleteFunc(terms, func(t *term) bool { return test(t.cut) })
	}
	pool.terms, pool.cells = 0, 0
	for _, c := range pool.all {
		pool.terms, pool.cells = pool.terms+len(c.terms), pool.cells+c.cells
	}
}

// learnShortage records that some projects, in ascending order, can get no more
// than so many seats together.
func (k *Packer) learnShortage(projects []int, seats int) {
	c := &cut{terms: make([]term, len(projects)), bound: seats}
	for i, p := range projects {
		c.terms[i].project = p
	}
	k.cuts.add(c, k.need)
}

// learnPrices records the prices that have just refuted the whole network, before
// any rule changed it: the cheapest covers of any needs that can be met cost no
// more than the stock is worth.
func (k *Packer) learnPrices() {
	n, c := &k.net, new(cut)
	for v := n.bins; v < n.token; v++ {
		c.bound += n.lp.price[v] * n.count[v]
	}
	for bin, p := range k.donors.list {
		// The table reaches some way past the need, for the needs to come.
		reach := max(k.wanted(p)-max(k.fixed[p]-maxFixedReach, 0), 0)/2 + 16
		seats := min(k.most[p], k.wanted(p)+reach) - k.fixed[p]
		if seats > 0 {
			c.terms = append(c.terms, term{project: p, free: k.fixed[p], costs: n.coverCosts(bin, seats)})
		}
	}
	k.cuts.add(c, k.need)
}

// learnNogood records that the donors cannot all have what the demand at hand
// wants for them, nor anything that takes the same resources.
func (k *Packer) learnNogood() {
	if len(k.confined) == 0 {
		k.gather(func(int) bool { return false }) // the network may have been widened
		k.donors.sort()
	}
	c, met := &cut{confined: len(k.confined) > 0}, []int{1}
	for _, p := range k.donors.list {
		if wanted := k.wanted(p); wanted > k.fixed[p] {
			c.terms = append(c.terms, term{project: p, free: k.seatsBelow(p, wanted), costs: met})
		}
	}
	c.bound = len(c.terms) - 1
	k.cuts.add(c, k.need)
}

// seatsBelow returns the most seats below need that p can get, or need-1 if that
// is too costly to tell. need must exceed the project's fixed seats.
func (k *Packer) seatsBelow(p, need int) int {
	top := need - k.fixed[p] - 1
	words := top/64 + 1
	k.net.sums.rows = resized(k.net.sums.rows, words)
	// Bit i is set if some resources hold top-i seats.
	row, steps := k.net.sums.rows, words
	fill(row, top, top)
	for _, a := range k.inflow[p] {
		c := &k.classes[k.arcs[a].class]
		for range min(len(c.members), top/c.size) {
			steps += words
			if steps > maxSumSteps {
				return need - 1
			}
			orLowered(row, c.size)
		}
	}
	k.meter.Steps += 2 * steps
	return need - 1 - firstFrom(row, 0)
}
