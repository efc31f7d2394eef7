package tables

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

const tiesKey = "ties"

// tiesText writes a project's ties as "1..3 7..8", which no spreadsheet takes for
// a date.
func tiesText(ties [][2]int) string {
	spans := make([]string, len(ties))
	for i, tie := range ties {
		spans[i] = fmt.Sprintf("%d..%d", tie[0], tie[1])
	}
	return strings.Join(spans, " ")
}

// ties reads what tiesText writes.
func (d *Draft) ties(c sheet.Cell) (ties [][2]int) {
	for span := range strings.FieldsSeq(c.Text) {
		from, to, _ := strings.Cut(span, "..")
		first, errFirst := strconv.Atoi(from)
		last, errLast := strconv.Atoi(to)
		if errFirst != nil || errLast != nil {
			d.Faultf(c, "%.40q is not a tie; write its first and last place, as in 1..3, or leave the cell blank", span)
			return nil
		}
		ties = append(ties, [2]int{first, last})
	}
	return ties
}
