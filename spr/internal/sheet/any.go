package sheet

import (
	"slices"
	"strings"
)

// NoHeader is the [Score] that leaves all rows of a table in its Rows.
func NoHeader([]string) int { return 0 }

// ParseAny reads a table whose headings are not known, and leaves all its rows in
// Rows. Its separator is the one that splits the most rows. Text with none is split
// on white space if words allows it.
func ParseAny(text, file string, words bool) (*Sheet, error) {
	sp, separators := newSplitter(text)
	if words && isLabelled(sp.text) {
		return parseLabelled(text, file)
	}
	var best []int
	for _, separator := range []byte(separators) {
		trial := sp
		trial.separator = separator
		if fit := trial.fit(); slices.Compare(fit, best) > 0 {
			sp.separator, best = separator, fit
		}
	}
	if words && len(separators) > 1 && (best == nil || sp.separator == '\t' && mixesTabsAndSpaces(sp.text)) {
		return ParseWords(text, file)
	}
	if best == nil && len(separators) > 1 && strings.Count(sp.text, ",") == strings.Count(sp.text, ", ") {
		sp.separator = '\t' // one column, whose commas are those of prose
	}
	s := &Sheet{file: file}
	if err := sp.split(s, maxRows+1); err != nil {
		return nil, err
	}
	s.findHeader(NoHeader)
	return s, nil
}

// isLabelled reports whether each of the first lines is a name, a colon and the rest.
func isLabelled(text string) bool {
	seen := 0
	for line := range strings.Lines(text) {
		if seen == headerRows || Trim(line) == "" {
			continue
		}
		name, rest, found := strings.Cut(line, ":")
		if !found || strings.ContainsAny(name, ",;\t|\"") || Trim(rest) != "" && rest[0] != ' ' && rest[0] != '\t' {
			return false
		}
		seen++
	}
	return seen > 1
}

// parseLabelled reads each line as two cells: before its first colon, and after it.
func parseLabelled(text, file string) (*Sheet, error) {
	s, number := &Sheet{file: file}, 0
	for line := range strings.Lines(unixLines(text)) {
		number++
		if err := s.add(number, strings.SplitN(line, ":", 2), nil); err != nil {
			return nil, err
		}
	}
	s.findHeader(NoHeader)
	return s, nil
}

// fit says how well the separator suits the first rows, as figures to compare in
// order, or is nil if it splits too few of them.
func (sp splitter) fit() []int {
	whole, sample := sp.text, &Sheet{}
	sound := 1
	if sp.split(sample, headerRows) != nil {
		sound = 0
	}
	split, prose := 0, 0
	for _, row := range sample.Rows {
		if len(row.Cells) > 1 {
			split++
		}
	}
	if split == 0 || 2*split < len(sample.Rows) && len(sample.Rows[0].Cells) == 1 && !strings.Contains(whole, string(sp.separator)+"\n") {
		return nil
	}
	// Where two marks are in every row, the outer one comes first, unless it is
	// the comma of "Lind, Ada".
	first := strings.IndexByte(whole, sp.separator)
	if sp.separator == ',' && strings.HasPrefix(whole[first:], ", ") {
		prose = 1
	}
	if prose == 1 && split == 1 && len(sample.Rows) > 2 {
		return nil // a title above a single column
	}
	return []int{sound, split, -prose, -first}
}

// mixesTabsAndSpaces reports whether some line has spaces and no tab, after one
// with a tab. Such a text is words, not cells between tabs.
func mixesTabsAndSpaces(text string) bool {
	_, rest, _ := strings.Cut(text[:min(len(text), 1<<16)], "\t")
	_, rest, _ = strings.Cut(rest, "\n")
	for line := range strings.Lines(rest) {
		if !strings.Contains(line, "\t") && strings.Count(strings.TrimSpace(line), " ") > 1 {
			return true
		}
	}
	return false
}

// Transpose returns a table whose rows are the columns of some rows of s. Its
// cells still tell their places in the file.
func (s *Sheet) Transpose(rows []Row) (*Sheet, error) {
	turned, width := &Sheet{file: s.file, tab: s.tab}, 0
	for _, row := range rows {
		turned.turned, width = append(turned.turned, row.number), max(width, len(row.Cells))
	}
	if width*len(rows) > MaxCells {
		return nil, s.overLimit("cells", MaxCells)
	}
	cells := make([]string, len(rows))
	for column := range width {
		for i, row := range rows {
			cells[i] = row.Cell(column).Text
		}
		if err := turned.add(column+1, cells, nil); err != nil {
			return nil, err
		}
	}
	turned.findHeader(NoHeader)
	return turned, nil
}
