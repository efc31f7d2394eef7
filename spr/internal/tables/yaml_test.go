package tables

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

const handYAML = `---
# Names are text, whatever else they look like.
students:
  - name: 007
    prefers: &both [no, 1.10]
  - name: null
    prefers: *both
projects:
  - {name: no, limit: 010, prefers: [null, 007]}
  - name: 1.10
    limit:
resources:
  - &room
    name: lab
    capacity: 12.0
    compatible:
      - no
  - <<: *room
    name: shed
...
`

func TestYAML(t *testing.T) {
	in, _, err := parseYAML(handYAML, "a.yaml")
	if err != nil {
		t.Fatal(err)
	}
	want := spr.Spec{
		Students:  []spr.Student{{Name: "007", Prefers: []string{"no", "1.10"}}, {Name: "null", Prefers: []string{"no", "1.10"}}},
		Projects:  []spr.Project{{Name: "no", Limit: new(10), Prefers: []string{"null", "007"}}, {Name: "1.10"}},
		Resources: []spr.Resource{{Name: "lab", Capacity: 12, Compatible: []string{"no"}}, {Name: "shed", Capacity: 12, Compatible: []string{"no"}}},
	}
	if !reflect.DeepEqual(in.Spec(), want) {
		t.Errorf("got %v, want %v", in.Spec(), want)
	}
}

func TestYAMLFaults(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		laughs += fmt.Sprintf("a%d: &a%d [%s]\n", i+1, i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 10))
	}
	for _, c := range []struct{ old, new, want string }{
		{"- no\n", "- no\n      - 1.1\n", `a.yaml:18: resource "lab" lists unknown project "1.1"; did you mean "1.10"?`},
		{"limit:\n", "limt: 3\n", `a.yaml:11: unknown key "limt"; did you mean "limit"?`},
		{"limit:\n", "limit: -3\n", `a.yaml:11: project "1.10" has a negative limit`},
		{"limit:\n", "limit: 0x10\n", `a.yaml:11: "limit" must be a number, not text`},
		{"limit:\n", "prefers:\n", `a.yaml:11: "prefers" is null, which could mean all or none`},
		{"limit:\n", "name: 1.10\n", `a.yaml:11: key "name" appears twice (first at a.yaml:10)`},
		{"limit:\n", "[a]: b\n", `a.yaml:11: a key must be a single word`},
		{"<<: *room", "<<: *both", `a.yaml:18: << must be followed by a mapping`},
		{"  - name: 007", "\t- name: 007", `a.yaml:4: invalid YAML: found character that cannot start any token; indent with spaces`},
		{"...\n", "---\nstudents: []\n", `a.yaml:20: a second document starts here`},
		{handYAML, "# nothing\n", `a.yaml:1: the file is empty`},
		{handYAML, "students: &a [*a]", `a.yaml:1: lists, mappings and aliases nest more than 64 deep`},
		{handYAML, "&a {<<: *a}", `a.yaml:1: lists, mappings and aliases nest more than 64 deep`},
		{handYAML, laughs, `a.yaml:7: with its aliases expanded, the file has more than 3000000 values`},
		{handYAML, "[" + strings.Repeat("a,", maxYAMLValues), `a.yaml: the file has more than 3000000 values`},
	} {
		if _, _, err := parseYAML(strings.Replace(handYAML, c.old, c.new, 1), "a.yaml"); !strings.HasPrefix(fmt.Sprint(err), c.want) {
			t.Errorf("with %.40q:\n got %v\nwant %s", c.new, err, c.want)
		}
	}
}

func FuzzYAML(f *testing.F) {
	f.Add(handYAML)
	f.Add(`{students: [], projects: [{name: !!binary 4pyT, <<: [{limit: 1}, {limit: 2}]}], resources: []}`)
	f.Fuzz(func(t *testing.T, text string) {
		in, _, err := parseYAML(text, "a.yaml")
		if err == nil {
			checkRoundTrip(t, in.Spec(), "a.yaml")
		} else if !strings.HasPrefix(err.Error(), "a.yaml:") || strings.Contains(err.Error(), "invalid JSON: ") && !strings.Contains(text, "JSON") {
			t.Fatalf("the message %q lacks the file, or speaks of JSON", err)
		}
	})
}
