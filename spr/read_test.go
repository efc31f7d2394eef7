package spr_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

const twoByTwo = `{
  "students":  [{"name": "ada", "prefers": ["robots", "optics"]},
                {"name": "bo",  "prefers": ["optics", "robots"]}],
  "projects":  [{"name": "robots", "prefers": ["bo", "ada"]},
                {"name": "optics", "prefers": ["ada", "bo"], "limit": 4}],
  "resources": [{"name": "lab", "capacity": 1, "compatible": ["robots", "optics"]}]
}`

// readEdited reads twoByTwo with the first of each old text replaced by the new.
func readEdited(oldNew ...string) (*spr.Instance, []string, error) {
	text := twoByTwo
	for pair := range slices.Chunk(oldNew, 2) {
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return spr.ReadInstance(strings.NewReader(text), "a.json")
}

func specJSON(t testing.TB, spec spr.Spec) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := spec.WriteJSON(&b); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func TestReadInstanceFaults(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`["optics", "robots"]`, "[\"optics\",\n\"robts\"]", `a.json:4: student "bo" lists unknown project "robts"; did you mean "robots"?`},
		{`["bo", "ada"]`, `["bo", "Ada"]`, `a.json:4: project "robots" lists unknown student "Ada"; did you mean "ada"?`},
		{`"projects":  [`, "\"projects\": [{\"name\": \"optics\"},\n", `a.json:6: project "optics" is defined twice (first at a.json:4); rename or remove one`},
		{`"limit"`, `"limt"`, `a.json:5: unknown key "limt"; did you mean "limit"?`},
		{`"limit"`, `"supervisor"`, `a.json:5: unknown key "supervisor"; the keys here are name, prefers, limit, ties`},
		{`"limit": 4`, `"limit": 4, "limit": 5`, `a.json:5: key "limit" appears twice (first at a.json:5); keep one`},
		{`4`, `-1`, `a.json:5: project "optics" has a negative limit; it must be 0 or more`},
		{`1,`, `-3,`, `a.json:6: resource "lab" has a negative capacity; it must be 0 or more`},
		{`1,`, `1.5,`, `a.json:6: "capacity" must be a whole number, not 1.5`},
		{`1,`, `18446744073709551617,`, `a.json:6: resource "lab" has a capacity of more than 1000000000 seats, which is the limit`},
		{`1,`, `1e999,`, `a.json:6: resource "lab" has a capacity of more than 1000000000 seats, which is the limit`},
		{`1,`, `"1",`, `a.json:6: "capacity" must be a number, not text; write digits with no quotes`},
		{`"capacity": 1,`, ``, `a.json:6: resource "lab" has no "capacity"`},
		{`"name": "lab",`, ``, `a.json:6: resource number 1 has no name`},
		{`"lab"`, `101`, `a.json:6: "name" must be text, not a number; put it in double quotes`},
		{`"lab"`, `"` + strings.Repeat("x", 1001) + `"`, `a.json:6: resource "` + strings.Repeat("x", 80) + `"... has a name of more than 1000 bytes, which is the limit`},
		{`["bo", "ada"]`, `null`, `a.json:4: "prefers" is null, which could mean all or none; leave the key out for all, or write [] for none`},
		{`["bo", "ada"]`, `"bo"`, `a.json:4: "prefers" must be a list, not text`},
		{`"resources"`, `"resource"`, "a.json:6: unknown key \"resource\"; did you mean \"resources\"?\n" + `a.json:1: the instance has no "resources"; write an empty list if there are none`},
		{`"ada"]}`, `"ada",]}`, `a.json:4:60: invalid JSON: remove the comma before ]`},
		{`"lab"`, `'lab'`, `a.json:6:26: invalid JSON: expected a value, found '\''; JSON takes straight double quotes`},
		{`"lab"`, "\"l\xe4b\"", `a.json:6:26: this text is not UTF-8; save the file as UTF-8`},
		{"\n}", "\n}\n{}", `a.json:8:1: invalid JSON: more text follows the end of the first value`},
		{"\n}", "", `a.json:6:84: invalid JSON: expected a comma or }, but the file ends here`},
		{twoByTwo, "[]", `a.json:1: the file's content must be an object, not a list`},
		{twoByTwo, " \n", `a.json:1: the file is empty; expected a JSON object`},
	} {
		if _, _, err := readEdited(c.old, c.new); err == nil || err.Error() != c.want {
			t.Errorf("with %.40s:\n got %v\nwant %s", c.new, err, c.want)
		}
	}
}

func TestAllFaultsComeInOneGo(t *testing.T) {
	_, _, err := readEdited(`"limit"`, `"limt"`, `1,`, `-1,`, `["bo", "ada"]`, `["bob", 7, "eve"]`, `{`, "{"+strings.Repeat("\n", 10_000))
	want := `a.json:10004: each name in a list must be text, not a number; put it in double quotes
a.json:10005: unknown key "limt"; did you mean "limit"?
a.json:10004: project "robots" lists unknown student "bob"; did you mean "bo"?
a.json:10004: project "robots" lists unknown student "eve"
a.json:10006: resource "lab" has a negative capacity; it must be 0 or more`
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
	_, _, err = readEdited(`["bo", `, `[`+strings.Repeat(`"eve", `, 1500))
	if lines := strings.Split(fmt.Sprint(err), "\n"); len(lines) != 1001 || lines[1000] != "and 500 more faults" {
		t.Errorf("%d lines, ending with %q", len(lines), lines[len(lines)-1])
	}
}

func TestNewNamesThePlace(t *testing.T) {
	_, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "ada", Prefers: []string{"optic"}}, {Name: "ada"}},
		Projects:  []spr.Project{{Name: "optics", Limit: new(-1)}},
		Resources: []spr.Resource{{Name: "\xff"}},
	})
	want := `students[1].name: student "ada" is defined twice (first at students[0].name); rename or remove one
resources[0].name: resource "\xff" has a name that is not UTF-8 text
students[0].prefers[0]: student "ada" lists unknown project "optic"; did you mean "optics"?
projects[0].limit: project "optics" has a negative limit; it must be 0 or more`
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestFormsOfOneInstanceAgree(t *testing.T) {
	clean, warnings, err := readEdited(`"ada"`, `"Zoë"`, `"ada"`, `"Zoë"`, `"ada"`, `"Zoë"`)
	if err != nil || len(warnings) > 0 {
		t.Fatal(warnings, err)
	}
	other, _, err := readEdited(`{`, "\uFEFF{\r", `"ada"`, "\"Zoe\u0308\"", `"ada"`, `"Zo\u00eb"`, `"ada"`, `"Zoe\u0308"`, `4`, `4.0`, `1,`, `1e0,`)
	if err != nil || !reflect.DeepEqual(other.Spec(), clean.Spec()) {
		t.Errorf("a mark, escapes, decomposed accents or 4.0 changed the instance: %v", err)
	}
}

func TestRepeatsAndOneSidedPairsAreOrdinary(t *testing.T) {
	in, warnings, err := readEdited(`["robots", "optics"]`, `["robots", "optics", "robots"]`, `["bo", "ada"]`, `[]`, `["optics", "robots"]`, `["robots"]`)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		`a.json:2: student "ada" lists "robots" twice; it keeps its first place`,
		"dropped 3 one-sided pairs (2 listed only by the student, 1 only by the project)",
	}
	if !slices.Equal(warnings, want) {
		t.Errorf("warnings %q, want %q", warnings, want)
	}
	if !slices.Equal(in.Choices(0), []int{0, 1}) || !slices.Equal(in.Wants(0), []int{1}) || len(in.Wants(1)) > 0 {
		t.Errorf("choices %v, wants %v and %v", in.Choices(0), in.Wants(0), in.Wants(1))
	}
}

func TestKeysLeftOutDifferFromEmptyLists(t *testing.T) {
	in, _, err := readEdited(`, "prefers": ["bo", "ada"]`, ``, `["ada", "bo"]`, `[]`,
		`"capacity": 1, "compatible": ["robots", "optics"]}`, `"capacity": 0}, {"name": "shed", "capacity": 2, "compatible": []}`)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(in.Ranking(0), in.Ranking(1), in.Fits(0), in.Fits(1), in.Capacity(0)); got != "[0 1] [] [0 1] [] 0" {
		t.Errorf("rankings, fits and capacity are %s", got)
	}
}

// checkAgainstLibrary compares an instance that was read with what encoding/json
// makes of its text, and with what comes of writing it and reading it again.
func checkAgainstLibrary(t *testing.T, in *spr.Instance, text []byte) {
	t.Helper()
	written := specJSON(t, in.Spec())
	again, _, err := spr.ReadInstance(bytes.NewReader(written), "written")
	if err != nil || !reflect.DeepEqual(again.Spec(), in.Spec()) {
		t.Fatalf("changed by writing: %v\n%s", err, written)
	}
	for i, text := range [][]byte{written, text} {
		var spec spr.Spec
		if err := json.Unmarshal(text, &spec); err != nil && i > 0 {
			continue // it refuses a byte-order mark, and 4.0 for 4
		}
		if twin, err := spr.New(spec); err != nil || !reflect.DeepEqual(twin.Spec(), in.Spec()) {
			t.Fatalf("encoding/json reads another instance: %v\n%s", err, text)
		}
	}
}

func TestReadInstanceAgreesWithLibrary(t *testing.T) {
	for _, c := range oracle.Cases() {
		in, _, err := spr.ReadInstance(bytes.NewReader(c.JSON), c.Name)
		if err != nil {
			t.Fatal(err)
		}
		checkAgainstLibrary(t, in, c.JSON)
	}
}

func FuzzReadInstance(f *testing.F) {
	f.Add([]byte(twoByTwo))
	f.Add([]byte(`{"students":[{"name":"\u001b\u2028\"é"}],"projects":[{"name":"p","limit":null}],"resources":[{"name":"r","capacity":1e1}]}`))
	f.Add([]byte(`{"students":[{"name":1,"prefers":[[],"x","x"]},3],"projects":[{"prefers":null}],"resources":[],"students":0}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		in, _, err := spr.ReadInstance(bytes.NewReader(text), "a.json")
		if err == nil {
			checkAgainstLibrary(t, in, text)
		} else if !strings.HasPrefix(err.Error(), "a.json:") || strings.ContainsRune(err.Error(), '\x1b') {
			t.Fatalf("the message %q lacks the file, or holds a control code", err)
		}
	})
}

// classicalSpec has ten choices a student, and projects that rank their applicants.
func classicalSpec(students, projects int) spr.Spec {
	random := rand.New(rand.NewPCG(1, 2))
	var spec spr.Spec
	for p := range projects {
		name := fmt.Sprint("p", p)
		spec.Projects = append(spec.Projects, spr.Project{Name: name, Prefers: []string{}})
		spec.Resources = append(spec.Resources, spr.Resource{Name: fmt.Sprint("r", p), Capacity: students / projects, Compatible: []string{name}})
	}
	for s := range students {
		student, first := spr.Student{Name: fmt.Sprint("s", s)}, random.IntN(projects)
		for i := range 10 {
			p := &spec.Projects[(first+i)%projects]
			student.Prefers, p.Prefers = append(student.Prefers, p.Name), append(p.Prefers, student.Name)
		}
		spec.Students = append(spec.Students, student)
	}
	for _, p := range spec.Projects {
		random.Shuffle(len(p.Prefers), reflect.Swapper(p.Prefers))
	}
	return spec
}

func BenchmarkReadInstance(b *testing.B) {
	for _, students := range []int{1300, 10_000, 100_000} {
		b.Run(fmt.Sprint(students), func(b *testing.B) {
			text := string(specJSON(b, classicalSpec(students, max(students/100, 50))))
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := spr.ReadInstance(strings.NewReader(text), "a.json"); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
