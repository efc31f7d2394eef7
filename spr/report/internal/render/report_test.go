package render

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/sprsearch/sprsearch/spr"
)

const (
	markup  = `<img src=x onerror="alert(1)"></script>`
	formula = `=cmd|'/c calc'!A1`
	escape  = "@red\x1b[31m"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func build(t testing.TB, spec spr.Spec, sol spr.Solution) *Report {
	t.Helper()
	in, err := spr.New(spec)
	must(t, err)
	r, err := New(t.Context(), in, sol, markup, "test")
	must(t, err)
	return r
}

func render(t testing.TB, r *Report, format func(*Report, io.Writer) error) []byte {
	t.Helper()
	var b bytes.Buffer
	must(t, format(r, &b))
	return b.Bytes()
}

// awkward has two students with names that must stay text. The first is left
// out, and envies the second.
func awkward(t testing.TB) *Report {
	return build(t, spr.Spec{
		Students:  []spr.Student{{Name: markup, Prefers: []string{escape}}, {Name: formula, Prefers: []string{escape}}},
		Projects:  []spr.Project{{Name: escape}, {Name: strings.Repeat("long", 100)}},
		Resources: []spr.Resource{{Name: "007", Capacity: 1}, {Name: markup, Capacity: spr.MaxCapacity, Compatible: []string{}}},
	}, spr.Solution{Matching: spr.Matching{spr.Nowhere, 0}, Allocation: spr.Allocation{0, spr.Nowhere}})
}

// cohort has 50 projects with seats for all. The first 1,000 students have their
// first choice, and the rest no place.
func cohort(t testing.TB, students int) *Report {
	var (
		spec spr.Spec
		sol  spr.Solution
	)
	project := func(i int) string { return fmt.Sprintf("Project %02d", i%50) }
	for p := range 50 {
		spec.Projects = append(spec.Projects, spr.Project{Name: project(p)})
		spec.Resources = append(spec.Resources, spr.Resource{Name: fmt.Sprint("Room ", p), Capacity: students})
		sol.Allocation = append(sol.Allocation, p)
	}
	for s := range students {
		spec.Students = append(spec.Students, spr.Student{Name: fmt.Sprintf("Student %04d", s), Prefers: []string{project(s), project(s + 1)}})
		if sol.Matching = append(sol.Matching, s%50); s >= 1000 {
			sol.Matching[s] = spr.Nowhere
		}
	}
	spec.Students[3].Name = "Zoë"
	return build(t, spec, sol)
}

func TestCounts(t *testing.T) {
	r := cohort(t, 1126)
	if p := r.Projects[0]; p.Placed != 20 || p.Seats != 1126 || p.First != 23 || p.Listed != 45 {
		t.Errorf("the first project is %+v", p)
	}
	want := []bar{{"1st choice", "100.000", "89%", 1000, false}, {"No place", "12.600", "11%", 126, true}}
	if !slices.Equal(r.bars(), want) {
		t.Errorf("the bars are %+v", r.bars())
	}
	if r.Verdict() != "This matching is fair, but not stable" || r.Claiming != 126 {
		t.Errorf("%s, with %d claims", r.Verdict(), r.Claiming)
	}
}

func TestLateChoicesShareABar(t *testing.T) {
	r := &Report{Students: make([]student, 1000), Profile: []int{993, 0, 0, 0, 0, 0, 0, 0, 1, 2, 0, 4}}
	bars := r.bars()
	if late := bars[len(bars)-2]; late.Label != "10th or lower" || late.Count != 6 || late.Share != "<1%" || bars[0].Share != ">99%" {
		t.Errorf("the bars are %+v", bars)
	}
}

func TestPageKeepsNamesAsText(t *testing.T) {
	page := string(render(t, awkward(t), (*Report).HTML))
	for text, want := range map[string]int{"<img": 0, "\x1b": 0, "</script>": 1, "http": 1 /* http-equiv */, "ZgotmplZ": 0} {
		if got := strings.Count(page, text); got != want {
			t.Errorf("the page has %q %d times, want %d", text, got, want)
		}
	}
	if !strings.Contains(page, `<bdi>@red\x1b[31m</bdi>`) {
		t.Error("the page lacks a project's name")
	}
}

func TestCSVKeepsNamesAsText(t *testing.T) {
	rows, err := csv.NewReader(bytes.NewReader(render(t, awkward(t), (*Report).CSV))).ReadAll()
	must(t, err)
	want := [][]string{
		{"student", "project", "choice", "justified complaint", "why not a higher choice"},
		{markup, "", "", "yes", `1st choice, @red\x1b[31m: It took ` + formula + " (2nd), who comes later in the order of the list than " + markup + " (1st)."},
		{"'" + formula, `'@red\x1b[31m`, "1", "no", ""},
	}
	if !slices.EqualFunc(rows, want, slices.Equal) {
		t.Errorf("got %q\nwant %q", rows, want)
	}
	if !bytes.HasPrefix(render(t, cohort(t, 4), (*Report).CSV), []byte("\ufeffstudent,")) {
		t.Error("a table with an accent has no byte-order mark")
	}
}

func TestWorkbookKeepsNamesAsText(t *testing.T) {
	book, err := excelize.OpenReader(bytes.NewReader(render(t, awkward(t), (*Report).XLSX)))
	must(t, err)
	for _, c := range [][3]string{
		{"Students", "A3", formula}, {"Students", "B3", `@red\x1b[31m`}, {"Projects", "G2", "007"},
		{"Resources", "A2", "007"}, {"Summary", "B2", "This matching wastes no seat, but is not stable"},
	} {
		value, err := book.GetCellValue(c[0], c[1])
		must(t, err)
		kind, err := book.GetCellType(c[0], c[1])
		must(t, err)
		if value != c[2] || kind != excelize.CellTypeInlineString {
			t.Errorf("%s!%s holds %q of type %v, want the text %q", c[0], c[1], value, kind, c[2])
		}
	}
}

func TestEmptyInstance(t *testing.T) {
	r := build(t, spr.Spec{}, spr.Solution{})
	for _, format := range []func(*Report, io.Writer) error{(*Report).HTML, (*Report).CSV, (*Report).XLSX} {
		if out := render(t, r, format); len(out) == 0 || bytes.Contains(out, []byte("NaN")) {
			t.Errorf("an empty instance gives %q", out)
		}
	}
}

func BenchmarkPage(b *testing.B) {
	for b.Loop() {
		render(b, cohort(b, 1126), (*Report).HTML)
	}
}
