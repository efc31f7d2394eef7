package spr_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

func TestNewRefusesWhatIsPastTheLimits(t *testing.T) {
	long := make([]string, spr.MaxEntries/1000+1)
	for want, spec := range map[string]spr.Spec{
		"more than 1000000 students":          {Students: make([]spr.Student, spr.MaxStudents+1)},
		"more than 100000 projects":           {Projects: make([]spr.Project, spr.MaxProjects+1)},
		"more than 1000000 resources":         {Resources: make([]spr.Resource, spr.MaxResources+1)},
		"more than 25000000 list entries":     {Students: slices.Repeat([]spr.Student{{Prefers: long}}, 1000)},
		"fits every project counts as listin": {Projects: make([]spr.Project, 5001), Resources: make([]spr.Resource, 5000)},
	} {
		if _, err := spr.New(spec); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %.200v, want %q", err, want)
		}
	}
}

func TestLargestCapacitiesAddUp(t *testing.T) {
	spec := spr.Spec{Projects: []spr.Project{{Name: "p"}}}
	for r := range 1000 {
		spec.Resources = append(spec.Resources, spr.Resource{Name: fmt.Sprint(r), Capacity: spr.MaxCapacity})
	}
	in, err := spr.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	if seats := in.Seats(make(spr.Allocation, 1000)); int64(seats[0]) != 1000*spr.MaxCapacity {
		t.Errorf("%d seats", seats[0])
	}
}

// endless is a stream that never ends.
type endless struct{ io.Reader }

func (endless) WriteTo(w io.Writer) (n int64, err error) {
	for block := strings.Repeat(" ", 1<<20); err == nil; n += 1 << 20 {
		_, err = io.WriteString(w, block)
	}
	return n, err
}

func TestReadInstanceStopsAtTheLimits(t *testing.T) {
	for want, text := range map[string]string{
		"a.json:1:300014: the instance has more than 100000 projects": `{"projects":[` + strings.Repeat(`{},`, spr.MaxProjects+5),
		"this list has more than 1000000 entries":                     `{"students":[{"prefers":[` + strings.Repeat(`"",`, spr.MaxStudents+5),
		"nest more than 64 deep":                                      `{"students":` + strings.Repeat(`[`, 100_000),
	} {
		if _, _, err := spr.ReadInstance(strings.NewReader(text), "a.json"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %.200v, want %q", err, want)
		}
	}
	if _, _, err := spr.ReadInstance(endless{}, "a.json"); !strings.Contains(fmt.Sprint(err), "larger than 256 MiB") {
		t.Errorf("an endless file gives %v", err)
	}
}
