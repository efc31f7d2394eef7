package signup

import (
	"maps"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// deriveProjects makes the projects of a table of answers that stands alone.
func (r *reader) deriveProjects(t *table, found derivation) {
	r.derived = true
	titles, places := found.titles, found.places
	r.checkOffers(t, found.lists)
	if len(found.lists) == 1 && 2*len(titles) > len(t.rows) && r.Choices == "" && shuffles(titles, " ") {
		r.askf(t, "each cell under %[1]s seems to list several projects, but nothing shows where one ends; put a ; between them, or add a table of the projects. "+
			"If each is one project, give --choices %[2]s", found.lists[0], flagValue(found.lists[0]))
	}
	filler := t.ownFiller(found.lists)
	if i := slices.Index(titles, filler); i >= 0 {
		titles, places = slices.Delete(titles, i, i+1), slices.Delete(places, i, i+1)
		r.Warnf(t, "%.80q only fills up lists, so it is read as no choice; if it is a project, add a table of the projects", filler)
	}
	sized := allEndInSizes(titles)
	names := slices.Clone(titles)
	for i, title := range titles {
		p := &Project{Name: title, From: places[i]}
		if sized {
			size := places[i].Row.Cell(places[i].Name)
			p.Name, size.Text = cutSize(title)
			p.Size = new(r.Count(size, "size"))
		}
		names[i], r.Projects = p.Name, append(r.Projects, p)
	}
	r.projects = projectCatalog(names)
	r.projects.Add(titles)
	r.projects.filler = filler
	r.notef(t, "no table lists the projects, so they are the %d that are named here: %s", len(names), sheet.Some(names))
	if sized {
		r.notef(t, "the number after a project's name is the most students that it takes")
	}
	if found.lists == nil {
		return // each heading was typed once
	}
	for i, a := range front(names, 1000) {
		if j := slices.IndexFunc(names[:i], func(b string) bool { return mayBeSlip(a, b) }); j >= 0 {
			r.Warnf(t, "%.80q and %.80q are read as two projects; if they are one, mend the spelling", names[j], a)
		}
	}
}

// ownFiller returns a form's own words for "no further choice", or "". Nobody starts a list
// with them or goes on after them, and several write them twice.
func (t *table) ownFiller(lists []*column) string {
	isChoice, twice := map[string]bool{}, map[string]int{}
	for _, row := range t.rows {
		texts := textsIn(row, lists)
		for i, text := range texts {
			if i == 0 || text != texts[len(texts)-1] {
				isChoice[text] = true
			}
		}
		if n := len(texts); n > 1 && texts[n-1] == texts[n-2] {
			twice[texts[n-1]]++
		}
	}
	found := filter(slices.Collect(maps.Keys(twice)), func(text string) bool { return twice[text] > 1 && !isChoice[text] })
	if len(found) != 1 {
		return ""
	}
	return found[0]
}

// mayBeSlip reports whether two names are nearly alike, but not as "Team A" and "Team B" are.
func mayBeSlip(a, b string) bool {
	if len(a) <= 4 || !sheet.Near(a, b) || a[len(a)-1] != b[len(b)-1] {
		return false
	}
	x, y, isLong := vocab.Words(a), vocab.Words(b), func(word string) bool { return len(word) > 1 }
	return !slices.Equal(filter(x, isLong), filter(y, isLong)) && stemOf(x) != stemOf(y)
}

// A derivation is the projects that a table of answers names, and where.
type derivation struct {
	titles []string
	places []tables.Origin
	lists  []*column // nil if headings name them
}

func (r *reader) projectsIn(t *table) derivation {
	var titles []string
	var places []tables.Origin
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
	hasLists := len(lists) > 1 || separator != "" || t.ranked != nil
	if len(columns) > 1 && (!hasLists || len(lists) < len(columns) && mayBeGrades(lists)) {
		for i, c := range columns {
			add(names[i], t.header, c)
		}
		return derivation{titles, places, nil}
	}
	for _, row := range t.rows {
		for i, c := range lists {
			// A 0 or an X fills up a list, unless the list goes on.
			goesOn := i+1 < len(lists) && !vocab.IsFiller(lists[i+1].in(row))
			pieces := []string{c.in(row)}
			if separator != "" {
				pieces = strings.Split(c.in(row), separator)
			}
			for j, piece := range pieces {
				piece = sheet.Trim(piece)
				if name, answer, _ := strings.Cut(piece, ":"); isLevel(sheet.Trim(answer)) {
					piece = name // "Optics:yes" and "Optics:no" are one project
				}
				goesOn := goesOn || j+1 < len(pieces) && !vocab.IsFiller(sheet.Trim(pieces[j+1]))
				if !vocab.IsFiller(piece) || goesOn && (piece == "0" || piece == "X") {
					add(sheet.Unescape(piece, true), row, c)
				}
			}
		}
	}
	// The order of the rows must not decide that of the projects.
	order := upTo(len(titles))
	slices.SortFunc(order, func(a, b int) int { return sheet.Natural(vocab.Key(titles[a]), vocab.Key(titles[b])) })
	return derivation{mapped(order, func(i int) string { return titles[i] }), mapped(order, func(i int) tables.Origin { return places[i] }), lists}
}

// mayBeGrades reports whether what seem columns of choices could be part of a grid: they
// hold numbers, and are not headed as choices from the first on.
func mayBeGrades(lists []*column) bool {
	isHeadedSo := lists[0].Has(vocab.Project) || lists[0].Is(vocab.Choice)
	return lists[0].isNumeric() && (!isHeadedSo || slices.Min(placesOf(lists)) > 1)
}
