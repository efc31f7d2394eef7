package search

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// A schedule runs a question as a coordinator would, with all its liberties.
type schedule struct {
	random *rand.Rand // nil for one searcher that takes the newest unit, with the hint
	budget uint64
	forced int // how many splits to make up
	splits int // how many the searchers made
	work   uint64
	fresh  bool // whether each task gets a new searcher
}

func (sc *schedule) run(t *testing.T, q Question) Answer {
	t.Helper()
	p, err := q.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	tally, searchers := p.NewTally(), []Searcher{p.NewSearcher(1), p.NewSearcher(2), p.NewSearcher(3)}
	open := []Unit{{}}
	for forced := sc.forced; len(open) > 0 && !tally.Settled(); {
		if a := tally.Answer(false); q.Kind != Frontier && a.Verdict != Unknown {
			t.Fatalf("%s before the space is covered", a.Verdict)
		}
		i, searcher, hint := len(open)-1, searchers[0], tally.Hint()
		if sc.random != nil {
			i, searcher = sc.random.IntN(len(open)), searchers[sc.random.IntN(3)]
			if sc.random.IntN(4) == 0 {
				hint = nil
			}
		}
		unit := open[i]
		open = slices.Delete(open, i, i+1)
		if forced > 0 {
			forced--
			open = append(open, Split{sc.anyDecision(q, p)}.Children(unit)...)
			continue
		}
		if sc.fresh {
			searcher = p.NewSearcher(0)
		}
		out, err := searcher.Run(t.Context(), Task{Unit: unit, Budget: sc.budget, Hint: hint})
		sc.work += out.Work
		if err != nil || out.Closed == (len(out.Split) > 0) || out.Work == 0 {
			t.Fatalf("unit %v: %+v, %v", unit, out, err)
		}
		for _, f := range out.Findings {
			if err := p.Check(t.Context(), f); err != nil {
				t.Fatalf("unit %v: %v", unit, err)
			}
			if tally.Add(f); tally.Add(f) {
				t.Fatal("a repeated finding was fresh")
			}
		}
		if !out.Closed {
			sc.splits++
			open = append(open, out.Split.Children(unit)...)
		}
	}
	return tally.Answer(len(open) == 0)
}

func (sc *schedule) anyDecision(q Question, p Problem) Decision {
	sign := Decision(1 - 2*sc.random.IntN(2))
	for {
		f, frontier := p.(frontierProblem)
		switch d := 1 + sc.random.Int64N(60); {
		case d > 50 && frontier:
			return sign * f.atLeast(sc.random.IntN(len(f.top)), sc.random.IntN(8))
		case d > 50 && q.Kind == Verify && q.Solution.Allocation != nil:
			return sign * seeking
		case q.Instance.NewAllocator().Confine([]int64{d}, nil) == nil:
			return sign * Decision(d)
		}
	}
}

// schedules returns one without splits, one with as many as the searchers will
// make, and one with made-up splits too.
func schedules(seed uint64) []*schedule {
	random := rand.New(rand.NewPCG(seed, 7))
	return []*schedule{{}, {random: random, budget: 1 + seed%2*30}, {random: random, budget: 1, forced: 4}}
}

// lumpy returns an instance whose feasibility questions need branching: a few
// large resources, and about as many students as seats. Half have twin projects.
func lumpy(seed uint64) *spr.Instance {
	random := rand.New(rand.NewPCG(seed, 8))
	var spec spr.Spec
	names := []string{"a", "b", "c", "d"}
	some := func(least int) (list []string) {
		for _, p := range random.Perm(4)[:least+random.IntN(5-least)] {
			list = append(list, names[p])
		}
		return list
	}
	for _, name := range names {
		spec.Projects = append(spec.Projects, spr.Project{Name: name})
	}
	for r := range 7 {
		resource := spr.Resource{Name: strconv.Itoa(r), Capacity: 2 + random.IntN(8)}
		if seed%2 == 0 || r > 3 && seed%4 == 1 {
			resource.Compatible = some(2)
		}
		spec.Resources = append(spec.Resources, resource)
		for range resource.Capacity {
			spec.Students = append(spec.Students, spr.Student{Name: strconv.Itoa(len(spec.Students)), Prefers: some(1)})
		}
	}
	in, err := spr.New(spec)
	if err != nil {
		panic(err)
	}
	return in
}

func lumpySeeds() uint64 {
	if testing.Short() {
		return 30
	}
	return 60
}

func TestParetoAndFrontierReproduceTheCases(t *testing.T) {
	for i, c := range oracle.Cases() {
		b := oracle.New(c.Instance)
		for _, sc := range schedules(uint64(i)) {
			for _, kind := range []Kind{Pareto, Nonwasteful} {
				a := sc.run(t, Question{Kind: kind, Instance: c.Instance})
				if a.Verdict != Found || !slices.Equal(a.Matching, c.SerialDictatorship) || !b.Seated(a.Solution) {
					t.Fatalf("%s, %s: %+v, want %v", c.Name, kind, a, c.SerialDictatorship)
				}
			}
			if a := sc.run(t, Question{Kind: Frontier, Instance: c.Instance}); a.Verdict != Found || !reflect.DeepEqual(a.Frontier, c.Frontier) {
				t.Fatalf("%s: %+v, want %v", c.Name, a, c.Frontier)
			}
		}
	}
}

func TestSplitsLeaveParetoAndFrontierAlone(t *testing.T) {
	splits := map[Kind]int{}
	for seed := range lumpySeeds() {
		in := lumpy(seed)
		b := oracle.New(in)
		matching, frontier := b.SerialDictatorship(nil), b.Frontier()
		for _, sc := range schedules(seed) {
			if a := sc.run(t, Question{Kind: Pareto, Instance: in}); !slices.Equal(a.Matching, matching) || !b.Seated(a.Solution) {
				t.Fatalf("seed %d: %+v, want %v", seed, a, matching)
			}
			splits[Pareto], sc.splits, sc.budget = splits[Pareto]+sc.splits, 0, 200*min(sc.budget, 1)
			if seed%5 != 0 { // thousands of vectors each
				continue
			}
			if a := sc.run(t, Question{Kind: Frontier, Instance: in}); !reflect.DeepEqual(a.Frontier, frontier) {
				t.Fatalf("seed %d: %d vectors, want %d", seed, len(a.Frontier), len(frontier))
			}
			splits[Frontier] += sc.splits
		}
	}
	if t.Log(splits); splits[Pareto] < 5 || splits[Frontier] < 5 {
		t.Errorf("too few splits to show anything: %v", splits)
	}
}

func TestAnOverlongFrontierIsRefused(t *testing.T) {
	prepared, err := Question{Kind: Frontier, Instance: lumpy(0)}.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	p := prepared.(frontierProblem)
	p.limit = 10
	out, err := p.NewSearcher(0).Run(t.Context(), Task{})
	tally, kept := p.NewTally(), 0
	for _, f := range out.Findings {
		if tally.Add(f) {
			kept++
		}
	}
	if a := tally.Answer(true); err != nil || kept != 11 || !tally.Settled() || a.Verdict != Unknown || a.Refusal == "" || a.Frontier != nil {
		t.Errorf("kept %d of %d: %+v, %v", kept, len(out.Findings), a, err)
	}
}

// A long run of middling questions passes its budget again and again. If every
// part of a split repeated what was refuted before it, the work would multiply.
func TestCheckpointsRepeatLittle(t *testing.T) {
	in := oracle.Generated("campus-1000", 3)
	q, whole := Question{Kind: Pareto, Instance: in}, new(schedule)
	want := whole.run(t, q)
	cut := &schedule{budget: whole.work / 3, fresh: true}
	if got := cut.run(t, q); !slices.Equal(got.Matching, want.Matching) || cut.splits == 0 || cut.work > 3*whole.work {
		t.Errorf("%d splits took %d work, against %d for none", cut.splits, cut.work, whole.work)
	}
}

func TestOneSearcherRepeatsItself(t *testing.T) {
	for seed := range uint64(6) {
		in := lumpy(seed)
		pareto := Question{Kind: Pareto, Instance: in}
		m := new(schedule).run(t, pareto).Matching
		for _, q := range []Question{pareto, {Kind: Verify, Instance: in, Solution: spr.Solution{Matching: m}, Property: spr.Pareto}} {
			if x, y := (&schedule{budget: 1}).run(t, q), (&schedule{budget: 1}).run(t, q); !reflect.DeepEqual(x, y) {
				t.Errorf("seed %d: %+v, then %+v", seed, x, y)
			}
		}
	}
}

func TestAllocatorKindsRefuseWhatIsFalse(t *testing.T) {
	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "s", Prefers: []string{"a", "b"}}, {Name: "t", Prefers: []string{"a", "b"}}},
		Projects:  []spr.Project{{Name: "a"}, {Name: "b"}, {Name: "c"}},
		Resources: []spr.Resource{{Name: "r", Capacity: 2, Compatible: []string{"a", "b"}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	finding := func(m spr.Matching, at int) Finding {
		return encodeSolution(spr.Solution{Matching: m, Allocation: spr.Allocation{at}})
	}
	verify := Question{Kind: Verify, Instance: in, Solution: spr.Solution{Matching: spr.Matching{1, 1}}}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		q     Question
		false []Finding
	}{
		{verify, []Finding{
			finding(spr.Matching{1, 1}, 0), finding(spr.Matching{0, 1}, 0),
			finding(spr.Matching{0, 0}, 0), finding(spr.Matching{0, spr.Nowhere}, 0),
		}},
		{Question{Kind: Pareto, Instance: in}, []Finding{finding(spr.Matching{0, 1}, 0), finding(spr.Matching{0, 3}, 0)}},
		{Question{Kind: Frontier, Instance: in}, []Finding{finding(nil, 2)}},
	} {
		p, err := c.q.Prepare()
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range append(c.false, nil, Finding{0xff}) {
			if p.Check(t.Context(), f) == nil {
				t.Errorf("%s passed %v", c.q.Kind, f)
			}
		}
		if _, err := p.NewSearcher(0).Run(t.Context(), Task{Unit: Unit{999}}); err == nil {
			t.Errorf("%s ran a foreign unit", c.q.Kind)
		}
		if out, err := p.NewSearcher(0).Run(cancelled, Task{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after a cancel: %+v, %v", c.q.Kind, out, err)
		}
	}
	for _, q := range []Question{
		{Kind: Pareto}, {Kind: Frontier, Instance: in, All: true}, {Kind: Verify, Instance: in},
		{Kind: Verify, Instance: in, Solution: verify.Solution, Property: "kind"},
	} {
		if _, err := q.Prepare(); err == nil {
			t.Errorf("prepared %+v", q)
		}
	}
}
