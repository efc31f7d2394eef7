package quads

import (
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/tree"
)

// A share is a quad, used a fractional number of times.
type share struct {
	quad
	amount float64
}

// relax solves the problem with quads taken in fractions. It returns the quads
// that may still be in a partition, and the fractional solution.
//
// Give each class any price. Every partition costs the price of all the weights
// left, and each of its subsets costs at least the cheapest quad. So no subset
// costs more than the cheapest plus the difference; if that is negative, there
// is no partition. The simplex method only suggests the prices: this holds
// whatever they are, so its rounding errors cannot lose a partition.
func (s *search) relax(alive []quad) ([]quad, []share) {
	plan := s.lp.solve(s.traversal, alive, s.counts)
	prices, total := make([]int64, len(s.counts)), int64(0)
	for class, y := range s.lp.prices {
		if y > 0 {
			prices[class] = int64(min(y, 4) * (1 << 40))
		}
		total += prices[class] * int64(s.counts[class])
	}
	cheapest := int64(16 << 40)
	for i := range alive {
		cheapest = min(cheapest, dot(prices, &alive[i]))
	}
	dearest := cheapest + total - cheapest*int64(s.left)
	return s.keep(alive, func(q *quad) bool { return dot(prices, q) <= dearest }), plan
}

// A simplex packs as many quads as it can into the weights left, by the revised
// simplex method with a dense inverse. Each class with weights left is a row.
//
// Package pack has a sparse simplex for its hundreds of rows. These problems have few
// rows, start cold at each node, and price their columns straight from the table of
// quads: with that simplex, 4-Partition of 100 weights takes nearly twice as long.
//
// Products are rounded by float64() before they are added, or some processors
// would fuse the two and the same problem would get another partition.
type simplex struct {
	classes []int     // by row
	rowOf   []int     // by class
	prices  []float64 // by class
	basis   []share   // by row; a slack has a negative id
	inverse []float64
	column  []float64 // of the variable that enters, under the inverse
	cursor  int       // where pricing goes on
}

const tolerance = 1e-9

func (lp *simplex) solve(traversal *tree.Traversal, alive []quad, counts []int) []share {
	lp.reset(counts)
	n := len(lp.classes)
	for pivots := 0; pivots < 50*n; pivots++ {
		q, gain, priced := lp.entering(alive)
		if gain == 0 || !traversal.Spend(uint64(1+n*n/1500+priced/400)) || !lp.pivot(q, gain) {
			break
		}
	}
	return slices.DeleteFunc(slices.Clone(lp.basis), func(sh share) bool { return sh.id < 0 })
}

// reset starts from the basis of slacks. Each row gets a little extra, all
// different, which keeps the method from cycling.
func (lp *simplex) reset(counts []int) {
	lp.classes, lp.basis, lp.cursor = lp.classes[:0], lp.basis[:0], 0
	lp.rowOf, lp.prices = make([]int, len(counts)), make([]float64, len(counts))
	for class, count := range counts {
		if count > 0 {
			extra := float64(1009+class*class*7919%1009) / 1e9
			lp.rowOf[class], lp.classes = len(lp.classes), append(lp.classes, class)
			lp.basis = append(lp.basis, share{quad{id: -1}, float64(count) + extra})
		}
	}
	n := len(lp.classes)
	lp.column, lp.inverse = make([]float64, n), slices.Grow(lp.inverse[:0], n*n)[:n*n]
	clear(lp.inverse)
	for row := range n {
		lp.inverse[row*n+row] = 1
	}
}

// entering returns a variable that would improve the packing, and by how much a
// unit of it would, or a gain of 0 if there is none. It takes the best of a
// sample of the quads. A slack is a quad with a negative id and its class first.
func (lp *simplex) entering(alive []quad) (best quad, gain float64, priced int) {
	gain = tolerance
	for _, class := range lp.classes {
		if -lp.prices[class] > gain {
			best, gain = quad{[4]uint16{uint16(class)}, -1}, -lp.prices[class]
		}
	}
	n := len(lp.classes)
	for sample := 64 + n*n/4; priced < len(alive) && (priced < sample || gain == tolerance); priced++ {
		lp.cursor++
		if lp.cursor >= len(alive) {
			lp.cursor = 0
		}
		if g := 1 - dot(lp.prices, &alive[lp.cursor]); g > gain {
			best, gain = alive[lp.cursor], g
		}
	}
	if gain == tolerance {
		gain = 0
	}
	return best, gain, priced
}

// pivot brings q into the basis, and reports whether it could.
func (lp *simplex) pivot(q quad, gain float64) bool {
	n, classes := len(lp.classes), q.classes[:]
	if q.id < 0 {
		classes = classes[:1]
	}
	leaving, step := -1, math.Inf(1)
	for row := range n {
		x := 0.0
		for _, class := range classes {
			x += lp.inverse[row*n+lp.rowOf[class]]
		}
		lp.column[row] = x
		if x > 100*tolerance && lp.basis[row].amount/x < step {
			leaving, step = row, lp.basis[row].amount/x
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow := lp.inverse[leaving*n:][:n]
	for i := range pivotRow {
		pivotRow[i] /= lp.column[leaving]
		lp.prices[lp.classes[i]] += float64(gain * pivotRow[i])
	}
	for row, x := range lp.column {
		if row == leaving || math.Abs(x) < tolerance/1000 {
			continue
		}
		lp.basis[row].amount = max(0, lp.basis[row].amount-float64(x*step))
		other := lp.inverse[row*n:][:len(pivotRow)]
		for i, y := range pivotRow {
			other[i] -= float64(x * y)
		}
	}
	lp.basis[leaving] = share{q, step}
	return true
}
