package cover

import (
	"math/big"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/tree"
)

// memoBytes bounds what a search remembers of the states that it has left.
const memoBytes = 64 << 20

// A search places the weights from the heaviest down. The heaviest one left
// either starts the next subset or is set aside for the uncovered one.
//
// A variable is the number of weights placed so far, and branches are numbered
// from the weights left alone. So the tree is the same in every unit, whatever
// bounds prune it.
type search[T amount[T]] struct {
	*problem[T]
	traversal *tree.Traversal
	best      result[T]
	// goal is the least score worth finding. It takes goalSubsets covered ones.
	goal        T
	goalSubsets int
	goals       int // how many there have been
	done        bool

	subsetOf []int // or unplaced
	placed   int
	// explored holds, for each set of weights left and count of subsets covered,
	// the most that was set aside on coming to it. Less can do no better.
	explored map[string]T
	// fewSums holds, in order, every sum of one, two or three of all the weights.
	// It is made once the search has run long enough to pay for it.
	fewSums []T
	ticks   int
}

const unplaced = -1

// A stock is the weights left when a subset is started, heaviest first.
type stock[T amount[T]] struct {
	at      []int // positions
	before  []T   // before[i] sums the first i of them
	covered int
	aside   T
	// floor is the least that any subset of them wastes.
	floor T
}

func (k *stock[T]) sum(from, to int) T { return k.before[to].minus(k.before[from]) }

// search returns the best result in the traversal's unit if that beats start and
// scores atLeast, and otherwise start.
func (p *problem[T]) search(traversal *tree.Traversal, start result[T], atLeast T) result[T] {
	s := &search[T]{problem: p, traversal: traversal, best: start, explored: map[string]T{}}
	s.subsetOf = slices.Repeat([]int{unplaced}, len(p.weights))
	if start.score.compare(atLeast) >= 0 {
		atLeast = start.score.plus(p.one)
	}
	s.aim(atLeast)
	if !s.done {
		s.start(p.heaviestFirst, 0, p.zero)
	}
	return s.best
}

func (s *search[T]) aim(goal T) {
	s.goals++
	s.goal, s.done = goal, goal.compare(s.ceiling()) > 0
	if !s.done {
		s.goalSubsets = int(new(big.Int).Div(goal.big(), s.target.big()).Int64())
	}
}

// spend counts operations on amounts, and reports whether to go on.
func (s *search[T]) spend(operations int) bool {
	const perWork = 200
	s.ticks += operations * s.zero.cost()
	work := s.ticks / perWork
	s.ticks %= perWork
	return s.traversal.Spend(uint64(work)) && !s.done
}

// start goes on with so many subsets covered and so much set aside. The weights
// left are the unplaced ones among those given.
func (s *search[T]) start(among []int, covered int, aside T) {
	k := &stock[T]{covered: covered, aside: aside, floor: s.zero}
	k.at, k.before = make([]int, 0, len(among)), append(make([]T, 0, len(among)+1), s.zero)
	for _, at := range among {
		if s.subsetOf[at] == unplaced {
			k.at, k.before = append(k.at, at), append(k.before, k.before[len(k.at)].plus(s.weights[at]))
		}
	}
	left := k.before[len(k.at)]
	if rest := left.plus(aside); covered == s.subsets || rest.compare(s.target) < 0 {
		s.finish(covered, rest)
		return
	}
	if !s.spend(60+3*len(among)) || left.compare(s.target) < 0 || s.tooFew(k) || s.seen(k) {
		return
	}
	k.floor = s.leastWaste(k)
	heaviest := s.weights[k.at[0]]
	for branch := range s.traversal.Branches(int64(s.placed), 2) {
		if branch == 0 {
			s.add(k, 0, s.target, s.total)
			continue
		}
		// If one of the heaviest started a later subset, it could as well start this one.
		n := 1
		for n < len(k.at) && s.weights[k.at[n]].compare(heaviest) == 0 {
			n++
		}
		// What reaches the target is a covered subset, and is found as one.
		if more := aside.plus(k.before[n]); more.compare(s.target) < 0 && s.maySetAside(k, n, more) {
			s.placed += n
			s.start(k.at[n:], covered, more)
			s.placed -= n
		}
	}
}

// finish puts the rest of the weights in the next subset.
func (s *search[T]) finish(covered int, rest T) {
	if s.target.times(covered).plus(rest).compare(s.goal) < 0 {
		return
	}
	subsetOf := slices.Clone(s.subsetOf)
	for i, subset := range subsetOf {
		if subset == unplaced {
			subsetOf[i] = min(covered, s.subsets-1)
		}
	}
	s.best = s.normalise(subsetOf)
	s.aim(s.best.score.plus(s.one))
	s.spend(2 * (len(subsetOf) + s.subsets))
}

// add puts the i-th weight of the stock in a subset that is short by need, and
// completes the subset with lighter ones, wasting no more than most.
func (s *search[T]) add(k *stock[T], i int, need, most T) {
	s.subsetOf[k.at[i]] = k.covered
	s.placed++
	need = need.minus(s.weights[k.at[i]])
	if need.compare(s.zero) > 0 {
		s.complete(k, i+1, need, most)
	} else if s.zero.minus(need).compare(least(most, s.allowance(k))) <= 0 {
		s.start(k.at, k.covered+1, k.aside)
	}
	s.placed--
	s.subsetOf[k.at[i]] = unplaced
}

// complete chooses the next weight of a subset, from the given place on.
func (s *search[T]) complete(k *stock[T], from int, need, most T) {
	allowance, goals := s.allowance(k), s.goals
	if s.noFewMake(k, from, need, need.plus(least(most, allowance))) {
		return
	}
	// The lightest weight that is enough by itself does as well as any weights
	// that sum to as much or more: swap them for it, and its own subset only gains.
	enough, _ := slices.BinarySearchFunc(k.at[from:], need, func(at int, need T) int {
		if s.weights[at].compare(need) >= 0 {
			return -1
		}
		return 1
	})
	first, several := from, most
	if enough > 0 {
		first += enough - 1
		single := s.weights[k.at[first]]
		for first > from && s.weights[k.at[first-1]].compare(single) == 0 {
			first--
		}
		several = least(most, single.minus(need).minus(s.one))
	}
	for branch := range s.traversal.Branches(int64(s.placed), len(k.at)-first) {
		i := first + branch
		if !s.spend(16) {
			return
		}
		if branch > 0 && s.weights[k.at[i]].compare(s.weights[k.at[i-1]]) == 0 {
			continue
		}
		if i < from+enough {
			s.add(k, i, need, most)
			continue
		}
		if goals != s.goals {
			allowance, goals = s.allowance(k), s.goals
		}
		room := least(several, allowance)
		lightest, reaches := k.lightest(i, need)
		if !reaches || room.compare(k.floor) < 0 {
			return
		}
		if lightest.compare(need.plus(room)) <= 0 {
			s.add(k, i, need, several)
		}
	}
}
