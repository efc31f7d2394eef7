// Package pack decides whether indivisible resources can give each project the
// seats that it needs. That is bin covering with restricted placements, and
// NP-complete, so a question stops at the first method that answers it:
//
//  1. inequalities learnt from earlier questions (cuts.go);
//  2. a few moves from the current allocation (repair.go);
//  3. a flow in which resources may be divided (flow.go);
//  4. the linear program over covers, by column generation (columns.go);
//  5. branch and price (branch.go), with subset sums (sums.go), independent
//     parts (parts.go), remembered failures (memo.go) and, for few projects,
//     dynamic programming (table.go), taking turns with local search (auction.go).
//
// A question costs what it touches: the projects that are short of seats, and
// those whose resources could reach them. docs/feasibility.md gives the reasoning.
package pack

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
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

// A Packer holds what each project needs, and one allocation, which it changes
// to meet each demand that can be met. It is not safe for concurrent use.
//
// Invariants between calls, which Packer.check in the tests confirms after each:
//   - held puts every resource of a class on one of its arcs;
//   - seats[p] is fixed[p] plus the seats held on the arcs into p;
//   - every project with fewer seats than it needs is in suspects;
//   - every class on whose arcs held differs from base is in moved;
//   - each cut's load is the sum of its terms at need;
//   - the seats of every allocation keep each cut that is not confined.
type Packer struct {
	stock     Stock
	classes   []class
	classOf   []int // by resource; -1 if it never needs to move
	arcs      []arc
	inflow    [][]int // arcs, by project
	component []*Component

	// By project: the seats of resources that fit nothing else, of all that fit
	// it, of those that it holds now, and that it needs.
	fixed, most, seats, need []int
	// By arc: the resources on it now, and after the last Load or Spread.
	held, base []int
	suspects   set // of projects
	moved      set // of classes

	// The demand at hand, and what its question may touch; see gather.
	gainer, loser   int   // each Nowhere, or a project that wants a seat more, or less
	relief          set   // if there is a choice of loser
	short           []int // the projects that lack seats
	donors, offered set   // projects, and the classes that fit them

	meter    work.Meter
	repairer repairer
	net      network
	cuts     cutPool
	confined []Placement
	// credit is the steps that the linear program may take before a long search;
	// see relaxFirst. searched is about what the last searches cost to say no.
	credit, searched int
}

// A Component is some projects that shared resources hold together. What one
// component needs has no bearing on what another can have.
type Component struct {
	Number        int // from 0
	Projects      []int
	classes, arcs int
}

// New returns a Packer that holds each resource at the first project it fits.
func New(stock Stock) *Packer {
	projects := stock.Projects()
	k := &Packer{
		stock: stock, classOf: make([]int, stock.Resources()), inflow: make([][]int, projects),
		fixed: make([]int, projects), most: make([]int, projects), seats: make([]int, projects), need: make([]int, projects),
	}
	index := map[string]int{}
	var key []byte
	for r := range k.classOf {
		size, fits := stock.Capacity(r), stock.Fits(r)
		for _, p := range fits {
			k.most[p] += size
		}
		if size == 0 || len(fits) < 2 {
			k.classOf[r] = -1
			if len(fits) == 1 {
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
		k.classOf[r] = c
		k.classes[c].members = append(k.classes[c].members, r)
	}
	k.held, k.base = make([]int, len(k.arcs)), make([]int, len(k.arcs))
	k.suspects, k.relief, k.donors = newSet(projects), newSet(projects), newSet(projects)
	k.moved, k.offered = newSet(len(k.classes)), newSet(len(k.classes))
	k.repairer = repairer{Packer: k, gained: make([]int, len(k.arcs))}
	k.net.Meter, k.net.binOf = &k.meter, make([]int, projects)
	k.net.lp.Meter = &k.meter
	k.cuts = newCutPool(projects, &k.meter)
	k.findComponents()
	k.Load(nil)
	return k
}

func (k *Packer) findComponents() {
	k.component = make([]*Component, len(k.seats))
	opened, found := make([]bool, len(k.classes)), 0
	for root := range k.component {
		if k.component[root] != nil {
			continue
		}
		part := &Component{Number: found, Projects: []int{root}}
		k.component[root] = part
		found++
		for i := 0; i < len(part.Projects); i++ {
			for _, in := range k.inflow[part.Projects[i]] {
				part.arcs++
				c := k.arcs[in].class
				if opened[c] {
					continue
				}
				opened[c] = true
				part.classes++
				for _, a := range k.arcs[k.classes[c].first:k.classes[c].end] {
					if k.component[a.project] == nil {
						k.component[a.project] = part
						part.Projects = append(part.Projects, a.project)
					}
				}
			}
		}
	}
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

// SetBudget is [work.Meter.SetBudget] for the questions that follow.
func (k *Packer) SetBudget(units uint64) { k.meter.SetBudget(units) }

// Err returns ctx's error, or [work.ErrBudget] if the budget is spent.
func (k *Packer) Err(ctx context.Context) error { return k.meter.Begin(ctx) }

// Work returns the work done so far.
func (k *Packer) Work() uint64 { return k.meter.Work() }

// Spend counts steps that the caller took.
func (k *Packer) Spend(steps int) { k.meter.Steps += steps }

// Component returns the component of p, which the caller must not change.
func (k *Packer) Component(p int) *Component { return k.component[p] }

// Seats returns the seats that p has now.
func (k *Packer) Seats(p int) int { return k.seats[p] }

// Most returns the seats of all resources that fit p.
func (k *Packer) Most(p int) int { return k.most[p] }

// Need returns the seats that p needs; at first, none.
func (k *Packer) Need(p int) int { return k.need[p] }

// Require sets the seats that p needs in later demands. It moves nothing.
func (k *Packer) Require(p, seats int) {
	if seats != k.need[p] {
		k.cuts.update(p, k.need[p], seats)
		k.need[p] = seats
		k.suspect(p)
	}
}

// RequireAll sets the need of every project.
func (k *Packer) RequireAll(need []int) {
	for p, seats := range need {
		k.Require(p, seats)
	}
	k.meter.Steps += len(need)
}

// suspect must follow any change that may leave p short of seats.
func (k *Packer) suspect(p int) {
	if k.seats[p] < k.need[p] {
		k.suspects.add(p)
	}
}

// A set holds small numbers, in the order of their adding. It clears in time
// that follows its size.
type set struct {
	list []int
	has  []bool
}

func newSet(bound int) set { return set{has: make([]bool, bound)} }

// add reports whether x is new.
func (s *set) add(x int) bool {
	if s.has[x] {
		return false
	}
	s.has[x], s.list = true, append(s.list, x)
	return true
}

// keep removes the members that fail the test.
func (s *set) keep(test func(x int) bool) {
	s.list = slices.DeleteFunc(s.list, func(x int) bool {
		s.has[x] = test(x)
		return !s.has[x]
	})
}

func (s *set) sort() {
	if len(s.list) < len(s.has)/16 {
		slices.Sort(s.list)
		return
	}
	s.list = s.list[:0]
	for x, in := range s.has {
		if in {
			s.list = append(s.list, x)
		}
	}
}

func (s *set) clear() {
	for _, x := range s.list {
		s.has[x] = false
	}
	s.list = s.list[:0]
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
