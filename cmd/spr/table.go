package main

import (
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// widestColumn keeps one long cell from pushing every row apart.
const widestColumn = 48

// table writes aligned columns after a blank line. It makes the cells safe, in
// place.
func (c *console) table(header []string, rows [][]string) {
	widths := make([]int, len(header))
	for i, title := range header {
		widths[i] = displayWidth(title)
	}
	for _, row := range rows {
		for i := range row {
			row[i] = safe(row[i])
			widths[i] = max(widths[i], min(displayWidth(row[i]), widestColumn))
		}
	}
	var line []byte
	align := func(row []string) []byte {
		line = line[:0]
		owed := 0 // spaces, written only if some text follows
		for i, cell := range row {
			if cell != "" {
				line = append(append(line, strings.Repeat(" ", owed)...), cell...)
				owed = 0
			}
			owed += max(widths[i]-displayWidth(cell), 0) + 2
		}
		return line
	}
	c.printf("\n%s\n", c.styled("1", string(align(header))))
	for _, row := range rows {
		_, _ = c.out.Write(append(align(row), '\n'))
	}
}

// displayWidth returns the columns that safe text takes on a terminal.
func displayWidth(text string) int {
	if utf8.RuneCountInString(text) == len(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}
