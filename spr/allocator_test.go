package spr_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/mechanism"
)

// oneLab has two students and a lab for two, which optics can fill only halfway.
func oneLab() *spr.Instance {
	in, err := spr.New(spr.Spec{
		Students: []spr.Student{
			{Name: "ada", Prefers: []string{"robots", "optics"}},
			{Name: "bo", Prefers: []string{"robots", "optics"}},
		},
		Projects:  []spr.Project{{Name: "robots"}, {Name: "optics", Limit: new(1)}, {Name: "maps"}},
		Resources: []spr.Resource{{Name: "lab", Capacity: 2, Compatible: []string{"robots", "optics"}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	return in
}

func ExampleAllocator_Verify() {
	in := oneLab()
	// ada is at optics and bo has no place. With no allocation, one is searched for.
	sol := spr.Solution{Matching: spr.Matching{1, spr.Nowhere}}
	_, w, err := in.NewAllocator().Verify(context.Background(), sol, spr.Stable)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(w.Flaw, "by", in.StudentName(w.Student), "on", in.ProjectName(w.Project))
	for _, m := range w.Moves {
		fmt.Println("move", in.ResourceName(m.Resource), "to", in.ProjectName(m.To))
	}
	// Output:
	// claim by ada on robots
	// move lab to robots
}

func ExampleAllocator_Allocate() {
	a := oneLab().NewAllocator()
	for _, need := range [][]int{{2, 0, 0}, {1, 1, 0}} {
		allocation, ok, err := a.Allocate(context.Background(), need, nil)
		fmt.Println(allocation, ok, err)
	}
	// Output:
	// [0] true <nil>
	// [] false <nil>
}

func TestEachWayToBeInfeasible(t *testing.T) {
	const none = spr.Nowhere
	for _, c := range []struct {
		m    spr.Matching
		a    spr.Allocation
		want spr.Witness
	}{
		{spr.Matching{none, 2}, nil, spr.Witness{Flaw: spr.Unacceptable, Student: 1, Project: 2}},
		{spr.Matching{1, 1}, spr.Allocation{1}, spr.Witness{Flaw: spr.OverLimit, Project: 1}},
		{spr.Matching{none, none}, spr.Allocation{2}, spr.Witness{Flaw: spr.Misplaced, Project: 2}},
		{spr.Matching{none, none}, spr.Allocation{none}, spr.Witness{Flaw: spr.Misplaced, Project: none}},
		{spr.Matching{1, none}, spr.Allocation{0}, spr.Witness{Flaw: spr.Unseated, Project: 1}},
		{spr.Matching{0, 1}, nil, spr.Witness{Flaw: spr.NoAllocation}},
	} {
		a, w, err := oneLab().NewAllocator().Verify(t.Context(), spr.Solution{Matching: c.m, Allocation: c.a}, spr.Pareto)
		if a != nil || err != nil || !reflect.DeepEqual(w, &c.want) {
			t.Errorf("%v %v: %v, %+v, %v; want %+v", c.m, c.a, a, w, err, c.want)
		}
	}
}

// allocatorCalls returns each search that an allocator offers, on sol.
func allocatorCalls(ctx context.Context, a *spr.Allocator, sol spr.Solution) map[string]func() error {
	return map[string]func() error{
		"Verify":    func() error { _, _, err := a.Verify(ctx, sol, spr.Stable); return err },
		"FindClaim": func() error { _, err := a.FindClaim(ctx, sol); return err },
		"Claims":    func() error { _, err := a.Claims(ctx, sol); return err },
		"Dominate":  func() error { _, err := a.Dominate(ctx, sol); return err },
		"Dictate":   func() error { _, err := a.Dictate(ctx, nil, &sol); return err },
	}
}

func TestAllocatorRefusesForeignSolutionsAndCancels(t *testing.T) {
	a := oneLab().NewAllocator()
	for want, sol := range map[string]spr.Solution{
		"has 1 students":       {Matching: spr.Matching{0}},
		"has 2 resources":      {Matching: spr.Matching{0, 0}, Allocation: spr.Allocation{0, 0}},
		"no project number 3":  {Matching: spr.Matching{0, 3}},
		"no project number -2": {Matching: spr.Matching{0, 0}, Allocation: spr.Allocation{-2}},
	} {
		for name, call := range allocatorCalls(t.Context(), a, sol) {
			if err := call(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s of %v: %v, want %q", name, sol, err, want)
			}
		}
	}
	if _, _, err := a.Allocate(t.Context(), []int{1}, nil); err == nil {
		t.Error("Allocate took one need for three projects")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, call := range allocatorCalls(ctx, a, spr.Solution{Matching: spr.Matching{0, 0}, Allocation: spr.Allocation{0}}) {
		if err := call(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after a cancel: %v", name, err)
		}
	}
}

// Beyond brute force, the searches can still be held against each other.
func TestLargerInstancesAgreeWithThemselves(t *testing.T) {
	for _, family := range []string{"labs-60", "rooms-100", "grants-80", "campus-400"} {
		if testing.Short() && family == "campus-400" {
			continue
		}
		in, ctx := oracle.Generated(family, 2), t.Context()
		a := in.NewAllocator()
		sol, err := mechanism.Cutoff(ctx, in)
		if err != nil {
			t.Fatal(err)
		}
		// All the ways into a project at once, against one question for each pair.
		claims, err := a.Claims(ctx, sol)
		found := map[[2]int]bool{}
		for _, c := range claims {
			found[[2]int{c.Student, c.Project}] = true
		}
		for s, own := range sol.Matching {
			for _, p := range in.Prefers(s, own) {
				sol.Matching[s] = p
				if _, ok, _ := a.Allocate(ctx, in.Counts(sol.Matching), nil); ok != found[[2]int{s, p}] {
					t.Fatalf("%s: student %d at project %d is feasible: %v (%v)", family, s, p, ok, err)
				}
				sol.Matching[s] = own
			}
		}
		// Each improvement must be one, and a serial dictatorship has none.
		for better := &sol; better != nil; {
			sol = *better
			better, err = a.Dominate(ctx, sol)
			if err != nil || better != nil && !in.Dominates(better.Matching, sol.Matching) {
				t.Fatalf("%s: %v does not dominate %v (%v)", family, better, sol, err)
			}
			if _, w, _ := a.Verify(ctx, sol, spr.Feasible); w != nil {
				t.Fatalf("%s: %+v", family, w)
			}
		}
		sol, err = a.Dictate(ctx, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, w, err := in.NewAllocator().Verify(ctx, sol, spr.Pareto); w != nil || err != nil {
			t.Errorf("%s: the serial dictatorship has %+v, %v", family, w, err)
		}
	}
}

// BenchmarkVerify refutes every claim on, and every improvement of, a serial
// dictatorship.
func BenchmarkVerify(b *testing.B) {
	for _, family := range []string{"rooms-100", "labs-100", "grants-150", "campus-1000", "classical-100000"} {
		in := oracle.Generated(family, 1)
		sol, err := in.NewAllocator().Dictate(b.Context(), nil, nil)
		if err != nil {
			b.Fatal(err)
		}
		for _, property := range []spr.Property{spr.Nonwasteful, spr.Pareto} {
			b.Run(family+"/"+string(property), func(b *testing.B) {
				for b.Loop() {
					if _, w, err := in.NewAllocator().Verify(b.Context(), sol, property); w != nil || err != nil {
						b.Fatal(w, err)
					}
				}
			})
		}
	}
}

func TestAMatchingThatNothingSeatsIsRefused(t *testing.T) {
	for name, call := range allocatorCalls(t.Context(), oneLab().NewAllocator(), spr.Solution{Matching: spr.Matching{0, 1}}) {
		if err := call(); name != "Verify" && (err == nil || !strings.Contains(err.Error(), "not feasible")) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
