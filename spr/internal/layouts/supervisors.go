package layouts

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// A supervisor can take so many students across all her projects.
type supervisor struct {
	name     string
	capacity int
	projects []string
	from     tables.Origin
}

// A staff is the supervisors of a layout, which calls them by its own title.
type staff struct {
	title  string
	all    []*supervisor
	byName map[string]*supervisor
	missed int
}

// readStaff reads supervisors from the given columns of some rows.
func (im *importer) readStaff(title string, rows []sheet.Row, name, capacity int) *staff {
	st := &staff{title: title, byName: map[string]*supervisor{}}
	for _, row := range rows {
		s := &supervisor{norm.NFC.String(im.Name(row.Cell(name), true)), im.Count(row.Cell(capacity), "capacity"), []string{}, tables.Origin{Row: row, Name: name}}
		if first := st.byName[s.name]; first != nil {
			im.Faultf(row.Cell(name), "%s %.80q is defined twice (first at %s); rename or remove one", title, s.name, first.from.Row)
		} else if s.name == "" {
			im.Faultf(row.Cell(name), "this %s has no name", title)
		} else {
			st.all, st.byName[s.name] = append(st.all, s), s
		}
	}
	return st
}

// assign gives a project to the supervisor that a cell names, and returns her.
func (im *importer) assign(st *staff, project string, c sheet.Cell) *supervisor {
	if s := st.byName[id(c)]; s != nil {
		s.projects = append(s.projects, project)
		return s
	}
	if c.Text == "" {
		im.Faultf(c, "project %.80q has no %s", project, st.title)
		return nil
	}
	hint := ""
	st.missed++
	if st.missed*len(st.all) <= 1_000_000 && len(c.Text) <= spr.MaxNameLength {
		for _, s := range st.all {
			if hint == "" && sheet.Near(s.name, c.Text) || strings.EqualFold(s.name, c.Text) {
				hint = fmt.Sprintf("; did you mean %.80q?", s.name)
			}
		}
	}
	im.Faultf(c, "unknown %s %.80q%s", st.title, c.Text, hint)
	return nil
}

// addPlaces makes each of a supervisor's places a resource of one seat that fits
// her projects, unless the options replace the resources.
func (im *importer) addPlaces(st *staff) {
	if !im.ownResources() {
		return
	}
	places, entries := 0, 0
	for _, s := range st.all {
		places, entries = places+s.capacity, entries+s.capacity*len(s.projects)
		if places > spr.MaxResources || entries > spr.MaxEntries {
			im.Faultf(s.from.Row, "each place is a resource, and these make more than %d resources or %d list entries, which is the limit", spr.MaxResources, spr.MaxEntries)
			return
		}
	}
	for _, s := range st.all {
		for n := range s.capacity {
			im.AddResource(spr.Resource{Name: fmt.Sprintf("%s #%d", s.name, n+1), Capacity: 1, Compatible: s.projects}, s.from)
		}
	}
	im.notef("Each of a %s's places is a resource of one seat that fits her projects.", st.title)
}
