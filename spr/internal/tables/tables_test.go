package tables

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/spr"
)

// cleanTables and cleanSpec are one instance.
var (
	cleanTables = map[string]string{
		"students.csv":  "name,choice 1,choice 2\nZoë,café,optics\n007,optics,café\n12,café,\n",
		"projects.csv":  "name,limit,choice 1,choice 2,choice 3\ncafé,,007,Zoë,12\noptics,4,Zoë,007,\n",
		"resources.csv": "name,capacity,project 1,project 2\nlab,12,café,optics\n",
	}
	cleanSpec = spr.Spec{
		Students: []spr.Student{
			{Name: "Zoë", Prefers: []string{"café", "optics"}}, {Name: "007", Prefers: []string{"optics", "café"}}, {Name: "12", Prefers: []string{"café"}},
		},
		Projects:  []spr.Project{{Name: "café", Prefers: []string{"007", "Zoë", "12"}}, {Name: "optics", Prefers: []string{"Zoë", "007"}, Limit: new(4)}},
		Resources: []spr.Resource{{Name: "lab", Capacity: 12, Compatible: []string{"café", "optics"}}},
	}
)

func writeFile(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// readFolder reads cleanTables with some files changed, or gone if they are "".
// Its messages leave the folder's path out.
func readFolder(t testing.TB, changed map[string]string) (in *spr.Instance, warnings, faults string) {
	t.Helper()
	dir, all := t.TempDir(), maps.Clone(cleanTables)
	maps.Copy(all, changed)
	for name, text := range all {
		if text != "" {
			writeFile(t, filepath.Join(dir, name), text)
		}
	}
	in, list, err := Instance(dir, nil)
	short := strings.NewReplacer(dir+string(filepath.Separator), "", dir, ".")
	if err != nil {
		faults = short.Replace(err.Error())
	}
	return in, short.Replace(strings.Join(list, "\n")), faults
}

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		out, _ := e.NewEncoder().String(text)
		return out
	}
}

// byRow changes the cells of each row of a clean table.
func byRow(change func(row int, cells []string) []string) func(string) string {
	return func(text string) (out string) {
		for i, line := range strings.Split(strings.TrimSpace(text), "\n") {
			out += strings.Join(change(i, strings.Split(line, ",")), ",") + "\n"
		}
		return out
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	replace := func(oldNew ...string) func(string) string { return strings.NewReplacer(oldNew...).Replace }
	prefix := func(top string) func(string) string { return func(text string) string { return top + text } }
	for name, c := range map[string]struct {
		change  func(string) string
		warning string
	}{
		"clean":           {replace(), ""},
		"byte-order mark": {prefix("\uFEFF"), ""},
		"UTF-16 LE":       {encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), ""},
		"UTF-16 BE":       {encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)), ""},
		"UTF-16, no mark": {encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), ""},
		"UTF-32":          {encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), ""},
		"Windows-1252":    {encoded(charmap.Windows1252), `students.csv:2: not UTF-8, so read as Windows-1252; if "Zoë" looks wrong`},
		"semicolons":      {replace(",", ";"), ""},
		"tabs":            {replace(",", "\t"), ""},
		"sep= line":       {func(text string) string { return "sep=:\r\n" + strings.ReplaceAll(text, ",", ":") }, ""},
		"CRLF":            {replace("\n", "\r\n"), ""},
		"CR":              {replace("\n", "\r"), ""},
		"no last break":   {strings.TrimSpace, ""},
		"header case":     {replace("name", "NAME", "choice ", "Choice_", "limit", "Limit", "capacity", "Capacity (seats)", "project ", "Project #"), ""},
		"spaces":          {replace(",", " ,\u00a0", "\n", "\t\n "), ""},
		"quotes":          {func(text string) string { return `"` + replace(",", `" , "`, "\n", "\"\n\"")(text) + `"` }, ""},
		"empty rows":      {replace("\n", "\n\n,,,,,,\n"), ""},
		"12.0 for 12":     {replace("12", "12.0", ",4", ",4.00"), `read as whole numbers the names "12.0"`},
		"12.0 in lists":   {replace(",12", ",12.0"), ""},
		"decomposed":      {norm.NFD.String, ""},
		"half decomposed": {replace("\nZoë", "\nZoe\u0308"), ""},
		"title":           {prefix("Name\nChoices, autumn; final\n\n"), `row 4: read as the header; skipped what is above it: "Name", "Choices"`},
		"short header":    {replace(",choice 2,choice 3", "", ",project 2", ""), ""},
		"empty margin":    {byRow(func(_ int, cells []string) []string { return append([]string{""}, cells...) }), ""},
		"reversed columns": {byRow(func(_ int, cells []string) (out []string) {
			for i := range cells {
				out = append(out, cells[len(cells)-1-i])
			}
			return out
		}), ""},
		"extra columns": {byRow(func(row int, cells []string) []string {
			if row == 0 {
				return append(append([]string{"", cells[0], "email"}, cells[1:]...), "notes")
			}
			return append(append([]string{fmt.Sprint(row), cells[0], "a@example.org"}, cells[1:]...), "optics")
		}), `students.csv: ignored the columns "A", "email", "notes"`},
	} {
		changed := map[string]string{}
		for file, text := range cleanTables {
			changed[file] = c.change(text)
		}
		in, warnings, faults := readFolder(t, changed)
		if faults != "" || !reflect.DeepEqual(in.Spec(), cleanSpec) {
			t.Errorf("%s: not read as the clean tables: %s", name, faults)
		} else if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: the warnings are %q, want %q", name, warnings, c.warning)
		}
	}
}

func TestBlankRowsMeanAllAndADashMeansNone(t *testing.T) {
	in, warnings, faults := readFolder(t, map[string]string{
		"students.csv":  "name,choice 1,choice 2\nada,,1.0\nbo,-\ncy\n",
		"projects.csv":  "",
		"Projects.TSV":  "name\tchoice 1\n1.0\n1.1\t-\n",
		"resources.csv": "name,capacity,project 1\nhall,0\nshed,1,-\n",
	})
	want := spr.Spec{
		Students:  []spr.Student{{Name: "ada", Prefers: []string{"1.0"}}, {Name: "bo", Prefers: []string{}}, {Name: "cy", Prefers: []string{}}},
		Projects:  []spr.Project{{Name: "1.0"}, {Name: "1.1", Prefers: []string{}}},
		Resources: []spr.Resource{{Name: "hall"}, {Name: "shed", Capacity: 1, Compatible: []string{}}},
	}
	if faults != "" || !reflect.DeepEqual(in.Spec(), want) {
		t.Fatalf("read as another instance: %s", faults)
	}
	if want := `students.csv: closed up the blanks among the choices of "ada"
Projects.TSV: read 1 project with no choices as accepting everyone, in the order of the students (write - for nobody): "1.0"
resources.csv: read 1 resource with no projects as fitting every project (write - for none): "hall"`; warnings != want {
		t.Errorf("got\n%s\nwant\n%s", warnings, want)
	}
}

func TestDoubtfulTablesAreRefused(t *testing.T) {
	const students, projects, resources = "students.csv", "projects.csv", "resources.csv"
	for _, c := range []struct{ file, old, new, want string }{
		{students, "name,choice 1,choice 2\n", "", `students.csv: row 1: no row has the heading "name"; the headings must be such as name,choice 1,choice 2`},
		{students, "choice 2", "choise 2", `students.csv: row 1, column C: unknown heading "choise 2"; did you mean "choice"?`},
		{students, "choice 2", "Choice 1", `students.csv: row 1, column C: the heading "Choice 1" repeats that of column B`},
		{students, "choice 1", "1st pick", `students.csv: row 1, column B: the list has no column 1, unless "1st pick" is it`},
		{students, "choice 1,choice 2", "a,b", `students.csv: row 1: the header has no column "choice 1"`},
		{students, "name", "ada,café\nname", `students.csv: row 1, column A: this row looks like one of the students, but is above the header`},
		{students, "12,", "1.23457E+11,", `students.csv: row 4, column A: "1.23457E+11" looks like a long number that a spreadsheet has shortened`},
		{students, "\n007", "\n7", `projects.csv: row 2, column C: project "café" lists unknown student "007"; did you mean "7"?`},
		{students, "007", "Zo\xeb", `students.csv:3: the file mixes UTF-8 with another encoding`},
		{students, "007", "0\x007", `students.csv:3: this is not a text file`},
		{students, "name", "PK\x03\x04", `students.csv: this is a workbook or an archive, but text is needed`},
		{students, "name", "\xff\xfe\x00\xd8a\x00", `students.csv:1: the file looks like UTF-16 or UTF-32, but is damaged`},
		{projects, "limit", "limt", `projects.csv: row 1, column B: unknown heading "limt"; did you mean "limit"?`},
		{projects, cleanTables[projects], "name,limit\ncafé,1,5\noptics\n", `projects.csv: row 2, column C: "5" has no heading above it`},
		{resources, "capacity", "seats", `resources.csv: row 1: the header has no column "capacity"`},
		{resources, "12", `"1,200"`, `resources.csv: row 2, column B: the capacity 1,200 is ambiguous`},
		{resources, "optics\n", "optics\nTotal,12\n", `resources.csv: row 3, column A: "Total" looks like a row of sums`},
		{resources, "name", "hall,30\nname", `resources.csv: row 1, column A: this row looks like one of the resources`},
		{resources, cleanTables[resources], "", `.: there is no resources.csv`},
	} {
		_, _, faults := readFolder(t, map[string]string{c.file: strings.Replace(cleanTables[c.file], c.old, c.new, 1)})
		if !strings.HasPrefix(faults, c.want) {
			t.Errorf("with %q:\n got %s\nwant %s", c.new, faults, c.want)
		}
	}
}

func TestFaultsOfAllTablesComeInOneGo(t *testing.T) {
	_, _, faults := readFolder(t, map[string]string{
		"students.csv":  "name,choice 2,choice 1\nada,optic,robots\n\nada\n",
		"projects.csv":  "name,limit\nrobots,-1\noptics,many\n",
		"resources.csv": "name,capacity,project 1\nlab,,Robots\n,2\n",
	})
	if want := `projects.csv: row 2, column B: the limit -1 is negative; it must be 0 or more
projects.csv: row 3, column B: the limit must be a number, not "many"
resources.csv: row 2, column B: the capacity is missing
students.csv: row 4, column A: student "ada" is defined twice (first at students.csv: row 2, column A); rename or remove one
resources.csv: row 3, column A: resource number 2 has no name
students.csv: row 2, column B: student "ada" lists unknown project "optic"; did you mean "optics"?
resources.csv: row 2, column C: resource "lab" lists unknown project "Robots"; did you mean "robots"?`; faults != want {
		t.Errorf("got\n%s\nwant\n%s", faults, want)
	}
}

func FuzzTables(f *testing.F) {
	f.Add(cleanTables["students.csv"], cleanTables["projects.csv"], cleanTables["resources.csv"])
	f.Add("\xff\xfen\x00a\x00m\x00e\x00", "title\nname;limit\n'-;1,0", "sep=|\nresource|capacity|projects\n1.0|2|'-")
	f.Fuzz(func(t *testing.T, students, projects, resources string) {
		if in, _, faults := readFolder(t, map[string]string{"students.csv": students, "projects.csv": projects, "resources.csv": resources}); faults == "" {
			checkRoundTrip(t, in.Spec(), "tables")
		}
	})
}
