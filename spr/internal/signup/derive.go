package signup

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

var sizeSuffix = regexp.MustCompile(`^(.*\S) *(?:: *(\d+)|\(([^()]*\d[^()]*)\))$`)

// splitSize reads "Optics:4" and "Optics (4 places)".
func splitSize(text string) (name, size string) {
	m := sizeSuffix.FindStringSubmatch(text)
	if m == nil {
		return text, ""
	}
	h := vocab.Parse(m[2] + m[3])
	numbers := filter(h.Words, vocab.IsNumber)
	if len(numbers) != 1 || len(numbers[0]) > 3 || len(h.Words) > 1 && !h.IsSize() && !h.Is(vocab.Student) {
		return text, ""
	}
	return m[1], numbers[0]
}

// deriveProjects makes the projects of a table of answers that stands alone.
func (r *reader) deriveProjects(t *table) {
	r.derived = true
	titles, places := r.projectsIn(t)
	sized := !slices.ContainsFunc(titles, func(title string) bool { _, size := splitSize(title); return size == "" })
	names := slices.Clone(titles)
	for i, title := range titles {
		p := &Project{Name: title, From: places[i]}
		if sized {
			size := places[i].Row.Cell(places[i].Name)
			p.Name, size.Text = splitSize(title)
			p.Size = new(r.Count(size, "size"))
		}
		names[i], r.Projects = p.Name, append(r.Projects, p)
	}
	r.projects = newCatalog("project", vocab.Project, names)
	r.projects.Add(titles)
	r.notef(t, "no table lists the projects, so they are the %d that are named here: %s", len(names), sheet.Some(names))
	if sized {
		r.notef(t, "the number after a project's name is the most students that it takes")
	}
	for i, a := range front(names, 1000) {
		if j := slices.IndexFunc(names[:i], func(b string) bool {
			return len(a) > 4 && sheet.Near(a, b) && !differInALetter(a, b) && a[len(a)-1] == b[len(b)-1] && stemOf(vocab.Words(a)) != stemOf(vocab.Words(b))
		}); j >= 0 {
			r.Warnf(t, "%.80q and %.80q are read as two projects; if they are one, mend the spelling", names[j], a)
		}
	}
}

// checkTwoSides refuses a table whose rows choose one another, as those of room-mates
// do, or of both sides in one list. Numbers and letters may name both by chance.
func (r *reader) checkTwoSides(t *table) {
	chosen := filter(r.students.titles, func(name string) bool {
		_, isProject := r.projects.find(name)
		return isProject && len(name) > 1 && vocab.HasLetter(name)
	})
	if r.derived && len(chosen) > 0 && 10*len(chosen) >= len(r.Students) {
		r.Faultf(t, "some who choose are also chosen: %s. Put the projects in a table of their own; spr cannot pair students with each other", sheet.Some(chosen))
	}
}

// differInALetter reports whether two names differ as "Team A" and "Team B" do.
func differInALetter(a, b string) bool {
	long := func(name string) []string {
		return filter(vocab.Words(name), func(word string) bool { return len(word) > 1 })
	}
	return slices.Equal(long(a), long(b))
}

// projectsIn returns the projects that a table of answers names, and where.
func (r *reader) projectsIn(t *table) (titles []string, places []tables.Origin) {
	seen := map[string]bool{}
	add := func(title string, row sheet.Row, c *column) {
		key := title
		if vocab.HasLetter(title) {
			key = vocab.Loose(title)
		}
		if !seen[key] && len(titles) <= spr.MaxProjects {
			seen[key], titles, places = true, append(titles, title), append(places, tables.Origin{Row: row, Name: c.index})
		}
	}
	lists, separator := r.listsIn(t)
	columns, names := r.gridIn(t)
	hasLists := len(lists) > 1 || separator != ""
	outweighs := hasLists && len(lists) < len(columns) && lists[0].isNumeric() && (!lists[0].Has(vocab.Project) || slices.Min(placesOf(lists)) > 1)
	if len(columns) > 1 && (!hasLists || outweighs) {
		for i, c := range columns {
			add(names[i], t.header, c)
		}
		return titles, places
	}
	for _, row := range t.rows {
		for i, c := range lists {
			// A 0 or an X fills up a list, unless the list goes on.
			goesOn := i+1 < len(lists) && !vocab.IsFiller(lists[i+1].in(row))
			pieces := []string{c.in(row)}
			if separator != "" {
				pieces = strings.Split(c.in(row), separator)
			}
			for _, piece := range pieces {
				piece = sheet.Trim(piece)
				if !vocab.IsFiller(piece) || goesOn && (piece == "0" || piece == "X") {
					add(sheet.Unescape(piece, true), row, c)
				}
			}
		}
	}
	// The order of the rows must not decide that of the projects.
	order := upTo(len(titles))
	slices.SortFunc(order, func(a, b int) int { return sheet.Natural(vocab.Key(titles[a]), vocab.Key(titles[b])) })
	return permuted(titles, order), permuted(places, order)
}

func permuted[T any](items []T, order []int) (out []T) {
	for _, i := range order {
		out = append(out, items[i])
	}
	return out
}

// listsIn returns the columns that seem to list projects, with no catalog to go by,
// and the separator within their cells if they have one.
func (r *reader) listsIn(t *table) (lists []*column, separator string) {
	isText := func(c *column) bool {
		return c.filled > 0 && !c.isGraded() && !c.isTime() && !c.mostly(isEmail) && c.role() != aside && !c.Has(vocab.Team) && (t.headed || c.index > 0)
	}
	lists = t.named(r.Choices)
	if lists == nil {
		lists = t.where(func(c *column) bool {
			return c.isNumberedChoice() && c.filled > 0 && (isText(c) || r.holdsCodes(c))
		})
		lists = t.withoutFollowUps(lists)
	}
	if lists == nil {
		lists = t.sharingValues(front(t.where(func(c *column) bool { return isText(c) && !c.Is(vocab.Name|vocab.Given|vocab.Family) }), headerCells))
	}
	if len(lists) < 2 && r.Choices == "" {
		if c := t.first(
			func(c *column) bool {
				return isText(c) && c.mostly(func(text string) bool { return strings.Contains(text, ";") })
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
	if len(lists) == 1 {
		for _, mark := range []string{";", "\n", "|", ">", ","} {
			if lists[0].mostly(func(text string) bool { return strings.Contains(text, mark) }) {
				return lists, mark
			}
		}
	}
	return lists, ""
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
		for _, text := range slices.Compact(slices.Sorted(slices.Values(c.sample))) {
			columnsWith[text]++
		}
	}
	shared := func(c *column) int { return count(c.sample, func(text string) bool { return columnsWith[text] > 1 }) }
	lists := filter(texts, func(c *column) bool { return 2*shared(c) >= len(c.sample) })
	if len(lists) < 2 {
		return lists
	}
	first, last := lists[0], lists[len(lists)-1]
	return filter(texts, func(c *column) bool {
		switch {
		case slices.Contains(lists, c):
			return true
		case stemOf(c.Words) != stemOf(last.Words):
			return first.index < c.index && c.index < last.index && shared(c) > 0
		case c.index < first.index: // a given name may be another's surname
			return sameForm(c.sample[0], first.sample) || slices.ContainsFunc(lists, func(list *column) bool {
				return slices.ContainsFunc(c.sample, func(text string) bool { return slices.Contains(list.sample, text) })
			})
		}
		return c.index < last.index || shared(c) > 0 || c.title == "" && c.filled < len(t.rows)
	})
}

// holdsCodes reports whether a numbered column of numbers or letters names projects,
// as "Project choice 1" does, rather than grading one, as "Project 1" may.
func (r *reader) holdsCodes(c *column) bool {
	if !c.isNumeric() {
		return c.Is(vocab.Choice) && c.mostly(func(text string) bool { return len(text) == 1 && vocab.HasLetter(text) })
	}
	if r.Numbers == "projects" {
		return true
	}
	if vocab.Ordinal(c.Words) > 0 {
		return c.Plain || !c.Has(vocab.Score|vocab.Rank|vocab.Mark)
	}
	numbered := vocab.Parse(c.Words[max(slices.IndexFunc(c.Words, vocab.IsNumber)-1, 0)])
	return c.Is(vocab.Choice) && (!c.Has(vocab.Project) || numbered.Has(vocab.Choice))
}

// mayHoldCodes reports whether a grid such as "Topic 1, Topic 2" could as well hold the
// numbers of projects: they start low, go past the count of columns, and seldom repeat in a row.
func (t *table) mayHoldCodes(columns []*column) bool {
	if slices.ContainsFunc(columns, func(c *column) bool { return !c.isNumberedChoice() || !c.Plain || c.Has(vocab.Score) }) {
		return false
	}
	rows, repeats := front(t.rows, sampleSize), 0
	var all []float64
	for _, row := range rows {
		var own []float64
		for _, c := range columns {
			if x, _ := sheet.ParseNumber(c.in(row)); x > 0 {
				own = append(own, x)
			}
		}
		all = append(all, own...)
		repeats += oneIf(len(slices.Compact(slices.Sorted(slices.Values(own)))) < len(own))
	}
	width := float64(len(columns))
	isWhole := !slices.ContainsFunc(all, func(x float64) bool { return x != math.Trunc(x) })
	return len(all) > 0 && isWhole && slices.Min(all) <= width && slices.Max(all) > width && 4*repeats <= len(rows)
}

// gridIn returns the columns that seem to be a grid, with no catalog to go by, and
// the project that each heading names.
func (r *reader) gridIn(t *table) (columns []*column, names []string) {
	const facts = vocab.ID | vocab.Time | vocab.Mark | vocab.Grade | vocab.Priority | vocab.Rank | vocab.Other | vocab.Team | vocab.Several |
		vocab.Size | vocab.Response | vocab.Remark | vocab.Email | vocab.Name | vocab.Given | vocab.Family | vocab.Student | vocab.Promised | vocab.Score
	excluded := slices.Concat(t.named(r.Student), t.named(r.Priority))
	isNamed := t.any(func(c *column) bool { return c.filled > 0 && !c.isGraded() && !c.isTime() && c.index > 0 })
	graded := t.where(func(c *column) bool {
		mayName := c.index == 0 && (!isNamed || c.Plain || c.distinct == len(c.sample))
		return c.title != "" && !mayName && (c.isGraded() || c.filled == 0) && !slices.Contains(excluded, c)
	})
	if named := t.named(r.Choices); named != nil {
		graded = filter(named, among(graded))
	}
	questions, best := map[string][]*column{}, ""
	for _, c := range graded {
		if question, _ := splitQuestion(c.title); question != "" {
			questions[question] = append(questions[question], c)
			if len(questions[question]) > len(questions[best]) {
				best = question
			}
		}
	}
	columns = questions[best]
	if len(columns) > 1 && !slices.ContainsFunc(graded, func(c *column) bool { return c.title == best }) {
		for _, c := range columns {
			_, name := splitQuestion(c.title)
			names = append(names, name)
		}
		return columns, names
	}
	columns, names = sharingWords(graded)
	if len(columns) > 1 {
		return columns, names
	}
	columns = filter(graded, func(c *column) bool {
		question, _ := splitQuestion(c.title)
		isPart := question != "" && t.any(func(other *column) bool { return other.title == question })
		return !c.Is(facts) && !isPart && !strings.HasSuffix(c.title, "?") && (c.filled > 0 || c.Sense == 0 || c.Plain && c.Sense == vocab.Project)
	})
	columns = t.completeGrid(columns, graded)
	return columns, mapped(columns, func(c *column) string { return sheet.Unescape(c.title, true) })
}

// completeGrid adds to a grid the columns whose headings only seem to be facts, as a
// project called "Mobile" or "Language" does: those within it, and those beside it that
// fill the gaps in its ranks.
func (t *table) completeGrid(columns, graded []*column) []*column {
	if len(columns) < 2 {
		return columns
	}
	ranked := func(columns []*column) int {
		return count(front(t.rows, sampleSize), func(row sheet.Row) bool {
			var values []float64
			for _, c := range columns {
				if x, _ := sheet.ParseNumber(c.in(row)); x > 0 {
					values = append(values, x)
				}
			}
			slices.Sort(values)
			return RunsFromOne(values)
		})
	}
	first, last := columns[0].index, columns[len(columns)-1].index
	whole := filter(graded, func(c *column) bool {
		if question, _ := splitQuestion(c.title); question != "" {
			_, found := slices.BinarySearchFunc(columns, c, func(a, b *column) int { return a.index - b.index })
			return found
		}
		return first <= c.index && c.index <= last && (c.filled > 0 || c.Sense == 0 || c.Plain && c.Sense == vocab.Project)
	})
	for _, c := range graded {
		if c.index == last+1 && ranked(append(slices.Clone(whole), c)) > ranked(whole) {
			whole = append(whole, c)
		} else if c.index == first-1 && ranked(append(slices.Clone(whole), c)) > ranked(whole) {
			whole = slices.Insert(whole, 0, c)
		}
	}
	return whole
}

// sharingWords returns the most columns that ask one question in different words, such as
// "How keen are you on Optics?", and the words that differ.
func sharingWords(graded []*column) (columns []*column, names []string) {
	const opening = 3 // words
	groups := map[string][]*column{}
	for _, c := range graded {
		if len(c.Words) > opening && c.Has(vocab.Score|vocab.Rank|vocab.Choice) {
			key := strings.Join(c.Words[:opening], " ")
			groups[key] = append(groups[key], c)
			if len(groups[key]) > len(columns) {
				columns = groups[key]
			}
		}
	}
	if len(columns) < 2 || slices.ContainsFunc(columns, (*column).isNumberedChoice) {
		return nil, nil
	}
	titles := mapped(columns, func(c *column) []string { return strings.Fields(strings.TrimRight(c.title, "?:. ")) })
	start, end := sharedEnds(titles)
	for _, title := range titles {
		names = append(names, strings.Trim(strings.Join(title[start:len(title)-end], " "), `"'“”`))
	}
	return columns, names
}

// splitQuestion reads "question [part]" and "question - part".
func splitQuestion(title string) (question, part string) {
	if question, part, found := strings.Cut(title, "["); found && strings.HasSuffix(part, "]") {
		return cmp.Or(sheet.Trim(question), "["), sheet.Trim(strings.TrimSuffix(part, "]"))
	}
	if question, part, found := strings.Cut(title, " - "); found {
		return question, part
	}
	return "", title
}
