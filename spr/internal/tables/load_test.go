package tables

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sprsearch/sprsearch/spr"
)

func TestContentIsWholeUpToTheLimit(t *testing.T) {
	const limit = 1 << 20
	for _, size := range []int{0, 4095, 4096, 4097, limit, limit + 1} {
		want := strings.Repeat("abcdefg", size)[:size]
		for _, path := range []string{"-", writeFile(t, filepath.Join(t.TempDir(), "a"), want)} {
			got, _, err := content(path, iotest.HalfReader(strings.NewReader(want)), limit)
			if size <= limit && (err != nil || got != want) || size > limit && !strings.Contains(fmt.Sprint(err), "larger than 1 MiB") {
				t.Errorf("%d bytes at %s give %d, %v", size, path, len(got), err)
			}
		}
	}
}

func TestWrongKindsOfFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Truncate(writeFile(t, "huge.json", ""), spr.MaxFileSize+1), os.Truncate(writeFile(t, "huge.yaml", ""), maxYAMLSize+1))
	for path, want := range map[string]string{
		"students.csv": "students.csv: an instance takes three tables; give the folder",
		"a.xls":        "a.xls: of all kinds of workbook, only .xlsx and .ods can be read",
		"huge.json":    "huge.json: the file is larger than 256 MiB",
		"huge.yaml":    "huge.yaml: the file is larger than 32 MiB",
		"-":            "standard input:1: the file is empty",
	} {
		if _, _, err := Instance(path, strings.NewReader("")); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func roll(t testing.TB) *spr.Instance {
	t.Helper()
	in, err := spr.New(spr.Spec{Students: []spr.Student{{Name: "Zoë"}, {Name: "Smith, Jo"}, {Name: "12"}}})
	must(t, err)
	return in
}

func TestOrder(t *testing.T) {
	for text, want := range map[string]string{
		"12\r\n\r\n Smith, Jo\r\nZoe\u0308":               "[2 1 0]",
		"\"Smith, Jo\"\n12.0\nZoë\n":                      "[1 2 0]",
		"12,a\nZoë,b\n\"Smith, Jo\",c\n":                  "[2 0 1]",
		"Draw\nemail;Name\na;12\nb;Zoë\nc;Smith, Jo\n":    "[2 0 1]",
		"student,rank\n12,10\nZoë,9\n\"Smith, Jo\",9.5\n": "[0 1 2]",
		"student,rank\n12,1\nZoë,1\n\"Smith, Jo\",2\n":    "standard input: row 3, column B: the rank 1 is given twice (first at standard input: row 2); an order has no ties",
		"12\nZoë\n12\nSmith, Jo":                          `standard input: row 3, column A: student "12" is listed twice (first at standard input: row 1); keep one`,
		"12\nZoe\nSmith, Jo":                              "standard input: row 2, column A: unknown student \"Zoe\"; did you mean \"Zoë\"?\n" + `standard input: the order must list every student, but leaves out "Zoë"`,
	} {
		order, _, err := Order(roll(t), "-", strings.NewReader(text))
		got := fmt.Sprint(order)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func FuzzOrder(f *testing.F) {
	f.Add("student,rank\n12,10\nZoë,9\n\"Smith, Jo\",9.5\n")
	f.Add("12\nSmith, Jo\nZo\xeb")
	in := roll(f)
	f.Fuzz(func(t *testing.T, text string) {
		if order, _, err := Order(in, "-", strings.NewReader(text)); err == nil && !slices.Equal(slices.Sorted(slices.Values(order)), []int{0, 1, 2}) {
			t.Fatalf("%v is not every student once", order)
		}
	})
}
