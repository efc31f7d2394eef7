package signup

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// listsIn returns the columns that seem to list projects, with no catalog to go by,
// and the separator within their cells if they have one.
func (r *reader) listsIn(t *table) (lists []*column, separator string) {
	isText := func(c *column) bool {
		isOther := c.isStamp() || c.mostly(isEmail) || c.role() == aside || c.Has(vocab.Team)
		return !c.mayBeGraded() && !isOther && (t.headed || c.index > 0)
	}
	lists = t.named(r.Choices)
	if lists == nil && t.ranked != nil {
		return []*column{t.ranked}, ""
	}
	if lists == nil {
		lists = t.where(func(c *column) bool {
			isBareNumber := len(c.Words) == 1 && vocab.IsNumber(c.Words[0]) && len(c.Words[0]) < 3 && c.mostly(vocab.HasLetter)
			return c.isNumberedChoice() && c.filled > 0 && (isText(c) || r.holdsCodes(c)) || isBareNumber && isText(c)
		})
		lists = t.withoutFollowUps(lists)
	}
	if lists == nil {
		lists = t.sharingValues(front(t.where(func(c *column) bool {
			return isText(c) && (slices.ContainsFunc(c.sample, vocab.HasLetter) || c.isTime()) && !c.Is(vocab.Name|vocab.Given|vocab.Family)
		}), headerCells))
	}
	if len(lists) < 2 && r.Choices == "" {
		if c := t.first(
			func(c *column) bool {
				return isText(c) && c.mostly(func(text string) bool { return strings.Contains(text, ";") || hashList.MatchString(text) })
			},
			func(c *column) bool {
				return isText(c) && c.Has(vocab.Choice|vocab.Rank|vocab.Ticks) && !c.Has(vocab.Name)
			},
			func(c *column) bool { return c.Has(vocab.Project) && (isText(c) || c.Is(vocab.ID)) },
			func(c *column) bool { return isText(c) && !t.headed && len(t.columns) == 2 },
		); c != nil {
			lists = []*column{c}
		}
	}
	return lists, separatorIn(lists)
}

// hashList matches a # between two names, but not that of "C# basics" or "Room #2".
var hashList = regexp.MustCompile(`\S#\pL|\d#\d|\S # \pL`)

// separatorIn returns what stands between the projects within the cells of some columns, or "".
// Most cells of a lone list have it. Elsewhere it must part names that also stand alone.
// A mark that titles often have must part names that change places.
func separatorIn(lists []*column) string {
	isAlone := map[string]bool{}
	for _, c := range lists {
		for _, text := range c.sample {
			isAlone[text] = true
		}
	}
	for _, mark := range []string{";", "\n", "|", ">", "#", ","} {
		has := func(text string) bool {
			return strings.Contains(text, mark) && (mark != "#" || hashList.MatchString(text))
		}
		if len(lists) == 1 && lists[0].mostly(has) {
			return mark
		}
		for text := range isAlone {
			if mark != "," && has(text) && every(strings.Split(text, mark), func(piece string) bool { return isAlone[sheet.Trim(piece)] }) {
				return mark
			}
		}
	}
	areCodes := func(text string) bool { return every(strings.Fields(text), codeText.MatchString) }
	for _, mark := range []string{"→", "/", " "} {
		if len(lists) == 1 && (mark != " " || lists[0].mostly(areCodes)) && shuffles(lists[0].sample, mark) {
			return mark
		}
	}
	return ""
}

// shuffles reports whether some texts are a few pieces in different orders, with a mark
// between them. The words of titles would keep theirs.
func shuffles(texts []string, mark string) bool {
	lists := mapped(distinct(front(texts, sampleSize)), func(text string) []string {
		return front(filter(mapped(strings.Split(text, mark), sheet.Trim), isFilled), itemsCompared)
	})
	swapped, all := swaps(lists), slices.Concat(lists...)
	piecesRecur := 2*len(distinct(all)) <= len(all)
	return swapped > 1 && piecesRecur && (2*swapped >= len(lists) || len(distinct(all)) <= len(lists))
}

// withoutFollowUps drops, from some numbered columns, the questions about a choice, such as
// "Can you attend your first choice?". One has the number of a true choice, but no value in
// common with the choices of other numbers.
func (t *table) withoutFollowUps(columns []*column) []*column {
	if len(columns) > headerCells {
		return columns
	}
	numbers := placesOf(columns)
	numbersOf := map[string][]int{} // by value
	for i, c := range columns {
		for _, text := range c.sample {
			if !slices.Contains(numbersOf[text], numbers[i]) {
				numbersOf[text] = append(numbersOf[text], numbers[i])
			}
		}
	}
	choices := filter(columns, func(c *column) bool {
		return slices.ContainsFunc(c.sample, func(text string) bool { return len(numbersOf[text]) > 1 })
	})
	number := func(c *column) int { return numbers[slices.Index(columns, c)] }
	return filter(columns, func(c *column) bool {
		return slices.Contains(choices, c) || c.Has(vocab.Occasion) || !slices.ContainsFunc(choices, func(choice *column) bool {
			return number(choice) == number(c) && t.fillsBoth(choice, c)
		})
	})
}

// sharingValues returns those of some columns whose values are mostly in another too, as
// choices are in any language. A column that shares fewer is one too if it is headed like them
// and lies among them, or is the far end of the longest lists.
func (t *table) sharingValues(texts []*column) []*column {
	columnsWith := map[string]int{}
	for _, c := range texts {
		for _, text := range distinct(c.sample) {
			columnsWith[text]++
		}
	}
	shared := func(c *column) int { return count(c.sample, func(text string) bool { return columnsWith[text] > 1 }) }
	lists := filter(texts, func(c *column) bool { return 2*shared(c) >= len(c.sample) })
	if len(lists) < 2 {
		return nil // the columns that it shares with would be left out
	}
	first, last := lists[0], lists[len(lists)-1]
	return filter(texts, func(c *column) bool {
		switch {
		case slices.Contains(lists, c), c.index > last.index && c.title == "" && c.filled < len(t.rows):
			return true
		case stemOf(c.Words) != stemOf(last.Words):
			return first.index < c.index && c.index < last.index && shared(c) > 0
		case len(c.Words) > 0 && sameForm(c.title, []string{last.title}) && liesBetween(c, lists):
			return true
		case c.index < first.index: // a given name may be another's surname
			return sameForm(c.sample[0], first.sample) || slices.ContainsFunc(lists, func(list *column) bool {
				return slices.ContainsFunc(c.sample, func(text string) bool { return slices.Contains(list.sample, text) })
			})
		}
		return c.index < last.index || shared(c) > 0
	})
}

// holdsCodes reports whether a numbered column of numbers or letters names projects,
// as "Project choice 1" does, rather than grading one, as "Project 1" may.
func (r *reader) holdsCodes(c *column) bool {
	if !c.isNumeric() {
		return c.Is(vocab.Choice) && c.mostly(func(text string) bool { return len(text) == 1 && vocab.HasLetter(text) })
	}
	if r.Numbers == "projects" || c.Has(vocab.Choice) && c.isLongNumber() {
		return true
	}
	if vocab.Ordinal(c.Words) > 0 {
		return c.Plain || !c.Has(vocab.Score|vocab.Rank|vocab.Mark)
	}
	numbered := vocab.Parse(c.Words[max(slices.IndexFunc(c.Words, vocab.IsNumber)-1, 0)])
	return c.Is(vocab.Choice) && (!c.Has(vocab.Project) || numbered.Has(vocab.Choice))
}

// liesBetween reports whether a heading such as Q2 comes between those of some columns.
func liesBetween(c *column, columns []*column) bool {
	before := count(columns, func(other *column) bool { return sheet.Natural(other.title, c.title) < 0 })
	return 0 < before && before < len(columns)
}
