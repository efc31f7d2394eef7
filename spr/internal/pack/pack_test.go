package pack

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/work"
)

type stock struct {
	projects int
	sizes    []int
	fits     [][]int
}

func (s stock) Projects() int      { return s.projects }
func (s stock) Resources() int     { return len(s.sizes) }
func (s stock) Capacity(r int) int { return s.sizes[r] }
func (s stock) Fits(r int) []int   { return s.fits[r] }

// any reports whether the seats of some allocation pass test. It is the naive twin.
func (s stock) any(test func(seats []int) bool) bool {
	seats := make([]int, s.projects)
	var from func(r int) bool
	from = func(r int) bool {
		if r == len(s.sizes) {
			return test(seats)
		}
		return slices.ContainsFunc(s.fits[r], func(p int) bool {
			seats[p] += s.sizes[r]
			ok := from(r + 1)
			seats[p] -= s.sizes[r]
			return ok
		})
	}
	return from(0)
}

func (s stock) seats(t *testing.T, allocation []int) []int {
	seats := make([]int, s.projects)
	for r, p := range allocation {
		if !slices.Contains(s.fits[r], p) {
			t.Fatalf("%+v: %v puts resource %d where it does not fit", s, allocation, r)
		}
		seats[p] += s.sizes[r]
	}
	return seats
}

// A question is needs with a demand about them.
type question struct {
	Need, Relief []int
	Step         bool
}

// pose gives k the needs. Now and then it leaves one seat to the demand's gainer.
func (d question) pose(k *Packer) Demand {
	k.RequireAll(d.Need)
	demand := Demand{Gainer: Nowhere, Relief: d.Relief, Step: d.Step}
	if p := d.Need[0] % len(d.Need); d.Need[p] > 0 && !slices.Contains(d.Relief, p) {
		demand.Gainer = p
		k.Require(p, d.Need[p]-1)
	}
	return demand
}

func (d question) ask(t *testing.T, ctx context.Context, k *Packer) (bool, error) { //nolint:revive // t comes first in tests
	ok, err := k.Meet(ctx, d.pose(k))
	if broken := k.check(); broken != nil {
		t.Fatalf("after %+v: %v", d, broken)
	}
	return ok, err
}

func (d question) metBy(seats []int) bool {
	relieved := false
	for p, n := range d.Need {
		if seats[p] < n {
			if relieved || seats[p] < n-1 || !slices.Contains(d.Relief, p) {
				return false
			}
			relieved = true
		}
	}
	return true
}

// randomStock mixes small, repeated and multi-word sizes, and sparse, dense and
// twin projects.
func randomStock(random *rand.Rand, projects, resources int) stock {
	s := stock{projects: projects}
	menu := [][]int{{1, 2, 3}, {0, 1, 5, 10, 15}, {2, 3, 4, 5, 6, 7, 8, 9}, {6, 10, 15, 21}, {23, 31, 40, 47, 64, 77, 130}}[random.IntN(5)]
	width := 2 + random.IntN(projects-1)
	for range resources {
		fits := random.Perm(projects)[:width-one(random.IntN(8) == 0)]
		slices.Sort(fits)
		s.sizes, s.fits = append(s.sizes, menu[random.IntN(len(menu))]), append(s.fits, fits)
	}
	return s
}

// tight returns a demand that is a few seats from what some allocation gives.
func (s stock) tight(random *rand.Rand) question {
	d := question{Need: make([]int, s.projects)}
	for r, fits := range s.fits {
		d.Need[fits[random.IntN(len(fits))]] += s.sizes[r]
	}
	for range random.IntN(6) {
		if from := random.IntN(s.projects); d.Need[from] > 0 {
			d.Need[from]--
			d.Need[random.IntN(s.projects)] += one(random.IntN(4) > 0)
		}
	}
	if random.IntN(3) == 0 {
		d.Relief = random.Perm(s.projects)[:1+random.IntN(2)]
		d.Need[random.IntN(s.projects)]++
	}
	return d
}

func trials(n int) uint64 {
	if testing.Short() {
		n /= 10
	}
	return uint64(n)
}

// bare builds d's network in k, and tries no method.
func bare(t *testing.T, k *Packer, d question) *Packer {
	_ = k.meter.Begin(t.Context()) // it has not ended
	k.pose(d.pose(k))
	k.gatherAll(nil)
	k.build(k.wanted)
	k.net.start()
	withoutRestarts(&k.net)
	k.net.stop = func(uint64) bool { // called wherever the search branches
		if err := k.net.check(); err != nil {
			t.Fatalf("%+v: %v", d, err)
		}
		return false
	}
	return k
}

// deciders are the ways to decide a network, each forced from the first node.
var deciders = map[string]func(n *network) bool{
	"plain":  func(n *network) bool { return n.solve(n.nodes) },
	"priced": func(n *network) bool { n.dfs.priced = true; return n.solve(n.nodes) },
	"auction": func(n *network) bool {
		ok, done := n.run(bidding, 20_000)
		return ok || !done && withoutRestarts(n).solve(n.nodes)
	},
	"table": func(n *network) bool {
		n.dfs.began = -unbounded / 2 // as if the search had cost more than any table
		return n.solve(n.nodes)
	},
}

func TestEveryMethodEqualsBruteForce(t *testing.T) {
	var answers [2]int
	for seed := range trials(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		s := randomStock(random, 3+random.IntN(2), 5+random.IntN(4))
		reused := New(s)
		for range 4 {
			d := s.tight(random)
			want := s.any(d.metBy)
			answers[one(want)]++
			check := func(name string, k *Packer, got bool) {
				if got != want || got && !d.metBy(s.seats(t, k.Allocation(nil))) {
					t.Fatalf("seed %d, %s: %v with %v, want %v; %+v %+v", seed, name, got, k.Allocation(nil), want, s, d)
				}
			}
			for name, decide := range deciders {
				if name == "table" && slices.Max(s.sizes) > 21 && s.projects > 3 {
					continue // millions of cells
				}
				k := bare(t, New(s), d)
				got := decide(&k.net)
				if got {
					k.adopt()
				}
				check(name, k, got)
			}
			reused.Commit()
			start := slices.Clone(reused.held)
			got, err := d.ask(t, t.Context(), reused)
			if err != nil || !got && !slices.Equal(start, reused.held) {
				t.Fatalf("seed %d: %v, or an unmet demand moved something", seed, err)
			}
			check("Meet", reused, got)
			if got && d.Relief == nil {
				reused.Tidy(d.pose(reused))
				check("tidied", reused, got)
			}
		}
	}
	t.Log(answers)
	if min(answers[0], answers[1]) < max(answers[0], answers[1])/4 {
		t.Errorf("the answers are lopsided: %v", answers)
	}
}

// Beyond brute force, a "yes" is its own witness, so any false "no" shows as a
// disagreement unless all the deciders share it; planted demands show those.
func TestMethodsAgreeOnLargerStocks(t *testing.T) {
	for seed := range trials(500) {
		random := rand.New(rand.NewPCG(seed, 2))
		s := randomStock(random, 5+random.IntN(3), 12+random.IntN(6))
		reused, learning := New(s), New(s)
		for trial := range 4 {
			d := s.tight(random)
			if trial == 3 {
				d = question{Need: make([]int, s.projects)}
				for r, fits := range s.fits {
					d.Need[fits[random.IntN(len(fits))]] += s.sizes[r]
				}
			}
			want, err := d.ask(t, t.Context(), reused)
			if err != nil || want && !d.metBy(s.seats(t, reused.Allocation(nil))) || !want && trial == 3 {
				t.Fatalf("seed %d: %v, %v; %+v %+v", seed, want, err, s, d)
			}
			for name, k := range map[string]*Packer{"plain": New(s), "priced": learning} {
				if got := deciders[name](&bare(t, k, d).net); got != want {
					t.Fatalf("seed %d, %s: %v, want %v; %+v %+v", seed, name, got, want, s, d)
				}
			}
		}
	}
}

func TestRepairMakesTheFewestMoves(t *testing.T) {
	repaired := 0
	for seed := range trials(1000) {
		random := rand.New(rand.NewPCG(seed, 3))
		s := randomStock(random, 4, 6)
		k, d := New(s), s.tight(random)
		start := k.Allocation(nil)
		if !k.Repair(d.pose(k)) {
			continue
		}
		repaired++
		moved := 0
		for r, p := range k.Allocation(start) {
			moved += one(p != start[r])
		}
		for mask := range 1 << len(start) {
			pinned := stock{s.projects, s.sizes, slices.Clone(s.fits)}
			free := 0
			for r, p := range start {
				free += mask >> r & 1
				if mask>>r&1 == 0 {
					pinned.fits[r] = []int{p}
				}
			}
			if free == moved-1 && pinned.any(d.metBy) {
				t.Fatalf("seed %d: %d moves, where %d would do", seed, moved, free)
			}
		}
	}
	if repaired < 20 {
		t.Errorf("only %d demands were repaired", repaired)
	}
}

// cancelAfter is a context that ends once a packer has done so many steps.
type cancelAfter struct {
	context.Context
	meter *work.Meter
	steps int
}

func (c cancelAfter) Err() error {
	if c.meter.Steps >= c.steps {
		return context.Canceled
	}
	return nil
}

// A cancelled search must stop soon, claim nothing, and leave nothing false behind.
func TestCancelIsNoticedAndHarmless(t *testing.T) {
	cancelled := 0
	for seed := range trials(60) {
		random := rand.New(rand.NewPCG(seed, 7))
		s := stock{projects: 24}
		d := question{Need: make([]int, s.projects)}
		for range 60 {
			size, fits := 10+random.IntN(30), random.Perm(s.projects)[:3]
			d.Need[fits[0]] += size
			slices.Sort(fits)
			s.sizes, s.fits = append(s.sizes, size), append(s.fits, fits)
		}
		k := New(s)
		ctx := cancelAfter{t.Context(), &k.meter, k.meter.Steps + 1 + random.IntN(20_000)}
		ok, err := d.ask(t, ctx, k)
		cancelled += one(err != nil)
		if ok == errors.Is(err, context.Canceled) || !ok && k.meter.Steps > ctx.steps+5*work.PollSteps {
			t.Fatalf("seed %d: %v, %v, %d steps late", seed, ok, err, k.meter.Steps-ctx.steps)
		}
		if ok, err := d.ask(t, t.Context(), k); !ok {
			t.Fatalf("seed %d: unmet after a cancel: %v", seed, err)
		}
	}
	if cancelled == 0 {
		t.Error("no search lasted until its cancel")
	}
}
