package anneal

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
)

// naiveDetours lists a block's detours by their definition, in local numbers.
func naiveDetours(a *Annealer, b *block) (detours [][2]int32) {
	path := func(capacity int, from, to int32) bool {
		i := slices.IndexFunc(b.classes, func(c class) bool { return int(c.capacity) == capacity })
		return i >= 0 && b.classes[i].paths.has(from, to)
	}
	swap := func(least, most int, from, to int32) bool {
		for capacity := least; capacity <= most && from != to; capacity++ {
			if path(capacity, from, to) && path(capacity-1, to, from) {
				return true
			}
		}
		return false
	}
	n, largest := int32(len(b.projects)), slices.Max(a.capacity)
	held, near := make([]int, n), make([]int, n)
	for via, p := range b.projects {
		for _, r := range a.usable[p] {
			if a.capacity[r] == 1 && a.where[r] == int(p) {
				held[via]++
			} else if a.capacity[r] == 1 {
				near[via]++
			}
		}
	}
	for from := range n {
		for to := range n {
			if a.envy(b.projects[from], b.projects[to]) == 0 || path(1, from, to) || swap(2, largest, from, to) {
				continue
			}
			for via := range n {
				swapFirst := swap(3, largest, from, via) || swap(2, 2, from, via) && held[via] > 1
				swapLast := swap(3, largest, via, to) || swap(2, 2, via, to) && near[via] > 1
				if swapFirst && path(1, via, to) || path(1, from, via) && swapLast {
					detours = append(detours, [2]int32{from, to})
					break
				}
			}
		}
	}
	return detours
}

func TestDetoursAreCountedAndAreMostlyClaims(t *testing.T) {
	detours, claims := 0, 0
	for seed := range uint64(30) {
		in := oracle.Generated([]string{"labs-60", "labs-100", "rooms-70"}[seed%3], seed)
		a, allocator := New(in, seed), in.NewAllocator()
		a.AvoidTangles()
		for range 10 {
			a.Kick()
			for id := range a.blocks {
				b := &a.blocks[id]
				if b.singles == nil {
					continue
				}
				want := naiveDetours(a, b)
				if got := a.countDetours(b); got != len(want) {
					t.Fatalf("seed %d: %d detours, want %v", seed, got, want)
				}
				for _, edge := range want {
					need := in.Counts(a.matching())
					need[b.projects[edge[0]]]--
					need[b.projects[edge[1]]]++
					_, ok, err := allocator.Allocate(t.Context(), need, a.where)
					if err != nil {
						t.Fatal(err)
					}
					if detours++; ok {
						claims++
					}
				}
			}
		}
	}
	if detours < 500 || claims < detours*9/10 {
		t.Errorf("%d of %d detours are claims", claims, detours)
	}
}
