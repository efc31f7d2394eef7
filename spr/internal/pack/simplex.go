package pack

const (
	tolerance = 1e-7
	// nudge keeps the right-hand sides apart, so that the simplex seldom stalls.
	nudge = 1e-6
)

// A master is a linear program that gives each bin a mix of covers, within the
// resources of each class, and leaves as little uncovered as it can. Its rows
// are the classes and then the bins. It is solved by the revised simplex method,
// on covers that are offered one at a time.
//
// Its arithmetic is inexact, so it only ever suggests: prices, which are then
// checked in whole numbers, and where to branch. Each product is rounded before
// it is added, which keeps processors that fuse the two in step with the others.
type master struct {
	rows    int
	inverse []float64 // of the basis, by row
	value   []float64 // of each basic variable
	basic   []*cover  // nil for a spare resource or an uncovered bin
	dual    []float64 // by row; a class's is the negative of its price
	column  []float64
}

// A cover is a column: resources that meet the need of one bin.
type cover struct {
	rows []int // the class of each resource, and then the bin
	arcs []int // the arc of each resource
}

// reset starts with every resource spare and every bin uncovered.
func (m *master) reset(counts []int, bins int) {
	m.rows = len(counts) + bins
	m.inverse, m.basic = resized(m.inverse, m.rows*m.rows), resized(m.basic, m.rows)
	m.value, m.dual, m.column = resized(m.value, m.rows), resized(m.dual, m.rows), resized(m.column, m.rows)
	clear(m.inverse)
	clear(m.basic)
	for i := range m.rows {
		m.inverse[i*m.rows+i], m.value[i], m.dual[i] = 1, 1, 1
		if i < len(counts) {
			m.value[i], m.dual[i] = float64(counts[i])+float64(nudge*float64(10+i*7%11)), 0
		}
	}
}

// offer brings into the basis the column with a 1 for each mention of a row, if
// that helps. It returns the steps that it took, or 0 if it would not help.
func (m *master) offer(rows []int, cost float64, c *cover) (steps int) {
	gain := -cost
	for _, r := range rows {
		gain += m.dual[r]
	}
	if gain < tolerance {
		return 0
	}
	leaving, ratio := -1, 0.0
	for i := range m.rows {
		x, row := 0.0, m.inverse[i*m.rows:][:m.rows]
		for _, r := range rows {
			x += row[r]
		}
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
	steps = m.rows * (2 + len(rows)/4)
	for i, x := range m.column {
		if i != leaving && (x > 1e-12 || x < -1e-12) {
			subtract(m.inverse[i*m.rows:][:m.rows], pivot, x)
			m.value[i] = max(m.value[i]-float64(ratio*x), 0)
			steps += m.rows / 6
		}
	}
	m.value[leaving], m.basic[leaving] = ratio, c
	return steps
}

func subtract(row, pivot []float64, times float64) {
	for j, x := range pivot[:len(row)] {
		row[j] -= float64(times * x)
	}
}
