package tree_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/search/internal/tree"
)

// leaves visits the numbers whose digits have the given bases.
func leaves(w *tree.Traversal, bases []int, prefix int, visit func(int)) {
	if !w.Spend(100) {
		return
	}
	if len(bases) == 0 {
		visit(prefix)
		return
	}
	for digit := range w.Branches(int64(len(bases)-1), bases[0]) {
		leaves(w, bases[1:], prefix*bases[0]+digit, visit)
	}
}

func TestClosedUnitsHoldEachLeafOnce(t *testing.T) {
	splits := 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		bases, size := make([]int, 1+random.IntN(5)), 1
		for i := range bases {
			bases[i] = 1 + random.IntN(6)
			size *= bases[i]
		}
		seen := make([]int, size)
		for open := []search.Unit{nil}; len(open) > 0; open = open[1:] {
			w := tree.New(t.Context(), open[0], seed*20, func() bool { return seed%4 == 0 })
			var visited []int
			leaves(w, bases, 0, func(leaf int) { visited = append(visited, leaf) })
			closed, split, err := tree.End[search.Decision](w)
			if err != nil || closed == (len(split) > 0) {
				t.Fatalf("seed %d: closed %v, split %v, %v", seed, closed, split, err)
			}
			if !closed {
				splits++
				children := search.Split(split).Children(open[0])
				for i, d := range split {
					if d < 0 {
						leaves(tree.New(t.Context(), children[i], 0, nil), bases, 0, func(leaf int) {
							if !slices.Contains(visited, leaf) {
								t.Fatalf("seed %d: child %d is said to be searched, but leaf %d was not", seed, i, leaf)
							}
						})
					}
				}
				open = append(open, children...)
				continue
			}
			for _, leaf := range visited {
				seen[leaf]++
			}
		}
		for leaf, n := range seen {
			if n != 1 {
				t.Fatalf("seed %d: leaf %d is in %d closed units", seed, leaf, n)
			}
		}
	}
	if splits == 0 {
		t.Error("nothing was split")
	}
}

func TestCancelClosesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w := tree.New[search.Decision](ctx, nil, 0, nil)
	leaves(w, []int{1000, 1000, 1000, 1000}, 0, func(int) { cancel() })
	if closed, split, err := tree.End[search.Decision](w); closed || split != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("closed %v, split %v, %v", closed, split, err)
	}
}
