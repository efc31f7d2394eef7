// Package cover solves ParetoPartition, for spr partition, by branch and bound in the
// manner of bin completion (Korf).
//
// The leximax partition covers as many subsets as can be covered, which is to
// say filled to the target, and leaves as much as it can for the next one; the
// rest are empty. Call what a subset holds beyond the target its waste. Then
// the best partition is the one whose covered subsets waste least, and the
// search completes one subset at a time within the waste that the best so far
// allows.
package cover

import (
	"math/big"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/tree"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// A Solver is a problem made ready to search. It never changes. It gives a
// partition as the subset of each weight.
type Solver interface {
	// Improve looks for a good partition by quick, bounded means, and reports
	// whether it is sure of having the best.
	Improve(traversal *tree.Traversal, seed uint64) (best []int, sure bool)
	// Search returns the best partition in the traversal's unit, or one as good as
	// start if none is better. start may be nil.
	Search(traversal *tree.Traversal, start []int) []int
}

// New prepares a valid problem.
func New(p *partition.Problem) Solver {
	// Sums are multiples of the weights' common divisor, so the target may be
	// rounded up to one. That changes no comparison, and hides no waste.
	divisor := new(big.Int)
	for _, w := range p.Weights {
		divisor.GCD(nil, nil, divisor, w)
	}
	if divisor.Sign() == 0 {
		divisor.SetInt64(1)
	}
	scaled := partition.Problem{Subsets: p.Subsets, Target: new(big.Int).Add(p.Target, divisor)}
	scaled.Target.Sub(scaled.Target, big.NewInt(1)).Div(scaled.Target, divisor)
	for _, w := range p.Weights {
		scaled.Weights = append(scaled.Weights, new(big.Int).Div(w, divisor))
	}
	// No amount passes 2^16 times the total or the target.
	switch bits := 16 + max(scaled.Total().BitLen(), scaled.Target.BitLen()); {
	case bits < 63:
		return newProblem[word](&scaled)
	case bits < 191:
		return newProblem[long](&scaled)
	}
	return newProblem[wide](&scaled)
}

type problem[T amount[T]] struct {
	weights             []T
	heaviestFirst       []int // positions
	target, total, zero T
	one                 T
	subsets             int
}

func newProblem[T amount[T]](p *partition.Problem) *problem[T] {
	var x T
	weights := make([]T, len(p.Weights))
	for i, w := range p.Weights {
		weights[i] = x.from(w)
	}
	return problemOf(weights, x.from(p.Target), p.Subsets)
}

func problemOf[T amount[T]](weights []T, target T, subsets int) *problem[T] {
	p := &problem[T]{weights: weights, target: target, subsets: subsets, zero: target.minus(target), one: target.from(big.NewInt(1))}
	p.total = p.zero
	for i, w := range weights {
		p.heaviestFirst, p.total = append(p.heaviestFirst, i), p.total.plus(w)
	}
	slices.SortStableFunc(p.heaviestFirst, func(i, j int) int { return weights[j].compare(weights[i]) })
	return p
}

// A result is a partition whose covered subsets come first, with all the other
// weights in the next one (or in the last, if all are covered).
type result[T amount[T]] struct {
	subsetOf []int
	covered  int
	// score counts each subset's weight up to the target. It orders results just
	// as their deficits do.
	score T
}

// ceiling is the score of a partition that wastes nothing it could use.
func (p *problem[T]) ceiling() T { return least(p.total, p.target.times(p.subsets)) }

// normalise returns a result no worse than the given partition, or than having all
// the weights in one subset if it is nil.
func (p *problem[T]) normalise(subsetOf []int) result[T] {
	if subsetOf == nil {
		subsetOf = make([]int, len(p.weights))
	}
	sums := slices.Repeat([]T{p.zero}, p.subsets)
	for i, subset := range subsetOf {
		sums[subset] = sums[subset].plus(p.weights[i])
	}
	r, rest, renamed := result[T]{subsetOf: make([]int, len(subsetOf))}, p.zero, make([]int, p.subsets)
	for subset, sum := range sums {
		renamed[subset] = p.subsets
		if sum.compare(p.target) >= 0 {
			renamed[subset] = r.covered
			r.covered++
		} else {
			rest = rest.plus(sum)
		}
	}
	for i, subset := range subsetOf {
		r.subsetOf[i] = min(renamed[subset], r.covered, p.subsets-1)
	}
	if r.covered < p.subsets && rest.compare(p.target) >= 0 {
		r.covered, rest = r.covered+1, p.zero
	}
	r.score = p.target.times(r.covered).plus(rest)
	return r
}

func (p *problem[T]) Search(traversal *tree.Traversal, start []int) []int {
	return p.search(traversal, p.normalise(start), p.zero).subsetOf
}
