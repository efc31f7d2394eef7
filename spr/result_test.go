package spr_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

func ExampleReadInstance() {
	const file = `{
		"students":  [{"name": "ada", "prefers": ["optics", "optics"]}],
		"projects":  [{"name": "optics"}],
		"resources": [{"name": "lab", "capacity": 2}]}`
	in, warnings, err := spr.ReadInstance(strings.NewReader(file), "lab.json")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(warnings[0])
	_ = in.Spec().WriteJSON(os.Stdout)
	// Output:
	// lab.json:2: student "ada" lists "optics" twice; it keeps its first place
	// {
	//   "students": [
	//     {"name": "ada", "prefers": ["optics"]}
	//   ],
	//   "projects": [
	//     {"name": "optics"}
	//   ],
	//   "resources": [
	//     {"name": "lab", "capacity": 2}
	//   ]
	// }
}

func readTwoByTwo(t testing.TB) *spr.Instance {
	t.Helper()
	in, _, err := readEdited()
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestReadSolution(t *testing.T) {
	in := readTwoByTwo(t)
	for text, want := range map[string]string{
		`{"stats": {"a": [1]}, "allocation": {"lab": "optics"}, "matching": {"bo": "optics", "ada": null}}`: `{[-1 1] [1]} true [] <nil>`,
		// Overfilling a project is for a verifier to find.
		`{"matching": {"ada": "robots", "bo": "robots"}, "allocation": null}`: `{[0 0] []} false [] <nil>`,
		`{"matching": {"bo": "robots"}}`:                                      `{[-1 0] []} false [r.json: leaves out 1 of the 2 students, such as "ada"; they count as unmatched] <nil>`,
		`{"matching": {"adda": "robot"}}`:                                     "r.json:1: unknown student \"adda\"; did you mean \"ada\"?\nr.json:1: unknown project \"robot\"; did you mean \"robots\"?",
		`{"matching": {"bo": null, "bo": "optics"}}`:                          `r.json:1: key "bo" appears twice (first at r.json:1); keep one`,
		`{"matching": {}, "matching": {}}`:                                    `r.json:1: key "matching" appears twice (first at r.json:1); keep one`,
		`{"matching": {"bo": 1}}`:                                             `r.json:1: a project's name must be text, not a number; put it in double quotes`,
		`{"matching": {}, "allocation": []}`:                                  `r.json:1: "allocation" must be an object, not a list`,
		`{"verdict": "none", "matching": null}`:                               `r.json:1: the result has no "matching"; its verdict is "none"`,
		`{"solutions": []}`:                                                   `r.json:1: the result has no "matching"; save one of its "solutions" as a file of its own`,
		`found: a stable matching`:                                            `r.json:1:1: invalid JSON: expected a value, found 'f'`,
	} {
		sol, warnings, err := in.ReadSolution(strings.NewReader(text), "r.json")
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(sol, sol.Allocation != nil, warnings, err)
		}
		if got != want {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestReadAllocation(t *testing.T) {
	plain := readTwoByTwo(t)
	confusing, _, err := readEdited(`"lab"`, `"allocation"`)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		in         *spr.Instance
		text, want string
	}{
		{plain, `{"lab": "optics"}`, "[1] <nil>"},
		{plain, `{"verdict": "found", "allocation": {"lab": "robots"}}`, "[0] <nil>"},
		{plain, `{"matching": {"ada": null}}`, `[] r.json:1: the result has no "allocation"`},
		{plain, `{"labs": "optics"}`, `[] r.json:1: unknown resource "labs"; did you mean "lab"?`},
		{confusing, `{"allocation": "optics"}`, "[1] <nil>"},
		{confusing, `{"allocation": {"allocation": "optics"}}`, "[1] <nil>"},
	} {
		if a, _, err := c.in.ReadAllocation(strings.NewReader(c.text), "r.json"); fmt.Sprint(a, err) != c.want {
			t.Errorf("%s: got %v %v, want %s", c.text, a, err, c.want)
		}
	}
}

func TestMatchingJSONKeepsTheOrderAndEscapesControlCodes(t *testing.T) {
	in, err := spr.New(spr.Spec{Students: []spr.Student{{Name: "z\u009b\u202e"}, {Name: `a"é`}}, Projects: []spr.Project{{Name: "<p>"}}})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := string(in.MatchingJSON(spr.Matching{0, spr.Nowhere})), `{"z\u009b\u202e":"<p>","a\"é":null}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFindStudent(t *testing.T) {
	in := readTwoByTwo(t)
	if s, err := in.FindStudent("bo"); s != 1 || err != nil {
		t.Errorf("bo is %d, %v", s, err)
	}
	if _, err := in.FindStudent("Ada"); fmt.Sprint(err) != `unknown student "Ada"; did you mean "ada"?` {
		t.Errorf("Ada gives %v", err)
	}
}

func FuzzReadSolution(f *testing.F) {
	f.Add(`{"verdict": "found", "matching": {"ada": "robots", "bo": null}, "allocation": {"lab": "robots"}, "stats": {}}`)
	f.Add(`{"lab": null}`)
	in := readTwoByTwo(f)
	f.Fuzz(func(t *testing.T, text string) {
		a, _, allocationErr := in.ReadAllocation(strings.NewReader(text), "r.json")
		sol, _, err := in.ReadSolution(strings.NewReader(text), "r.json")
		if err != nil {
			return
		}
		written := fmt.Sprintf(`{"matching": %s}`, in.MatchingJSON(sol.Matching))
		if sol.Allocation != nil {
			written = fmt.Sprintf(`{"matching": %s, "allocation": %s}`, in.MatchingJSON(sol.Matching), in.AllocationJSON(sol.Allocation))
		}
		again, _, err := in.ReadSolution(strings.NewReader(written), "written")
		if err != nil || !reflect.DeepEqual(again, sol) || !reflect.DeepEqual(a, sol.Allocation) {
			t.Fatalf("read %v, and the allocation %v (%v); then %v (%v)", sol, a, allocationErr, again, err)
		}
	})
}
