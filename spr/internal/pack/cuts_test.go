package pack

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// No later step checks a cut, so each must hold for the seats of every allocation.
func TestEveryAllocationKeepsEveryCut(t *testing.T) {
	var cuts, fromPrices int
	for seed := range trials(300) {
		random := rand.New(rand.NewPCG(seed, 9))
		s := randomStock(random, 3+random.IntN(2), 5+random.IntN(3))
		k := New(s)
		for range 20 {
			d := s.tight(random)
			if n := &bare(t, k, d).net; n.saturate(n.nodes) && n.refutedByLP(n.nodes, unbounded) {
				k.learnPrices()
				fromPrices++
			}
			k.Confine(nil, nil)
			if _, err := d.ask(t, t.Context(), k); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		cuts += len(k.cuts.all)
		s.any(func(seats []int) bool {
			if slices.ContainsFunc(k.cuts.all, func(c *cut) bool { return c.loadAt(seats) > c.bound }) {
				t.Fatalf("seed %d: the seats %v break a cut of %+v", seed, seats, s)
			}
			return false
		})
	}
	if fromPrices == 0 || fromPrices >= cuts {
		t.Errorf("of %d cuts, %d came from prices", cuts, fromPrices)
	}
}

// oddSeats has projects that each need a seat beyond a multiple of five, and one small
// resource too few. A flow sees enough seats, and branching would take for ever.
func oddSeats(projects int) (stock, question) {
	random := rand.New(rand.NewPCG(6, 6))
	s, d := stock{projects: projects}, question{Need: slices.Repeat([]int{1}, projects)}
	add := func(size int) []int {
		fits := random.Perm(projects)[:8]
		slices.Sort(fits)
		s.sizes, s.fits = append(s.sizes, size), append(s.fits, fits)
		return fits
	}
	for i := range 3 * projects {
		size := 5 * (1 + i%3)
		d.Need[add(size)[random.IntN(8)]] += size
	}
	for range projects - 2 {
		add(1)
	}
	add(2)
	return s, d
}

func TestPricesCountTheSmallResources(t *testing.T) {
	const projects = 30
	s, d := oddSeats(projects)
	k := New(s)
	k.Confine(nil, func(spent uint64) bool { return spent > 1_000_000 })
	if ok, err := d.ask(t, t.Context(), k); ok || err != nil {
		t.Fatalf("%v, %v", ok, err)
	}
	// The same prices refute most neighbours, which a nogood would not.
	refuted := 0
	for p := 1; p < projects; p++ {
		need := slices.Clone(d.Need)
		need[p-1], need[p] = need[p-1]+5, max(need[p]-5, 1)
		k.RequireAll(need)
		met, decided := k.tryQuickly(Demand{Gainer: Nowhere})
		refuted += one(decided && !met)
	}
	if refuted < projects/2 {
		t.Errorf("the cut refutes only %d neighbours", refuted)
	}
}

// A project that has nearly all its seats for good costs the linear program nothing,
// so it must not cost the cut much either.
func TestFixedSeatsDoNotSwellACut(t *testing.T) {
	const large, fixed = 30, 4000
	s, d := oddSeats(large)
	s.projects, d.Need = large+2, append(d.Need, fixed, 0)
	s.sizes, s.fits = append(s.sizes, 5, fixed), append(s.fits, []int{0, large}, []int{large})
	d.Need[0] += 5
	for range fixed / 2 {
		s.sizes, s.fits = append(s.sizes, 1), append(s.fits, []int{large, large + 1})
	}
	k := New(s)
	if ok, err := d.ask(t, t.Context(), k); ok || err != nil || len(k.cuts.byProject[large]) == 0 {
		t.Fatalf("%v, %v, or no cut has the large project", ok, err)
	}
	if cells := cap(k.net.knapsack.took); cells > 100_000 {
		t.Errorf("a knapsack had %d cells", cells)
	}
}

// relaxOnCredit lets the linear program learn from a demand that is too easy to earn it a turn.
func relaxOnCredit(k *Packer, d Demand) {
	if _, decided := k.tryQuickly(d); decided {
		return
	}
	if short, _ := k.shortage(); short == nil {
		k.credit, k.searched = 1_000_000, 1
		k.relaxFirst()
	}
}

// A mechanism asks a long run of neighbouring questions, and most are answered by the
// cuts and warm bases that earlier ones left. A new Packer has none of those.
func TestLearningChangesNoAnswer(t *testing.T) {
	var answers [2]int
	var hall, prices, nogoods int
	for seed := range max(trials(15), 6) {
		random := rand.New(rand.NewPCG(seed, 8))
		s := stock{projects: 10 + random.IntN(14)}
		sizes := [][]int{{2, 3, 5}, {4, 6, 9, 15}, {1, 2, 3}}[seed%3]
		if seed%5 == 0 {
			s.projects, sizes = 2*minStarvedCut, []int{1}
		}
		for range 3 * s.projects / 2 {
			fits := random.Perm(s.projects)[:2+random.IntN(2)]
			slices.Sort(fits)
			s.sizes, s.fits = append(s.sizes, sizes[random.IntN(len(sizes))]), append(s.fits, fits)
		}
		k, need := New(s), make([]int, s.projects)
		for range 500 {
			order := random.Perm(s.projects)
			d := Demand{Gainer: order[0], Relief: order[1:][:random.IntN(3)]}
			q := question{Need: slices.Clone(need), Relief: d.Relief}
			q.Need[d.Gainer]++
			k.RequireAll(need)
			if seed%2 == 0 {
				relaxOnCredit(k, d)
			}
			got, err := k.Meet(t.Context(), d)
			if err := errors.Join(err, k.check()); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			answers[one(got)]++
			seats := s.seats(t, k.Allocation(nil))
			if got && !q.metBy(seats) || !got && deciders["plain"](&bare(t, New(s), q).net) {
				t.Fatalf("seed %d: got %v; %+v %+v", seed, got, s, q)
			}
			for p := range need {
				need[p] = min(q.Need[p], seats[p])
			}
			if p := order[len(order)-1]; random.IntN(6) == 0 {
				need[p] = max(need[p]-1, 0)
			}
		}
		for _, c := range k.cuts.all {
			switch {
			case c.cells == 0:
				hall++
			case c.cells == len(c.terms):
				nogoods++
			default:
				prices++
			}
		}
	}
	t.Log(answers, hall, prices, nogoods)
	if min(answers[0], answers[1], hall, prices, nogoods) == 0 {
		t.Error("some kind of answer or of cut never came up")
	}
}
