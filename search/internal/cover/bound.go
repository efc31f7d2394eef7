package cover

import (
	"encoding/binary"
	"math/big"
	"slices"
)

// fewest returns how many weights from the i-th on it takes to reach need, or 0
// if all of them do not.
func (k *stock[T]) fewest(i int, need T) int {
	end, _ := slices.BinarySearchFunc(k.before, k.before[i].plus(need), T.compare)
	if end == len(k.before) {
		return 0
	}
	return end - i
}

// lightest returns a lower bound on any sum of the i-th weight and later ones
// that reaches need, which is above 0, and whether there is such a sum. It takes
// so many weights at least, and the others are at best the lightest.
func (k *stock[T]) lightest(i int, need T) (sum T, reaches bool) {
	n, count := len(k.at), k.fewest(i, need)
	if count == 0 {
		return need, false
	}
	return k.sum(i, i+1).plus(k.sum(n-count+1, n)), true
}

// noFewMake reports whether four weights of the stock, from the given place on,
// would pass high, and no three or fewer sum to between low and high. If there
// is little room for waste, this spares the last three levels of most branches.
func (s *search[T]) noFewMake(k *stock[T], from int, low, high T) bool {
	n := len(k.at)
	if n-from >= 4 && k.sum(n-4, n).compare(high) <= 0 {
		return false
	}
	if s.fewSums == nil {
		all := len(s.weights)
		if all > 100 || s.traversal.Work() < uint64(all*all*all*s.zero.cost()/50) {
			return false
		}
		for i, x := range s.weights {
			s.fewSums = append(s.fewSums, x)
			for j, y := range s.weights[:i] {
				s.fewSums = append(s.fewSums, x.plus(y))
				for _, z := range s.weights[:j] {
					s.fewSums = append(s.fewSums, x.plus(y).plus(z))
				}
			}
		}
		slices.SortFunc(s.fewSums, T.compare)
	}
	i, _ := slices.BinarySearchFunc(s.fewSums, low, T.compare)
	s.spend(20)
	return i == len(s.fewSums) || s.fewSums[i].compare(high) > 0
}

// maySetAside reports whether the goal may be reached with the first n weights
// of the stock in the uncovered subset, which then holds aside.
func (s *search[T]) maySetAside(k *stock[T], n int, aside T) bool {
	// Where all subsets are covered, any weight may as well be in one.
	if s.done || s.goalSubsets == s.subsets {
		return false
	}
	short := s.goal.minus(s.target.times(s.goalSubsets))
	if s.goalSubsets+1 < s.subsets && s.spare(k).plus(short).compare(s.target) >= 0 {
		return true // one more subset may be covered, and then anything will do
	}
	steps := 2000
	defer func() { s.spend(16 * (2000 - steps)) }()
	var within func(from int, low, high T) bool // or it is too hard to tell
	within = func(from int, low, high T) bool {
		if low.compare(s.zero) <= 0 {
			return true
		}
		if s.noFewMake(k, from, low, high.minus(s.one)) {
			return false
		}
		for i := from; i < len(k.at); i++ {
			w := s.weights[k.at[i]]
			if i > from && w.compare(s.weights[k.at[i-1]]) == 0 {
				continue
			}
			lightest, reaches := k.lightest(i, low)
			steps--
			if !reaches || steps < 0 {
				return reaches
			}
			if lightest.compare(high) < 0 && within(i+1, low.minus(w), high.minus(w)) {
				return true
			}
		}
		return false
	}
	return within(n, short.minus(aside), s.target.minus(aside))
}

// spare returns how much the subsets still to be covered may waste together, if
// the goal is to be reached.
func (s *search[T]) spare(k *stock[T]) T {
	return s.target.times(k.covered).plus(k.aside).plus(k.before[len(k.at)]).minus(s.goal)
}

// allowance returns how much the subset being filled may waste, given that each
// later one wastes the floor or more.
func (s *search[T]) allowance(k *stock[T]) T {
	return s.spare(k).minus(k.floor.times(max(0, s.goalSubsets-k.covered-1)))
}

// tooFew reports whether counting weights puts the goal out of reach. The j-th
// heaviest weight and all that follow it fill no more subsets than their number
// over the fewest of them that fill one, and each weight before it helps to fill
// one subset at most.
func (s *search[T]) tooFew(k *stock[T]) bool {
	wanted, n := s.goalSubsets-k.covered, len(k.at)
	for j := 0; j < wanted && j <= n; j++ {
		each := k.fewest(j, s.target)
		used := (wanted - j) * each
		if each == 0 || used > n-j {
			return true
		}
		// Those subsets also hold at least the lightest weights, in that number.
		if k.sum(n-used, n).minus(s.target.times(wanted-j)).compare(s.spare(k)) > 0 {
			return true
		}
	}
	s.spend(16 * max(wanted, 0))
	return false
}

// leastWaste returns the least that a subset of the stock wastes, from the set
// of all its sums, or 0 where that would cost more than it is likely to save.
func (s *search[T]) leastWaste(k *stock[T]) T {
	affordable := int64(1 << 16)
	if s.placed == 0 {
		affordable = 1 << 24
	}
	target := s.target.big()
	if !target.IsInt64() || target.Int64() > affordable/int64(len(k.at)) {
		return s.zero
	}
	// A subset that wastes least is short of the target without its last weight.
	one := big.NewInt(1)
	below := new(big.Int).Lsh(one, uint(target.Int64()))
	below.Sub(below, one)
	waste, short, sums := s.total, big.NewInt(1), new(big.Int)
	for _, at := range k.at {
		w := s.weights[at]
		if w.compare(s.target) >= 0 {
			waste = w.minus(s.target)
			continue
		}
		sums.Lsh(short, uint(w.big().Int64()))
		short.Or(short, sums).And(short, below)
		if sums.Rsh(sums, uint(target.Int64())).Sign() > 0 {
			waste = least(waste, s.one.times(int(sums.TrailingZeroBits())))
		}
		if !s.spend(20+int(target.Int64()>>4)) || waste.compare(s.zero) == 0 {
			return s.zero
		}
	}
	return waste
}

// seen reports whether this search has been here with as much set aside, and
// notes that it has. Both visits have the same variables below them, and so the
// same part of the unit.
func (s *search[T]) seen(k *stock[T]) bool {
	key := binary.AppendUvarint(make([]byte, (len(s.weights)+7)/8, len(s.weights)/8+4), uint64(k.covered))
	for _, at := range k.at {
		key[at/8] |= 1 << (at % 8)
	}
	if aside, ok := s.explored[string(key)]; ok && aside.compare(k.aside) >= 0 {
		return true
	}
	if len(s.explored)*(len(key)+64) > memoBytes {
		clear(s.explored)
	}
	s.explored[string(key)] = k.aside
	return false
}
