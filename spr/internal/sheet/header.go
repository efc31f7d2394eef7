package sheet

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A Schema says which columns a table has. They may come in any order, among others.
type Schema struct {
	// Fields holds the headings that each single column may have, best first.
	// The first Required of them must be there.
	Fields   [][]string
	Required int
	// Exact counts the last Fields, for which no near heading is taken as a slip.
	Exact int
	// List holds the words that may head the numbered columns of a list, best
	// first, as "choice" does in "choice 1". The word "" allows bare numbers.
	List []string
}

// A heading is a header cell less its case, its punctuation and any remark in
// brackets: "Choice #2", "2nd choice" and "choice_2 (optional)" are all alike.
type heading struct {
	words  string
	number int // or unnumbered
}

const unnumbered = -1

func parseHeading(text string) heading {
	h := heading{number: unnumbered}
	if len(text) > 100 {
		h.words = "?"
		return h
	}
	text, _, _ = strings.Cut(strings.ToLower(text), "(")
	var words []string
	for text != "" {
		inToken := unicode.IsLetter
		text = strings.TrimLeftFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		if text != "" && !unicode.IsLetter([]rune(text)[0]) {
			inToken = unicode.IsDigit
		}
		rest := strings.TrimLeftFunc(text, inToken)
		token := text[:len(text)-len(rest)]
		text = rest
		n, err := strconv.Atoi(token)
		if err != nil {
			n = slices.Index([]string{"zeroth", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"}, token)
		}
		switch {
		case n >= 0 && h.number == unnumbered:
			h.number = n
		case token == "", h.number != unnumbered && slices.Contains([]string{"st", "nd", "rd", "th"}, token):
		default:
			words = append(words, token)
		}
	}
	h.words = strings.Join(words, " ")
	return h
}

// Score is the [Score] of a table with this schema.
func (sc Schema) Score(cells []string) int {
	points, list := make([]int, len(sc.Fields)), 0
	for _, text := range cells[:min(len(cells), 1<<14)] {
		h := parseHeading(text)
		for f, names := range sc.Fields {
			if i := slices.Index(names, h.words); i >= 0 && h.number == unnumbered {
				points[f] = max(points[f], 3-min(i, 1))
			}
		}
		if h.number != unnumbered && slices.Contains(sc.List, h.words) {
			list = 1
		}
	}
	total := 0
	for _, n := range points {
		total += n
	}
	if total == 0 {
		return 0
	}
	return total + list
}

// Columns says where a table keeps what its [Schema] asks for.
type Columns struct {
	Fields  []int // -1 for one that is absent
	HasList bool
	Ignored []int // those that are filled, and not read
	// place holds each column's place in the list, from 1, or 0. If the list
	// ends the header, it runs on in rows that are longer.
	place  []int
	runsOn bool
}

// InList reports whether a column of the header is part of the list.
func (cols *Columns) InList(column int) bool { return cols.place[column] > 0 }

// List returns the columns in which a row has entries, in the order of the
// list, and whether a blank comes before any of them.
func (cols *Columns) List(row Row) (filled []int, gap bool) {
	placeOf := func(column int) int {
		if last := len(cols.place) - 1; column > last {
			return cols.place[last] + column - last
		}
		return cols.place[column]
	}
	filled = make([]int, 0, len(row.Cells))
	for column, text := range row.Cells {
		if text != "" && (column < len(cols.place) || cols.runsOn) && placeOf(column) > 0 {
			filled = append(filled, column)
		}
	}
	slices.SortFunc(filled, func(a, b int) int { return cmp.Compare(placeOf(a), placeOf(b)) })
	return filled, len(filled) > 0 && placeOf(filled[len(filled)-1]) > len(filled)
}
