package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

func options(t testing.TB, family string) Options {
	o, err := Family(family)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func instance(t testing.TB, o Options) *spr.Instance {
	spec, err := New(o)
	if err != nil {
		t.Fatal(err)
	}
	in, err := spr.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(in.Spec(), spec) {
		t.Fatal("a list repeats a name")
	}
	return in
}

func TestFamiliesHaveTheirShape(t *testing.T) {
	for _, name := range Families() {
		o := options(t, name)
		if o.Supervisors || o.Departments > 0 {
			continue
		}
		o.Students = min(o.Students, 400)
		wanted := int(math.Round(o.Seats * float64(o.Students)))
		in := instance(t, o)
		for s := range o.Students {
			if len(in.Wants(s)) != upTo(o.Choices, o.Projects) {
				t.Fatalf("%s: student %d wants %v", name, s, in.Wants(s))
			}
		}
		seats := 0
		for r := range in.Resources() {
			if len(in.Fits(r)) != o.Fits || seats >= wanted {
				t.Fatalf("%s: resource %d fits %v, after %d seats", name, r, in.Fits(r), seats)
			}
			seats += in.Capacity(r)
		}
		if seats < wanted {
			t.Errorf("%s: only %d seats", name, seats)
		}
	}
}

// People name an instance by its options and seed, so these must never change.
func TestSeedFixesTheInstance(t *testing.T) {
	for family, want := range map[string]string{"rooms": "3d87fbe003d2b803", "campus": "b362b4176d3e6274"} {
		o := options(t, family)
		o.Seed, o.Skew = 7, 0.7
		hash := instance(t, o).Hash()
		if got := fmt.Sprintf("%x", hash[:8]); got != want {
			t.Errorf("%s: hash %s, want %s", family, got, want)
		}
		if o.Seed++; instance(t, o).Hash() == hash {
			t.Errorf("%s: the seed changes nothing", family)
		}
	}
}

// Each ranking of four projects comes up as often as its model's definition says.
func TestRankingsFollowTheirModel(t *testing.T) {
	mallows := func(list [4]int) float64 {
		weight := 1.0
		for i := range list {
			for _, later := range list[i:] {
				if later < list[i] {
					weight *= 0.6
				}
			}
		}
		return weight
	}
	popularity := func(list [4]int) float64 {
		chance, left := 1.0, 0.0
		for i := 3; i >= 0; i-- {
			weight := math.Pow(float64(list[i]+1), -1.3)
			left += weight
			chance *= weight / left
		}
		return chance
	}
	for name, c := range map[string]struct {
		rank   ranker
		weight func([4]int) float64
	}{"mallows": {byMallows(4, 0.6), mallows}, "popularity": {byPopularity(4, 1.3, 0), popularity}} {
		const draws = 50_000
		random, counts := rand.New(rand.NewPCG(1, 2)), map[[4]int]float64{}
		for range draws {
			var list [4]int
			c.rank(random, list[:])
			counts[list]++
		}
		total, chiSquared := 0.0, 0.0
		for list := range counts {
			total += c.weight(list)
		}
		for list, n := range counts {
			want := draws * c.weight(list) / total
			chiSquared += (n - want) * (n - want) / want
		}
		if len(counts) != 24 || chiSquared > 50 { // the 99.9th percentile at 23 degrees of freedom
			t.Errorf("%s: %d rankings, chi-squared %.1f", name, len(counts), chiSquared)
		}
	}
}

func TestSupervisorsOwnTheirProjects(t *testing.T) {
	in := instance(t, options(t, "teams"))
	owner, load := map[int]int{}, map[int]int{} // a supervisor goes by her first project
	for r := range in.Resources() {
		fits := in.Fits(r)
		load[fits[0]] += in.Capacity(r)
		if len(fits) < 2 || len(fits) > 5 || load[fits[0]] > 4*min(len(fits), 4) {
			t.Fatalf("resource %d fits %v, and makes a load of %d", r, fits, load[fits[0]])
		}
		for _, p := range fits {
			if first, known := owner[p]; known && first != fits[0] {
				t.Fatalf("project %d has two supervisors", p)
			}
			owner[p] = fits[0]
		}
	}
	limit, _ := in.StatedLimit(0)
	if len(owner) != in.Projects() || limit != 4 || in.Resources() < 1100 || in.Resources() >= 1116 {
		t.Errorf("%d of %d projects are owned, with limit %d and %d places", len(owner), in.Projects(), limit, in.Resources())
	}
}

func TestOnlyVisitorsLeaveTheirDepartment(t *testing.T) {
	for family, want := range map[string]int{"faculty": 0, "university": 14} {
		o := options(t, family)
		o.Departments = 7
		in, visits := instance(t, o), 0
		for s := range in.Students() {
			for _, p := range in.Wants(s) {
				if p/o.Projects != s/o.Students {
					visits++
				}
			}
		}
		if in.Students() != 420 || visits != want {
			t.Errorf("%s: %d students and %d visits", family, in.Students(), visits)
		}
		for r := range in.Resources() {
			if fits := in.Fits(r); fits[0]/o.Projects != fits[2]/o.Projects {
				t.Fatalf("%s: resource %d fits %v", family, r, fits)
			}
		}
	}
}

// Two normal scores with correlation ρ order a pair alike with chance 1/2 + asin(ρ)/π.
func TestProjectsAgreeAsAsked(t *testing.T) {
	o := options(t, "rooms")
	o.Students, o.Projects = 1500, 2
	for _, o.Agreement = range []float64{0, 0.5, 0.8, 1} {
		in, alike := instance(t, o), 0.0
		place := make([]int, o.Students)
		for i, s := range in.Ranking(1) {
			place[s] = i
		}
		for i, s := range in.Ranking(0) {
			for _, above := range in.Ranking(0)[:i] {
				if place[above] < place[s] {
					alike++
				}
			}
		}
		got, want := alike/(1500*1499/2), 0.5+math.Asin(o.Agreement)/math.Pi
		if math.Abs(got-want) > 0.025 {
			t.Errorf("agreement %v: %.3f of pairs are alike, want %.3f", o.Agreement, got, want)
		}
	}
}

func TestShuffleChangesOnlyTheOrder(t *testing.T) {
	o := options(t, "labs")
	plain := instance(t, o).Spec()
	o.Shuffle = true
	shuffled := instance(t, o).Spec()
	sameButForOrder(t, plain.Students, shuffled.Students)
	sameButForOrder(t, plain.Projects, shuffled.Projects)
	sameButForOrder(t, plain.Resources, shuffled.Resources)
}

func sameButForOrder[T any](t *testing.T, plain, shuffled []T) {
	t.Helper()
	if len(plain) != len(shuffled) || reflect.DeepEqual(plain, shuffled) {
		t.Errorf("not shuffled: %v", shuffled)
	}
	for _, row := range plain {
		if !slices.ContainsFunc(shuffled, func(other T) bool { return reflect.DeepEqual(row, other) }) {
			t.Errorf("%v is lost", row)
		}
	}
}

func TestExtremeOptions(t *testing.T) {
	o := options(t, "rooms")
	o.Dispersion = 0
	if got := instance(t, o).Wants(99); !reflect.DeepEqual(got, []int{0, 1, 2, 3, 4, 5, 6, 7}) {
		t.Errorf("with no dispersion, a student wants %v", got)
	}
	o.Model, o.Skew, o.Projects, o.Fits = Popularity, 10, 300, 0
	if in := instance(t, o); len(in.Wants(0)) != 300 || len(in.Fits(0)) != 300 {
		t.Error("the lists are not complete")
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Options){
		"students":     func(o *Options) { o.Students = spr.MaxStudents + 1 },
		"projects":     func(o *Options) { o.Projects = 0 },
		"negative":     func(o *Options) { o.Fits = -1 },
		"model":        func(o *Options) { o.Model = "" },
		"dispersion":   func(o *Options) { o.Dispersion = math.NaN() },
		"skew":         func(o *Options) { o.Skew = -1 },
		"seats":        func(o *Options) { o.Seats = math.Inf(1) },
		"sizes":        func(o *Options) { o.Sizes = []int{0} },
		"resources":    func(o *Options) { o.Students, o.Seats = 100_000, 1000 },
		"agreement":    func(o *Options) { o.Agreement = 2 },
		"offset":       func(o *Options) { o.Offset = -1 },
		"need a limit": func(o *Options) { o.Supervisors = true },
		"visitors":     func(o *Options) { o.Visitors = 101 },
		"departments":  func(o *Options) { o.Departments = 20_000 },
		"entries":      func(o *Options) { o.Students, o.Projects = 100_000, 1000 },
	} {
		o := options(t, "rooms")
		spoil(&o)
		if _, err := New(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a word on %s", err, want)
		}
	}
}

func BenchmarkClassical(b *testing.B) {
	o := options(b, "classical-100000")
	for b.Loop() {
		if _, err := New(o); err != nil {
			b.Fatal(err)
		}
	}
}
