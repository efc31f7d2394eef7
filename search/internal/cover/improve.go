package cover

import (
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/tree"
)

// The work, in rough microseconds, that each means of improvement may take.
const (
	shortWork       = 2_000     // a search of the whole, or of a few subsets
	aspirationWork  = 200_000   // a search for a given score
	aspirationsWork = 2_000_000 // all such searches
	stalledWork     = 100_000   // repacking that gains nothing
	repackedWork    = 5_000_000 // all repacking
)

// try searches p within a budget, and reports whether that was enough.
func (p *problem[T]) try(traversal *tree.Traversal, start result[T], atLeast T, budget uint64) (result[T], bool) {
	aside := traversal.Aside(budget)
	r := p.search(aside, start, atLeast)
	return r, traversal.Rejoin(aside)
}

func (p *problem[T]) Improve(traversal *tree.Traversal, seed uint64) ([]int, bool) {
	descent := uint64(len(p.weights) * len(p.weights) * p.zero.cost() / 20)
	best, sure := p.try(traversal, p.normalise(nil), p.zero, shortWork+descent)
	if !sure {
		best = p.repack(traversal, best, rand.New(rand.NewPCG(seed, 0)))
		best, sure = p.aspire(traversal, best, aspirationWork+descent)
	}
	return best.subsetOf, sure
}

// aspire is an aspiration search: it asks for a score near the ceiling, and then less. Little
// room for waste prunes so well that a good partition can be far easier to find
// than a middling one, above all when the numbers encode something in digits.
func (p *problem[T]) aspire(traversal *tree.Traversal, best result[T], budget uint64) (_ result[T], sure bool) {
	end := traversal.Work() + aspirationsWork
	for gap := p.zero; !traversal.Halted() && traversal.Work() < end; gap = gap.times(16).plus(p.one.times(15)) {
		atLeast := p.ceiling().minus(gap)
		best, sure = p.try(traversal, best, atLeast, budget)
		if best.score.plus(p.one).compare(atLeast) >= 0 {
			return best, sure
		}
	}
	return best, false
}

// repack is a large neighbourhood search: it empties the uncovered subset and a few
// covered ones, and fills them again. It takes a result that is only as good, so that it keeps moving.
func (p *problem[T]) repack(traversal *tree.Traversal, best result[T], random *rand.Rand) result[T] {
	end, gained := traversal.Work()+repackedWork, traversal.Work()
	for best.covered > 2 && best.score.compare(p.ceiling()) < 0 && !traversal.Halted() && traversal.Work() < min(end, gained+stalledWork) {
		emptied := append(random.Perm(best.covered)[:2+random.IntN(min(best.covered-2, 7))], best.covered)
		var weights []T
		var positions, before []int
		for at, subset := range best.subsetOf {
			if i := slices.Index(emptied, subset); i >= 0 {
				weights, positions, before = append(weights, p.weights[at]), append(positions, at), append(before, i)
			}
		}
		part := problemOf(weights, p.target, len(emptied))
		r, _ := part.try(traversal, part.normalise(nil), part.normalise(before).score, shortWork)
		subsetOf := slices.Clone(best.subsetOf)
		for i, at := range positions {
			subsetOf[at] = emptied[r.subsetOf[i]]
		}
		next := p.normalise(subsetOf)
		traversal.Spend(10 + uint64((len(subsetOf)+p.subsets)*p.zero.cost()/50))
		if order := next.score.compare(best.score); order >= 0 {
			best = next
			if order > 0 {
				gained = traversal.Work()
			}
		}
	}
	return best
}
