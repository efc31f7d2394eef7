package exchange

import "slices"

// distances holds, for the allocation being searched, the fewest moves by which
// resources can be passed along from one project to another. Each project's row is
// made when it is first needed.
type distances struct {
	components  [][]int // the sets of projects that resources connect
	componentOf []int
	local       []int     // by project: its place in its component
	rows        [][]uint8 // by project, then by place in its component; nil if unknown
	known       []int     // the projects that have rows
	storage     []uint8
	queue       []int
}

func newDistances(projects int, connected [][]int) distances {
	d := distances{components: connected, componentOf: slices.Repeat([]int{-1}, projects),
		local: make([]int, projects), rows: make([][]uint8, projects)}
	for c, component := range connected {
		for i, p := range component {
			d.componentOf[p], d.local[p] = c, i
		}
	}
	for p, c := range d.componentOf {
		if c < 0 {
			d.componentOf[p], d.components = len(d.components), append(d.components, []int{p})
		}
	}
	return d
}

func (d *distances) forgetDistances() {
	for _, p := range d.known {
		d.rows[p] = nil
	}
	d.known, d.storage = d.known[:0], d.storage[:0]
}

// distancesFrom returns a project's row, by breadth-first search. Beyond maxMoves,
// every distance reads as one more than that.
func (f *Finder) distancesFrom(start int) []uint8 {
	if row := f.rows[start]; row != nil {
		return row
	}
	const far = maxMoves + 1
	used := len(f.storage)
	for range f.components[f.componentOf[start]] {
		f.storage = append(f.storage, far)
	}
	row, work := f.storage[used:], len(f.storage)-used
	row[f.local[start]], f.queue = 0, append(f.queue[:0], start)
	for i := 0; i < len(f.queue) && len(f.queue) < len(row); i++ {
		p := f.queue[i]
		next := row[f.local[p]] + 1
		for _, r := range f.usable[p] {
			if f.where[r] != p || next == far {
				continue
			}
			for _, q := range f.in.Fits(r) {
				if row[f.local[q]] == far {
					row[f.local[q]], f.queue = next, append(f.queue, q)
				}
			}
			work += len(f.in.Fits(r))
		}
		work += len(f.usable[p])
	}
	f.nodes += uint64(work / 16)
	f.rows[start], f.known = row, append(f.known, start)
	return row
}
