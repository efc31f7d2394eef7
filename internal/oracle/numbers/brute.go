// Package numbers serves the tests and the benchmark of the partition problems:
// it draws seeded problems, and answers small ones straight from the definitions.
package numbers

import (
	"math/big"
	"slices"

	"github.com/sprsearch/sprsearch/spr/partition"
)

// Partitions returns every way to make subsets of four that each sum to the
// target, as the subset of each weight.
func Partitions(p *partition.Problem) (all [][]int) {
	n := len(p.Weights)
	subsetOf := slices.Repeat([]int{-1}, n)
	var grow func(subset int, members []int)
	grow = func(subset int, members []int) {
		from, to := slices.Index(subsetOf, -1), n
		switch {
		case len(members) == 4:
			if p.Sum(members).Cmp(p.Target) == 0 {
				grow(subset+1, nil)
			}
			return
		case from < 0:
			all = append(all, slices.Clone(subsetOf))
			return
		case len(members) == 0:
			to = from + 1
		default:
			from = members[len(members)-1] + 1
		}
		for at := from; at < to; at++ {
			if subsetOf[at] < 0 {
				subsetOf[at] = subset
				grow(subset, append(members, at))
				subsetOf[at] = -1
			}
		}
	}
	grow(0, nil)
	return all
}

// Unmet returns every sigma that no partition meets.
func Unmet(p *partition.Problem) (unmet [][]int) {
	met := make([]bool, 1<<len(p.Couples))
	for _, subsetOf := range Partitions(p) {
		mask, started := 0, map[int]bool{}
		for i, couple := range p.Couples {
			started[subsetOf[couple[0]]] = true
			if subsetOf[couple[0]] == subsetOf[couple[1]] {
				mask |= 1 << i
			}
		}
		met[mask] = met[mask] || len(started) == len(p.Couples)
	}
	for mask := range met {
		if !met[mask] {
			sigma := make([]int, len(p.Couples))
			for i := range sigma {
				sigma[i] = mask >> i & 1
			}
			unmet = append(unmet, sigma)
		}
	}
	return unmet
}

// EachDeficits calls visit with the deficits of every partition, largest first.
// Any order of them belongs to some partition too.
func EachDeficits(p *partition.Problem, visit func([]*big.Int)) {
	subsets := make([][]int, p.Subsets)
	var place func(at, used int)
	place = func(at, used int) {
		if at == len(p.Weights) {
			deficits := Deficits(p, subsets)
			slices.SortFunc(deficits, func(x, y *big.Int) int { return y.Cmp(x) })
			visit(deficits)
			return
		}
		for i := range min(used+1, p.Subsets) {
			subsets[i] = append(subsets[i], at)
			place(at+1, max(used, i+1))
			subsets[i] = subsets[i][:len(subsets[i])-1]
		}
	}
	place(0, 0)
}

// Deficits returns how far each subset is below the target, as 0 or less.
func Deficits(p *partition.Problem, subsets [][]int) []*big.Int {
	deficits := make([]*big.Int, len(subsets))
	for i, subset := range subsets {
		deficits[i] = new(big.Int)
		if p.Sum(subset).Cmp(p.Target) < 0 {
			deficits[i].Sub(p.Sum(subset), p.Target)
		}
	}
	return deficits
}

// Leximax returns the deficits that are greatest in dictionary order.
func Leximax(p *partition.Problem) (best []*big.Int) {
	EachDeficits(p, func(deficits []*big.Int) {
		if slices.CompareFunc(deficits, best, (*big.Int).Cmp) > 0 {
			best = deficits
		}
	})
	return best
}
