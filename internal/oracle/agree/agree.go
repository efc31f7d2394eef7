// Package agree holds a way of answering questions to brute force.
package agree

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// A comparison is one instance, answered both ways.
type comparison struct {
	testing.TB
	in    *spr.Instance
	brute *oracle.Brute
	seed  uint64
	solve func(search.Question) (search.Answer, error)
}

// OnEveryQuestion asks solve each kind of question about a tiny instance, and
// fails the test where brute force has another answer.
func OnEveryQuestion(t testing.TB, in *spr.Instance, seed uint64, solve func(search.Question) (search.Answer, error)) {
	t.Helper()
	b := oracle.New(in)
	c := comparison{t, in, b, seed, solve}
	c.onMatchings(search.Stable, b.All(b.Stable))
	c.onMatchings(search.StablePareto, b.All(b.StablePareto))
	order := make([]int, in.Students())
	for s := range order {
		order[s] = s
	}
	dictated := b.SerialDictatorship(order)
	for _, kind := range []search.Kind{search.Pareto, search.Nonwasteful} {
		if got := c.ask(search.Question{Kind: kind}); !slices.Equal(got.Matching, dictated) || !b.Seated(got.Solution) {
			t.Fatalf("seed %d, %s: got %v, want %v", seed, kind, got.Solution, dictated)
		}
	}
	if got, want := c.ask(search.Question{Kind: search.Frontier}).Frontier, b.Frontier(); !reflect.DeepEqual(got, want) {
		t.Fatalf("seed %d: got the frontier %v, want %v", seed, got, want)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for _, matchings := range [][]spr.Matching{b.Matchings(), b.All(b.Feasible), b.All(b.Fair), {dictated}} {
		c.onProperties(matchings[random.IntN(len(matchings))])
	}
}

func (c comparison) ask(q search.Question) search.Answer {
	q.Instance, q.Seed = c.in, c.seed
	answer, err := c.solve(q)
	if err != nil {
		c.Fatalf("seed %d, %s: %v", c.seed, q.Kind, err)
	}
	return answer
}

func (c comparison) onMatchings(kind search.Kind, want []spr.Matching) {
	verdict := search.None
	if len(want) > 0 {
		verdict = search.Found
	}
	one := c.ask(search.Question{Kind: kind})
	listed := slices.ContainsFunc(want, func(m spr.Matching) bool { return slices.Equal(m, one.Matching) })
	if one.Verdict != verdict || verdict == search.Found && (!listed || !c.brute.Seated(one.Solution)) {
		c.Fatalf("seed %d, %s: got %s %v, want one of %v", c.seed, kind, one.Verdict, one.Solution, want)
	}
	all := c.ask(search.Question{Kind: kind, All: true})
	var got []spr.Matching
	for _, sol := range all.Solutions {
		got = append(got, sol.Matching)
	}
	if all.Verdict != verdict || len(got)+len(want) > 0 && !reflect.DeepEqual(oracle.Sorted(got), oracle.Sorted(want)) {
		c.Fatalf("seed %d, %s: listed %s %v, want %v", c.seed, kind, all.Verdict, got, want)
	}
	most := 1 + int(c.seed%4)
	some := c.ask(search.Question{Kind: kind, All: true, Max: uint64(most)})
	for _, sol := range some.Solutions {
		got = slices.DeleteFunc(got, func(m spr.Matching) bool { return slices.Equal(m, sol.Matching) })
	}
	if n := min(most, len(want)); some.Verdict != verdict || len(some.Solutions) != n || len(got) != len(want)-n || some.Capped != (n == most) {
		c.Fatalf("seed %d, %s: got %+v for at most %d of %v", c.seed, kind, some, most, want)
	}
}

func (c comparison) onProperties(m spr.Matching) {
	b := c.brute
	for property, has := range map[spr.Property]bool{
		spr.Feasible: b.Feasible(m), spr.Fair: b.Fair(m), spr.Nonwasteful: b.Nonwasteful(m), spr.Stable: b.Stable(m), spr.Pareto: b.Pareto(m),
	} {
		got := c.ask(search.Question{Kind: search.Verify, Solution: spr.Solution{Matching: m}, Property: property})
		if has && (got.Verdict != search.Holds || !b.Seated(got.Solution)) || !has && (got.Verdict != search.Fails || !c.shows(got)) {
			c.Fatalf("seed %d: %v is %s: %v, but got %s with %+v", c.seed, m, property, has, got.Verdict, got.Witness)
		}
	}
}

// shows reports whether an answer's witness is true.
func (c comparison) shows(a search.Answer) bool {
	w, b := a.Witness, c.brute
	pair := oracle.Pair{Student: w.Student, Project: w.Project}
	switch w.Flaw {
	case spr.Envious:
		return slices.Contains(b.Envious(a.Matching), pair)
	case spr.Claimed:
		moved := spr.Solution{Matching: slices.Clone(a.Matching), Allocation: a.Allocation.After(w.Moves)}
		moved.Matching[w.Student] = w.Project
		return slices.Contains(b.Claiming(a.Matching), pair) && b.Seated(moved)
	case spr.Dominated:
		return b.Dominates(w.Better.Matching, a.Matching) && b.Seated(w.Better)
	}
	return !b.Feasible(a.Matching)
}
