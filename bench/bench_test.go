package main

import (
	"encoding/xml"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle/numbers"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func solveRow(name, listed string, ours, theirs measure) *row {
	return &row{Section: "solve", Name: name, Listed: listed, Measures: map[string]measure{"spr": ours, "clingo": theirs}}
}

func took(verdict string, seconds float64) measure {
	return measure{Verdict: verdict, Seconds: seconds}
}

func someRows() []*row {
	return []*row{
		solveRow("quick", found, took(found, 0.2), took(found, 0.1)),
		solveRow("tenfold", none, took(none, 0.1), took(none, 1)),
		solveRow("peer-out", none, took(none, 0.03), took(unknown, 30)),
		solveRow("both-out", none, took(unknown, 30), took(unknown, 30)),
		solveRow("unlisted", "", took(unknown, 30), took(unknown, 30)),
	}
}

func TestSummaryCountsTimeOutsAsTheLimit(t *testing.T) {
	text := strings.Join(strings.Fields(render(&results{Rows: someRows()})), " ")
	for _, want := range []string{
		"| peer-out | none | 0.0300 | >30 | >1000 |",
		"| tenfold | 1 of 1 | 0.100 | - | 1 | 1 | 10.0 | none |",
		"| all | 3 of 5 | >30 | - | 2 | 4 | 10.0 | quick |",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
}

func TestDisagreementIsAFault(t *testing.T) {
	for i, r := range []*row{
		solveRow("", found, took(none, 1), took(unknown, 30)),
		solveRow("", "", took(none, 1), took(found, 1)),
	} {
		if r.compareVerdicts(); len(r.Faults) != 1 || r.outcome() != "FAULT" {
			t.Errorf("row %d has faults %q", i, r.Faults)
		}
	}
}

func TestShortRunsAreRepeated(t *testing.T) {
	for _, c := range []struct {
		runs   []measure
		want   float64
		faults int
	}{
		{[]measure{took(none, 0.5), took(none, 0.1), took(none, 0.3), took(none, 0.2), took(none, 0.9)}, 0.3, 0},
		{[]measure{took(none, 2), took(none, 2.5), took(none, 1)}, 2, 0},
		{[]measure{took(none, 4)}, 4, 0},
		{[]measure{took(unknown, 30)}, 30, 0},
		{[]measure{took(none, 2), took(found, 2), took(found, 2)}, 2, 1},
	} {
		var r row
		runs := 0
		got := (&bench{repeats: 5}).repeat(&r, func() (measure, error) { runs++; return c.runs[runs-1], nil })
		if got.Seconds != c.want || runs != len(c.runs) || len(r.Faults) != c.faults {
			t.Errorf("%v: got %v in %d runs, with faults %q", c.runs, got, runs, r.Faults)
		}
	}
	var r row
	if (&bench{}).repeat(&r, func() (measure, error) { return measure{}, errors.New("crash") }); len(r.Faults) != 1 {
		t.Error("a crash is no fault")
	}
	if !math.IsNaN(median(nil)) || median([]float64{4, 1}) != 2.5 {
		t.Error("wrong median")
	}
}

func TestReadAnswers(t *testing.T) {
	got, err := readAnswers(strings.NewReader("\uFEFFinstance,real,verdict,a_s,b_s\r\nx,yes,found,,0.1\r\ny.json,no, open ,,\r\n"))
	want := map[string]instance{"x": {name: "x", verdict: found, real: true}, "y": {name: "y", verdict: open}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"", "name,verdict\n", "instance,verdict\nx,maybe\n", "instance,verdict\nx\n"} {
		if _, err := readAnswers(strings.NewReader(text)); err == nil {
			t.Errorf("read %q", text)
		}
	}
	instances, err := loadInstances("instances")
	for _, in := range instances {
		if in.verdict == "" {
			t.Errorf("%s is not in answers.csv", in.name)
		}
	}
	if err != nil {
		t.Error(err)
	}
}

func TestReadVerdict(t *testing.T) {
	for text, want := range map[string]string{`{"verdict": "none", "stats`: none, `{"job": "x"}`: "", "": "", "Traceback": ""} {
		if got, err := readVerdict(strings.NewReader(text)); got != want || (err == nil) != (want != "") {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestCheckSubsets(t *testing.T) {
	p := numbers.Of(partition.Four, 6, 1, 1, 1, 1, 2, 2, 2, 2)
	for subsets, right := range map[string]bool{
		"[[0,1,4,5],[2,3,6,7]]": true, "[[0,1,2,3],[4,5,6,7]]": false, "[[0,1,4,5],[0,1,4,5]]": false, "[[0,1,4,5]]": false, "[[0,1,4,5],[2,3,6,8]]": false,
	} {
		if err := checkSubsets(p, []byte(`{"subsets": `+subsets+`}`)); (err == nil) != right {
			t.Errorf("%s: %v", subsets, err)
		}
	}
}

func TestPlotCountsWhatEachSolved(t *testing.T) {
	var svg struct {
		Text []string `xml:"text"`
	}
	text := plot(someRows())
	if err := xml.Unmarshal([]byte(text), &svg); err != nil || strings.Contains(text, "%!") {
		t.Fatal(err, text)
	}
	if got := svg.Text[len(svg.Text)-2:]; !reflect.DeepEqual(got, []string{"spr: 3", "clingo: 2"}) {
		t.Errorf("labels %q", got)
	}
}

func TestBestCountsPlacedStudentsFirst(t *testing.T) {
	bestRow := func(name string, got, listed standing, cbc float64) *row {
		return &row{Section: "best", Name: name, Measures: map[string]measure{
			"pareto": {Verdict: found, Seconds: 0.1, Best: &got}, "pareto listed": {Best: &listed}, "cbc": took(found, cbc),
			"pareto plain": took(found, 0.02), "pareto first": took(found, 0.03)}}
	}
	text := strings.Join(strings.Fields(render(&results{Rows: []*row{
		bestRow("more", standing{10, 30, true}, standing{Placed: 9, Sum: 20}, 0.4),
		bestRow("fewer", standing{8, 10, false}, standing{Placed: 9, Sum: 20}, 2),
	}})), " ")
	for _, want := range []string{"| pareto | 1 of 2 | fewer | 1 of 2 | 1.50 | 1.50 |", "On the 1 rows where CBC takes 0.5 s or more, its time over spr's is 20.0"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
}
