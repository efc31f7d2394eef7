package signup

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// stackedRows is how far down a second table is looked for.
const stackedRows = 2000

// blocksOf returns the tables of a sheet. It has two if the projects and their sizes
// stand beside the students, past an empty column, or above or below them.
func blocksOf(loose tables.Loose) []*table {
	first, second := sideBySide(loose.Rows)
	if second == nil {
		first, second = stacked(loose.Rows)
	}
	a := newTable(loose)
	if len(first) == 0 || len(second) == 0 {
		return []*table{a}
	}
	b := newTable(tables.Loose{Sheet: loose.Sheet, Log: &sheet.Log{}})
	a.rows, b.rows = first, second
	a.name, b.name = vocab.Heading{}, vocab.Heading{} // the sheet's name fits one at most
	return []*table{a, b}
}

// headsSizes reports whether some cells are the header of a table of things and their sizes.
func headsSizes(cells []string) bool {
	cells = front(cells, headerCells)
	size := slices.IndexFunc(cells, func(text string) bool { h := vocab.Parse(text); return h.Plain && h.IsSize() })
	return size > 0 && slices.ContainsFunc(cells[:size], isKeyHeading)
}

func sideBySide(rows []sheet.Row) (left, right []sheet.Row) {
	header := rows[firstFullRow(rows)].Cells
	start := slices.IndexFunc(header, isFilled)
	gap := start + slices.Index(header[start:], "")
	if gap < start {
		return nil, nil
	}
	next := gap + slices.IndexFunc(header[gap:], isFilled)
	areTwo := gap-start > 1 && len(header)-next > 1 && headsSizes(header[:gap]) != headsSizes(header[next:])
	if !areTwo || !every(rows, func(row sheet.Row) bool { return row.Cell(gap).Text == "" }) {
		return nil, nil
	}
	for _, row := range rows {
		if part := row.Slice(0, gap); len(part.Cells) > 0 {
			left = append(left, part)
		}
		if part := row.Slice(next, len(row.Cells)); len(part.Cells) > 0 {
			right = append(right, part)
		}
	}
	return left, right
}

func stacked(rows []sheet.Row) (upper, lower []sheet.Row) {
	top := firstFullRow(rows)
	sized := headsSizes(rows[top].Cells)
	for i := top + 2; i < min(len(rows)-1, stackedRows); i++ {
		pastGap := followsGap(rows, i)
		header := rows[i+oneIf(pastGap && filledCells(rows[i]) == 1)] // past a title
		if filledCells(header) < 2 || !isKeyHeading(header.Cells[0]) || slices.ContainsFunc(header.Cells, isNumber) {
			continue
		}
		hasChoices := vocab.Parse(header.Cells[1]).Is(vocab.Choice)
		if headingsIn(header)+oneIf(pastGap || hasChoices) > 1 && headsSizes(header.Cells) != sized {
			return rows[:i], rows[i:]
		}
	}
	return nil, nil
}
