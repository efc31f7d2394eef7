package search_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle/numbers"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func preparePartition(t testing.TB, p *partition.Problem) search.Problem {
	problem, err := search.Question{Kind: search.Partition, Partition: p}.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// solvePartition also returns how many units it ran.
func solvePartition(t testing.TB, p *partition.Problem, budget uint64) (search.Answer, int) {
	answer, _, units := solvePartitionUnit(t, p, nil, budget)
	return answer, units
}

// solvePartitionUnit runs a unit and its parts, each on a new searcher.
func solvePartitionUnit(t testing.TB, p *partition.Problem, root search.Unit, budget uint64) (_ search.Answer, work uint64, units int) {
	problem := preparePartition(t, p)
	tally, open := problem.NewTally(), []search.Unit{root}
	for ; len(open) > 0 && !tally.Settled(); units++ {
		task := search.Task{Unit: open[len(open)-1], Budget: budget, Hint: tally.Hint()}
		open = open[:len(open)-1]
		out, err := problem.NewSearcher(0).Run(t.Context(), task)
		if err != nil {
			t.Fatal(err)
		}
		work += out.Work
		for _, f := range out.Findings {
			if err := problem.Check(t.Context(), f); err != nil {
				t.Fatal(err)
			}
			tally.Add(f)
			if tally.Add(f) {
				t.Fatal("a repeated finding was fresh")
			}
		}
		if len(out.Split) > 0 {
			open = append(open, out.Split.Children(task.Unit)...)
		} else if !out.Closed && !tally.Settled() {
			t.Fatal("a unit was left open")
		}
	}
	return tally.Answer(len(open) == 0), work, units
}

// widened multiplies a problem's numbers beyond 64 bits and adds to each weight,
// which keeps the answer of any problem about subsets of four.
func widened(p *partition.Problem) *partition.Problem {
	wide := *p
	widen := func(x *big.Int, weights int64) *big.Int {
		y := new(big.Int).Lsh(x, 70)
		return y.Add(y, big.NewInt(weights*12345))
	}
	wide.Target, wide.Weights = widen(p.Target, 4), nil
	for _, w := range p.Weights {
		wide.Weights = append(wide.Weights, widen(w, 1))
	}
	return &wide
}

func TestFourPartitionsAgreeWithBruteForce(t *testing.T) {
	verdicts := map[search.Verdict]int{}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		style, subsets := numbers.Styles()[seed%5], 1+random.IntN(3)
		p := style.ForAll(random, subsets, random.IntN(subsets+1), 16+random.IntN(60))
		if seed%7 == 0 {
			p = widened(p)
		}
		a, _ := solvePartition(t, p, seed%2)
		unmet := numbers.Unmet(p)
		if (a.Verdict == search.Holds) != (len(unmet) == 0) || a.Verdict == search.Fails && !slices.ContainsFunc(unmet, func(sigma []int) bool { return slices.Equal(sigma, a.Partition.Sigma) }) {
			t.Fatalf("seed %d: %s with sigma %v, but these are unmet: %v", seed, a.Verdict, a.Partition.Sigma, unmet)
		}
		verdicts[a.Verdict]++
		p.Kind, p.Couples = partition.Four, nil
		a, _ = solvePartition(t, p, seed%2)
		if want := len(numbers.Partitions(p)) > 0; (a.Verdict == search.Found) != want {
			t.Fatalf("seed %d: %s for %v", seed, a.Verdict, p)
		}
		verdicts[a.Verdict]++
	}
	if min(verdicts[search.Found], verdicts[search.None], verdicts[search.Holds], verdicts[search.Fails]) < 20 {
		t.Errorf("too few of some verdict: %v", verdicts)
	}
}

func TestPartitionEdgeCases(t *testing.T) {
	pareto := func(subsets, target int, weights ...int) *partition.Problem {
		p := numbers.Of(partition.Pareto, target, weights...)
		p.Subsets = subsets
		return p
	}
	// The residues of these are those of a partition, and the numbers are not.
	alike := numbers.Of(partition.Four, 10, 1, 2, 3, 4, 1, 2, 3, 4)
	prime := big.NewInt(1<<61 - 1)
	alike.Target.Add(alike.Target, prime)
	alike.Weights[0].Add(alike.Weights[0], prime).Add(alike.Weights[0], prime)
	for want, p := range map[string]*partition.Problem{
		"found {[] [] []}":                  numbers.Of(partition.Four, 5),
		"found {[[0 1 2 3]] [] []}":         numbers.Of(partition.Four, 100, 1, 1, 1, 97),
		"none {[] [] []}":                   numbers.Of(partition.Four, 10, 9, 1, 2, 2, 2, 2, 1, 1), // only as two and six
		"fails {[] [] []}":                  numbers.Of(partition.ForAll, 5, 1, 1, 1, 1),
		"found {[[] []] [-3 -3] []}":        pareto(2, 3),
		"found {[[0 1] []] [0 0] []}":       pareto(2, 0, 1, 2),
		"found {[[0] [1] []] [0 -1 -5] []}": pareto(3, 5, 8, 4),
	} {
		if a, _ := solvePartition(t, p, 0); fmt.Sprint(a.Verdict, " ", a.Partition) != want {
			t.Errorf("got %s %v, want %s", a.Verdict, a.Partition, want)
		}
	}
	if a, _ := solvePartition(t, alike, 0); a.Verdict != search.None {
		t.Errorf("numbers alike modulo a prime: %s", a.Verdict)
	}
}

func TestSplittingKeepsAPartitionAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	split := map[partition.Kind]bool{}
	for range 4 {
		for _, p := range []*partition.Problem{numbers.Unplanted.Four(random, 12, 900), numbers.Planted.ForAll(random, 8, 4, 100)} {
			whole, _ := solvePartition(t, p, 0)
			again, _ := solvePartition(t, p, 0)
			parts, units := solvePartition(t, p, 300)
			if !reflect.DeepEqual(whole, again) || parts.Verdict != whole.Verdict {
				t.Errorf("%v: whole %v, again %v, in parts %v", p, whole, again, parts)
			}
			split[p.Kind] = split[p.Kind] || units > 1
		}
	}
	if !split[partition.Four] || !split[partition.ForAll] {
		t.Errorf("split: %v", split)
	}
}

func TestPartitionCheckRefusesFalseFindings(t *testing.T) {
	four := numbers.Of(partition.Four, 4, 1, 1, 1, 1, 1, 1, 1, 1)
	uneven := numbers.Of(partition.Four, 6, 1, 1, 1, 1, 2, 2, 2, 2)
	forAll := numbers.Of(partition.ForAll, 4, 1, 1, 1, 1, 1, 1, 1, 1)
	forAll.Couples = [][2]int{{0, 1}}
	for name, c := range map[string]struct {
		p *partition.Problem
		f search.Finding
	}{
		"empty":          {four, nil},
		"short":          {four, search.Finding{0, 8, 0, 0}},
		"no such subset": {four, search.Finding{0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, 2, 0, 2}},
		"wrong sums":     {uneven, search.Finding{0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 1}},
		"five and three": {uneven, search.Finding{0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1}},
		"sigma is met":   {forAll, search.Finding{0, 1, 0, 1}},
	} {
		if preparePartition(t, c.p).Check(t.Context(), c.f) == nil {
			t.Errorf("%s: passed", name)
		}
	}
}

func TestCancelledPartitionIsUnknown(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, p := range []*partition.Problem{numbers.Planted.Four(random, 8, 200), numbers.Planted.ForAll(random, 8, 2, 200), numbers.Pareto(random, 30, 8, 1000)} {
		problem := preparePartition(t, p)
		if out, err := problem.NewSearcher(0).Run(ctx, search.Task{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %+v, %v", p.Kind, out, err)
		}
		if a := problem.NewTally().Answer(false); a.Verdict != search.Unknown {
			t.Errorf("%s: %s with nothing searched", p.Kind, a.Verdict)
		}
	}
}

// What was searched before a split is not searched again, and loses no partition.
func TestSplittingAPartitionWastesLittle(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 4))
	forAll, pareto := numbers.Planted.ForAll(random, 12, 7, 60), numbers.Pareto(random, 24, 8, 1000)
	pareto.Target.Div(pareto.Total(), big.NewInt(8))
	for _, p := range []*partition.Problem{forAll, pareto} {
		// A decision that is true everywhere keeps the search from being the root's.
		whole, wholeWork, _ := solvePartitionUnit(t, p, search.Unit{1<<24 - 1}, 0)
		parts, partsWork, units := solvePartitionUnit(t, p, search.Unit{1<<24 - 1}, wholeWork/10)
		if parts.Verdict != whole.Verdict || fmt.Sprint(parts.Partition.Deficits) != fmt.Sprint(whole.Partition.Deficits) {
			t.Errorf("%s: whole %v, in parts %v", p.Kind, whole, parts)
		}
		t.Logf("%s: work %d whole, and %d in %d units", p.Kind, wholeWork, partsWork, units)
		if units == 1 || p == forAll && partsWork > wholeWork*3/2 {
			t.Fail()
		}
	}
}
