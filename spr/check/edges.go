package check

import "github.com/sprsearch/sprsearch/spr/proof"

// An edgeRow holds the declared edges from one project, by target. It is a hash
// table with linear probing, so that its size follows the edges and not the
// projects; a Go map is too slow for the Count rule.
//
// Invariant: the cells are none or a power of two, and at most half are in use.
type edgeRow struct {
	cells []edgeCell
	count int
}

// An edgeCell is free if v is 0, which no declared variable is.
type edgeCell struct {
	to int32
	v  proof.Var
}

// find returns the cell of a target, or the free cell where it would go. The row
// must have cells.
func (row *edgeRow) find(to int) *edgeCell {
	for i := to; ; i++ {
		cell := &row.cells[i&(len(row.cells)-1)]
		if cell.v == 0 || int(cell.to) == to {
			return cell
		}
	}
}

// put records an edge, in place of any earlier one with the same target.
func (row *edgeRow) put(to int, v proof.Var) {
	if 2*(row.count+1) > len(row.cells) {
		old := row.cells
		row.cells = make([]edgeCell, max(2, 2*len(old)))
		for _, cell := range old {
			if cell.v != 0 {
				*row.find(int(cell.to)) = cell
			}
		}
	}
	cell := row.find(to)
	if cell.v == 0 {
		row.count++
	}
	*cell = edgeCell{int32(to), v}
}
