package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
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
		o.Students = min(o.Students, 1000)
		in := instance(t, o)
		for s := range o.Students {
			if len(in.Wants(s)) != upTo(o.Choices, o.Projects) {
				t.Fatalf("%s: student %d wants %v", name, s, in.Wants(s))
			}
		}
		seats := 0
		for r := range in.Resources() {
			if len(in.Fits(r)) != o.Fits || seats*10 >= o.Students*9 {
				t.Fatalf("%s: resource %d fits %v, after %d seats", name, r, in.Fits(r), seats)
			}
			seats += in.Capacity(r)
		}
		if seats*10 < o.Students*9 {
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
	}{"mallows": {byMallows(4, 0.6), mallows}, "popularity": {byPopularity(4, 1.3), popularity}} {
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
		"students":   func(o *Options) { o.Students = spr.MaxStudents + 1 },
		"projects":   func(o *Options) { o.Projects = 0 },
		"negative":   func(o *Options) { o.Fits = -1 },
		"model":      func(o *Options) { o.Model = "" },
		"dispersion": func(o *Options) { o.Dispersion = math.NaN() },
		"skew":       func(o *Options) { o.Skew = -1 },
		"seats":      func(o *Options) { o.Seats = math.Inf(1) },
		"sizes":      func(o *Options) { o.Sizes = []int{0} },
		"resources":  func(o *Options) { o.Students, o.Seats = 100_000, 1000 },
		"entries":    func(o *Options) { o.Students, o.Projects = 100_000, 1000 },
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
