package spr

import "slices"

// A Profile counts a matching's students by their choice, which is the place of
// a student's project, from 1, on the list that she wrote.
type Profile struct {
	// Counts[k] is how many have choice k+1. It ends with the last that anyone has.
	Counts   []int
	Unplaced int
}

// Profile returns the profile of m. A student whose project is not among her
// Wants, as in no feasible matching, counts as unplaced.
func (in *Instance) Profile(m Matching) Profile {
	profile := Profile{Counts: []int{}}
	for s, p := range m {
		i := slices.Index(in.wants[s], p)
		if i < 0 {
			profile.Unplaced++
			continue
		}
		place := in.Places(s)[i]
		for len(profile.Counts) <= place {
			profile.Counts = append(profile.Counts, 0)
		}
		profile.Counts[place]++
	}
	return profile
}

// Placed returns how many students have a project.
func (p Profile) Placed() (placed int) {
	for _, n := range p.Counts {
		placed += n
	}
	return placed
}

// Sum returns the sum of the placed students' choices.
func (p Profile) Sum() (sum int) {
	for k, n := range p.Counts {
		sum += (k + 1) * n
	}
	return sum
}

// Plus returns the profile of p's students and q's together.
func (p Profile) Plus(q Profile) Profile {
	both := Profile{make([]int, max(len(p.Counts), len(q.Counts))), p.Unplaced + q.Unplaced}
	copy(both.Counts, p.Counts)
	for k, n := range q.Counts {
		both.Counts[k] += n
	}
	return both
}
