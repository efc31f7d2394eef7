// Package summary counts what a matching gives its students and projects, for
// the terminal and for reports alike.
package summary

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// Choice returns the place, from 1, of the project of s on the list that she
// wrote, or 0 if she has none of those.
func Choice(in *spr.Instance, m spr.Matching, s int) int {
	return slices.Index(in.Choices(s), m[s]) + 1
}

// Profile returns how many students got their first, second, ... choice, up to
// the last that anyone got, and how many have no place.
func Profile(in *spr.Instance, m spr.Matching) (counts []int, unplaced int) {
	counts = []int{}
	for s, p := range m {
		if p == spr.Nowhere {
			unplaced++
		} else if k := Choice(in, m, s); k > 0 {
			for len(counts) < k {
				counts = append(counts, 0)
			}
			counts[k-1]++
		}
	}
	return counts, unplaced
}

// Holdings returns the resources of each project, and those that have none.
func Holdings(in *spr.Instance, a spr.Allocation) (held [][]int, idle []int) {
	held = make([][]int, in.Projects())
	for r, p := range a {
		if p == spr.Nowhere {
			idle = append(idle, r)
		} else {
			held[p] = append(held[p], r)
		}
	}
	return held, idle
}
