package signup

import (
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A line of numbered text is an id and what follows it.
type line struct {
	row sheet.Row
	id  string
	// fields counts the words after the id that end in a colon.
	fields int
	words  []string
	tiers  []int // by word; those in one pair of brackets share one
}

// counts returns the counts that numbered text starts with: of students and
// projects, and maybe lecturers. It also returns the lines that follow.
func counts(lines *sheet.Sheet) (sizes []int, rest []sheet.Row) {
	for rest = lines.Rows; len(rest) > 0; rest = rest[1:] {
		words := strings.Fields(rest[0].Cells[0])
		if len(sizes) > 0 && len(words) > 1 || len(sizes) >= 3 || len(words) > 3 {
			break
		}
		for _, word := range words {
			n, err := strconv.ParseUint(word, 10, 24)
			if err != nil {
				return sizes, rest
			}
			sizes = append(sizes, int(n))
		}
		if len(words) > 1 {
			return sizes, rest[1:]
		}
	}
	if len(sizes) == 3 && sizes[0] == 0 { // a count of couples, where there are none
		sizes = sizes[1:]
	}
	return sizes, rest
}

// IsNumbered reports whether some lines are the numbered text of research tools: the
// counts, and then a line for each student, project and lecturer.
func IsNumbered(lines *sheet.Sheet) bool {
	sizes, rest := counts(lines)
	return len(sizes) >= 2 && len(rest) > 0 && !strings.ContainsAny(rest[0].Cells[0], ",;")
}

func (r *reader) parseLine(row sheet.Row) (l line) {
	l.row = row
	open, tier := false, 0
	for word := range strings.FieldsSeq(strings.NewReplacer("(", " ( ", ")", " ) ", ":", " : ").Replace(row.Cells[0])) {
		switch {
		case word == "(" && !open, word == ")" && open:
			open, tier = !open, tier+1
		case word == "(" || word == ")":
			r.Faultf(row, "the brackets around ties do not pair up")
			return l
		case open && word == ":": // as in (2:4)
		case word == ":":
			l.fields = len(l.words)
		case l.id == "":
			l.id = word
		default:
			l.words, l.tiers = append(l.words, word), append(l.tiers, tier)
			tier += oneIf(!open)
		}
	}
	if open {
		r.Faultf(row, "the brackets around ties do not pair up")
	}
	return l
}

// ReadNumbered reads numbered text, or returns nil if it notes a fault in log.
func ReadNumbered(log *sheet.Log, lines *sheet.Sheet) *Signups {
	r := &reader{Log: log}
	sizes, rest := counts(lines)
	var parts [3][]line
	for i, size := range sizes {
		if size > len(rest) {
			r.Faultf(lines, "the first line counts %v students, projects and any lecturers, but too few lines follow", sizes)
			return nil
		}
		parts[i], rest = mapped(rest[:size], r.parseLine), rest[size:]
	}
	if len(rest) > 0 && !vocab.HasLetter(rest[0].Cells[0]) {
		r.Faultf(rest[0], "the first line counts %v students, projects and any lecturers, and this line is past them", sizes)
	} else if len(rest) > 0 {
		r.Warnf(rest[0], "skipped this and what follows, as a remark")
	}
	ids := func(lines []line) []string { return mapped(lines, func(l line) string { return l.id }) }
	r.students, r.projects = newCatalog("student", vocab.Student, ids(parts[0])), projectCatalog(ids(parts[1]))
	for _, l := range parts[0] {
		r.Students = append(r.Students, &Student{Name: l.id, From: tables.Origin{Row: l.row}, Wishes: r.lineEntries(r.projects, l, 0)})
	}
	for _, l := range parts[1] {
		r.Projects = append(r.Projects, &Project{Name: l.id, From: tables.Origin{Row: l.row}})
	}
	if r.Failed() {
		return nil
	} else if len(sizes) == 2 {
		r.readHospitals(lines, parts[1])
	} else {
		r.readLecturers(lines, parts[1], parts[2])
	}
	if r.Failed() {
		return nil
	}
	return &r.Signups
}

// lineEntries reads the list that starts at a word of a line.
func (r *reader) lineEntries(cat *catalog, l line, start int) (entries []Entry) {
	for i := start; i < len(l.words); i++ {
		if thing, ok := cat.Find(l.words[i]); ok {
			entries = append(entries, Entry{thing, float64(l.tiers[i])})
		} else {
			r.Faultf(l.row, "unknown %s %.40q", cat.noun, l.words[i])
		}
	}
	return entries
}

// quotas reads the numbers that start a line. The last is the most students, and the
// first of several is the least.
func (r *reader) quotas(l line, n int) (most *int, hasLeast bool) {
	if len(l.words) < n {
		r.Faultf(l.row, "expected an id and %d numbers, as on the lines around", n)
		return nil, false
	}
	c := l.row.Cell(0)
	c.Text = l.words[n-1]
	return new(r.Count(c, "capacity")), n > 1 && l.words[0] != "0"
}

// leading returns how many numbers come before the lists of some lines, of the counts
// that are allowed. Colons tell, if there are any. Otherwise it is the count that has
// each list name just its applicants, or else the first allowed.
func (r *reader) leading(lines []line, applicants []map[int]bool, allowed ...int) int {
	fields, longest := 0, 0
	for _, l := range lines {
		fields, longest = max(fields, l.fields), max(longest, len(l.words))
	}
	if fields > 0 {
		// With no list to follow, the last number may have no colon.
		if longest == fields+1 && every(lines, func(l line) bool { return len(l.words) == longest }) && !r.fits(lines, applicants, fields) {
			return fields + 1
		}
		return fields
	}
	for _, n := range allowed {
		if r.fits(lines, applicants, n) && longest > 1 {
			return n
		}
	}
	return allowed[0]
}

func (r *reader) fits(lines []line, applicants []map[int]bool, start int) bool {
	for i, l := range lines {
		if len(l.words)-start != len(applicants[i]) {
			return false
		}
		for _, word := range l.words[start:] {
			if s, _ := r.students.Find(word); !applicants[i][s] {
				return false
			}
		}
	}
	return true
}

// applicants returns the students who list any project of each of some owners.
func (r *reader) applicants(owners int, ownerOf func(project int) int) []map[int]bool {
	sets := make([]map[int]bool, owners)
	for i := range sets {
		sets[i] = map[int]bool{}
	}
	for s, student := range r.Students {
		for _, e := range student.Wishes {
			sets[ownerOf(e.Index)][s] = true
		}
	}
	return sets
}

func (r *reader) lineRanking(l line, start int) *Ranking {
	if len(l.words) <= start {
		return nil
	}
	return &Ranking{Entries: r.lineEntries(r.students, l, start), Closed: true}
}

func (r *reader) warnOfLeast(at *sheet.Sheet, asked bool) {
	if asked {
		r.Warnf(at, "a lower quota asks for %s", vocab.Heading{Sense: vocab.Minimum}.Unsupported())
	}
}

// readHospitals reads lines of an id, the quotas and a list. With no quotas, as for
// stable marriage, each takes one.
func (r *reader) readHospitals(text *sheet.Sheet, lines []line) {
	n, anyLeast := r.leading(lines, r.applicants(len(lines), func(p int) int { return p }), 1, 0, 2), false
	for p, l := range lines {
		size, hasLeast := new(1), false
		if n > 0 {
			size, hasLeast = r.quotas(l, n)
		}
		r.Projects[p].Size, r.Projects[p].Ranking, anyLeast = size, r.lineRanking(l, n), anyLeast || hasLeast
	}
	r.warnOfLeast(text, anyLeast)
	quotas := [...]string{"no size, so 1", "its size", "its least and its most students"}[min(n, 2)]
	r.notef(text, "numbered text: each student with her list; then each project with %s, and the students that it accepts. Brackets hold ties", quotas)
}

// readLecturers reads projects with their quotas and lecturer, and lecturers with
// their quotas and list.
func (r *reader) readLecturers(text *sheet.Sheet, projects, lecturers []line) {
	for _, l := range lecturers {
		r.Supervisors = append(r.Supervisors, &Supervisor{Name: l.id, From: tables.Origin{Row: l.row}})
	}
	staff, owners, anyLeast, allowed := r.staff(), make([]int, len(projects)), false, []int{1, 3, 2}
	for p, l := range projects {
		if len(l.words) != 2 && len(l.words) != 3 {
			r.Faultf(l.row, "expected a project's id, its capacity (or its least and its most) and its lecturer")
			continue
		} else if len(l.words) == 3 {
			allowed = []int{3, 2, 1}
		}
		size, hasLeast := r.quotas(l, len(l.words)-1)
		for _, e := range r.lineEntries(staff, l, len(l.words)-1) {
			owners[p], r.Projects[p].Supervisor = e.Index, r.Supervisors[e.Index]
		}
		r.Projects[p].Size, anyLeast = size, anyLeast || hasLeast
	}
	if r.Failed() {
		return
	}
	applicants := r.applicants(len(lecturers), func(p int) int { return owners[p] })
	n := r.leading(lecturers, applicants, allowed...)
	ranksProjects := !r.fits(lecturers, applicants, n) && r.listOwnProjects(lecturers, owners, n)
	for i, l := range lecturers {
		load, hasLeast := r.quotas(l, n)
		r.Supervisors[i].Load, anyLeast = load, anyLeast || hasLeast
		if !ranksProjects {
			r.Supervisors[i].Ranking = r.lineRanking(l, n)
		}
	}
	if ranksProjects {
		r.Warnf(text, "each lecturer lists her own projects, not students; spr cannot honour an order of projects, and ignores it")
	}
	r.warnOfLeast(text, anyLeast)
	r.notef(text, "numbered text: each student with her list; each project with its size and lecturer; each lecturer with her load and the students that she accepts. Brackets hold ties")
}

// listOwnProjects reports whether each lecturer's list is just her projects.
func (r *reader) listOwnProjects(lecturers []line, owners []int, start int) bool {
	listed := 0
	for i, l := range lecturers {
		for _, word := range l.words[min(start, len(l.words)):] {
			if p, ok := r.projects.Find(word); !ok || owners[p] != i {
				return false
			}
			listed++
		}
	}
	return listed == len(owners)
}
