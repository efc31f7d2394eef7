package pack

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// check returns the first of the invariants of a Packer that k breaks.
func (k *Packer) check() error {
	seats := slices.Clone(k.fixed)
	for number, c := range k.classes {
		held := 0
		for a := c.first; a < c.end; a++ {
			if k.held[a] < 0 || k.repairer.gained[a] != 0 {
				return fmt.Errorf("arc %d holds %d, and has gained %d", a, k.held[a], k.repairer.gained[a])
			}
			if k.held[a] != k.base[a] && !k.moved.has[number] {
				return fmt.Errorf("class %d has moved unrecorded", number)
			}
			held += k.held[a]
			seats[k.arcs[a].project] += k.held[a] * c.size
		}
		if held != len(c.members) {
			return fmt.Errorf("class %d has %d resources, and %d on its arcs", number, len(c.members), held)
		}
	}
	if !slices.Equal(seats, k.seats) {
		return fmt.Errorf("the seats are %v, and recorded as %v", seats, k.seats)
	}
	for p, need := range k.need {
		if seats[p] < need && !k.suspects.has[p] {
			return fmt.Errorf("project %d is short and no suspect", p)
		}
	}
	return errors.Join(k.cuts.check(k.need, seats), k.net.lp.check())
}

// check returns the first of the invariants of a network that n breaks.
func (n *network) check() error {
	degree := make([]int, len(n.nodes))
	for a, l := range n.arcs {
		if l.flow < 0 {
			return fmt.Errorf("arc %d carries %d", a, l.flow)
		}
		if l.upper > 0 {
			degree[l.tail]++
			degree[l.head]++
		}
	}
	if !slices.Equal(degree, n.degree) {
		return fmt.Errorf("the degrees are %v, and recorded as %v", degree, n.degree)
	}
	for v := n.bins; v <= n.token; v++ {
		if n.have[v] != n.count[v]*n.size[v] || n.count[v] == 0 && degree[v] > 0 {
			return fmt.Errorf("class %d has %d seats in %d resources of size %d, and %d live arcs", v, n.have[v], n.count[v], n.size[v], degree[v])
		}
	}
	return nil
}

// check compares the gains and weights that pivots have updated with ones worked out afresh.
func (m *master) check() error {
	if m.broken {
		return nil
	}
	defer func(steps int) { m.Steps = steps }(m.Steps)
	for _, j := range m.candidates {
		c := &m.columns[j]
		if c.basic {
			continue
		}
		if gain := dot(m.dual, c.entries) - c.cost; math.Abs(gain-c.gain) > 1e-5 {
			return fmt.Errorf("column %d gains %g, recorded as %g", j, gain, c.gain)
		}
		if c.weight > 0 && math.Abs(m.edge(c.entries)/c.weight-1) > 1e-3 {
			return fmt.Errorf("column %d weighs %g, recorded as %g", j, m.edge(c.entries), c.weight)
		}
	}
	return nil
}

// check tests the loads, and that the seats of an allocation keep every cut.
func (pool *cutPool) check(need, seats []int) error {
	listed := 0
	for _, terms := range pool.byProject {
		listed += len(terms)
	}
	if listed != pool.terms {
		return errors.New("the projects' lists of terms are out of step with the pool")
	}
	for _, c := range pool.all {
		if load := c.loadAt(need); load != c.load {
			return fmt.Errorf("a cut has load %d, recorded as %d", load, c.load)
		}
		if !c.confined && c.loadAt(seats) > c.bound {
			return fmt.Errorf("the seats %v break a cut", seats)
		}
	}
	return nil
}

func (c *cut) loadAt(need []int) (load int) {
	for i := range c.terms {
		load += c.terms[i].at(need[c.terms[i].project])
	}
	return load
}
