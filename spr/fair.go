package spr

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/accept"
)

// DeferredAcceptance returns the matching that all students like best among
// those that are stable when each project p has seats[p] seats for good, or its
// limit if that is less. It is fair. It takes time linear in the lists.
func (in *Instance) DeferredAcceptance(seats []int) Matching {
	quota := make([]int, in.Projects())
	for p := range quota {
		quota[p] = min(seats[p], in.Limit(p))
	}
	market := accept.New(in, quota)
	for s := range in.Students() {
		market.Enter(s)
	}
	return market.Matching
}

// Prefers returns the projects that s would leave p for and that list her, best
// first. Those are all of Wants(s) if p is [Nowhere] or is not among them.
func (in *Instance) Prefers(s, p int) []int {
	if i := slices.Index(in.wants[s], p); i >= 0 {
		return in.wants[s][:i]
	}
	return in.wants[s]
}

// Dominates reports whether x differs from y, and every student whom it moves
// prefers her place in x.
func (in *Instance) Dominates(x, y Matching) bool {
	for s, p := range x {
		if p != y[s] && !slices.Contains(in.Prefers(s, y[s]), p) {
			return false
		}
	}
	return !slices.Equal(x, y)
}

// An Envy is an envious pair: Student prefers Project to her own place, and it
// ranks her above Rival, the lowest of those that it holds.
type Envy struct{ Student, Project, Rival int }

// Envies returns the envious pairs of m, by student and then best first. Every
// pair in m must list each other.
func (in *Instance) Envies(m Matching) []Envy { return in.envies(m, -1) }

// envies returns the first so many envious pairs, or all if most is negative.
func (in *Instance) envies(m Matching, most int) (pairs []Envy) {
	lowest := make([]int, in.Projects()) // rank held
	for s, p := range m {
		if i := slices.Index(in.wants[s], p); i >= 0 {
			lowest[p] = max(lowest[p], in.ranks[s][i])
		}
	}
	for s, own := range m {
		for i, p := range in.Prefers(s, own) {
			if in.ranks[s][i] < lowest[p] {
				pairs = append(pairs, Envy{s, p, in.ranking[p][lowest[p]]})
				if len(pairs) == most {
					return pairs
				}
			}
		}
	}
	return pairs
}
