// Package pack decides whether indivisible resources can give each project the
// seats that it needs. That is bin covering with restricted placements, and
// NP-complete, so a question climbs a ladder and stops at the first rung that
// answers it:
//
//  1. what earlier refusals imply (refusals.go);
//  2. a few moves from the current allocation (mend.go);
//  3. a flow in which resources may be divided (flow.go);
//  4. branching (branch.go), with subset sums (sums.go), independent parts
//     (parts.go), remembered failures (memo.go), prices (prices.go) and,
//     for few projects, dynamic programming (table.go).
//
// Work is counted, never timed, so the same calls give the same answers.
package pack

import (
	"context"
	"encoding/binary"
	"slices"
)

// Nowhere is the project of a resource that fits none.
const Nowhere = -1

// A Stock is the part of an instance that feasibility depends on.
type Stock interface {
	Projects() int
	Resources() int
	Capacity(r int) int
	// Fits is in ascending order.
	Fits(r int) []int
}

// A class holds interchangeable resources that have seats and a choice of
// project. Its arcs, one for each such project, are first to end-1.
type class struct {
	size       int
	members    []int
	first, end int
}

// An arc is a class with a project that it fits.
type arc struct{ class, project int }

// A Plan says how many resources of its class lie on each arc.
type Plan []int

// A Packer holds one allocation, and changes it to meet each demand that can
// be met. It is not safe for concurrent use.
type Packer struct {
	stock   Stock
	classes []class
	classOf []int // by resource; -1 if it never needs to move
	arcs    []arc
	inflow  [][]int // arcs, by project

	// By project: the seats of resources that fit nothing else, of all that fit
	// it, and of those that it holds now.
	fixed, most, seats []int
	held               Plan

	meter    meter
	mender   mender
	net      network
	refusals refusals
	confined []Placement
}

// New returns a Packer that holds each resource at the first project it fits.
func New(stock Stock) *Packer {
	projects := stock.Projects()
	k := &Packer{
		stock: stock, classOf: make([]int, stock.Resources()), inflow: make([][]int, projects),
		fixed: make([]int, projects), most: make([]int, projects), seats: make([]int, projects),
	}
	index := map[string]int{}
	var key []byte
	for r := range k.classOf {
		size, fits := stock.Capacity(r), stock.Fits(r)
		for _, p := range fits {
			k.most[p] += size
		}
		if size == 0 || len(fits) < 2 {
			if k.classOf[r] = -1; len(fits) == 1 {
				k.fixed[fits[0]] += size
			}
			continue
		}
		key = binary.AppendUvarint(key[:0], uint64(size))
		for _, p := range fits {
			key = binary.AppendUvarint(key, uint64(p))
		}
		c, known := index[string(key)]
		if !known {
			c = k.addClass(size, fits)
			index[string(key)] = c
		}
		k.classOf[r], k.classes[c].members = c, append(k.classes[c].members, r)
	}
	k.held = make(Plan, len(k.arcs))
	k.mender.Packer, k.net.meter = k, &k.meter
	k.Load(nil)
	return k
}

func (k *Packer) addClass(size int, fits []int) int {
	c, first := len(k.classes), len(k.arcs)
	for _, p := range fits {
		k.inflow[p] = append(k.inflow[p], len(k.arcs))
		k.arcs = append(k.arcs, arc{c, p})
	}
	k.classes = append(k.classes, class{size: size, first: first, end: len(k.arcs)})
	return c
}

// place returns where the allocation puts r, or its first project if the
// allocation is nil or puts it where it does not fit, with that project's
// position among those that it fits.
func (k *Packer) place(allocation []int, r int) (project, position int) {
	fits := k.stock.Fits(r)
	if len(fits) == 0 {
		return Nowhere, 0
	}
	if r < len(allocation) {
		if i, ok := slices.BinarySearch(fits, allocation[r]); ok {
			return fits[i], i
		}
	}
	return fits[0], 0
}

// Load makes allocation the current one, as far as it is valid.
func (k *Packer) Load(allocation []int) {
	clear(k.held)
	for _, c := range k.classes {
		for _, r := range c.members {
			_, i := k.place(allocation, r)
			k.held[c.first+i]++
		}
	}
	k.Restore(k.held)
}

// Plan returns a copy of the current plan.
func (k *Packer) Plan() Plan { return slices.Clone(k.held) }

// Restore makes plan the current one.
func (k *Packer) Restore(plan Plan) {
	copy(k.held, plan)
	copy(k.seats, k.fixed)
	for a, n := range k.held {
		k.seats[k.arcs[a].project] += n * k.classes[k.arcs[a].class].size
	}
	k.meter.steps += len(k.held) + len(k.seats)
}

// Allocation returns the current allocation. Of identical resources, it leaves
// as many as it can where near has them.
func (k *Packer) Allocation(near []int) []int {
	allocation, left := make([]int, len(k.classOf)), k.Plan()
	var moved []int
	for r, c := range k.classOf {
		p, i := k.place(near, r)
		if allocation[r] = p; c < 0 {
			continue
		}
		if a := k.classes[c].first + i; left[a] > 0 {
			left[a]--
		} else {
			moved = append(moved, r)
		}
	}
	for _, r := range moved {
		a := k.classes[k.classOf[r]].first
		for left[a] == 0 {
			a++
		}
		left[a]--
		allocation[r] = k.arcs[a].project
	}
	k.meter.steps += 2 * len(allocation)
	return allocation
}

// Seats returns the seats that p has now.
func (k *Packer) Seats(p int) int { return k.seats[p] }

// Most returns the seats of all resources that fit p.
func (k *Packer) Most(p int) int { return k.most[p] }

// A Demand asks for seats.
type Demand struct {
	// Need holds the least seats of each project.
	Need []int
	// Relief lists projects of which any one may fall a seat short.
	Relief []int
	// Step marks a demand whose answer only leads to further demands; see
	// [Packer.Confine].
	Step bool
}

// Meet reports whether some allocation meets d, and if so makes one current.
// Otherwise the current one stays. The error is ctx's, or a [*Fork].
func (k *Packer) Meet(ctx context.Context, d Demand) (bool, error) {
	k.meter.steps += len(d.Need)
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if k.refusals.imply(d, &k.meter) {
		return false, nil
	}
	if k.Mend(d) {
		return true, nil
	}
	if short, err := k.Shortage(ctx, d); short != nil || err != nil {
		return false, err
	}
	if !k.net.confine(k.confined, !d.Step) {
		return false, nil
	}
	ok, err := k.net.search()
	if ok {
		k.adopt()
	} else if err == nil && (d.Step || len(k.confined) == 0) {
		k.refusals.addNeed(d)
	}
	return ok, err
}

// Shortage returns projects that together need more than all the resources
// that fit any of them hold. It returns nil if there are none, which means that
// d could be met if resources were divisible.
func (k *Packer) Shortage(ctx context.Context, d Demand) ([]int, error) {
	k.meter.ctx, k.meter.err = ctx, nil
	k.build(d.Need)
	for _, p := range d.Relief {
		k.net.connect(k.net.token, p, unbounded, 0)
	}
	if k.net.start(); k.net.saturate(k.net.nodes) || k.meter.err != nil {
		return nil, k.meter.err
	}
	var short []int
	seats := 0
	for _, v := range k.net.queue {
		if v < k.net.bins {
			short, seats = append(short, v), seats+k.fixed[v]
		} else if v != k.net.token {
			seats += k.net.have[v]
		}
	}
	slices.Sort(short)
	k.refusals.addShortage(short, seats)
	return short, nil
}

// build starts a network for need, with the current allocation as its flow.
func (k *Packer) build(need []int) {
	n := &k.net
	n.reset(len(need), len(k.classes))
	for p, x := range need {
		n.addNode(k.fixed[p]-x, 0)
	}
	for _, c := range k.classes {
		v := n.addNode(c.size*len(c.members), c.size)
		for a := c.first; a < c.end; a++ {
			n.connect(v, k.arcs[a].project, unbounded, k.held[a]*c.size)
		}
	}
	n.addNode(1, 1)
}

// adopt makes the network's solution current. Resources that it did not place
// stay where they are.
func (k *Packer) adopt() {
	for _, c := range k.classes {
		left := len(c.members)
		for a := c.first; a < c.end; a++ {
			left -= k.net.arcs[a].placed
		}
		for a := c.first; a < c.end; a++ {
			placed := k.net.arcs[a].placed
			stay := min(left, max(k.held[a]-placed, 0))
			k.held[a], left = placed+stay, left-stay
		}
	}
	k.Restore(k.held)
}

// Donors returns p, and every project that holds a resource that fits a donor.
// No other project's seats can ever reach p. The next call overwrites the list.
func (k *Packer) Donors(p int) []int {
	m := &k.mender
	m.begin()
	m.queue, m.reached[p] = append(m.queue[:0], p), m.epoch
	for i := 0; i < len(m.queue); i++ {
		for _, to := range k.inflow[m.queue[i]] {
			c := k.arcs[to].class
			if m.opened[c] == m.epoch {
				continue
			}
			m.opened[c] = m.epoch
			for a := k.classes[c].first; a < k.classes[c].end; a++ {
				k.meter.steps++
				if q := k.arcs[a].project; k.held[a] > 0 && m.reached[q] != m.epoch {
					m.queue, m.reached[q] = append(m.queue, q), m.epoch
				}
			}
		}
	}
	return m.queue
}
