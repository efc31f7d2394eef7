package tables

import (
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

// The students are Zoë, 007 and 12, and the projects café and optics.
var resultTables = map[string]string{
	"plain":            "student,project\nZoë,optics\n007,café\n12,\n",
	"no header":        "Zoë;optics\n007;café\n12;-\n",
	"typed":            "Final list\n\nProject\tName\nOPTICS\tzoë\ncafe\t7\nunassigned\t12.0\n",
	"beside the lists": "name,choice 1,choice 2,allocated\nZoë,café,optics,optics\n007,optics,café,café\n12,café,,N/A\n",
	"left out":         "student,project,choice\n007,café,2\nZoë,optics,2\n",
}

func TestResultTables(t *testing.T) {
	in, err := spr.New(cleanSpec)
	must(t, err)
	for how, text := range resultTables {
		sol, _, err := Result(in, "-", strings.NewReader(text))
		if want := (spr.Matching{1, 0, spr.Nowhere}); err != nil || !reflect.DeepEqual(sol.Matching, want) {
			t.Errorf("%s: got %v, %v", how, sol.Matching, err)
		}
	}
	for text, want := range map[string]string{
		"student,project\nZoë,optic\n007,café":              `row 2, column B: unknown project "optic"`,
		"student,project\nZoë,optics\nZed,café":             `row 3, column A: unknown student "Zed"`,
		"student,project\nZoë,optics\nZoë,café":             `row 3, column A: student "Zoë" is listed twice`,
		"student,old,new\nZoë,optics,café\n007,café,optics": `both this column and column B could be the result`,
		"student,mark\nZoë,3":                               `this is neither`,
	} {
		if _, _, err := Result(in, "-", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("\n got %v\nwant %s", err, want)
		}
	}
}

func FuzzResultTable(f *testing.F) {
	in, err := spr.New(cleanSpec)
	must(f, err)
	for _, text := range resultTables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sol, _, err := Result(in, "-", strings.NewReader(text))
		if err == nil && len(sol.Matching) != in.Students() {
			t.Fatalf("the matching is %v", sol.Matching)
		}
	})
}
