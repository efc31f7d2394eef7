package tables

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

var outputs = []string{"a.json", "a.yaml", "a.xlsx", "a.ods", "tables"}

func checkRoundTrip(t *testing.T, spec spr.Spec, name string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	out, err := Encode(spec, path)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range out {
		if err := os.MkdirAll(filepath.Dir(file.Path), 0o700); err != nil {
			t.Fatal(err)
		}
		writeFile(t, file.Path, string(file.Data))
	}
	in, _, err := Instance(path, nil)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if !reflect.DeepEqual(in.Spec(), spec) {
		t.Fatalf("%s changed\n%#v\ninto\n%#v", name, spec, in.Spec())
	}
}

// specNamed uses each name for a student, a project and a resource, and as the
// only entry of a list. It has every kind of list, left out and empty too.
func specNamed(names ...string) (spr.Spec, error) {
	spec := spr.Spec{
		Students:  []spr.Student{{Name: "idle"}},
		Projects:  []spr.Project{{Name: "open", Limit: new(0)}, {Name: "shut", Prefers: []string{}}},
		Resources: []spr.Resource{{Name: "any", Capacity: spr.MaxCapacity}, {Name: "spare", Compatible: []string{}}},
	}
	for _, name := range names {
		spec.Students = append(spec.Students, spr.Student{Name: name, Prefers: []string{name}})
		spec.Projects = append(spec.Projects, spr.Project{Name: name, Prefers: []string{name}})
		spec.Resources = append(spec.Resources, spr.Resource{Name: name, Capacity: 1, Compatible: []string{name}})
	}
	in, err := spr.New(spec)
	if err != nil {
		return spr.Spec{}, err
	}
	return in.Spec(), nil
}

var awkwardNames = []string{
	"007", "7", "1.0", "1", "1e3", "-", "'-", "--", "=1+1", `="007"`, "@sum", "+44", " padded ", "a,b;c\td|e", `say "hi"`, `"`, "two\nlines", "a\rb", "\x1b[31m", "\x00",
	"null", "~", "no", "true", "<<", "*a", "&a", "# b", "a: b", "[x]", "2024-01-02", "<b>&amp;", "_x000D_", "_x005F_x0041_", "name", "choice 1", "limit", "sep=;", "Total", "#N/A",
	"Zoë", "李", "👩\u200d💻", "\uFEFFa", "a\u2028b", "\uFFFD", "\uFFFF", "'t Hart", strings.Repeat("long ", 199) + "name",
}

func TestConvertLosesNothing(t *testing.T) {
	awkward, err := specNamed(awkwardNames...)
	if err != nil {
		t.Fatal(err)
	}
	empty := spr.Spec{Students: []spr.Student{}, Projects: []spr.Project{}, Resources: []spr.Resource{}}
	specs := []spr.Spec{awkward, empty, Example()}
	for i, c := range oracle.Cases() {
		if i%20 == 0 && !testing.Short() {
			specs = append(specs, c.Instance.Spec())
		}
	}
	for _, spec := range specs {
		for _, name := range outputs {
			checkRoundTrip(t, spec, name)
		}
	}
}

func FuzzConvert(f *testing.F) {
	f.Add("1.0", "1.5")
	f.Add("project", "choice 2")
	f.Fuzz(func(t *testing.T, a, b string) {
		if spec, err := specNamed(a, b); err == nil {
			for _, name := range outputs {
				checkRoundTrip(t, spec, name)
			}
		}
	})
}

func TestCSVHoldsNoFormulaOrControlCode(t *testing.T) {
	spec, err := specNamed("=1+1", "\x1b[31m", "Zoë")
	if err != nil {
		t.Fatal(err)
	}
	out, err := Encode(spec, "tables")
	if err != nil {
		t.Fatal(err)
	}
	want := "\uFEFFname,choice 1\nidle\n'=1+1,'=1+1\n" + `"'""\x1b[31m""","'""\x1b[31m"""` + "\nZoë,Zoë\n"
	if !bytes.Equal(out[0].Data, []byte(want)) {
		t.Errorf("got %q, want %q", out[0].Data, want)
	}
}

func TestEncodeRefusesWhatItCannotStore(t *testing.T) {
	wide := spr.Spec{Projects: []spr.Project{{Name: "p", Prefers: strings.Fields(strings.Repeat("s ", 16383))}}}
	for path, want := range map[string]string{"a.xlsx": "needs 16385 columns, and a sheet has 16384", "a.csv": "no extension, for a folder", "": "must end in"} {
		if _, err := Encode(wide, path); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v, want %q", path, err, want)
		}
	}
}
