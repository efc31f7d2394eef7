// Package partition states the three problems on numbers that the hardness of
// the student-project-resource model rests on: 4-Partition, ParetoPartition and
// for-all-exists 4-Partition (Ismaili, Definition 2.3).
//
// A [Problem] is solved as a search.Question of kind Partition.
package partition

import (
	"fmt"
	"math/big"

	"github.com/sprsearch/sprsearch/spr/internal/form"
)

// A Kind names one of the problems.
type Kind string

// The problems.
const (
	// Four asks for subsets of exactly four weights that each sum to the target.
	// The weights need not lie between a fifth and a third of the target.
	Four Kind = "4-partition"
	// Pareto asks for the partition whose deficits are greatest in dictionary
	// order (the paper's leximax), and so Pareto efficient.
	Pareto Kind = "pareto-partition"
	// ForAll asks whether, however one chooses which couples are together and
	// which apart, a Four partition does just that, with the first members of
	// the couples all in different subsets.
	ForAll Kind = "forall-4-partition"
)

// The limits on a problem.
const (
	MaxWeights = 2000
	MaxSubsets = 10_000
	// MaxDigits bounds a weight or a target, written in decimal.
	MaxDigits = form.MaxDigits
)

// A Problem is one input of a partition problem.
type Problem struct {
	Kind    Kind
	Weights []*big.Int // each 1 or more
	Target  *big.Int
	// Subsets is how many subsets a Pareto problem has, and 0 for the others.
	Subsets int
	// Couples are disjoint pairs of positions in Weights, for ForAll.
	Couples [][2]int
}

// An Answer is what supports a verdict on a [Problem].
type Answer struct {
	// Subsets is the partition that was found, as positions in the weights.
	Subsets [][]int
	// Deficits has an entry for each subset of a Pareto problem.
	Deficits []*big.Int
	// Sigma is the choice that no partition meets, if a ForAll problem fails:
	// for each couple, 1 for together and 0 for apart.
	Sigma []int
}

// A fault is what is wrong with a key of a problem, or with one of its entries.
type fault struct {
	key   string
	entry int // or wholeKey
	text  string
}

const wholeKey = -1

func (f *fault) Error() string { return f.text }

func faultAt(key string, entry int, format string, args ...any) *fault {
	return &fault{key, entry, fmt.Sprintf(format, args...)}
}

// Validate reports whether p is well formed and within the limits. Weights whose
// sum rules out a partition are well formed: the answer is that there is none.
func (p *Problem) Validate() error {
	if f := p.fault(); f != nil {
		return f
	}
	return nil
}

func (p *Problem) fault() *fault {
	tooLarge := new(big.Int).Exp(big.NewInt(10), big.NewInt(MaxDigits), nil)
	n := len(p.Weights)
	switch {
	case p.Kind != Four && p.Kind != Pareto && p.Kind != ForAll:
		return faultAt("problem", wholeKey, "unknown partition problem %q", p.Kind)
	case n > MaxWeights:
		return faultAt("weights", wholeKey, "there are %d weights, and the limit is %d", n, MaxWeights)
	case p.Target == nil || p.Target.Sign() < 0 || p.Target.Cmp(tooLarge) >= 0:
		return faultAt("target", wholeKey, "the target must be 0 or more, in at most %d digits", MaxDigits)
	case p.Kind == Pareto && (p.Subsets < 1 || p.Subsets > MaxSubsets):
		return faultAt("subsets", wholeKey, "subsets must be from 1 to %d, not %d", MaxSubsets, p.Subsets)
	case p.Kind != Pareto && p.Subsets != 0:
		return faultAt("subsets", wholeKey, "only a %s problem states its subsets", Pareto)
	case p.Kind != Pareto && n%4 != 0:
		return faultAt("weights", wholeKey, "%d weights cannot make subsets of four; their number must be a multiple of 4", n)
	case p.Kind != ForAll && len(p.Couples) > 0:
		return faultAt("couples", wholeKey, "only a %s problem has couples", ForAll)
	case len(p.Couples) > n/4:
		return faultAt("couples", wholeKey, "each couple starts a subset of its own, so %d weights allow no more than %d, not %d", n, n/4, len(p.Couples))
	}
	for i, w := range p.Weights {
		if w == nil || w.Sign() <= 0 || w.Cmp(tooLarge) >= 0 {
			return faultAt("weights", i, "weights[%d] must be 1 or more, in at most %d digits", i, MaxDigits)
		}
	}
	coupled := make([]bool, n)
	for i, couple := range p.Couples {
		for _, at := range couple {
			if at < 0 || at >= n {
				return faultAt("couples", i, "couples[%d] holds %d, but positions in the weights run from 0 to %d", i, at, n-1)
			}
			if coupled[at] {
				return faultAt("couples", i, "couples[%d] uses position %d again; couples must be disjoint", i, at)
			}
			coupled[at] = true
		}
	}
	return nil
}

// Sum returns the weight of a subset, given as positions in the weights.
func (p *Problem) Sum(subset []int) *big.Int {
	sum := new(big.Int)
	for _, at := range subset {
		sum.Add(sum, p.Weights[at])
	}
	return sum
}

// Total returns the sum of all the weights.
func (p *Problem) Total() *big.Int {
	sum := new(big.Int)
	for _, w := range p.Weights {
		sum.Add(sum, w)
	}
	return sum
}
