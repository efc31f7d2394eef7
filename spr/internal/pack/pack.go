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

// Spread starts afresh from an allocation that roughly follows need: each
// resource in turn goes where the most seats are lacking.
func (k *Packer) Spread(need []int) {
	clear(k.held)
	k.Restore(k.held)
	lack := func(a int) int { return need[k.arcs[a].project] - k.seats[k.arcs[a].project] }
	for _, c := range k.classes {
		for range c.members {
			best := c.first
			for a := c.first + 1; a < c.end; a++ {
				if lack(a) > lack(best) {
					best = a
				}
			}
			k.held[best]++
			k.seats[k.arcs[best].project] += c.size
		}
		k.meter.steps += len(c.members) * (c.end - c.first)
	}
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
