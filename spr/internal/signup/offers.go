package signup

import (
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// unfoldOffers gives each project a row of its own, in a form where a supervisor answers
// the same questions for each of several.
func (r *reader) unfoldOffers() {
	for _, t := range r.tables {
		if starts := t.offerStarts(); starts != nil && len(r.tables) > 1 {
			t.unfold(starts)
			t.Log.Warnf(t, "read as a supervisors' form, with up to %d projects in a row", len(starts))
		}
	}
}

// offerStarts returns the columns such as "Project 2" that each start the same questions,
// one of which asks for a size. It returns nil unless there are several, with no title twice.
func (t *table) offerStarts() []*column {
	size := slices.IndexFunc(t.columns, (*column).isSize)
	if size < 0 || len(t.columns) > headerCells || len(t.rows) > stackedRows || t.name.Is(vocab.Student) {
		return nil
	}
	first := t.first(func(c *column) bool {
		return c.index < size && c.Has(vocab.Project|vocab.Title) && !c.Has(vocab.Choice|vocab.Rank) && !c.mayBeGraded()
	})
	if first == nil {
		return nil
	}
	starts := t.where(func(c *column) bool { return choiceStem(c) == choiceStem(first) })
	if len(starts) < 2 || size > starts[1].index || repeats(slices.Concat(mapped(starts, func(c *column) []string { return c.sample })...)) {
		return nil
	}
	width := starts[1].index - first.index
	for i, start := range starts {
		if at := size + i*width; start.index != first.index+i*width || at >= len(t.columns) || !t.columns[at].isSize() {
			return nil
		}
	}
	return starts
}

// unfold makes a row of each group of columns that has a title, followed by the columns
// that all groups share.
func (t *table) unfold(starts []*column) {
	first, width := starts[0].index, starts[1].index-starts[0].index
	end := first + width*(len(starts)-1)
	for end < min(len(t.columns), first+width*len(starts)) && choiceStem(t.columns[end]) == choiceStem(t.columns[end-width]) {
		end++
	}
	shared, titles := slices.Concat(t.columns[:first], t.columns[end:]), t.titles()[first:first+width]
	if placesOf(starts)[0] >= 0 { // each heading may have the number of its project
		for i, c := range t.columns[first : first+width] {
			if next := t.columns[min(c.index+width, len(t.columns)-1)]; c.title != next.title {
				titles[i] = strings.Join(c.wordsBeside(next), " ")
			}
		}
	}
	names := t.identity().name
	for _, c := range shared {
		if len(names) == 1 && c == names[0] {
			titles = append(titles, "supervisor ("+c.title+")")
		} else {
			titles = append(titles, c.title)
		}
	}
	var rows []sheet.Row
	for _, row := range t.rows {
		for _, start := range filter(starts, func(c *column) bool { return !isBlank(c.in(row)) }) {
			part := row.Slice(start.index, min(start.index+width, end))
			for i, c := range shared {
				part.Set(width+i, c.in(row))
			}
			rows = append(rows, part)
		}
	}
	t.name, t.offers, t.header, t.rows = vocab.Parse("projects"), true, t.header.Slice(first, first+width), rows
	t.describe(titles)
}

// wordsBeside returns the words of a heading that another has in the same place.
func (c *column) wordsBeside(other *column) (same []string) {
	for i, word := range front(c.Words, len(other.Words)) {
		if word == other.Words[i] {
			same = append(same, word)
		}
	}
	return same
}
