package layouts

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

// samples holds small files of each layout, with ties.
var samples = map[Layout]map[string]string{
	Scores: {
		studentScores: "Student \\ Project,1,2,10\n1.0,1.0,0.5,0.0\n2.0,0.5,0.5,1.0\n10.0,,1.0,0.25\n",
		projectScores: "Student \\ Project,10,1,2\n10,0.3,,0.5\n1,0.0,0.8,0.5\n2,0.1,0.0,0.5\n",
		capacities:    "ProjectID,Capacity\n1,2\n2,0\n10,1\n",
	},
	Cohort: {
		"students.csv":    "name,rank,0,1,2\nada,10,A0,B0,A0\nbo,2,B0,A1,\ncy,10,,,\ndi,10,A1,,\n",
		"projects.csv":    "code,capacity,supervisor\nA0,2,A\nA1,1,A\nB0,1,B\n",
		"supervisors.csv": "name,capacity\nA,2\nB,0\n",
	},
	Lists: {
		"students.txt":  "s1 p1 p2 p1\ns2\tp2  p1\ns3 p1\ns10 p1 p2\n",
		"projects.txt":  "p1 1 l1\np2 2 l2\n",
		"lecturers.txt": "l1 1 s3 s2\nl2 2\n",
	},
	PrefLib: {
		"a.toi": "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n# ALTERNATIVE NAME 1: Optics: lasers\n# ALTERNATIVE NAME 3: Robots\n2: 1,{2, 3}\n1: 3,1\n",
		"a.dat": "Supervisor,Capacity,Projects\nS,1,0 1\nT,2,2\n",
	},
}

// run imports the sample of a layout with some files changed, or gone if they are
// "". A file rooms.csv gives the resources. Its faults leave the folder out.
func run(t testing.TB, layout Layout, seed uint64, changed map[string]string) (result Imported, faults string) {
	t.Helper()
	dir, all := t.TempDir(), maps.Clone(samples[layout])
	maps.Copy(all, changed)
	for name, text := range all {
		if text == "" {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	o := Options{Layout: layout, Paths: []string{dir}, Seed: seed}
	if layout == PrefLib {
		o.Paths[0] = filepath.Join(dir, "a.toi")
	}
	if all["rooms.csv"] != "" {
		o.Resources = filepath.Join(dir, "rooms.csv")
	}
	result, _, err := Import(o)
	if err != nil {
		faults = strings.ReplaceAll(err.Error(), dir+string(filepath.Separator), "")
	}
	return result, faults
}

func jsonOf(t testing.TB, layout Layout, seed uint64, changed map[string]string) string {
	t.Helper()
	result, faults := run(t, layout, seed, changed)
	var b bytes.Buffer
	if err := result.Spec.WriteJSON(&b); err != nil || faults != "" {
		t.Fatal(err, faults)
	}
	return b.String()
}

// shuffled returns text with its lines after the first few in a random order.
func shuffled(random *rand.Rand, text string, fixed int) string {
	lines := slices.Collect(strings.Lines(text))
	random.Shuffle(len(lines)-fixed, reflect.Swapper(lines[fixed:]))
	return strings.Join(lines, "")
}

func TestRowOrderChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for layout, headers := range map[Layout]int{Scores: 1, Cohort: 1, Lists: 0} {
		for seed := range uint64(10) {
			changed := map[string]string{}
			for _, name := range slices.Sorted(maps.Keys(samples[layout])) {
				changed[name] = shuffled(random, samples[layout][name], headers)
			}
			if got, want := jsonOf(t, layout, seed, changed), jsonOf(t, layout, seed, nil); got != want {
				t.Fatalf("%s, shuffled:\n%s\nwant\n%s", layout, got, want)
			}
		}
	}
}

func TestMovingABallotOnlyRenumbersTheStudents(t *testing.T) {
	moved := strings.Replace(samples[PrefLib]["a.toi"], "2: 1,{2, 3}\n1: 3,1\n", "1: 3,1\n1: 1,{3,2}\n1: 1,{2,3}\n", 1)
	rows := func(text string) []string {
		return slices.Sorted(strings.Lines(strings.ReplaceAll(text, "},\n", "}\n")))
	}
	renumber := strings.NewReplacer("student 1", "student 3", "student 2", "student 1", "student 3", "student 2")
	for seed := range uint64(10) {
		got, want := renumber.Replace(jsonOf(t, PrefLib, seed, map[string]string{"a.toi": moved})), jsonOf(t, PrefLib, seed, nil)
		if !slices.Equal(rows(got), rows(want)) {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestLotteryIsEvenAndBreaksOnlyTies(t *testing.T) {
	const draws = 6000
	counts := map[string]int{}
	for seed := range uint64(draws) {
		l := lottery{seed: seed}
		entrants := []entrant{{"last", 2, 0}, {"first", 0, 1<<64 - 1}}
		for _, name := range []string{"a", "b", "c"} {
			entrants = append(entrants, entrant{name, 1, l.ticket(name)})
		}
		order := l.rank(entrants)
		if order[0] != "first" || order[4] != "last" || l.ties != 1 {
			t.Fatalf("seed %d gives %v, with %d ties", seed, order, l.ties)
		}
		counts[fmt.Sprint(order)]++
	}
	for order, n := range counts {
		if len(counts) != 6 || n < 880 || n > 1120 {
			t.Errorf("%s came %d times in %d, as one of %d orders", order, n, draws, len(counts))
		}
	}
}

func TestSeedChangesEveryLayoutAndIsMentioned(t *testing.T) {
	for layout := range samples {
		seen := map[string]bool{}
		for seed := range uint64(8) {
			seen[jsonOf(t, layout, seed, nil)] = true
		}
		result, _ := run(t, layout, 7, nil)
		if note := result.Notes[len(result.Notes)-1]; len(seen) < 2 || !strings.HasPrefix(note, "A lottery (--seed 7) broke") {
			t.Errorf("%s: %d outcomes, and the note %q", layout, len(seen), note)
		}
	}
}

func TestResourcesReplaceThoseOfEveryLayout(t *testing.T) {
	for layout, project := range map[Layout]string{Scores: "10", Cohort: "A1", Lists: "p2", PrefLib: "Robots"} {
		result, faults := run(t, layout, 1, map[string]string{
			"rooms.csv": "name;capacity;project 1\nlab;3;" + project + "\nhall;9\n", capacities: "", "supervisors.csv": "", "a.dat": "",
		})
		want := []spr.Resource{{Name: "lab", Capacity: 3, Compatible: []string{project}}, {Name: "hall", Capacity: 9}}
		if faults != "" || !reflect.DeepEqual(result.Spec.Resources, want) {
			t.Errorf("%s: %v %s", layout, result.Spec.Resources, faults)
		} else if limited := result.Spec.Projects[0].Limit != nil; limited != (layout == Cohort || layout == Lists) {
			t.Errorf("%s: whether projects have limits is %v", layout, limited)
		}
	}
}

func TestScoresAsPeopleSaveThem(t *testing.T) {
	want := jsonOf(t, Scores, 1, nil)
	for name, change := range map[string]func(string) string{
		"decimal commas": strings.NewReplacer(",", ";", ".0,", ";", ".", ",").Replace,
		"title":          func(text string) string { return "Scores,2024\n\n" + text },
		"extra column": func(text string) string {
			return strings.Replace(strings.ReplaceAll(text, "\n", ",fine\n"), ",fine", ",notes", 1)
		},
	} {
		grids := map[string]string{}
		for _, file := range []string{studentScores, projectScores} {
			grids[file] = change(strings.ReplaceAll(samples[Scores][file], ".0,", ","))
		}
		if got := jsonOf(t, Scores, 1, grids); got != want {
			t.Errorf("%s:\n%s\nwant\n%s", name, got, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		layout               Layout
		file, old, new, want string
	}{
		{Scores, studentScores, "0.25", "high", `student_preference.csv: row 4, column D: the score must be a number, not "high"`},
		{Scores, studentScores, "0.25", "-1", `student_preference.csv: row 4, column D: the score -1 is negative`},
		{Scores, studentScores, "0.25", `"1,250"`, `student_preference.csv: row 4, column D: the score 1,250 is ambiguous`},
		{Scores, studentScores, "0.25", "0,25", `student_preference.csv: row 4, column E: this cell has no project above it`},
		{Scores, studentScores, "\n2.0,", "\n1,", `student_preference.csv: row 3, column A: student "1" is defined twice`},
		{Scores, projectScores, "2,0.1,0.0,0.5\n", "", `student_preference.csv: row 3, column A: student "2" has no row in project_preference.csv`},
		{Scores, projectScores, ",1,2", ",1,1.0", `project_preference.csv: row 1, column D: project "1" has two columns`},
		{Scores, capacities, "2,0\n", "", `student_preference.csv: row 1, column C: project "2" has no row in project_capacity.csv`},
		{Scores, capacities, "2,0\n", "2,0\n3,1\n", `project_capacity.csv: row 4, column A: project "3" has no column in student_preference.csv`},
		{Cohort, "students.csv", "bo,2,B0", "bo,,B9", "students.csv: row 3, column B: the rank is missing\n" + `students.csv: row 3, column C: student "bo" lists unknown project "B9"; did you mean "B0"?`},
		{Cohort, "students.csv", "name,", "eve,1,A0\nname,", `students.csv: row 1, column A: this row looks like data, but is above the header`},
		{Cohort, "projects.csv", "1,B", "1,b", `projects.csv: row 4, column C: unknown supervisor "b"; did you mean "B"?`},
		{Cohort, "supervisors.csv", "B,0", "B,0\nA,1", `supervisors.csv: row 4, column A: supervisor "A" is defined twice`},
		{Cohort, "supervisors.csv", "B,0", "B,1000000000", `supervisors.csv: row 3: each place is a resource, and these make more than 1000000 resources`},
		{Lists, "lecturers.txt", "s3 s2", "s3 s22", `lecturers.txt: line 1, word 4: unknown student "s22"; did you mean "s2"?`},
		{Lists, "projects.txt", "2 l2", "2", `projects.txt: line 2, word 3: project "p2" has no lecturer`},
		{Lists, "projects.txt", "2 l2", "2 l2 l1", `projects.txt: line 2, word 4: a project's line ends with`},
		{PrefLib, "a.toi", "3,1", "3,0", `a.toi: row 6: "0" is not an alternative; they count from 1 to 3`},
		{PrefLib, "a.toi", "3}", "3", `a.toi: row 5: the braces around tied alternatives do not pair up`},
		{PrefLib, "a.toi", "1: 3", "1, 3", `a.toi: row 6: expected a count of voters, a colon and an order`},
		{PrefLib, "a.toi", "1: 3", "9000000000000000000: 3", `a.toi: row 6: the counts up to here make more than 1000000 students`},
		{PrefLib, "a.toi", "TIVES: 3", "TIVES: 3000000000", `a.toi: row 1: the number of alternatives must be given once`},
		{PrefLib, "a.toi", "# NUMBER ALTERNATIVES: ", "", `a.toi: row 1: expected a line "# NUMBER ALTERNATIVES: n"`},
		{PrefLib, "a.dat", "2,2", "2,3", `a.dat: row 3, column C: "3" is not a project; in a .dat they count from 0 to 2`},
		{PrefLib, "a.dat", samples[PrefLib]["a.dat"], "", `a.toi: orders say nothing of seats`},
	} {
		_, faults := run(t, c.layout, 1, map[string]string{c.file: strings.Replace(samples[c.layout][c.file], c.old, c.new, 1)})
		if !strings.HasPrefix(faults, c.want) {
			t.Errorf("with %q:\n got %s\nwant %s", c.new, faults, c.want)
		}
	}
}

// FuzzImport replaces one file of one sample.
func FuzzImport(f *testing.F) {
	type slot struct {
		layout Layout
		file   string
	}
	var slots []slot
	for _, layout := range slices.Sorted(maps.Keys(samples)) {
		for _, file := range slices.Sorted(maps.Keys(samples[layout])) {
			f.Add(uint8(len(slots)), samples[layout][file])
			slots = append(slots, slot{layout, file})
		}
	}
	f.Fuzz(func(t *testing.T, n uint8, text string) {
		s := slots[int(n)%len(slots)]
		result, faults := run(t, s.layout, 1, map[string]string{s.file: text})
		if faults != "" {
			return
		}
		if in, err := spr.New(result.Spec); err != nil || !reflect.DeepEqual(in.Spec(), result.Spec) {
			t.Fatalf("%v is not a checked instance: %v", result.Spec, err)
		}
	})
}
