package pack

import "slices"

const (
	// repairSteps bounds the search for a few moves, before it scales with the
	// component: about what the first node of the exact search costs.
	repairSteps = 400
	// tidySteps bounds the search for the fewest moves that meet a demand.
	tidySteps = 50_000
)

// A repairer looks for the fewest moves that meet the demand at hand, by iterative
// deepening. Some project that is short must receive a resource (or the relief),
// so trying each way to give it one misses nothing.
//
// Package search has a second such search, exchange.Finder, which finds a short claim two
// to five times as fast: it reads its caller's own arrays, where a Packer must first load
// the solution, and it deepens over all wanted projects at once. This one serves a single
// demand on classes of resources, and leaves its moves made.
type repairer struct {
	*Packer
	target  []int // by arc; if set, the most that it may gain or, if negative, lose
	gained  []int // by arc; no resource moves twice
	watched []int // every project that is short, and perhaps others
	lacking int   // how many are short
	eased   int   // the project that has the relief, or Nowhere
	limit   int   // on the meter
	deeper  bool  // whether more moves might have helped
	tidied  []int // room for a target; 0 between calls
}

// Tidy undoes moves since the base that meeting d does not need. The current
// allocation must meet d, and still does afterwards.
func (k *Packer) Tidy(d Demand) {
	k.pose(d)
	if k.repairer.tidied == nil {
		k.repairer.tidied = make([]int, len(k.arcs))
	}
	target := k.repairer.tidied
	var changed []int // arcs
	for _, class := range k.moved.list {
		c := &k.classes[class]
		k.sendBack(c)
		for a := c.first; a < c.end; a++ {
			if k.held[a] != k.base[a] {
				changed, target[a] = append(changed, a), k.held[a]-k.base[a]
			}
		}
	}
	k.Revert()
	k.pose(d)
	repaired := k.repairer.run(target, tidySteps)
	for _, a := range changed {
		if !repaired {
			k.hold(a, k.base[a]+target[a])
		}
		target[a] = 0
	}
}

// sendBack returns to the base those resources of c that their projects can spare.
func (k *Packer) sendBack(c *class) {
	back := c.first
	for a := c.first; a < c.end; a++ {
		p := k.arcs[a].project
		for k.held[a] > k.base[a] && k.seats[p]-c.size >= k.wanted(p) {
			for k.held[back] >= k.base[back] {
				back++
			}
			k.move(a, back, c.size)
		}
	}
}

// move takes one resource from an arc to another, and keeps no record of it.
func (k *Packer) move(from, to, size int) {
	k.held[from]--
	k.held[to]++
	k.seats[k.arcs[from].project] -= size
	k.seats[k.arcs[to].project] += size
}

// run searches for so many steps. If it fails, nothing has moved.
func (m *repairer) run(target []int, steps int) bool {
	m.target, m.limit = target, m.meter.Steps+steps
	m.watched, m.eased = append(m.watched[:0], m.short...), Nowhere
	slices.Sort(m.watched)
	m.lacking, m.deeper = len(m.watched), true
	for moves := 0; m.deeper && m.meter.Steps < m.limit; moves++ {
		m.deeper = false
		if m.try(moves) {
			return true
		}
	}
	return false
}

// lack returns how many seats p is short of; it is negative if p has spare ones.
func (m *repairer) lack(p int) int { return m.wanted(p) - m.seats[p] - one(p == m.eased) }

// mayGain and mayLose report whether a resource may move onto an arc, or off it.
func (m *repairer) mayGain(a int) bool {
	return m.gained[a] >= 0 && (m.target == nil || m.gained[a] < m.target[a])
}

func (m *repairer) mayLose(a int) bool {
	return m.held[a] > 0 && m.gained[a] <= 0 && (m.target == nil || m.gained[a] > m.target[a])
}

// try looks for at most the given number of moves that leave nobody short.
func (m *repairer) try(moves int) bool {
	m.meter.Steps += 2
	short, offered := m.lacking, len(m.relief.list) > 0 && m.eased == Nowhere
	if short == 0 {
		return true
	}
	if short > moves+one(offered) {
		m.deeper = true
		return false
	}
	i := len(m.watched) - 1
	for m.lack(m.watched[i]) <= 0 {
		i--
	}
	p := m.watched[i]
	lack := m.lack(p)
	if offered && m.relief.has[p] {
		m.eased, m.lacking = p, short-one(lack == 1)
		if m.try(moves) {
			return true
		}
		m.eased, m.lacking = Nowhere, short
	}
	if moves == 0 {
		m.deeper = true
		return false
	}
	for _, to := range m.inflow[p] {
		if !m.mayGain(to) {
			continue
		}
		c := &m.classes[m.arcs[to].class]
		m.meter.Steps += c.end - c.first
		if m.meter.Steps > m.limit {
			return false
		}
		for from := c.first; from < c.end; from++ {
			if from == to || !m.mayLose(from) {
				continue
			}
			q := m.arcs[from].project
			spare := -m.lack(q)
			m.lacking = short - one(c.size >= lack) + one(spare >= 0 && spare < c.size)
			if m.tryAfter(from, to, c.size, moves-1) {
				return true
			}
			m.lacking = short
		}
	}
	return false
}

// tryAfter makes one move, and keeps it if the rest can be repaired.
func (m *repairer) tryAfter(from, to, size, moves int) bool {
	m.move(from, to, size)
	m.gained[from]--
	m.gained[to]++
	m.watched = append(m.watched, m.arcs[from].project)
	ok := m.try(moves)
	m.watched = m.watched[:len(m.watched)-1]
	m.gained[from]++
	m.gained[to]--
	if ok {
		m.moved.add(m.arcs[from].class)
		m.suspect(m.arcs[from].project)
	} else {
		m.move(to, from, size)
	}
	return ok
}
