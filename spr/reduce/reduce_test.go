package reduce

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/coordinator/local"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/oracle/numbers"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func solve(t *testing.T, q search.Question) search.Answer {
	t.Helper()
	answer, _, err := local.Solve(t.Context(), q, local.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

// yesAndNo runs a round trip, which returns the source's answer, on one seed
// after another until it has had enough of each answer. A trip that is told not
// to go on only works out that answer.
func yesAndNo(t *testing.T, each int, trip func(random *rand.Rand, goOn func(yes bool) bool)) {
	if testing.Short() {
		each = (each + 4) / 5
	}
	counts := map[bool]int{}
	for seed := uint64(0); min(counts[true], counts[false]) < each; seed++ {
		if seed == 100_000 {
			t.Fatalf("only %v", counts)
		}
		trip(rand.New(rand.NewPCG(seed, 1)), func(yes bool) bool {
			counts[yes]++
			return counts[yes] <= each
		})
	}
}

func TestTheorems22And24And28(t *testing.T) {
	yesAndNo(t, 15, func(random *rand.Rand, goOn func(bool) bool) {
		p := numbers.Unplanted.Four(random, 1+random.IntN(3), 16+random.IntN(100))
		yes := len(numbers.Partitions(p)) > 0
		if !goOn(yes) {
			return
		}
		in, matching, err := Feasibility(p)
		if err != nil {
			t.Fatal(err)
		}
		a := solve(t, search.Question{Kind: search.Verify, Instance: in, Property: spr.Feasible, Solution: spr.Solution{Matching: matching}})
		if (a.Verdict == search.Holds) != yes {
			t.Fatalf("%v: feasibility %s", p, a.Verdict)
		}
		in, solution, err := Nonwastefulness(p)
		if err != nil {
			t.Fatal(err)
		}
		for property, holds := range map[spr.Property]bool{spr.Fair: true, spr.Nonwasteful: !yes, spr.Stable: !yes} {
			a := solve(t, search.Question{Kind: search.Verify, Instance: in, Property: property, Solution: solution})
			if (a.Verdict == search.Holds) != holds {
				t.Fatalf("%v: %s %s", p, property, a.Verdict)
			}
		}
	})
}

// Here "yes" is that every subset can reach the target.
func TestLemma27(t *testing.T) {
	yesAndNo(t, 20, func(random *rand.Rand, goOn func(bool) bool) {
		p := numbers.Pareto(random, 1+random.IntN(7), 1+random.IntN(3), 20)
		if !goOn(numbers.Leximax(p)[p.Subsets-1].Sign() == 0) {
			return
		}
		in, err := NonwastefulMatching(p)
		if err != nil {
			t.Fatal(err)
		}
		subsets := make([][]int, p.Subsets)
		for at, subset := range solve(t, search.Question{Kind: search.Nonwasteful, Instance: in}).Allocation {
			subsets[subset] = append(subsets[subset], at)
		}
		got := numbers.Deficits(p, subsets)
		slices.SortFunc(got, func(x, y *big.Int) int { return y.Cmp(x) })
		numbers.EachDeficits(p, func(other []*big.Int) {
			var orders []int
			for i := range got {
				orders = append(orders, other[i].Cmp(got[i]))
			}
			if slices.Min(orders) >= 0 && slices.Max(orders) > 0 {
				t.Fatalf("%v: deficits %v are dominated by %v", p, got, other)
			}
		})
	})
}

func TestLemma211(t *testing.T) {
	yesAndNo(t, 30, func(random *rand.Rand, goOn func(bool) bool) {
		subsets := 2 + random.IntN(2)
		p := numbers.Unplanted.ForAll(random, subsets, random.IntN(subsets+1), 16+random.IntN(25))
		holds := len(numbers.Unmet(p)) == 0
		if !goOn(holds) {
			return
		}
		in, err := StableMatching(p)
		if err != nil {
			t.Fatal(err)
		}
		if a := solve(t, search.Question{Kind: search.Stable, Instance: in}); (a.Verdict == search.None) != holds {
			t.Fatalf("%v: holds is %v, and a stable matching is %s", p, holds, a.Verdict)
		}
	})
}

// As the paper states it, Lemma 2.11 is false of these two. Each problem fails,
// so its instance should have a stable matching.
func TestCounterexamplesToLemma211(t *testing.T) {
	oneSubset := numbers.Of(partition.ForAll, 4, 1, 1, 1, 1)
	oneSubset.Couples = [][2]int{{0, 1}}
	for reason, p := range map[string]*partition.Problem{
		"two or more subsets": oneSubset,
		"they sum to 12":      numbers.Of(partition.ForAll, 10, 3, 3, 3, 3),
	} {
		in, err := spr.New(stableSpec(p))
		if err != nil {
			t.Fatal(err)
		}
		if brute := oracle.New(in); len(numbers.Unmet(p)) == 0 || len(brute.All(brute.Stable)) > 0 {
			t.Errorf("%v is no counterexample", p)
		}
		if _, err := StableMatching(p); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}

func TestPremisesOfPartitions(t *testing.T) {
	feasibility := func(p *partition.Problem) error { _, _, err := Feasibility(p); return err }
	verification := func(p *partition.Problem) error { _, _, err := Nonwastefulness(p); return err }
	finding := func(p *partition.Problem) error { p.Subsets = 2; _, err := NonwastefulMatching(p); return err }
	stable := func(p *partition.Problem) error { _, err := StableMatching(p); return err }
	for want, err := range map[string]error{
		"starts from a 4-partition": feasibility(numbers.Of(partition.ForAll, 4, 1, 1, 1, 1)),
		"four or more":              verification(numbers.Of(partition.Four, 4)),
		"multiple of 4":             feasibility(numbers.Of(partition.Four, 4, 1)),
		"they sum to 4":             feasibility(numbers.Of(partition.Four, 5, 1, 1, 1, 1)),
		"weights[0] is 3":           feasibility(numbers.Of(partition.Four, 15, 3, 4, 4, 4)),
		"weights[3] is 8":           verification(numbers.Of(partition.Four, 24, 5, 5, 6, 8)),
		"4000000 students":          feasibility(numbers.Of(partition.Four, 4e6, 1e6, 1e6, 1e6, 1e6)),
		"1200001 students":          verification(numbers.Of(partition.Four, 4e5, 1e5, 1e5, 1e5, 1e5)),
		"1000002 students":          stable(numbers.Of(partition.ForAll, 1e6, 25e4, 25e4, 25e4, 25e4)),
		"2000000 students":          finding(numbers.Of(partition.Pareto, 1e6, 1)),
		"2000000000 seats":          finding(numbers.Of(partition.Pareto, 1, 2e9)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
