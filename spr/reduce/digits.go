package reduce

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sprsearch/sprsearch/spr/partition"
)

// A basis writes numbers by their digits, heaviest first. Digits may be negative.
type basis int64

func (b basis) number(digits ...int64) *big.Int {
	n := new(big.Int)
	for _, digit := range digits {
		n.Mul(n, big.NewInt(int64(b))).Add(n, big.NewInt(digit))
	}
	return n
}

// elementWeights returns, for each element in turn, its actual weight and then
// a dummy for each further triplet that holds it. The digits are 1; the set's
// mark; the element, from 1, in its set's column; and the tail.
func (b basis) elementWeights(counts [3][]int, marks [3]int64, tail func(set int, actual bool) []int64) (weights []*big.Int) {
	for set := range counts {
		for element, n := range counts[set] {
			head := []int64{1, marks[set], 0, 0, 0}
			head[2+set] = int64(element + 1)
			for i := range n {
				weights = append(weights, b.number(slices.Concat(head, tail(set, i == 0))...))
			}
		}
	}
	return weights
}

// digits returns the elements of t as the paper numbers them.
func (t Triplet) digits() (i, j, k int64) { return int64(t[0] + 1), int64(t[1] + 1), int64(t[2] + 1) }

// ParetoPartition reduces weighted three-dimensional matching to ParetoPartition
// (Lemma 2.6). In the leximax partition every deficit but the last is 0, and the
// last is the best matching's payoff less the payoffs of all the triplets.
func ParetoPartition(p Max3DM) (*partition.Problem, error) {
	if len(p.Triplets) < 2 {
		return nil, errors.New("the reduction needs two or more triplets; with one, a weight would be negative")
	}
	counts, err := occurrences(p.Size, p.Triplets, 8)
	if err != nil {
		return nil, err
	}
	if p.Payoffs == nil {
		p.Payoffs = slices.Repeat([]int{1}, len(p.Triplets))
	}
	if len(p.Payoffs) != len(p.Triplets) || slices.Min(p.Payoffs) < 0 || slices.Max(p.Payoffs) > math.MaxInt32 {
		return nil, fmt.Errorf("each triplet needs one payoff, from 0 to %d", math.MaxInt32)
	}
	n, d, payoffs := int64(len(p.Triplets)), int64(p.Size), int64(0)
	for _, v := range p.Payoffs {
		payoffs += int64(v)
	}
	b, indices := basis(max(30*n*n*n*d, n*payoffs)+1), n*(n+1)/2
	out := &partition.Problem{Kind: partition.Pareto, Subsets: len(p.Triplets) + 1}
	out.Target = b.number(3*n, 24*n, 0, 0, 0, 3*indices, 3*d+3*n, 0)
	for t, triplet := range p.Triplets {
		i, j, k := triplet.digits()
		out.Weights = append(out.Weights, b.number(3*n-4, 24*n-15, -i, -j, -k, 3*indices-int64(t+1), 3*d+3*n-3, payoffs))
	}
	out.Weights = append(out.Weights, b.elementWeights(counts, [3]int64{1, 2, 4}, func(_ int, actual bool) []int64 {
		if actual {
			return []int64{0, 1, 0}
		}
		return []int64{0, 0, 0}
	})...)
	for t, v := range p.Payoffs {
		for dummies, last := range []int64{-int64(v), 0, 0, 0} {
			out.Weights = append(out.Weights, b.number(1, 8, 0, 0, 0, int64(t+1), int64(dummies), last))
		}
	}
	return out, nil
}

// ForAllPartition reduces for-all-exists three-dimensional matching to
// for-all-exists 4-Partition (Lemma 2.10). One holds exactly when the other does,
// and a sigma that fails says which triplets of p.ForAll to take.
func ForAllPartition(p ForAll3DM) (*partition.Problem, error) {
	return forAllPartition(p, leastBasis)
}

// leastBasis is the paper's basis for two triplets. For one it has 5, which puts
// the weights outside the range that the problem is defined for.
const leastBasis = 17

func forAllPartition(p ForAll3DM, atLeast int) (*partition.Problem, error) {
	triplets := slices.Concat(p.ForAll, p.Exists)
	counts, err := occurrences(p.Size, triplets, 4)
	if err != nil {
		return nil, err
	}
	b := basis(max(4*len(triplets)*p.Size+1, atLeast))
	out := &partition.Problem{Kind: partition.ForAll, Target: b.number(4, 15, 0, 0, 0, 0)}
	for _, triplet := range triplets {
		i, j, k := triplet.digits()
		out.Weights = append(out.Weights, b.number(1, 1, -i, -j, -k, 0))
	}
	out.Weights = append(out.Weights, b.elementWeights(counts, [3]int64{2, 4, 8}, func(set int, actual bool) []int64 {
		if actual {
			return []int64{[3]int64{-2, 1, 1}[set]}
		}
		return []int64{0}
	})...)
	for t, triplet := range p.ForAll {
		if other := slices.IndexFunc(p.ForAll, func(o Triplet) bool { return o[0] == triplet[0] }); other < t {
			return nil, fmt.Errorf("the for-all triplets %v and %v share their first element, so their couples would not be disjoint; the answer is no, since a matching cannot hold both", p.ForAll[other], triplet)
		}
		actual := len(triplets)
		for _, n := range counts[0][:triplet[0]] {
			actual += n
		}
		out.Couples = append(out.Couples, [2]int{t, actual})
	}
	return out, nil
}
