// Package start builds fair and feasible pairs that are often stable, or nearly so.
package start

import (
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// A supervisor has a number of places, which she may share out freely among her
// projects. That is so of resources of one seat that all fit the same projects, and
// of any resources that fit only one.
type supervisor struct {
	projects []int
	places   int
}

// Supervisors is an instance of student-project allocation.
type Supervisors struct {
	in          *spr.Instance
	capacity    []int
	supervisors []supervisor
	of          []int // by project: its supervisor, or -1 if no seat can reach it
	// standing holds, by project and rank, the student's place in the supervisor's order.
	standing [][]int
	merged   bool
}

// FindSupervisors returns nil unless every resource with a seat is a supervisor's,
// and no project has two supervisors.
func FindSupervisors(in *spr.Instance) *Supervisors {
	v := &Supervisors{in: in, capacity: exchange.Capacities(in), of: slices.Repeat([]int{-1}, in.Projects())}
	for r, seats := range v.capacity {
		if seats == 0 {
			continue
		}
		fits := in.Fits(r)
		if v.of[fits[0]] < 0 {
			for _, p := range fits {
				if v.of[p] >= 0 {
					return nil
				}
				v.of[p] = len(v.supervisors)
			}
			v.supervisors = append(v.supervisors, supervisor{projects: fits})
		}
		owner := &v.supervisors[v.of[fits[0]]]
		if seats > 1 && len(fits) > 1 || !slices.Equal(fits, owner.projects) {
			return nil
		}
		owner.places += seats
	}
	v.orderStudents()
	return v
}

// Stable reports whether the rankings of each supervisor's projects merge into one
// order, so that Solve gives a stable matching.
func (v *Supervisors) Stable() bool { return v.merged }

// Solve returns a fair and feasible pair. If Stable holds, it is the
// student-optimal matching of Abraham, Irving and Manlove (2007). That leaves no
// claim: a student whom a project under its limit turned away was turned away by
// its supervisor, who has no place left and gives her none.
func (v *Supervisors) Solve() spr.Solution {
	in := v.in
	matching := v.deferredAcceptance()
	allocation := slices.Repeat(spr.Allocation{spr.Nowhere}, in.Resources())
	unseated := in.Counts(matching)
	for r := range allocation {
		if fits := in.Fits(r); len(fits) > 0 {
			p := fits[max(0, slices.IndexFunc(fits, func(p int) bool { return unseated[p] > 0 }))]
			allocation[r] = p
			unseated[p] -= v.capacity[r]
		}
	}
	if !v.merged {
		matching = in.DeferredAcceptance(in.Seats(allocation))
	}
	return spr.Solution{Matching: matching, Allocation: allocation}
}

// An offer is a place that a student holds for now.
type offer struct{ student, project int }

// deferredAcceptance lets students propose. A project over its limit turns out the
// student whom it likes least, and a supervisor over her places does the same.
func (v *Supervisors) deferredAcceptance() spr.Matching {
	in := v.in
	matching := slices.Repeat(spr.Matching{spr.Nowhere}, in.Students())
	tried := make([]int, in.Students())
	// The queues keep offers that were withdrawn; worst skips those.
	atProject, atSupervisor := make([]queue[offer], in.Projects()), make([]queue[offer], len(v.supervisors))
	projectLoad, supervisorLoad := make([]int, in.Projects()), make([]int, len(v.supervisors))
	worst := func(q *queue[offer]) int {
		for {
			if o := q.pop(); matching[o.student] == o.project {
				return o.student
			}
		}
	}
	for s := range matching {
		for tried[s] < len(in.Wants(s)) && matching[s] == spr.Nowhere {
			p, rank := in.Wants(s)[tried[s]], in.Ranks(s)[tried[s]]
			tried[s]++
			owner := v.of[p]
			if owner < 0 {
				continue
			}
			matching[s] = p
			projectLoad[p]++
			supervisorLoad[owner]++
			atProject[p].push(-rank, offer{s, p})
			atSupervisor[owner].push(-v.standing[p][rank], offer{s, p})
			switch {
			case projectLoad[p] > in.Limit(p):
				s = worst(&atProject[p])
			case supervisorLoad[owner] > v.supervisors[owner].places:
				s = worst(&atSupervisor[owner])
			default:
				continue
			}
			projectLoad[matching[s]]--
			supervisorLoad[owner]--
			matching[s] = spr.Nowhere
		}
	}
	return matching
}
