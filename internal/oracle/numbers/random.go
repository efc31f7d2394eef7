package numbers

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr/partition"
)

// A Style is a way to draw weights. All keep them strictly between a fifth and a
// third of the target, with the right total, so that no answer is plain to see.
type Style string

// The styles.
const (
	Planted   Style = "planted"   // drawn a subset at a time, so there is a partition
	Unplanted Style = "unplanted" // drawn with no regard for subsets
	Skewed    Style = "skewed"    // unplanted, and crowded at the two ends of the range
	Clustered Style = "clustered" // planted near a few values, and then two subsets trade a little
	Strided   Style = "strided"   // unplanted, and nearly all alike modulo a small number
)

// Styles lists them all.
func Styles() []Style { return []Style{Planted, Unplanted, Skewed, Clustered, Strided} }

// Of returns a problem with the given numbers.
func Of(kind partition.Kind, target int, weights ...int) *partition.Problem {
	p := &partition.Problem{Kind: kind, Target: big.NewInt(int64(target))}
	for _, w := range weights {
		p.Weights = append(p.Weights, big.NewInt(int64(w)))
	}
	return p
}

// Four returns a 4-Partition problem. The target must be 16 or more.
func (s Style) Four(random *rand.Rand, subsets, target int) *partition.Problem {
	low, high := target/5+1, (target-1)/3
	uniform := func() int { return low + random.IntN(high-low+1) }
	draw, group := uniform, 4*subsets
	switch s {
	case Planted:
		group = 4
	case Skewed:
		reach := 1 + random.IntN(high-low+1)
		draw = func() int {
			inward := random.IntN(1 + random.IntN(reach))
			return []int{low + inward, low + inward, high - inward}[random.IntN(3)]
		}
	case Clustered:
		centres, spread := summing(random, 4, target, uniform, uniform), 1+random.IntN(5)
		for range random.IntN(4) {
			centres = append(centres, summing(random, 4, target, uniform, uniform)...)
		}
		group = 4
		draw = func() int {
			return min(max(centres[random.IntN(len(centres))]+random.IntN(spread)-spread/2, low), high)
		}
	case Strided:
		stride := 2 + random.IntN(9)
		draw = func() int {
			w := uniform()
			if random.IntN(group) >= 4 {
				w -= (w - low) % stride
			}
			return w
		}
	}
	var weights []int
	for len(weights) < 4*subsets {
		weights = append(weights, summing(random, group, group/4*target, draw, uniform)...)
	}
	if s == Clustered {
		i, j := random.IntN(len(weights)), random.IntN(len(weights))
		if w := draw(); i != j && low <= weights[i]+weights[j]-w && weights[i]+weights[j]-w <= high {
			weights[i], weights[j] = w, weights[i]+weights[j]-w
		}
	}
	random.Shuffle(len(weights), func(i, j int) { weights[i], weights[j] = weights[j], weights[i] })
	return Of(partition.Four, target, weights...)
}

// summing draws n weights, and draws them again one at a time, whenever that
// brings them nearer the total, until they reach it. If draw cannot get
// there, it turns to lastResort.
func summing(random *rand.Rand, n, total int, draw, lastResort func() int) []int {
	weights := make([]int, n)
	for i := range weights {
		weights[i] = draw()
		total -= weights[i]
	}
	for tries := 0; total != 0; tries++ {
		if tries == 200*n {
			draw = lastResort
		}
		i, w := random.IntN(n), draw()
		if next := total + weights[i] - w; next*next < total*total {
			weights[i], total = w, next
		}
	}
	return weights
}

// ForAll returns a for-all-exists problem, with couples drawn at random.
func (s Style) ForAll(random *rand.Rand, subsets, couples, target int) *partition.Problem {
	p := s.Four(random, subsets, target)
	p.Kind = partition.ForAll
	for couple := range slices.Chunk(random.Perm(4 * subsets)[:2*couples], 2) {
		p.Couples = append(p.Couples, [2]int(couple))
	}
	return p
}

// Pareto returns a ParetoPartition problem with weights from 1 to most, and a
// target near their share of the total.
func Pareto(random *rand.Rand, weights, subsets, most int) *partition.Problem {
	list, total := make([]int, weights), 0
	for i := range list {
		list[i] = 1 + random.IntN(most)
		total += list[i]
	}
	p := Of(partition.Pareto, total*(70+random.IntN(70))/100/subsets, list...)
	p.Subsets = subsets
	return p
}
