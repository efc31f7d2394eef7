package pack

const (
	tolerance = 1e-7
	// nudge keeps the right-hand sides apart, so that the simplex seldom stalls.
	nudge = 1e-6
)

// A master is a linear program with rows of two kinds: stocks, which may not be
// overdrawn, and then tasks, of which as little as possible is to be left undone.
// It is solved by the revised simplex method, on columns offered one at a time.
//
// Its arithmetic is inexact, so it only ever suggests: prices, which are then
// checked in whole numbers, and where to branch. Each product is rounded before
// it is added, which keeps processors that fuse the two in step with the others.
type master struct {
	rows, stocks int
	inverse      []float64 // of the basis, by row
	value        []float64 // of each basic variable
	basic        [][]int   // the arcs of each basic variable
	dual         []float64 // by row; a stock's is the negative of its price
	column       []float64
}

// An entry is a row of a column, with its coefficient.
type entry struct{ row, times int }

// reset starts with every stock unused and every task undone.
func (m *master) reset(amounts []int, stocks int) {
	m.rows, m.stocks = len(amounts), stocks
	m.inverse, m.basic = resized(m.inverse, m.rows*m.rows), resized(m.basic, m.rows)
	m.value, m.dual, m.column = resized(m.value, m.rows), resized(m.dual, m.rows), resized(m.column, m.rows)
	clear(m.inverse)
	clear(m.basic)
	for i, amount := range amounts {
		m.inverse[i*m.rows+i], m.value[i], m.dual[i] = 1, float64(amount), 1
		if i < stocks {
			m.value[i], m.dual[i] = float64(amount)+float64(nudge*float64(10+i*7%11)), 0
		}
	}
}

// release offers the column that leaves a stock unused, or a task undone.
func (m *master) release(row int) (steps int) {
	return m.offer([]entry{{row, 1}}, float64(one(row >= m.stocks)), nil)
}

// offer brings a column into the basis, if that helps. It returns the steps that
// it took, or 0 if it would not help.
func (m *master) offer(column []entry, cost float64, arcs []int) (steps int) {
	gain := dot(m.dual, column) - cost
	if gain < tolerance {
		return 0
	}
	leaving, ratio := -1, 0.0
	for i := range m.rows {
		x := dot(m.inverse[i*m.rows:], column)
		if m.column[i] = x; x > tolerance && (leaving < 0 || m.value[i] < ratio*x) {
			leaving, ratio = i, m.value[i]/x
		}
	}
	if leaving < 0 {
		return 0
	}
	pivot, scale := m.inverse[leaving*m.rows:][:m.rows], 1/m.column[leaving]
	for j := range pivot {
		pivot[j] *= scale
	}
	subtract(m.dual, pivot, gain)
	steps = m.rows * (2 + len(column)/4)
	for i, x := range m.column {
		if i != leaving && (x > 1e-12 || x < -1e-12) {
			subtract(m.inverse[i*m.rows:][:m.rows], pivot, x)
			m.value[i] = max(m.value[i]-float64(ratio*x), 0)
			steps += m.rows / 6
		}
	}
	m.value[leaving], m.basic[leaving] = ratio, arcs
	return steps
}

func subtract(row, pivot []float64, times float64) {
	for j, x := range pivot[:len(row)] {
		row[j] -= float64(times * x)
	}
}

func dot(row []float64, column []entry) (sum float64) {
	for _, e := range column {
		sum += float64(row[e.row] * float64(e.times))
	}
	return sum
}
