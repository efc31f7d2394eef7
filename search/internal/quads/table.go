// Package quads solves 4-Partition, and its for-all-exists form, for spr partition.
//
// The numbers matter only to say which sets of four reach the target. Those are
// listed once, with equal weights as one class; what remains is to cover each
// class exactly, by branching under a linear and a modular relaxation. Both
// relaxations prune only by an argument made in whole numbers.
package quads

import (
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr/partition"
)

// maxQuads bounds a table, and so each search's copy of it, to some 50 MB.
const maxQuads = 4_000_000

// A quad is four classes, in ascending order, whose weights reach the target.
type quad struct {
	classes [4]uint16
	id      int32 // its place in the table
}

func (q quad) has(class int) bool { return slices.Contains(q.classes[:], uint16(class)) }

// fits reports whether there are enough weights in each class to make q.
func (q quad) fits(counts []int) bool {
	run := 0
	for i, c := range q.classes {
		run++
		if i > 0 && c != q.classes[i-1] {
			run = 1
		}
		if counts[c] < run {
			return false
		}
	}
	return true
}

// dot sums the entries of y for the four classes.
func dot[T int64 | float64](y []T, q *quad) T {
	return y[q.classes[0]] + y[q.classes[1]] + y[q.classes[2]] + y[q.classes[3]]
}

// A Table is a problem made ready to search. It never changes.
type Table struct {
	// members holds the positions of each class's weights. The members of couple
	// i are classes 2i and 2i+1, by themselves.
	members [][]int
	couples int
	subsets int
	quads   []quad
}

// NewTable lists the quads of a valid problem.
func NewTable(p *partition.Problem) (*Table, error) {
	t := &Table{couples: len(p.Couples), subsets: len(p.Weights) / 4}
	coupled, classOf := make([]bool, len(p.Weights)), map[string]int{}
	for _, couple := range p.Couples {
		t.members = append(t.members, []int{couple[0]}, []int{couple[1]})
		coupled[couple[0]], coupled[couple[1]] = true, true
	}
	for at, w := range p.Weights {
		if coupled[at] {
			continue
		}
		class, ok := classOf[string(w.Bytes())]
		if !ok {
			class, t.members = len(t.members), append(t.members, nil)
			classOf[string(w.Bytes())] = class
		}
		t.members[class] = append(t.members[class], at)
	}
	if p.Total().Cmp(new(big.Int).Mul(p.Target, big.NewInt(int64(t.subsets)))) != 0 {
		return t, nil // no quad is part of a partition
	}
	if err := t.list(p); err != nil {
		return nil, err
	}
	// In a fixed random order, any stretch of the table is a fair sample of it.
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(t.quads), func(i, j int) { t.quads[i], t.quads[j] = t.quads[j], t.quads[i] })
	for i := range t.quads {
		t.quads[i].id = int32(i)
	}
	return t, nil
}

func (t *Table) counts() []int {
	counts := make([]int, len(t.members))
	for class, members := range t.members {
		counts[class] = len(members)
	}
	return counts
}

// list joins pairs of classes whose sums make the target modulo a prime. That
// is all it takes if every number is far below the prime; otherwise each match
// is confirmed on the numbers themselves.
func (t *Table) list(p *partition.Problem) error {
	const prime = 1<<61 - 1
	small := p.Total().BitLen() < 58 && p.Target.BitLen() < 58
	residue := func(x *big.Int) int64 { return new(big.Int).Mod(x, big.NewInt(prime)).Int64() }
	weights, residues := make([]*big.Int, len(t.members)), make([]int64, len(t.members))
	for class, members := range t.members {
		weights[class] = p.Weights[members[0]]
		residues[class] = residue(weights[class])
	}
	type pair struct {
		sum       int64
		low, high uint16
	}
	pairs := make([]pair, 0, len(weights)*(len(weights)+1)/2)
	for low := range weights {
		for high := low; high < len(weights); high++ {
			pairs = append(pairs, pair{(residues[low] + residues[high]) % prime, uint16(low), uint16(high)})
		}
	}
	order := func(x, y pair) int {
		if x.sum != y.sum {
			return cmp.Compare(x.sum, y.sum)
		}
		return cmp.Or(cmp.Compare(x.low, y.low), cmp.Compare(x.high, y.high))
	}
	slices.SortFunc(pairs, order)
	target, counts, matches, sum := residue(p.Target), t.counts(), 0, new(big.Int)
	for _, first := range pairs {
		want := pair{sum: (target - first.sum + prime) % prime, low: first.high}
		for i, _ := slices.BinarySearchFunc(pairs, want, order); i < len(pairs) && pairs[i].sum == want.sum; i++ {
			matches++
			if matches > maxQuads {
				return fmt.Errorf("the weights make the target in more than %d different ways, which is the limit", maxQuads)
			}
			q := quad{classes: [4]uint16{first.low, first.high, pairs[i].low, pairs[i].high}}
			if !small {
				sum.SetInt64(0)
				for _, class := range q.classes {
					sum.Add(sum, weights[class])
				}
			}
			if q.fits(counts) && (small || sum.Cmp(p.Target) == 0) {
				t.quads = append(t.quads, q)
			}
		}
	}
	return nil
}

// allows reports whether q can be a subset when each couple is together (1) or
// apart (0) as sigma says. No subset holds the first members of two couples.
func (t *Table) allows(q quad, sigma []int) bool {
	firsts := 0
	for _, c := range q.classes {
		if class := int(c); class < 2*t.couples {
			firsts += 1 - class%2
			if q.has(class^1) != (sigma[class/2] == 1) {
				return false
			}
		}
	}
	return firsts <= 1
}
