package quads

import (
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/tree"
)

// A variable of the search is a quad and a number k: its branches are that the
// quad is used k times or more, and that it is used fewer.
const (
	useBits = 10 // enough for partition.MaxWeights/4 uses
	take    = 0
)

// With this few subsets left, branching is quicker than a relaxation.
const fewSubsets = 3

// A search looks for one partition.
type search struct {
	traversal *tree.Traversal
	counts    []int // of the weights left in each class
	left      int   // subsets still to make
	chosen    []quad
	uses      map[int32]int
	degree    []int
	lp        simplex
}

func (t *Table) newSearch(traversal *tree.Traversal) *search {
	return &search{traversal: traversal, counts: t.counts(), left: t.subsets, uses: map[int32]int{}, degree: make([]int, len(t.members))}
}

// Find returns a partition that is in the traversal's unit and keeps the couples as
// sigma says, as the subset of each weight. It returns nil if there is none, or
// if the traversal halts first.
func (t *Table) Find(traversal *tree.Traversal, sigma []int) []int {
	s := t.newSearch(traversal)
	banned, possible := s.enter(t.quads)
	if !possible {
		return nil
	}
	alive := s.keep(slices.Clone(t.quads), func(q *quad) bool { return !banned[q.id] && t.allows(*q, sigma) })
	if !s.solve(alive, nil, false) {
		return nil
	}
	subsetOf, next := make([]int, 4*t.subsets), make([]int, len(t.members))
	for i, q := range s.chosen {
		for _, class := range q.classes {
			subsetOf[t.members[class][next[class]]] = i
			next[class]++
		}
	}
	return subsetOf
}

// enter applies the unit's decisions at once, since this search may not come to
// their variables by itself. It returns the quads that may be used no further.
func (s *search) enter(table []quad) (banned map[int32]bool, possible bool) {
	banned = map[int32]bool{}
	for variable, value := range s.traversal.Decided(2) {
		id, k := variable>>useBits, int(variable&(1<<useBits-1))
		if id >= int64(len(table)) {
			continue
		}
		q := table[id]
		for value == take && s.uses[q.id] < k {
			if !q.fits(s.counts) {
				return nil, false
			}
			s.use(q, 1)
		}
		if value != take && s.uses[q.id] == k-1 {
			banned[q.id] = true
		}
	}
	return banned, true
}

// use makes one more subset of q, or with times -1 unmakes the last.
func (s *search) use(q quad, times int) {
	for _, class := range q.classes {
		s.counts[class] -= times
	}
	s.left -= times
	s.uses[q.id] += times
	if times > 0 {
		s.chosen = append(s.chosen, q)
		return
	}
	s.chosen = s.chosen[:len(s.chosen)-1]
	if s.uses[q.id] == 0 {
		delete(s.uses, q.id)
	}
}

// keep moves the quads that pass to the front, and returns them. The rest stay
// in the slice, so that a caller's longer view of it still holds the same set.
// If the traversal halts it keeps none.
func (s *search) keep(alive []quad, pass func(*quad) bool) []quad {
	n := 0
	for i := range alive {
		if i%4096 == 0 && !s.traversal.Spend(1+uint64(min(4096, len(alive)-i))/64) {
			return nil
		}
		if pass(&alive[i]) {
			alive[n], alive[i] = alive[i], alive[n]
			n++
		}
	}
	return alive[:n]
}

// solve reports whether the quads alive can cover what is left, and if so leaves
// them chosen. plan, if set, is a fractional cover. stuck says that the branch
// before this one was costly enough to warrant the modular test.
func (s *search) solve(alive []quad, plan []share, stuck bool) bool {
	if s.left == 0 {
		return true
	}
	alive = s.keep(alive, func(q *quad) bool { return q.fits(s.counts) })
	class := s.scarcest(alive)
	if s.degree[class] > 1 && s.left > fewSubsets && plan == nil {
		alive, plan = s.relax(alive)
		class = s.scarcest(alive)
	}
	if s.degree[class] == 0 || stuck && s.indivisible(alive) || s.traversal.Halted() {
		return false
	}
	q, rest := choose(alive, plan, class)
	start := s.traversal.Work()
	for branch := range s.traversal.Branches(int64(q.id)<<useBits|int64(s.uses[q.id]+1), 2) {
		if branch != take {
			others := s.keep(alive, func(other *quad) bool { return other.id != q.id })
			return s.solve(others, nil, s.traversal.Work()-start > modularCost(len(s.counts), len(alive)))
		}
		s.use(q, 1)
		if s.solve(alive, rest, false) {
			return true
		}
		s.use(q, -1)
	}
	return false
}

// scarcest returns the class, of those with weights left, that is in the fewest
// quads. Branching on it fails soonest.
func (s *search) scarcest(alive []quad) int {
	clear(s.degree)
	for i := range alive {
		for _, class := range alive[i].classes {
			s.degree[class]++
		}
	}
	best := -1
	for class, n := range s.degree {
		if s.counts[class] > 0 && (best < 0 || n < s.degree[best]) {
			best = class
		}
	}
	return best
}

// choose returns the quad to branch on: one that the plan uses over and over, or
// else its favourite for the class. If the plan has a whole one of that quad,
// rest is a plan for what remains after it.
func choose(alive []quad, plan []share, class int) (q quad, rest []share) {
	const nearly = 1e-3
	best := -1
	for i, sh := range plan {
		if (sh.amount > 2 || sh.has(class)) && (best < 0 || sh.amount > plan[best].amount) {
			best = i
		}
	}
	at := slices.IndexFunc(alive, func(q quad) bool { return best >= 0 && q.id == plan[best].id })
	if at < 0 {
		return alive[slices.IndexFunc(alive, func(q quad) bool { return q.has(class) })], nil
	}
	if plan[best].amount > 1-nearly {
		rest = slices.Clone(plan)
		rest[best].amount--
	}
	return alive[at], rest
}
