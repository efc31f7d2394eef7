package pack

import (
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
)

const (
	tolerance = 1e-7
	// nudge keeps the right-hand sides apart, so that the simplex seldom stalls.
	nudge = 1e-6
	// maxEtas is how many pivots pass between two factorisations.
	maxEtas = 32
)

// A master is the restricted master problem of column generation. Its rows are
// stocks, which may not be overdrawn, and then tasks, each to be done so many
// times. A column costs 0 or 1, and the tasks can be done if the least cost is 0.
// It is solved by the revised primal simplex method, with steepest-edge pricing
// (Goldfarb and Reid), which takes a third of the pivots of Devex on these problems.
// Only costs ever change, so every basis is a feasible start.
//
// Its arithmetic is inexact, so it only ever suggests: prices, which are then
// checked in whole numbers, and where to branch. Each product is rounded before
// it is added, which keeps processors that fuse the two in step with the others.
type master struct {
	*work.Meter
	rows, stocks int
	amounts      []float64 // by row
	// columns starts with one for each row, which leaves its stock unused or its
	// task undone. The others are candidates only while they cost 0.
	columns    []column
	candidates []int32 // columns that may enter, and perhaps some in the basis
	basis      []int32 // columns, by position
	value      []float64
	dual       []float64 // by row; a stock's is the negative of its price
	factor     factor
	broken     bool // whether rounding errors have made the basis singular

	entries []entry // of the columns, end to end
	arcs    []int   // likewise

	in, entering, pivotRow, projection []float64 // room for vectors
}

// A column is a way to do a task.
type column struct {
	entries []entry
	cost    float64
	gain    float64 // the negative of its reduced cost
	weight  float64 // the squared length of its edge, or 0 until that is needed
	basic   bool
	// If it is a cover, these are its bin and its arcs; otherwise bin is Nowhere.
	bin  int
	arcs []int
}

// An entry is a row of a column, with its coefficient. A column names a row once.
type entry struct {
	row   int32
	times float64
}

// reset starts with every stock unused and every task undone. Call restart next.
func (m *master) reset(amounts []int, stocks int) {
	m.rows, m.stocks, m.broken = len(amounts), stocks, false
	for _, vector := range [...]*[]float64{&m.amounts, &m.value, &m.dual, &m.in, &m.entering, &m.pivotRow, &m.projection} {
		*vector = resized(*vector, m.rows)
	}
	m.columns, m.entries, m.arcs, m.basis = m.columns[:0], m.entries[:0], m.arcs[:0], m.basis[:0]
	for i, amount := range amounts {
		m.amounts[i] = float64(amount)
		if i < stocks {
			m.amounts[i] += float64(nudge * (1 + float64(i*7919%1009)/1009))
		}
		m.basis = append(m.basis, m.add([]entry{{int32(i), 1}}, Nowhere, nil))
		m.columns[i].cost, m.columns[i].basic = float64(one(i >= stocks)), true
	}
}

// add copies a column of cost 0 into the problem, and returns its number.
func (m *master) add(entries []entry, bin int, arcs []int) int32 {
	m.entries, m.arcs = append(m.entries, entries...), append(m.arcs, arcs...)
	m.columns = append(m.columns, column{
		entries: m.entries[len(m.entries)-len(entries):], arcs: m.arcs[len(m.arcs)-len(arcs):],
		bin: bin, gain: dot(m.dual, entries),
	})
	number := int32(len(m.columns) - 1)
	m.candidates = append(m.candidates, number)
	m.Steps += 20
	return number
}

// crash puts a column into the basis in place of the one that leaves its task,
// which is its first entry, undone. The stocks must allow it.
func (m *master) crash(c int32) {
	task := m.columns[c].entries[0].row
	m.basis[task], m.columns[task].basic, m.columns[c].basic = c, false, true
}

// restart must follow any change of costs or of the basis, before the next pivot.
func (m *master) restart() {
	m.candidates = m.candidates[:0]
	for j := range m.columns {
		if c := &m.columns[j]; j < m.rows || c.cost == 0 {
			m.candidates = append(m.candidates, int32(j))
		} else {
			c.weight = 0
		}
	}
	m.refactorise()
}

// refactorise works out the values, duals and gains afresh.
func (m *master) refactorise() {
	ok, steps := m.factor.factorise(m.rows, func(i int) []entry { return m.columns[m.basis[i]].entries })
	m.Steps += steps + 2*m.factor.solveSteps() + 2*len(m.candidates)
	if !ok {
		m.broken = true
		return
	}
	copy(m.in, m.amounts)
	m.factor.solve(m.in, m.value)
	for i, j := range m.basis {
		m.value[i], m.in[i] = max(m.value[i], 0), m.columns[j].cost
	}
	m.factor.solveTransposed(m.in, m.dual)
	for _, j := range m.candidates {
		c := &m.columns[j]
		c.gain = dot(m.dual, c.entries) - c.cost
	}
}

// shed drops the covers outside the basis whose gain is below the median, and
// those that cost 1. Call restart next.
func (m *master) shed() {
	var gains []float64
	for _, c := range m.columns {
		gains = append(gains, c.gain)
	}
	slices.Sort(gains)
	old, oldBasis := slices.Clone(m.columns), slices.Clone(m.basis)
	m.columns, m.entries, m.arcs = m.columns[:0], nil, nil
	renumbered := make([]int32, len(old))
	for j, c := range old {
		if c.basic || j < m.rows || c.cost == 0 && (c.bin == Nowhere || c.gain > gains[len(gains)/2]) {
			renumbered[j] = m.add(c.entries, c.bin, c.arcs)
			kept := &m.columns[renumbered[j]]
			kept.cost, kept.basic, kept.weight = c.cost, c.basic, c.weight
		}
	}
	for i, j := range oldBasis {
		m.basis[i] = renumbered[j]
	}
}

// objective returns the cost of the current solution.
func (m *master) objective() (sum float64) {
	for i, j := range m.basis {
		sum += float64(m.columns[j].cost * m.value[i])
	}
	return sum
}

// pivot brings the most promising column into the basis, and reports whether any
// would help.
func (m *master) pivot() bool {
	entering, best := int32(-1), 0.0
	for _, j := range m.candidates {
		c := &m.columns[j]
		if c.gain <= tolerance || c.basic {
			continue
		}
		if c.weight == 0 {
			c.weight = m.edge(c.entries)
		}
		if c.gain*c.gain > best*c.weight {
			entering, best = j, c.gain*c.gain/c.weight
		}
	}
	if entering < 0 || m.broken {
		return false
	}
	m.columns[entering].weight = m.edge(m.columns[entering].entries)
	position := m.ratioTest()
	if position < 0 {
		m.broken = true
		return false
	}
	m.reprice(entering, position)
	step := m.value[position] / m.entering[position]
	for i, x := range m.entering {
		m.value[i] = max(m.value[i]-float64(step*x), 0)
	}
	m.columns[m.basis[position]].basic, m.columns[entering].basic = false, true
	m.basis[position], m.value[position] = entering, step
	m.Steps += 2*m.factor.solveSteps() + m.rows + 3*len(m.candidates)/2
	m.factor.replace(position, m.entering)
	if len(m.factor.etas) == maxEtas {
		m.refactorise()
	}
	return true
}

// edge leaves in m.entering a column under the inverse, and returns its weight.
func (m *master) edge(entries []entry) float64 {
	clear(m.in)
	for _, e := range entries {
		m.in[e.row] = e.times
	}
	m.factor.solve(m.in, m.entering)
	m.Steps += m.factor.solveSteps()
	weight := 1.0
	for _, x := range m.entering {
		weight += float64(x * x)
	}
	return weight
}

// ratioTest returns the position that the column in m.entering would take, or -1.
func (m *master) ratioTest() int {
	// Harris's two passes: of the near ties, the largest pivot is the safest.
	bound := float64(unbounded)
	for i, x := range m.entering {
		if x > tolerance && m.value[i]+nudge/1000 < bound*x {
			bound = (m.value[i] + nudge/1000) / x
		}
	}
	position, largest := -1, tolerance
	for i, x := range m.entering {
		if x > largest && m.value[i] <= bound*x {
			position, largest = i, x
		}
	}
	return position
}

// reprice updates the duals, gains and weights for a column that is about to take
// a position. m.entering must hold it under the inverse.
func (m *master) reprice(entering int32, position int) {
	clear(m.in)
	m.in[position] = 1 / m.entering[position]
	m.factor.solveTransposed(m.in, m.pivotRow)
	copy(m.in, m.entering)
	m.factor.solveTransposed(m.in, m.projection)
	gain, weight := m.columns[entering].gain, m.columns[entering].weight
	for i, x := range m.pivotRow {
		m.dual[i] -= float64(gain * x)
	}
	for _, j := range m.candidates {
		c := &m.columns[j]
		if c.basic {
			continue
		}
		x := dot(m.pivotRow, c.entries)
		if -tiny < x && x < tiny {
			continue
		}
		c.gain -= float64(gain * x)
		if c.weight > 0 {
			change := float64(x*weight) - float64(2*dot(m.projection, c.entries))
			c.weight = max(c.weight+float64(x*change), 1+float64(x*x))
		}
	}
	leaving := &m.columns[m.basis[position]]
	leaving.gain, leaving.weight = -gain/m.entering[position], 0
	m.columns[entering].gain = 0
}

func dot(row []float64, entries []entry) (sum float64) {
	for _, e := range entries {
		sum += float64(row[e.row] * e.times)
	}
	return sum
}
