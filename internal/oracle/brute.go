// Package oracle gives tests the truth about tiny instances: stored cases,
// seeded random instances, and brute force straight from the paper's
// definitions. It reads an instance only through its Spec, so it shares no
// reasoning with the code that it judges. Only tests import it.
package oracle

import (
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A Brute answers questions about one instance by enumeration. Its lists are
// in lexicographic order. It is not safe for concurrent use.
type Brute struct {
	wants     [][]int // by student: the projects that she lists and that list her
	priority  [][]int // by project: the students that it lists
	limit     []int
	capacity  []int
	places    [][]int // by resource; only Nowhere if it fits no project
	seatings  [][]int // the distinct seat vectors of all allocations
	canSeat   map[string]bool
	feasibles []spr.Matching
	frontier  [][]int
}

// New prepares brute force on in.
func New(in *spr.Instance) *Brute {
	spec := in.Spec()
	var students, projects []string
	for _, s := range spec.Students {
		students = append(students, s.Name)
	}
	for _, p := range spec.Projects {
		projects = append(projects, p.Name)
	}
	number := func(list, names []string) []int {
		if list == nil {
			list = names
		}
		out := []int{}
		for _, name := range list {
			out = append(out, slices.Index(names, name))
		}
		return out
	}
	b := &Brute{canSeat: map[string]bool{}}
	for _, p := range spec.Projects {
		limit := len(students)
		if p.Limit != nil {
			limit = *p.Limit
		}
		b.priority, b.limit = append(b.priority, number(p.Prefers, students)), append(b.limit, limit)
	}
	for s, student := range spec.Students {
		unlisted := func(p int) bool { return !slices.Contains(b.priority[p], s) }
		b.wants = append(b.wants, slices.DeleteFunc(number(student.Prefers, projects), unlisted))
	}
	for _, r := range spec.Resources {
		places := number(r.Compatible, projects)
		if len(places) == 0 {
			places = []int{spr.Nowhere}
		}
		b.places, b.capacity = append(b.places, places), append(b.capacity, r.Capacity)
	}
	for _, a := range b.Allocations() {
		b.seatings = append(b.seatings, b.seats(a))
	}
	b.seatings = slices.CompactFunc(Sorted(b.seatings), slices.Equal)
	return b
}

// product returns every way to take one option from each list.
func product[V ~[]int](options [][]int) []V {
	all := []V{{}}
	for _, list := range options {
		var longer []V
		for _, v := range all {
			for _, x := range slices.Sorted(slices.Values(list)) {
				longer = append(longer, append(slices.Clip(v), x))
			}
		}
		all = longer
	}
	return all
}

// Allocations returns every allocation.
func (b *Brute) Allocations() []spr.Allocation { return product[spr.Allocation](b.places) }

// Matchings returns every matching of mutually acceptable pairs, feasible or not.
func (b *Brute) Matchings() []spr.Matching {
	options := make([][]int, len(b.wants))
	for s, list := range b.wants {
		options[s] = append([]int{spr.Nowhere}, list...)
	}
	return product[spr.Matching](options)
}

// seats returns what each project can hold under a, limits included.
func (b *Brute) seats(a spr.Allocation) []int {
	seats := make([]int, len(b.limit))
	for r, p := range a {
		if p != spr.Nowhere {
			seats[p] = min(seats[p]+b.capacity[r], b.limit[p])
		}
	}
	return seats
}

func (b *Brute) counts(m spr.Matching) []int {
	counts := make([]int, len(b.limit))
	for _, p := range m {
		if p != spr.Nowhere {
			counts[p]++
		}
	}
	return counts
}

func covers(seats, need []int) bool {
	for p := range need {
		if seats[p] < need[p] {
			return false
		}
	}
	return true
}

// CanSeat reports whether some allocation lets each project p hold need[p]
// students within its stated limit.
func (b *Brute) CanSeat(need []int) bool {
	key := fmt.Sprint(need)
	can, known := b.canSeat[key]
	if !known {
		can = slices.ContainsFunc(b.seatings, func(seats []int) bool { return covers(seats, need) })
		b.canSeat[key] = can
	}
	return can
}

// pairs reports whether m is a matching of mutually acceptable pairs.
func (b *Brute) pairs(m spr.Matching) bool {
	if len(m) != len(b.wants) {
		return false
	}
	for s, p := range m {
		if p != spr.Nowhere && !slices.Contains(b.wants[s], p) {
			return false
		}
	}
	return true
}

// Seated reports whether sol is a matching with an allocation that seats it.
func (b *Brute) Seated(sol spr.Solution) bool {
	if !b.pairs(sol.Matching) || len(sol.Allocation) != len(b.places) {
		return false
	}
	for r, p := range sol.Allocation {
		if !slices.Contains(b.places[r], p) {
			return false
		}
	}
	return covers(b.seats(sol.Allocation), b.counts(sol.Matching))
}

// Feasible reports whether m is a matching that some allocation seats.
func (b *Brute) Feasible(m spr.Matching) bool { return b.pairs(m) && b.CanSeat(b.counts(m)) }

// better returns the projects that s prefers to p and that accept her.
func (b *Brute) better(s, p int) []int {
	if p == spr.Nowhere {
		return b.wants[s]
	}
	return b.wants[s][:slices.Index(b.wants[s], p)]
}

// A Pair is a student and a project that she prefers to her own.
type Pair struct{ Student, Project int }

// blocking returns the pairs that pass test, by student and then best first.
func (b *Brute) blocking(m spr.Matching, test func(s, p int) bool) (pairs []Pair) {
	for s, own := range m {
		for _, p := range b.better(s, own) {
			if test(s, p) {
				pairs = append(pairs, Pair{s, p})
			}
		}
	}
	return pairs
}

// Envious returns the envious pairs of m, by student and then best first.
func (b *Brute) Envious(m spr.Matching) []Pair {
	return b.blocking(m, func(s, p int) bool {
		below := b.priority[p][slices.Index(b.priority[p], s)+1:]
		return slices.ContainsFunc(below, func(t int) bool { return m[t] == p })
	})
}

// Claiming returns the claiming pairs of m, by student and then best first.
func (b *Brute) Claiming(m spr.Matching) []Pair {
	return b.blocking(m, func(s, p int) bool {
		moved := slices.Clone(m)
		moved[s] = p
		return b.Feasible(moved)
	})
}

// Dominates reports whether x Pareto-dominates y.
func (b *Brute) Dominates(x, y spr.Matching) bool {
	for s := range x {
		if x[s] != y[s] && !slices.Contains(b.better(s, y[s]), x[s]) {
			return false
		}
	}
	return !slices.Equal(x, y)
}

// Fair reports whether m is feasible and has no envious pair.
func (b *Brute) Fair(m spr.Matching) bool { return b.Feasible(m) && b.Envious(m) == nil }

// Nonwasteful reports whether m is feasible and has no claiming pair.
func (b *Brute) Nonwasteful(m spr.Matching) bool { return b.Feasible(m) && b.Claiming(m) == nil }

// Stable reports whether m is fair and nonwasteful.
func (b *Brute) Stable(m spr.Matching) bool { return b.Fair(m) && b.Nonwasteful(m) }

// Pareto reports whether m is feasible and no feasible matching dominates it.
func (b *Brute) Pareto(m spr.Matching) bool {
	return b.Feasible(m) && !slices.ContainsFunc(b.feasible(), func(x spr.Matching) bool { return b.Dominates(x, m) })
}

// StablePareto reports whether m is stable and Pareto efficient.
func (b *Brute) StablePareto(m spr.Matching) bool { return b.Stable(m) && b.Pareto(m) }

func (b *Brute) feasible() []spr.Matching {
	if b.feasibles == nil {
		b.feasibles = slices.DeleteFunc(b.Matchings(), func(m spr.Matching) bool { return !b.Feasible(m) })
	}
	return b.feasibles
}

// All returns the feasible matchings with a property, as in b.All(b.Stable).
func (b *Brute) All(property func(spr.Matching) bool) (all []spr.Matching) {
	for _, m := range b.feasible() {
		if property(m) {
			all = append(all, m)
		}
	}
	return all
}

// Solutions pairs each matching of b.All(property) with every allocation that seats it.
func (b *Brute) Solutions(property func(spr.Matching) bool) (all []spr.Solution) {
	allocations := b.Allocations()
	for _, m := range b.All(property) {
		for _, a := range allocations {
			if sol := (spr.Solution{Matching: m, Allocation: a}); b.Seated(sol) {
				all = append(all, sol)
			}
		}
	}
	return all
}

// SerialDictatorship lets the students choose in the given order, or in their
// own if it is nil.
func (b *Brute) SerialDictatorship(order []int) spr.Matching {
	m := slices.Repeat(spr.Matching{spr.Nowhere}, len(b.wants))
	for s := range m {
		if order != nil {
			s = order[s]
		}
		for _, p := range b.wants[s] {
			m[s] = p
			if b.Feasible(m) {
				break
			}
			m[s] = spr.Nowhere
		}
	}
	return m
}

// Frontier returns the Pareto-maximal vectors of usable seats.
func (b *Brute) Frontier() [][]int {
	if b.frontier != nil {
		return b.frontier
	}
	acceptable := b.counts(slices.Concat(b.wants...))
	var usable [][]int
	for _, seats := range b.seatings {
		v := make([]int, len(seats))
		for p := range v {
			v[p] = min(seats[p], acceptable[p])
		}
		usable = append(usable, v)
	}
	usable = slices.CompactFunc(Sorted(usable), slices.Equal)
	for i, v := range usable {
		if !slices.ContainsFunc(usable[i+1:], func(w []int) bool { return covers(w, v) }) {
			b.frontier = append(b.frontier, v)
		}
	}
	return b.frontier
}
