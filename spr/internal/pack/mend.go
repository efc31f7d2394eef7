package pack

const (
	// mendSteps bounds the search for a few moves, before it scales with the
	// stock: about what the first node of the exact search costs.
	mendSteps = 400
	// tidySteps bounds the search for the fewest moves that meet a demand.
	tidySteps = 50_000
)

// A mender looks for the fewest moves that meet a demand, by iterative
// deepening. Some project that is short must receive a resource (or the
// relief), so trying each way to give it one misses nothing.
type mender struct {
	*Packer
	need    []int
	target  Plan  // if set, only moves towards it are tried
	gained  []int // by arc; no resource moves twice
	watched []int // every project that is short, and perhaps others
	short   int   // how many are short
	eased   int   // the project that has the relief, or Nowhere
	relief  bool  // whether the demand offers any
	limit   int   // on the meter
	deeper  bool  // whether more moves might have helped

	epoch                    int
	easable, reached, opened []int // equal to epoch where set
	queue                    []int
}

func (m *mender) begin() {
	if m.epoch++; m.epoch == 1 {
		m.easable, m.reached = make([]int, len(m.seats)), make([]int, len(m.seats))
		m.gained, m.opened = make([]int, len(m.arcs)), make([]int, len(m.classes))
	}
}

// Mend looks briefly for a few moves that meet d, and makes them if it finds
// them. No fewer moves would do. Failure proves nothing.
func (k *Packer) Mend(d Demand) bool {
	return k.mender.run(d, nil, mendSteps+min(4*len(k.arcs), pollSteps))
}

// Tidy undoes moves since the plan start that meeting d does not need. The
// current allocation must meet d.
func (k *Packer) Tidy(d Demand, start Plan) {
	for _, c := range k.classes {
		back := c.first
		for a := c.first; a < c.end; a++ {
			for p := k.arcs[a].project; k.held[a] > start[a] && k.seats[p]-c.size >= d.Need[p]; {
				for k.held[back] >= start[back] {
					back++
				}
				k.move(a, back, c.size)
			}
		}
	}
	target := k.Plan()
	if k.Restore(start); !k.mender.run(d, target, tidySteps) {
		k.Restore(target)
	}
}

func (k *Packer) move(from, to, size int) {
	k.held[from]--
	k.held[to]++
	k.seats[k.arcs[from].project] -= size
	k.seats[k.arcs[to].project] += size
}

func (m *mender) run(d Demand, target Plan, steps int) bool {
	m.begin()
	m.need, m.target, m.limit = d.Need, target, m.meter.steps+steps
	m.watched, m.eased, m.relief = m.watched[:0], Nowhere, len(d.Relief) > 0
	for p, n := range d.Need {
		if m.seats[p] < n {
			m.watched = append(m.watched, p)
		}
	}
	for _, p := range d.Relief {
		m.easable[p] = m.epoch
	}
	m.short, m.deeper = len(m.watched), true
	for moves := 0; m.deeper && m.meter.steps < m.limit; moves++ {
		if m.deeper = false; m.try(moves) {
			return true
		}
	}
	return false
}

// lack returns how many seats p is short of; it is negative if p has spare ones.
func (m *mender) lack(p int) int {
	if p == m.eased {
		return m.need[p] - m.seats[p] - 1
	}
	return m.need[p] - m.seats[p]
}

// try looks for at most the given number of moves that leave nobody short.
func (m *mender) try(moves int) bool {
	m.meter.steps += 2
	short, offered := m.short, m.relief && m.eased == Nowhere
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
	if offered && m.easable[p] == m.epoch {
		if m.eased, m.short = p, short-one(lack == 1); m.try(moves) {
			return true
		}
		m.eased, m.short = Nowhere, short
	}
	if moves == 0 {
		m.deeper = true
		return false
	}
	for _, to := range m.inflow[p] {
		if m.gained[to] < 0 || m.target != nil && m.held[to] >= m.target[to] {
			continue
		}
		c := &m.classes[m.arcs[to].class]
		if m.meter.steps += c.end - c.first; m.meter.steps > m.limit {
			return false
		}
		for from := c.first; from < c.end; from++ {
			if m.held[from] == 0 || from == to || m.gained[from] > 0 || m.target != nil && m.held[from] <= m.target[from] {
				continue
			}
			q := m.arcs[from].project
			spare := -m.lack(q)
			m.short = short - one(c.size >= lack) + one(spare >= 0 && spare < c.size)
			if m.tryAfter(from, to, c.size, moves-1) {
				return true
			}
			m.short = short
		}
	}
	return false
}

// tryAfter makes one move, and keeps it if the rest can be mended.
func (m *mender) tryAfter(from, to, size, moves int) bool {
	m.move(from, to, size)
	m.gained[from]--
	m.gained[to]++
	m.watched = append(m.watched, m.arcs[from].project)
	ok := m.try(moves)
	m.watched = m.watched[:len(m.watched)-1]
	m.gained[from]++
	m.gained[to]--
	if !ok {
		m.move(to, from, size)
	}
	return ok
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
