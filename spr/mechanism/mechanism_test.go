package mechanism_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/mechanism"
)

type rule func(context.Context, *spr.Instance) (spr.Solution, error)

func sd(ctx context.Context, in *spr.Instance) (spr.Solution, error) {
	return mechanism.SerialDictatorship(ctx, in, nil)
}

func acda(_ context.Context, in *spr.Instance) (spr.Solution, error) {
	return mechanism.ArtificialCaps(in, nil)
}

func (r rule) on(t *testing.T, in *spr.Instance) spr.Solution {
	t.Helper()
	sol, err := r(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

// instances returns the stored cases and as many random ones; fewer in a short run.
func instances() (all []*spr.Instance) {
	for i, c := range oracle.Cases() {
		if !testing.Short() || i%10 < 2 {
			all = append(all, c.Instance, oracle.Random(uint64(i)))
		}
	}
	return all
}

func TestProperties(t *testing.T) {
	for i, in := range instances() {
		b := oracle.New(in)
		for name, c := range map[string]struct {
			rule rule
			has  func(spr.Matching) bool
		}{
			"sd": {sd, b.Pareto}, "acda": {acda, b.Fair}, "ada": {mechanism.Adaptive, b.Nonwasteful},
			"cutoff": {mechanism.Cutoff, func(m spr.Matching) bool { return b.Fair(m) && claimsAreBlocked(in, b, m) }},
		} {
			if sol := c.rule.on(t, in); !b.Seated(sol) || !c.has(sol.Matching) {
				t.Fatalf("%s on instance %d, %+v: %v", name, i, in.Spec(), sol)
			}
		}
	}
}

// claimsAreBlocked reports whether, above each claimant, a student wants the same
// project and has no claim on it.
func claimsAreBlocked(in *spr.Instance, b *oracle.Brute, m spr.Matching) bool {
	claims := b.Claiming(m)
	return !slices.ContainsFunc(claims, func(c oracle.Pair) bool {
		above := in.Ranking(c.Project)[:slices.Index(in.Ranking(c.Project), c.Student)]
		return !slices.ContainsFunc(above, func(s int) bool {
			return slices.Contains(in.Prefers(s, m[s]), c.Project) && !slices.Contains(claims, oracle.Pair{Student: s, Project: c.Project})
		})
	})
}

func TestSerialDictatorshipReproducesTheCases(t *testing.T) {
	for _, c := range oracle.Cases() {
		if got := rule(sd).on(t, c.Instance).Matching; !slices.Equal(got, c.SerialDictatorship) {
			t.Errorf("%s: %v, want %v", c.Name, got, c.SerialDictatorship)
		}
	}
}

// naiveCutoff follows the description word for word.
func naiveCutoff(in *spr.Instance, b *oracle.Brute) spr.Matching {
	cut := make([]int, in.Projects())
	induced := func() spr.Matching {
		m := slices.Repeat(spr.Matching{spr.Nowhere}, in.Students())
		for s := range m {
			if i := slices.IndexFunc(in.Wants(s), func(p int) bool { return slices.Contains(in.Ranking(p)[:cut[p]], s) }); i >= 0 {
				m[s] = in.Wants(s)[i]
			}
		}
		return m
	}
	for p := 0; p < len(cut); p++ {
		cut[p]++
		if cut[p] <= len(in.Ranking(p)) && b.Feasible(induced()) {
			p = -1
		} else {
			cut[p]--
		}
	}
	return induced()
}

// naiveAdaptive runs deferred acceptance afresh, in rounds, for every t.
func naiveAdaptive(in *spr.Instance, b *oracle.Brute) spr.Matching {
	quota := make([]int, in.Projects())
	for p := range quota {
		for need := make([]int, len(quota)); b.CanSeat(need); need[p]++ {
			quota[p] = need[p]
		}
	}
	m := slices.Repeat(spr.Matching{spr.Nowhere}, in.Students())
	for first, t := 0, 1; t <= len(m); t++ {
		tried := make([]int, len(m))
		for again := true; again; {
			again = false
			for s := first; s < t; s++ {
				m[s] = append(slices.Clone(in.Wants(s)), spr.Nowhere)[tried[s]]
			}
			for p, room := range quota {
				for _, s := range in.Ranking(p) {
					if s >= first && m[s] == p {
						room--
						if room < 0 {
							tried[s], again = tried[s]+1, true
						}
					}
				}
			}
		}
		left, closed := slices.Clone(quota), false
		for p, n := range in.Counts(m[first:t]) {
			need := in.Counts(m)
			need[p]++
			left[p] -= n
			if left[p] > 0 && !b.CanSeat(need) {
				left[p], closed = 0, true
			}
		}
		if closed {
			first, quota = t, left
		}
	}
	return m
}

func TestRulesEqualTheirDescriptions(t *testing.T) {
	all := instances()
	for seed := range uint64(len(all) / 4) {
		all = append(all, oracle.Shape{Students: 30, Projects: 4, Resources: 6, Capacity: 7, Contested: seed%2 == 0}.Random(seed))
	}
	for i, in := range all {
		b := oracle.New(in)
		if got, want := rule(mechanism.Cutoff).on(t, in), naiveCutoff(in, b); !slices.Equal(got.Matching, want) || !b.Seated(got) {
			t.Fatalf("cutoff on instance %d: %v, want %v", i, got, want)
		}
		if got, want := rule(mechanism.Adaptive).on(t, in), naiveAdaptive(in, b); !slices.Equal(got.Matching, want) || !b.Seated(got) {
			t.Fatalf("ada on instance %d: %v, want %v", i, got, want)
		}
	}
}

// reordered returns the instance with its projects in the given order.
func reordered(t *testing.T, in *spr.Instance, order []int) *spr.Instance {
	spec, projects := in.Spec(), in.Spec().Projects
	for turn, p := range order {
		spec.Projects[turn] = projects[p]
	}
	in, err := spr.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// rescanningCutoff starts again from the first project after each move, and puts
// each question to an allocator that has learnt nothing.
func rescanningCutoff(t *testing.T, in *spr.Instance) spr.Matching {
	m, admitted := slices.Repeat(spr.Matching{spr.Nowhere}, in.Students()), make([]int, in.Projects())
	var near spr.Allocation
	for p := 0; p < in.Projects(); p++ {
		for ; admitted[p] < len(in.Ranking(p)); admitted[p]++ {
			s := in.Ranking(p)[admitted[p]]
			from := m[s]
			if !slices.Contains(in.Prefers(s, from), p) {
				continue
			}
			m[s] = p
			allocation, ok, err := in.NewAllocator().Allocate(t.Context(), in.Counts(m), near)
			if err != nil {
				t.Fatal(err)
			}
			if ok {
				near, p = allocation, -1
			} else {
				m[s] = from
			}
			break
		}
	}
	return m
}

func TestOneRunnerServesEveryOrder(t *testing.T) {
	for seed, in := range []*spr.Instance{oracle.Generated("labs-60", 1), oracle.Generated("rooms-70", 2), oracle.RandomUnion(3), oracle.RandomUnion(4)} {
		runner, random := mechanism.NewCutoffRunner(in), rand.New(rand.NewPCG(uint64(seed), 1))
		for range 3 {
			order := random.Perm(in.Projects())
			sol, err := runner.Run(t.Context(), order, 0)
			if err != nil {
				t.Fatal(err)
			}
			want := rescanningCutoff(t, reordered(t, in, order))
			for s, turn := range want {
				if turn != spr.Nowhere {
					want[s] = order[turn]
				}
			}
			if !slices.Equal(sol.Matching, want) {
				t.Fatalf("instance %d, order %v: %v, want %v", seed, order, sol.Matching, want)
			}
		}
	}
}

func TestCutoffOnABudgetStaysFair(t *testing.T) {
	in := oracle.Generated("electives-600", 1)
	order := rand.New(rand.NewPCG(1, 1)).Perm(in.Projects())
	var work [2]uint64
	for i, budget := range []uint64{0, 3} {
		runner := mechanism.NewCutoffRunner(in)
		sol, err := runner.Run(t.Context(), order, budget)
		if err != nil {
			t.Fatal(err)
		}
		if _, w, err := in.NewAllocator().Verify(t.Context(), sol, spr.Fair); w != nil || err != nil {
			t.Errorf("budget %d: %+v, %v", budget, w, err)
		}
		work[i] = runner.Work()
	}
	if work[1] >= work[0] {
		t.Errorf("the work was %d on a budget, and %d without", work[1], work[0])
	}
	if _, err := mechanism.NewCutoffRunner(in).Run(t.Context(), make([]int, in.Projects()), 0); err == nil {
		t.Error("an order with repeats was accepted")
	}
}

// reports returns every list of distinct projects that starts with the given one.
func reports(projects []spr.Project, list []string) [][]string {
	all := [][]string{list}
	for _, p := range projects {
		if !slices.Contains(list, p.Name) {
			all = append(all, reports(projects, append(slices.Clip(list), p.Name))...)
		}
	}
	return all
}

// manipulable returns the rules under which a student gains by some misreport.
func manipulable(t *testing.T, in *spr.Instance, rules map[string]rule) (names []string) {
	honest := map[string]spr.Matching{}
	for name, r := range rules {
		honest[name] = r.on(t, in).Matching
	}
	for s := range in.Students() {
		spec := in.Spec()
		for _, spec.Students[s].Prefers = range reports(spec.Projects, []string{}) {
			lied, err := spr.New(spec)
			if err != nil {
				t.Fatal(err)
			}
			for name, r := range rules {
				if better := in.Prefers(s, honest[name][s]); len(better) > 0 && slices.Contains(better, r.on(t, lied).Matching[s]) {
					names = append(names, name)
				}
			}
		}
	}
	return names
}

func TestNoMisreportPays(t *testing.T) {
	for i, in := range instances() {
		if names := manipulable(t, in, map[string]rule{"sd": sd, "acda": acda, "ada": mechanism.Adaptive}); names != nil {
			t.Fatalf("instance %d, %+v: a student gains by lying under %v", i, in.Spec(), names)
		}
	}
}

// Each "no" in the table of the package is needed, and the tests above can fail.
func TestWhatEachRuleGivesUp(t *testing.T) {
	// With seats for good, adaptive deferred acceptance is the plain kind, and s
	// keeps t and u from trading.
	blocked, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "s", Prefers: []string{"a"}}, {Name: "t", Prefers: []string{"a", "b"}}, {Name: "u", Prefers: []string{"b", "a"}}},
		Projects:  []spr.Project{{Name: "a", Prefers: []string{"u", "s", "t"}}, {Name: "b", Prefers: []string{"t", "u"}}},
		Resources: []spr.Resource{{Name: "x", Capacity: 1, Compatible: []string{"a"}}, {Name: "y", Capacity: 1, Compatible: []string{"b"}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	cases := append([]oracle.Case{{Instance: blocked}}, oracle.Cases()...)
	for name, lacks := range map[string]func(*spr.Instance, *oracle.Brute) bool{
		"sd is unfair":     func(in *spr.Instance, b *oracle.Brute) bool { return !b.Fair(rule(sd).on(t, in).Matching) },
		"acda is wasteful": func(in *spr.Instance, b *oracle.Brute) bool { return !b.Nonwasteful(rule(acda).on(t, in).Matching) },
		"ada is unfair": func(in *spr.Instance, b *oracle.Brute) bool {
			return !b.Fair(rule(mechanism.Adaptive).on(t, in).Matching)
		},
		"ada is inefficient": func(in *spr.Instance, b *oracle.Brute) bool {
			return !b.Pareto(rule(mechanism.Adaptive).on(t, in).Matching)
		},
		"cutoff is wasteful": func(in *spr.Instance, b *oracle.Brute) bool {
			return !b.Nonwasteful(rule(mechanism.Cutoff).on(t, in).Matching)
		},
		"acda and cutoff are inefficient": func(in *spr.Instance, b *oracle.Brute) bool {
			return !b.Pareto(rule(acda).on(t, in).Matching) && !b.Pareto(rule(mechanism.Cutoff).on(t, in).Matching)
		},
		"cutoff is manipulable": func(in *spr.Instance, _ *oracle.Brute) bool {
			return manipulable(t, in, map[string]rule{"cutoff": mechanism.Cutoff}) != nil
		},
	} {
		if !slices.ContainsFunc(cases, func(c oracle.Case) bool { return lacks(c.Instance, oracle.New(c.Instance)) }) {
			t.Errorf("no case shows that %s", name)
		}
	}
}

func TestBadArgumentsAndCancels(t *testing.T) {
	in := shared()
	for want, allocation := range map[string]spr.Allocation{
		`leaves out resource "lab"`: {spr.Nowhere}, "has 2 resources": {0, 0}, "no project number 7": {7},
	} {
		if _, err := mechanism.ArtificialCaps(in, allocation); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("allocation %v: %v, want %q", allocation, err, want)
		}
	}
	for _, order := range [][]int{{}, {0, 0}, {0, 2}, {0, 1, 0}} {
		if _, err := mechanism.SerialDictatorship(t.Context(), in, order); err == nil {
			t.Errorf("order %v was accepted", order)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for i, r := range []rule{sd, mechanism.Adaptive, mechanism.Cutoff} {
		if sol, err := r(ctx, in); !errors.Is(err, context.Canceled) || sol.Matching != nil {
			t.Errorf("rule %d: %v, %v", i, sol, err)
		}
	}
}

func BenchmarkRules(b *testing.B) {
	for _, family := range []string{"labs-100", "campus-1000", "dense-200", "grants-150", "classical-100000"} {
		in := oracle.Generated(family, 1)
		for i, r := range []rule{sd, acda, mechanism.Adaptive, mechanism.Cutoff} {
			b.Run(family+"/"+[]string{"sd", "acda", "ada", "cutoff"}[i], func(b *testing.B) {
				for b.Loop() {
					if _, err := r(b.Context(), in); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
