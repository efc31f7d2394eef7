package cover

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle/numbers"
	"github.com/sprsearch/sprsearch/search/internal/tree"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func deficits(p *partition.Problem, subsetOf []int) []*big.Int {
	subsets := make([][]int, p.Subsets)
	for at, subset := range subsetOf {
		subsets[subset] = append(subsets[subset], at)
	}
	return numbers.Deficits(p, subsets)
}

func compare(x, y []*big.Int) int { return slices.CompareFunc(x, y, (*big.Int).Cmp) }

// inParts searches one unit after another, splitting at every chance. Unless
// share is set, each unit starts from nothing.
func inParts(t *testing.T, p *partition.Problem, share bool) (best []int, units int) {
	solver := New(p)
	for open := [][]int64{nil}; len(open) > 0; units++ {
		unit := open[len(open)-1]
		traversal, start := tree.New(t.Context(), unit, 1, nil), best
		open = open[:len(open)-1]
		if !share {
			start = nil
		}
		if found := solver.Search(traversal, start); best == nil || compare(deficits(p, found), deficits(p, best)) > 0 {
			best = found
		}
		_, split, err := tree.End[int64](traversal)
		if err != nil {
			t.Fatal(err)
		}
		for i, d := range split {
			open = append(open, slices.Concat(unit, split[:i], []int64{-d}))
		}
		if len(split) > 0 {
			open = append(open, slices.Concat(unit, split))
		}
	}
	return best, units
}

// stretch moves a problem's numbers up by so many bits, and roughens them.
func stretch(p *partition.Problem, random *rand.Rand, bits uint) {
	for _, x := range append([]*big.Int{p.Target}, p.Weights...) {
		x.Lsh(x, bits).Add(x, big.NewInt(random.Int64N(3)))
	}
}

func TestLeximaxAgreesWithBruteForce(t *testing.T) {
	seeds := uint64(600)
	if testing.Short() {
		seeds = 60
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 1))
		p := numbers.Pareto(random, random.IntN(9), 1+random.IntN(4), []int{4, 30, 1000}[seed%3])
		if bits := []uint{0, 0, 0, 0, 35, 60, 160, 200}[seed%8]; bits > 0 {
			stretch(p, random, bits)
		} else if seed%5 == 0 {
			for _, w := range p.Weights {
				w.Mul(w, big.NewInt(3))
			}
			p.Target.Lsh(p.Target, 1)
		}
		want := numbers.Leximax(p)
		got, _ := inParts(t, p, false)
		if compare(deficits(p, got), want) != 0 {
			t.Fatalf("seed %d: %v has deficits %v, want %v", seed, p, deficits(p, got), want)
		}
	}
}

// bySubsets finds the best score by dynamic programming over sets of weights:
// fill subsets one after another, in the best order of the weights.
func bySubsets(p *partition.Problem) int64 {
	target, n := p.Target.Int64(), len(p.Weights)
	scores := make([]int64, 1<<n)
	for set, score := range scores {
		for at, w := range p.Weights {
			if next := set | 1<<at; next != set {
				scores[next] = max(scores[next], min(score+w.Int64(), (score/target+1)*target))
			}
		}
	}
	return min(scores[1<<n-1], target*int64(p.Subsets))
}

// These problems are large enough to be split, and for every bound to be used.
func TestEveryWayOfSearchingFindsTheBest(t *testing.T) {
	seeds, split := uint64(90), 0
	if testing.Short() {
		seeds = 16
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 2))
		p := numbers.Pareto(random, 16, 3+random.IntN(5), []int{50, 1000, 1_000_000}[seed%3])
		if seed%4 == 0 {
			p = numbers.Unplanted.Four(random, 4, 3000)
			p.Kind, p.Subsets = partition.Pareto, 4+random.IntN(2)
		}
		want := bySubsets(p)
		score := func(subsetOf []int) int64 {
			sum := p.Target.Int64() * int64(p.Subsets)
			for _, deficit := range deficits(p, subsetOf) {
				sum += deficit.Int64()
			}
			return sum
		}
		got, units := inParts(t, p, seed%2 == 0)
		if score(got) != want {
			t.Fatalf("seed %d: scored %d in %d units, want %d", seed, score(got), units, want)
		}
		split += min(units-1, 1)
		q, traversal := newProblem[word](p), tree.New[int64](t.Context(), nil, 0, nil)
		if r, sure := q.aspire(traversal, q.normalise(nil), 300); int64(r.score) > want || sure && score(r.subsetOf) != want {
			t.Fatalf("seed %d: climbed to %d, sure %v; want %d", seed, r.score, sure, want)
		}
		if got, sure := New(p).Improve(traversal, seed); sure && score(got) != want {
			t.Fatalf("seed %d: sure of %d, want %d", seed, score(got), want)
		}
	}
	if split < 2 {
		t.Errorf("only %d problems were split", split)
	}
}

func TestLongAgreesWithBig(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	draw := func() *big.Int {
		x := new(big.Int).Lsh(big.NewInt(random.Int64N(4)), random.UintN(170))
		return x.Add(x, new(big.Int).SetUint64(random.Uint64()>>random.UintN(65)))
	}
	for range 2000 {
		x, y, n := draw(), draw(), random.IntN(10_000)
		a, b := long{}.from(x), long{}.from(y)
		want := new(big.Int).Mul(new(big.Int).Add(x, y), big.NewInt(int64(n)))
		if a.plus(b).times(n).big().Cmp(want) != 0 || a.minus(b).compare(long{}) != x.Cmp(y) || a.minus(b).plus(b) != a {
			t.Fatalf("%d, %d, %d", x, y, n)
		}
	}
}
