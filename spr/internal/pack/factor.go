package pack

import (
	"math"
	"slices"
)

const (
	// Numbers below tiny are rounding errors.
	tiny = 1e-11
	// A pivot must be at least this fraction of the largest entry in its column.
	pivotThreshold = 0.1
)

// A factor solves equations in the basis of the simplex method. It is a sparse LU
// factorisation, with pivots chosen to keep it sparse (Markowitz), and after it an
// eta vector for each column replaced since (the product form of the inverse).
//
// A vector is indexed by row on one side of the basis, and on the other by
// position in the basis.
type factor struct {
	pivots             []pivot
	etas               []eta
	lower, upper, tail []element // the elements of pivots and of etas, end to end

	// What is left to eliminate: its elements by row, and its rows by position.
	rows    [][]element
	columns [][]int32
	active  []int32 // positions
	singles []int32 // rows that may have one element
	where   []int32 // by position: 1 + its place in the row at hand, or 0
}

type element struct {
	index int32
	value float64
}

// A pivot is one step of Gaussian elimination.
type pivot struct {
	row, position int32
	value         float64
	lower, upper  []element // multiples of its row taken from others, and the rest of its row
}

// An eta is a column, under the inverse, that replaced the one at a position.
type eta struct {
	position int
	value    float64
	others   []element
}

// factorise starts afresh from the given columns. It reports whether they are
// independent.
func (f *factor) factorise(size int, column func(position int) []entry) (ok bool, steps int) {
	f.pivots, f.etas, f.lower, f.upper, f.tail = f.pivots[:0], f.etas[:0], f.lower[:0], f.upper[:0], f.tail[:0]
	f.rows, f.columns, f.where = resized(f.rows, size), resized(f.columns, size), resized(f.where, size)
	f.active, f.singles = f.active[:0], f.singles[:0]
	for i := range size {
		f.rows[i], f.columns[i], f.where[i] = f.rows[i][:0], f.columns[i][:0], 0
		f.active, f.singles = append(f.active, int32(i)), append(f.singles, int32(i))
	}
	for j := range size {
		for _, e := range column(j) {
			f.rows[e.row] = append(f.rows[e.row], element{int32(j), e.times})
			f.columns[j] = append(f.columns[j], e.row)
		}
	}
	for range size {
		row, position, looked := f.choosePivot()
		if row < 0 {
			return false, steps
		}
		steps += 20 + looked/4 + f.eliminate(row, position)
	}
	return true, steps
}

// choosePivot returns a row of one element, or else the shortest row that is safe
// in a shortest column. The row is -1 if there is none.
func (f *factor) choosePivot() (row, position int32, looked int) {
	for len(f.singles) > 0 {
		row, f.singles = f.singles[len(f.singles)-1], f.singles[:len(f.singles)-1]
		if r := f.rows[row]; len(r) == 1 && math.Abs(r[0].value) > pivotThreshold {
			return row, r[0].index, 0
		}
	}
	least := math.MaxInt
	for i := len(f.active) - 1; i >= 0 && least > 1; i-- {
		looked++
		j := f.active[i]
		if f.where[j] < 0 { // eliminated
			f.active[i] = f.active[len(f.active)-1]
			f.active = f.active[:len(f.active)-1]
		} else if len(f.columns[j]) < least {
			position, least = j, len(f.columns[j])
		}
	}
	largest := 0.0
	for _, i := range f.columns[position] {
		largest = max(largest, math.Abs(f.rows[i][f.find(i, position)].value))
	}
	row = -1
	for _, i := range f.columns[position] {
		safe := math.Abs(f.rows[i][f.find(i, position)].value) >= max(pivotThreshold*largest, 100*tiny)
		if safe && (row < 0 || len(f.rows[i]) < len(f.rows[row])) {
			row = i
		}
	}
	return row, position, looked
}

// find returns where a row has its element at a position.
func (f *factor) find(row, position int32) int {
	return slices.IndexFunc(f.rows[row], func(e element) bool { return e.index == position })
}

// takeOut removes an element from what is left of its row, and returns its value.
func (f *factor) takeOut(row, position int32) float64 {
	r, i := f.rows[row], f.find(row, position)
	value := r[i].value
	r[i] = r[len(r)-1]
	f.rows[row] = r[:len(r)-1]
	return value
}

// eliminate clears a position from the other rows, and records the pivot.
func (f *factor) eliminate(row, position int32) (steps int) {
	p := pivot{row: row, position: position, value: f.takeOut(row, position)}
	lower, upper := len(f.lower), len(f.upper)
	f.upper = append(f.upper, f.rows[row]...)
	f.rows[row], f.where[position], p.upper = f.rows[row][:0], -1, f.upper[upper:]
	for _, e := range p.upper {
		c := f.columns[e.index]
		c[slices.Index(c, row)] = c[len(c)-1]
		f.columns[e.index] = c[:len(c)-1]
	}
	for _, i := range f.columns[position] {
		if i == row {
			continue
		}
		times := f.takeOut(i, position) / p.value
		f.lower = append(f.lower, element{i, times})
		f.subtract(i, p.upper, times)
		if len(f.rows[i]) == 1 {
			f.singles = append(f.singles, i)
		}
		steps += 4 + len(f.rows[i]) + len(p.upper)
	}
	p.lower = f.lower[lower:]
	f.pivots = append(f.pivots, p)
	return steps
}

// subtract takes a multiple of some elements from a row.
func (f *factor) subtract(row int32, elements []element, times float64) {
	r := f.rows[row]
	for k, e := range r {
		f.where[e.index] = int32(k + 1)
	}
	for _, e := range elements {
		if k := f.where[e.index]; k > 0 {
			r[k-1].value -= float64(times * e.value)
		} else {
			r = append(r, element{e.index, -times * e.value})
			f.columns[e.index] = append(f.columns[e.index], row)
		}
	}
	for _, e := range r {
		f.where[e.index] = 0
	}
	f.rows[row] = r
}

// replace puts at a position the column that solves to x.
func (f *factor) replace(position int, x []float64) {
	start := len(f.tail)
	for i, value := range x {
		if i != position && math.Abs(value) > tiny {
			f.tail = append(f.tail, element{int32(i), value})
		}
	}
	f.etas = append(f.etas, eta{position, x[position], f.tail[start:]})
}

// solveSteps is about what solve or solveTransposed costs.
func (f *factor) solveSteps() int { return len(f.pivots) + (len(f.lower)+len(f.upper)+len(f.tail))/4 }

// solve sets x, by position, so that basis × x = b. It spoils b.
func (f *factor) solve(b, x []float64) {
	for i := range f.pivots {
		p := &f.pivots[i]
		scatter(b, p.lower, b[p.row])
	}
	for i := len(f.pivots) - 1; i >= 0; i-- {
		p := &f.pivots[i]
		x[p.position] = (b[p.row] - gather(x, p.upper)) / p.value
	}
	for _, e := range f.etas {
		x[e.position] /= e.value
		scatter(x, e.others, x[e.position])
	}
}

// solveTransposed sets y, by row, so that y × basis = c. It spoils c.
func (f *factor) solveTransposed(c, y []float64) {
	for _, e := range slices.Backward(f.etas) {
		c[e.position] = (c[e.position] - gather(c, e.others)) / e.value
	}
	for i := range f.pivots {
		p := &f.pivots[i]
		y[p.row] = c[p.position] / p.value
		scatter(c, p.upper, y[p.row])
	}
	for i := len(f.pivots) - 1; i >= 0; i-- {
		p := &f.pivots[i]
		y[p.row] -= gather(y, p.lower)
	}
}

// scatter takes a multiple of some elements from x.
func scatter(x []float64, elements []element, times float64) {
	if math.Abs(times) > tiny {
		for _, e := range elements {
			x[e.index] -= float64(times * e.value)
		}
	}
}

// gather returns the product of x with some elements.
func gather(x []float64, elements []element) (sum float64) {
	for _, e := range elements {
		sum += float64(x[e.index] * e.value)
	}
	return sum
}
