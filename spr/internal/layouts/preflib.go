package layouts

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// prefLibFiles sorts the paths into the file of orders and the .dat of
// supervisors, which is looked for beside it if nothing else gives resources.
func (im *importer) prefLibFiles() (orders, loads string, err error) {
	for _, path := range im.Paths {
		slot := &orders
		switch strings.ToLower(filepath.Ext(path)) {
		case ".soi", ".soc", ".toi", ".toc":
		case ".dat":
			slot = &loads
		default:
			return "", "", sheet.Errorf(path, "expected a .soi, .soc, .toi or .toc file, or its .dat")
		}
		if *slot != "" {
			return "", "", sheet.Errorf(path, "an instance takes one such file, and %s came first; import them one by one", *slot)
		}
		*slot = path
	}
	if orders == "" {
		return "", "", errors.New("a .dat needs its .soi, .soc, .toi or .toc file too")
	}
	if loads == "" && im.ownResources() && im.Seats == nil {
		loads = strings.TrimSuffix(orders, filepath.Ext(orders)) + ".dat"
		if _, err := os.Stat(loads); err != nil && im.Layout == "" {
			return orders, "", nil
		} else if err != nil {
			return "", "", sheet.Errorf(orders, "orders say nothing of seats; give the supervisors' .dat too, or the rooms with --resources FILE")
		}
	}
	return orders, loads, nil
}

// prefLib reads a PrefLib file of orders, whose voters are the students.
func (im *importer) prefLib() (spr.Spec, error) {
	orders, loads, err := im.prefLibFiles()
	if err != nil {
		return spr.Spec{}, err
	}
	if im.UnlistedLast {
		return spr.Spec{}, sheet.Errorf(orders, "--unlisted does not apply to PrefLib's files, whose .toc form has the unlisted tied last")
	}
	lines := tables.ParseFile(&im.Log, orders, sheet.ParseLines)
	if lines == nil {
		return spr.Spec{}, im.Err()
	}
	pl := im.readPoll(lines)
	if pl == nil {
		return spr.Spec{}, im.Err()
	}
	uses := map[string]int{}
	for a, name := range pl.names {
		pl.names[a] = cmp.Or(name, "project "+strconv.Itoa(a+1))
		uses[pl.names[a]]++
	}
	for a, name := range pl.names {
		if uses[name] > 1 {
			pl.names[a] = fmt.Sprintf("%s (%d)", name, a+1)
		}
	}
	im.notef("The students are the voters, numbered in the order of the file; alternatives count from 1. Projects are indifferent, so the lottery ranks their applicants.")
	all := im.addVoters(pl)
	if loads == "" && im.ownResources() && im.Seats == nil {
		im.shareEvenly(len(im.Spec.Students), len(pl.names))
	}
	for a, applicants := range all {
		p := spr.Project{Name: pl.names[a], Prefers: im.rank(applicants)}
		if im.Layout == "" && len(applicants) > 1 {
			p.Ties = [][2]int{{1, len(applicants)}}
		}
		if loads != "" {
			p.Limit = new(1)
		}
		im.AddProject(p, tables.Origin{Row: pl.header})
		if loads == "" && im.ownResources() {
			im.AddResource(tables.OwnSeats(p.Name, *im.Seats), tables.Origin{Row: pl.header})
		}
	}
	if loads != "" {
		im.notef("Projects count from 0 in %s, and each has a limit of 1.", loads)
		im.addLoads(loads, pl.names)
	}
	in, err := im.check()
	if err != nil {
		return spr.Spec{}, err
	}
	return in.Spec(), nil
}

// addVoters adds a student for each voter, and returns each project's applicants.
// Voters have no names, so a ticket goes by the voter's order and by how many
// gave the same one before her; to move a line only renumbers the students.
func (im *importer) addVoters(pl *poll) [][]entrant {
	applicants, earlier := make([][]entrant, len(pl.names)), map[string]int{}
	for _, b := range pl.ballots {
		order := strconv.FormatUint(im.ticket(fmt.Sprint(b.groups)), 16)
		for range b.voters {
			earlier[order]++
			voter, name := order+"/"+strconv.Itoa(earlier[order]), "student "+strconv.Itoa(len(im.Spec.Students)+1)
			ticket := im.ticket(voter)
			var liked []entrant
			for standing, group := range b.groups {
				for _, a := range group {
					e := entrant{name: pl.names[a], standing: float64(standing)}
					if len(group) > 1 {
						e.ticket = im.ticket(voter, e.name)
					}
					liked, applicants[a] = append(liked, e), append(applicants[a], entrant{name: name, ticket: ticket})
				}
			}
			im.AddStudent(spr.Student{Name: name, Prefers: im.rank(liked)}, tables.Origin{Row: b.row})
		}
	}
	return applicants
}

// addLoads reads a .dat: each supervisor's capacity, and her projects by number.
func (im *importer) addLoads(path string, projects []string) {
	schema := sheet.Schema{Fields: [][]string{{"supervisor"}, {"capacity"}, {"projects"}}, Required: 3}
	s := tables.OneTable(&im.Log, path, filepath.Base(path), schema.Score)
	if s == nil {
		return
	}
	cols := im.Columns(s, schema)
	if cols == nil {
		return
	}
	im.refuseDataAbove(s, cols.Fields[0], cols.Fields[1])
	st, supervised := im.readStaff("supervisor", s.Rows, cols.Fields[0], cols.Fields[1]), make([]*supervisor, len(projects))
	for _, owner := range st.all {
		c := owner.from.Row.Cell(cols.Fields[2])
		for word := range strings.FieldsSeq(c.Text) {
			if p, err := strconv.Atoi(sheet.PlainID(word)); err != nil || p < 0 || p >= len(projects) {
				im.Faultf(c, "%.40q is not a project; in a .dat they count from 0 to %d", word, len(projects)-1)
			} else if supervised[p] != owner {
				owner.projects, supervised[p] = append(owner.projects, projects[p]), owner
			}
		}
	}
	var orphans []string
	for p, owner := range supervised {
		if owner == nil {
			orphans = append(orphans, projects[p])
		}
	}
	if len(orphans) > 0 && im.ownResources() {
		im.Warnf(s, "no supervisor, and so no seat, for %s", sheet.Some(orphans))
	}
	im.addPlaces(st)
}
