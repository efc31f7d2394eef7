package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/unicode"

	"github.com/sprsearch/sprsearch/spr"
)

// TestForms runs testdata/forms/*.txtar, which hold sign-up files as people have
// them. Its commands run spr import in this process:
//
//	imports PATH WANT FLAG...    gives the instance in the file WANT, however it is saved
//	refuses PATH PATTERN FLAG... exits 2 with a message that matches
//	places PATH WANT FLAG...     gives an instance that solve answers with the matching in WANT
//
// Each leaves what import said in stderr. $WORKBOOKS is a folder of files that are not text.
func TestForms(t *testing.T) {
	workbooks := repoPath(t, "cmd/spr/testdata/forms/workbooks")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/forms",
		RequireExplicitExec: true,
		Setup:               func(env *testscript.Env) error { env.Setenv("WORKBOOKS", workbooks); return nil },
		ContinueOnError:     true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits, "imports": scriptImports, "refuses": scriptRefuses, "places": scriptPlaces,
		},
	})
}

func importAt(ts *testscript.TestScript, path string, flags ...string) (stdout, stderr string, code exitCode) {
	return runSpr(context.Background(), "", append([]string{"import", ts.MkAbs(path)}, flags...)...)
}

func scriptRefuses(ts *testscript.TestScript, _ bool, args []string) {
	stdout, stderr, code := importAt(ts, args[0], args[2:]...)
	if code != exitFault || stdout != "" || !regexp.MustCompile(args[1]).MatchString(stderr) {
		ts.Fatalf("exit %d, with\n%s%s", code, stdout, stderr)
	}
	_, _ = fmt.Fprint(ts.Stderr(), stderr)
}

func scriptPlaces(ts *testscript.TestScript, _ bool, args []string) {
	var want map[string]any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[1])), &want))
	for seed := range 5 {
		instance, notes, _ := importAt(ts, args[0], append([]string{"--seed", fmt.Sprint(seed)}, args[2:]...)...)
		stdout, stderr, _ := runSpr(context.Background(), instance, "solve", "-", "--json")
		var got struct{ Matching map[string]any }
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || !maps.Equal(got.Matching, want) {
			ts.Fatalf("seed %d: %s%s%s", seed, notes, stderr, stdout)
		}
		_, _ = fmt.Fprint(ts.Stderr(), notes)
	}
}

func scriptImports(ts *testscript.TestScript, _ bool, args []string) {
	want := slices.Sorted(slices.Values(strings.Split(strings.TrimSpace(ts.ReadFile(args[1])), "\n")))
	check := func(how, path string) string {
		stdout, stderr, code := importAt(ts, path, args[2:]...)
		if code != exitYes {
			ts.Fatalf("%s: %s", how, stderr)
		}
		in, _, err := spr.ReadInstance(strings.NewReader(stdout), "stdout")
		ts.Check(err)
		if got := describe(in, want); !slices.Equal(got, want) {
			ts.Fatalf("%s: got\n%s\n%s", how, strings.Join(got, "\n"), stderr)
		}
		return stderr
	}
	notes := check("as it is", args[0])
	tables, _ := filepath.Glob(filepath.Join(ts.MkAbs(args[0]), "*.csv"))
	all, _ := filepath.Glob(filepath.Join(ts.MkAbs(args[0]), "*"))
	for how, save := range savings {
		if len(tables) == 0 || len(tables) < len(all) {
			break
		}
		dir, err := os.MkdirTemp(ts.MkAbs("."), "saved")
		ts.Check(err)
		for _, path := range tables {
			ts.Check(os.WriteFile(filepath.Join(dir, filepath.Base(path)), []byte(save(ts.ReadFile(path))), 0o600))
		}
		check(how, dir)
	}
	_, _ = fmt.Fprint(ts.Stderr(), notes)
}

// savings holds other ways to save a CSV file, none of which may change the instance.
var savings = map[string]func(string) string{
	"with tabs, in UTF-16": func(text string) string {
		text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(resaved(text, '\t', nil))
		return text
	},
	"with semicolons, a title and empty rows": func(text string) string {
		return resaved(text, ';', func(rows [][]string) [][]string {
			title := make([]string, len(rows[0]))
			title[0] = "Spring term, final version of 3 March"
			return slices.Concat([][]string{title, make([]string, len(title))}, rows[:1], [][]string{{""}}, rows[1:])
		})
	},
}

// resaved writes comma-separated text with another separator. It leaves other text as it is.
func resaved(text string, separator rune, change func([][]string) [][]string) string {
	r := csv.NewReader(strings.NewReader(text))
	r.FieldsPerRecord = -1
	rows, err := r.ReadAll()
	if first, _, _ := strings.Cut(text, "\n"); err != nil || strings.Count(first, ";") > strings.Count(first, ",") {
		return text
	}
	if change != nil {
		rows = change(rows)
	}
	var b strings.Builder
	w := csv.NewWriter(&b)
	w.Comma, w.UseCRLF = separator, true
	_ = w.WriteAll(rows) // a Builder cannot fail
	return b.String()
}

// describe states an instance in sorted lines such as these:
//
//	Ada: Optics > Robots = Soil
//	Optics takes Bo > Ada = Cy    (left out if the lottery decides all)
//	Optics limit 2
//	3x1 seats: Optics + Robots    (how many resources, of what capacity)
//
// An instance does not record a student's ties, so her line is the wanted one if her
// list breaks its ties in some way.
func describe(in *spr.Instance, want []string) (lines []string) {
	spec := in.Spec()
	for _, s := range spec.Students {
		line := strings.TrimSpace(s.Name + ": " + strings.Join(s.Prefers, " > "))
		for _, wanted := range want {
			if list, ok := strings.CutPrefix(wanted, s.Name+": "); ok && breaksTies(s.Prefers, list) {
				line = wanted
			}
		}
		lines = append(lines, line)
	}
	for p, project := range spec.Projects {
		var groups [][]string
		tiers := in.Tiers(p)
		for rank, s := range in.Ranking(p) {
			if rank == 0 || tiers[rank] != tiers[rank-1] {
				groups = append(groups, nil)
			}
			groups[len(groups)-1] = append(groups[len(groups)-1], in.StudentName(s))
		}
		var order []string
		for _, group := range groups {
			order = append(order, strings.Join(slices.Sorted(slices.Values(group)), " = "))
		}
		refuses := slices.ContainsFunc(spec.Students, func(s spr.Student) bool {
			return slices.Contains(s.Prefers, project.Name) && project.Prefers != nil && !slices.Contains(project.Prefers, s.Name)
		})
		if len(groups) > 1 || refuses {
			lines = append(lines, strings.TrimSpace(project.Name+" takes "+strings.Join(order, " > ")))
		}
		if project.Limit != nil {
			lines = append(lines, fmt.Sprint(project.Name, " limit ", *project.Limit))
		}
	}
	alike := map[string]int{}
	for r := range in.Resources() {
		var fits []string
		for _, p := range in.Fits(r) {
			fits = append(fits, in.ProjectName(p))
		}
		alike[fmt.Sprint(in.Capacity(r), " seats: ", strings.Join(slices.Sorted(slices.Values(fits)), " + "))]++
	}
	for seats, n := range alike {
		lines = append(lines, fmt.Sprint(n, "x", seats))
	}
	slices.Sort(lines)
	return lines
}

func breaksTies(list []string, wanted string) bool {
	for group := range strings.SplitSeq(wanted, " > ") {
		tied := slices.Sorted(strings.SplitSeq(group, " = "))
		if len(list) < len(tied) || !slices.Equal(tied, slices.Sorted(slices.Values(list[:len(tied)]))) {
			return false
		}
		list = list[len(tied):]
	}
	return len(list) == 0
}
