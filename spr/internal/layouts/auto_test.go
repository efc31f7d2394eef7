package layouts

import (
	"encoding/csv"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

var signupCases = flag.Int("signups", 100, "how many random sign-ups to import")

// Many of these names are also words of headings.
var (
	someTitles = strings.Split(`Optics|Robots|Soil|Drama|Chess, advanced|Time Series|Team Sports|Student Radio|3D Printing|C++|C#|Data|Art|`+
		`Machine Learning|Language|Mobile|First Aid|Café Économie|Maps - Old and New|Choir (juniors)|Group Theory|Marketing|Model UN|Web 2.0|`+
		`Food & Drink|Survey Methods|Number Theory|Class Struggle|Second Life|Open Source: Tools`, "|")
	someGiven  = strings.Fields(`Ada Bo Cy Di Eli Fay Gus Hal Max Mark Grant Zoë Li Ivy Jo May Noor Omar Val Will`)
	someFamily = strings.Fields(`Lind Berg Wu Ek Vale O'Neil Park Long Best Price Nguyen Müller Young Day Kaur Reed`)
	ordinals   = strings.Fields(`first second third fourth fifth`)
	shortOrder = strings.Fields(`1st 2nd 3rd 4th 5th`)
)

// A drawing is a problem drawn at random, and the tables in which someone states it.
type drawing struct {
	*rand.Rand
	titles, codes []string // codes is what the answers call the projects
	sizes         []int
	lists         [][]int
	aliases       [][]string // by student, the names that she may go by
	marks         []int      // nil if the lottery decides
	answers       [][]string // the header first
	files         map[string][][]string
}

func (g *drawing) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// add appends a column to the answers.
func (g *drawing) add(heading string, cell func(s int) string) {
	g.answers[0] = append(g.answers[0], heading)
	for s := range g.lists {
		g.answers[s+1] = append(g.answers[s+1], cell(s))
	}
}

func (g *drawing) addName(heading string, name func(s int) string) {
	g.add(heading, name)
	for s := range g.lists {
		g.aliases[s] = append(g.aliases[s], name(s))
	}
}

func draw(seed uint64) *drawing {
	g := &drawing{Rand: rand.New(rand.NewPCG(seed, 15)), files: map[string][][]string{}}
	for _, i := range g.Perm(len(someTitles))[:3+g.IntN(8)] {
		g.titles, g.sizes = append(g.titles, someTitles[i]), append(g.sizes, 1+g.IntN(12))
	}
	longest, ragged := min(2+g.IntN(4), len(g.titles)), g.IntN(2)
	for s := range 4 + g.IntN(30) {
		g.lists = append(g.lists, g.Perm(len(g.titles))[:longest-ragged*min(s, g.IntN(longest))])
	}
	g.aliases, g.answers = make([][]string, len(g.lists)), make([][]string, len(g.lists)+1)
	g.writeProjects()
	g.writeStudents()
	[]func(int){g.writeColumns, g.writeColumns, g.writeRanks, g.writeScores, g.writeCell, g.writeLong}[g.IntN(6)](longest)
	g.files[g.pick("students", "responses", "Form Responses 1", "data", "choices", "Sheet1", "Wahl", "prefs 2026")] = g.answers
	return g
}

func (g *drawing) writeProjects() {
	g.codes = slices.Clone(g.titles)
	title := g.pick("Project", "Title", "Name", "Club", "Course name", "project_title", "Thema", "Atelier")
	size := g.pick("Capacity", "Max", "Places", "Max students", "Group size", "No. of spots", "seats", "Plätze", "Maximum number of participants", "Quota", "Total seats")
	header, form, extra := []string{title, size}, g.pick("", "", "%d", "P%02d"), g.pick("", "Description", "Min", "Teacher")
	if form != "" {
		header = append(header, g.pick("id", "Code", "Project ID", "No."))
	}
	rows := [][]string{append(header, extra)}
	for p, title := range g.titles {
		row := []string{title, strconv.Itoa(g.sizes[p])}
		if form != "" {
			g.codes[p] = fmt.Sprintf(form, p+1)
			row = append(row, g.codes[p])
		}
		rows = append(rows, append(row, map[string]string{"Description": "All about " + title, "Min": "1", "Teacher": "Dr " + g.pick(someFamily...)}[extra]))
	}
	if form != "" && g.IntN(4) > 0 { // the code comes first
		for _, row := range rows {
			row[0], row[1], row[2] = row[2], row[0], row[1]
		}
	}
	g.files[g.pick("projects", "clubs", "capacity", "Sheet2", "options", "list")] = rows
}

func (g *drawing) writeStudents() {
	people := g.Perm(len(someGiven) * len(someFamily))
	given := func(s int) string { return someGiven[people[s]%len(someGiven)] }
	family := func(s int) string { return someFamily[people[s]/len(someGiven)] }
	whole := func(s int) string { return given(s) + " " + family(s) }
	email := func(s int) string { return fmt.Sprintf("u%d@uni.example", people[s]) }
	switch g.IntN(4) {
	case 0:
		g.add("Timestamp", func(s int) string { return fmt.Sprintf("3/14/2026 9:%02d:00", s) })
	case 1:
		g.add("ID", func(s int) string { return strconv.Itoa(s + 1) })
		g.add("Completion time", func(s int) string { return fmt.Sprintf("2026-03-14 09:%02d", s) })
	}
	switch g.IntN(6) {
	case 0:
		g.add(g.pick("First name", "Forename", "Vorname"), given)
		g.add(g.pick("Last name", "Surname", "Nachname"), family)
		for s := range g.lists {
			g.aliases[s] = append(g.aliases[s], whole(s))
		}
	case 1:
		g.addName(g.pick("Email Address", "Username", "E-mail"), email)
	case 2:
		g.addName(g.pick("Student ID", "Roll No", "student_number", "Matrikelnummer"), func(s int) string { return strconv.Itoa(20260 + people[s]) })
	case 3:
		g.addName("Email", email)
		fallthrough
	default:
		g.addName(g.pick("Name", "Student", "Your full name", "What is your name?", "Pupil", "student_name", "Nom et prénom"), whole)
	}
	switch g.IntN(6) {
	case 0:
		g.marks = g.Perm(60)
		g.add(g.pick("GPA", "Average mark", "Exam score", "CGPA"), func(s int) string { return strconv.Itoa(40 + g.marks[s]) })
	case 1:
		g.add(g.pick("Year", "Year group", "Semester", "What year are you in?"), func(int) string { return strconv.Itoa(1 + g.IntN(3)) })
	case 2:
		g.add(g.pick("Class", "Degree", "Homeroom"), func(int) string { return g.pick("7a", "7b", "8a") })
	}
}

// remark may add a last question, which decides nothing.
func (g *drawing) remark() {
	if heading := g.pick("", "", "Any comments?", "Why did you make your first choice?", "I have read the rules"); heading != "" {
		g.add(heading, func(int) string { return g.pick("", "Yes", "Yes", "No") })
	}
}

func (g *drawing) writeColumns(longest int) {
	form, filler := g.IntN(8), g.pick("", "", "N/A", "-", "None")
	for i := range longest {
		n := strconv.Itoa(i + 1)
		heading := []string{"Choice " + n, shortOrder[i] + " choice", "Pref" + n, "What is your " + ordinals[i] + " choice of project?",
			"Project " + n, "Rank the clubs [" + shortOrder[i] + "]", n + ". Wunsch", "Option #" + n}[form]
		g.add(heading, func(s int) string {
			if i >= len(g.lists[s]) {
				return filler
			}
			return g.codes[g.lists[s][i]]
		})
	}
	g.remark()
}

func (g *drawing) writeGrid(form string, cell func(place int) string) {
	for p := range g.titles {
		g.add(fmt.Sprintf(form, g.titles[p]), func(s int) string { return cell(slices.Index(g.lists[s], p)) })
	}
	g.remark()
}

func (g *drawing) writeRanks(int) {
	words := g.IntN(3) == 0
	g.writeGrid(g.pick("%s", "%s", "Rank the projects [%s]", "Your preferences - %s", "[%s]"), func(place int) string {
		if place < 0 {
			return ""
		} else if words {
			return shortOrder[place] + " choice"
		}
		return strconv.Itoa(place + 1)
	})
}

func (g *drawing) writeScores(int) {
	g.writeGrid(g.pick("%s", "Rate each (100 = best) [%s]", "Points for %s"), func(place int) string {
		if place < 0 {
			return "0"
		}
		return strconv.Itoa(100 - 15*place - g.IntN(10))
	})
}

func (g *drawing) writeCell(int) {
	separator := g.pick(";", "; ", ", ", " > ")
	g.add(g.pick("Rank the projects", "Preferences in order", "Ranking", "Your choices, best first"), func(s int) string {
		var names []string
		for _, p := range g.lists[s] {
			names = append(names, g.codes[p])
		}
		return strings.Join(names, separator)
	})
	g.remark()
}

func (g *drawing) writeLong(int) {
	rows := [][]string{append(g.answers[0], g.pick("Project", "Course", "project_id"), g.pick("Rank", "Preference", "Choice", "Priority"))}
	for s, list := range g.lists {
		for _, i := range g.Perm(len(list)) {
			rows = append(rows, append(slices.Clone(g.answers[s+1]), g.codes[list[i]], strconv.Itoa(i+1)))
		}
	}
	g.answers = rows
}

// save writes the tables to a folder, and returns their text.
func (g *drawing) save(t *testing.T, dir string) (all string) {
	for _, name := range slices.Sorted(maps.Keys(g.files)) {
		var b strings.Builder
		w := csv.NewWriter(&b)
		w.Comma = rune(g.pick(",", ",", ";", "\t")[0])
		b.WriteString(g.pick("", "", "", "\uFEFF", "Spring term\n\n"))
		_ = w.WriteAll(g.files[name]) // a Builder cannot fail
		if err := os.WriteFile(filepath.Join(dir, name+".csv"), []byte(b.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		all += "-- " + name + "\n" + b.String()
	}
	return all
}

// misread says how spec differs from what was drawn, or is "".
func (g *drawing) misread(spec spr.Spec) string {
	if len(spec.Students) != len(g.lists) || len(spec.Resources) != len(g.titles) {
		return fmt.Sprintf("%d students and %d resources", len(spec.Students), len(spec.Resources))
	}
	for p, r := range spec.Resources {
		if r.Capacity != g.sizes[p] || !slices.Equal(r.Compatible, g.titles[p:p+1]) {
			return fmt.Sprint(r)
		}
	}
	last := 100
	for _, student := range spec.Students {
		s := slices.IndexFunc(g.aliases, func(names []string) bool { return slices.Contains(names, student.Name) })
		if s < 0 || !slices.EqualFunc(student.Prefers, g.lists[s], func(name string, p int) bool { return name == g.titles[p] }) {
			return fmt.Sprint(student)
		}
		if g.marks != nil && g.marks[s] > last {
			return student.Name + " is out of order"
		} else if g.marks != nil {
			last = g.marks[s]
		}
	}
	if byLottery := slices.Equal(spec.Projects[0].Ties, [][2]int{{1, len(g.lists)}}); byLottery != (g.marks == nil) {
		return fmt.Sprint("the ties are ", spec.Projects[0].Ties)
	}
	return ""
}

// A problem is drawn, written in a layout with random headings and further columns,
// and imported with no flags. None may come back changed, and few may be refused.
func TestRandomSignupsAreReadAsDrawn(t *testing.T) {
	refused := 0
	for seed := range uint64(*signupCases) {
		g, dir := draw(seed), t.TempDir()
		text := g.save(t, dir)
		result, _, err := Import(Options{Paths: []string{dir}})
		if err != nil {
			refused++
			t.Logf("seed %d is refused: %.300v\n%.600s", seed, strings.ReplaceAll(err.Error(), dir, ""), text)
		} else if fault := g.misread(result.Spec); fault != "" {
			t.Errorf("seed %d is misread: %s\n%s\n%.600s", seed, fault, strings.ReplaceAll(strings.Join(result.Notes, "\n"), dir, ""), text)
		}
	}
	t.Logf("%d of %d are refused", refused, *signupCases)
	if 50*refused > *signupCases {
		t.Errorf("%d of %d are refused", refused, *signupCases)
	}
}

// FuzzSignups imports three files of any content, under any of a few flags.
func FuzzSignups(f *testing.F) {
	for seed := range uint64(12) {
		var texts []string
		files := draw(seed).files
		for _, name := range slices.Sorted(maps.Keys(files)) {
			var b strings.Builder
			_ = csv.NewWriter(&b).WriteAll(files[name][:min(len(files[name]), 6)]) // a Builder cannot fail
			texts = append(texts, b.String())
		}
		f.Add(texts[0], texts[1], "", uint8(seed))
	}
	f.Add("name,rank,0,1,fixed\nAda,1,A,B,\nBo,2,B,,A", "code,capacity,supervisor,excluded\nA,1,V,Ada\nB,2,V,", "name,capacity,choices\nV,2,Bo;Ada", uint8(0))
	f.Add(",A,B\nAda,1,2\nBo,2,1\nCapacity,1,1", "Project,Ada,Bo\nA,2,1\nB,1,", "room,seats,project\nHall,3,A", uint8(0))
	f.Add("Name,Choice 1,,Project,Size\nAda,A,,A,1\nBo,B,,B,2", "", "Ada: A:2, B:1\nBo: A:1", uint8(1))
	f.Add("", "", "3 3 2\n1: 2 3\n2: (1 2) 3\n3: 3\n1: 0: 1: 1\n2: 0: 1: 1\n3: 0: 2: 2\n1: 0: 1: 2: 3 (1 2)\n2: 0: 1: 1: 2 1 3", uint8(0))
	f.Add("", "", "2 2\n1 2 1\n2 (1 2)\n1 2 (1 2)\n2 1 2 1", uint8(1))
	f.Fuzz(func(t *testing.T, students, projects, other string, flags uint8) {
		o := Options{Paths: []string{t.TempDir()}, UnlistedLast: flags&1 != 0}
		o.SkipUnknown, o.Numbers = flags&2 != 0, []string{"", "ranks", "scores", "projects"}[flags>>2&3]
		o.Student, o.Choices, o.Priority = []string{"", "A"}[flags>>4&1], []string{"", "B,C"}[flags>>5&1], []string{"", "B"}[flags>>6&1]
		for name, text := range map[string]string{"a.csv": students, "b.csv": projects, "c.txt": other} {
			if text == "" {
				continue
			}
			if err := os.WriteFile(filepath.Join(o.Paths[0], name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		result, _, err := Import(o)
		if err != nil && len(spr.InputErrors(err)) == 0 {
			t.Fatalf("the fault %q has no place", err)
		}
		if _, cause := spr.New(result.Spec); err == nil && cause != nil {
			t.Fatalf("%v is no instance: %v", result.Spec, cause)
		}
	})
}
