package anneal

import (
	"math"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

func TestFindsStableMatchings(t *testing.T) {
	found, have := 0, 0
	for _, c := range oracle.Cases() {
		a, b := New(c.Instance, 1), oracle.New(c.Instance)
		if a == nil {
			continue
		}
		have += min(len(c.Stable), 1)
		for {
			sol, err := a.Search(t.Context(), 1000)
			if err != nil {
				t.Fatal(err)
			}
			if sol == nil {
				break
			}
			if !b.Fair(sol.Matching) || !b.Seated(*sol) {
				t.Fatalf("%s: %+v is not fair and feasible", c.Name, sol)
			}
			claim, _ := exchange.FindClaim(t.Context(), c.Instance.NewAllocator(), *sol, 0)
			if claim == nil {
				found++
				break
			}
			a.Refute(*claim)
			if a.Faults() == 0 {
				t.Fatalf("%s: the walk does not see the claim %+v", c.Name, claim)
			}
		}
	}
	if found < have*3/4 {
		t.Errorf("found %d of %d", found, have)
	}
}

// After any walk, what was kept up step by step is what a fresh count gives.
func TestStepsAgainstRecount(t *testing.T) {
	for seed := range uint64(24) {
		shape := oracle.Shape{Students: 150, Projects: 10 + 70*int(seed%2), Resources: 60, Capacity: 4, Contested: seed%3 == 0}
		in := shape.Random(seed)
		if seed%4 == 2 {
			in = oracle.Union(seed, in, oracle.Generated("labs-60", seed), oracle.Generated("grants-80", seed))
		}
		a := New(in, seed)
		for i := 0; a != nil && i < 120; i++ {
			switch {
			case i == 20 && seed%8 < 6:
				a.AvoidTangles()
			case i == 60:
				a.Start(New(in, seed+1).Solution())
			case i == 70:
				for id := range a.blocks {
					a.blocks[id].steps += stuckAfter
				}
			case a.faults == 0:
				a.Kick()
			default:
				a.step()
			}
			checkMarket(t, a)
			checkBlocks(t, a)
		}
	}
}

func checkMarket(t *testing.T, a *Annealer) {
	in, sol := a.in, a.Solution()
	counts, seats := in.Counts(sol.Matching), in.Seats(sol.Allocation)
	envy, wanters := map[[2]int]int32{}, make([]int32, in.Projects())
	for s, own := range sol.Matching {
		for _, p := range in.Prefers(s, own) {
			envy[[2]int{own, p}]++
			wanters[p]++
		}
	}
	for p, n := range counts {
		full := min(seats[p], in.Limit(p))
		if n > full || wanters[p] > 0 && n < full || wanters[p] != a.projects[p].wanters {
			t.Fatalf("project %d has %d students in %d seats, and %d want it", p, n, seats[p], wanters[p])
		}
		for from := range counts {
			if a.envy(int32(from), int32(p)) != envy[[2]int{from, p}] {
				t.Fatalf("the edge from %d to %d is miscounted", from, p)
			}
		}
	}
	if len(in.Envies(sol.Matching)) > 0 {
		t.Fatal("the matching is unfair")
	}
}

func checkBlocks(t *testing.T, a *Annealer) {
	faults, faulty := 0, 0
	for id := range a.blocks {
		b := &a.blocks[id]
		for _, c := range b.classes {
			for from := range b.projects {
				checkPaths(t, a, b, c, from)
			}
		}
		if b.mixed != nil {
			checkTangles(t, a, b)
		}
		a.weigh(b, anyRise)
		if !slices.Equal(b.trial, b.faults) || math.Abs(float64(b.trialCost-b.cost)) > 1e-3 {
			t.Fatalf("block %d has faults %v, and is thought to have %v", id, b.trial, b.faults)
		}
		if slices.Contains(a.faulty, int32(id)) != (len(b.faults) > 0) {
			t.Fatalf("block %d has %d faults, and the faulty ones are %v", id, len(b.faults), a.faulty)
		}
		faults, faulty = faults+len(b.faults), faulty+min(1, len(b.faults))
	}
	if faults != a.faults || faulty != len(a.faulty) {
		t.Fatalf("there are %d faults in %d blocks, not %d in %d", faults, faulty, a.faults, len(a.faulty))
	}
}

func checkTangles(t *testing.T, a *Annealer, b *block) {
	c := b.mixed
	for p := range int32(len(b.projects)) {
		checkPaths(t, a, b, *c, int(p))
		for q := range int32(len(b.projects)) {
			if p != q && c.components.has(p, q) != (c.paths.has(p, q) && c.paths.has(q, p)) {
				t.Fatalf("the tangle of %d is wrong about %d", b.projects[p], b.projects[q])
			}
		}
	}
}

func checkPaths(t *testing.T, a *Annealer, b *block, c class, from int) {
	reached := make([]bool, a.in.Projects())
	for queue := []int{int(b.projects[from])}; len(queue) > 0; queue = queue[1:] {
		for _, r := range a.usable[queue[0]] {
			if a.where[r] != queue[0] || !c.includes(a.capacity[r]) {
				continue
			}
			for _, p := range a.in.Fits(r) {
				if !reached[p] {
					reached[p], queue = true, append(queue, p)
				}
			}
		}
	}
	for to, p := range b.projects {
		if c.paths.has(int32(from), int32(to)) != reached[p] {
			t.Fatalf("the path of capacity %d from %d to %d is wrong", c.capacity, b.projects[from], p)
		}
	}
}

// A ring of projects too large for one block is cut, and is still solved.
func TestHasNoCapOnProjects(t *testing.T) {
	const n = 3 * maxBlock
	var spec spr.Spec
	name := func(i int) string { return string(rune(0x4e00 + i%n)) }
	for i := range n {
		spec.Projects = append(spec.Projects, spr.Project{Name: name(i)})
		spec.Students = append(spec.Students, spr.Student{Name: name(i), Prefers: []string{name(i + i%2)}})
		spec.Resources = append(spec.Resources, spr.Resource{Name: name(i), Capacity: 1, Compatible: []string{name(i), name(i + 1)}})
	}
	in, err := spr.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	a := New(in, 1)
	sol, err := a.Search(t.Context(), 20_000_000)
	if len(a.blocks) < 3 || sol == nil || slices.Contains(sol.Matching, spr.Nowhere) {
		t.Fatalf("%d blocks, %d faults, error %v", len(a.blocks), a.faults, err)
	}
}
