package spr

// Nowhere is the project of an unmatched student, and of a resource that fits
// no project.
const Nowhere = -1

// A Matching holds each student's project, or [Nowhere].
type Matching []int

// An Allocation holds each resource's project, or [Nowhere].
type Allocation []int

// A Solution is a matching with an allocation that seats it.
type Solution struct {
	Matching   Matching
	Allocation Allocation
}

// Counts returns how many students m puts at each project.
func (in *Instance) Counts(m Matching) []int {
	counts := make([]int, in.Projects())
	for _, p := range m {
		if p != Nowhere {
			counts[p]++
		}
	}
	return counts
}

// Seats returns how many seats a gives each project, before any limit.
func (in *Instance) Seats(a Allocation) []int {
	seats := make([]int, in.Projects())
	for r, p := range a {
		if p != Nowhere {
			seats[p] += in.Capacity(r)
		}
	}
	return seats
}
