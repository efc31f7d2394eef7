package pack

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// inParts answers by splitting wherever the search would branch.
func inParts(t *testing.T, k *Packer, placements []Placement, forks *int, ask func() (bool, error)) bool {
	k.Confine(placements, func(uint64) bool { return true })
	ok, err := ask()
	fork, stopped := errors.AsType[*Fork](err)
	if !stopped {
		if err != nil {
			t.Fatal(err)
		}
		return ok
	}
	*forks++
	for _, pl := range fork.Path {
		if inParts(t, k, append(slices.Clip(placements), Placement{pl.Arc, !pl.Barred}), forks, ask) {
			return true
		}
		placements = append(slices.Clip(placements), pl)
	}
	return inParts(t, k, placements, forks, ask)
}

func TestForksCoverTheQuestion(t *testing.T) {
	forks := 0
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 4))
		s := randomStock(random, 4, 8)
		k, d := New(s), s.tight(random)
		if seed%2 == 0 { // twins
			d.Need[0], d.Need[1] = (d.Need[0]+d.Need[1])/2, (d.Need[0]+d.Need[1])/2
		}
		d.Step = seed%3 == 0
		if got := inParts(t, k, nil, &forks, func() (bool, error) { return d.ask(t, t.Context(), k) }); got != s.any(d.metBy) {
			t.Fatalf("seed %d: %v; %+v %+v", seed, got, s, d)
		}
	}
	if forks < 20 {
		t.Errorf("only %d forks", forks)
	}
}

// metBy tries each group for the entered project, and Hall's condition on the rest.
func (c Choice) metBy(seats []int) bool {
	if !(question{Need: c.Need}).metBy(seats) {
		return false
	}
	for entering, g := range c.Groups {
		ok := slices.Contains(g.Options, c.Entered)
		for set := 1; ok && set < 1<<len(seats); set++ {
			spare := -(set >> c.Entered & 1)
			for p := range seats {
				spare += set >> p & 1 * min(seats[p]-c.Need[p], c.Room[p])
			}
			for i, g := range c.Groups {
				if !slices.ContainsFunc(g.Options, func(p int) bool { return set>>p&1 == 0 }) {
					spare -= g.Students - one(i == entering)
				}
			}
			ok = spare >= 0
		}
		if ok {
			return true
		}
	}
	return false
}

func TestChooseEqualsBruteForce(t *testing.T) {
	var answers [2]int
	for seed := range trials(2000) {
		random := rand.New(rand.NewPCG(seed, 5))
		s := randomStock(random, 4, 5+random.IntN(2))
		c := Choice{Need: s.tight(random).Need, Room: make([]int, 4), Entered: random.IntN(4)}
		for range 1 + random.IntN(4) {
			g := Group{Students: 1 + random.IntN(3), Options: random.Perm(4)[:2+random.IntN(2)]}
			home := g.Options[len(g.Options)-1]
			c.Groups, c.Need[home] = append(c.Groups, g), max(c.Need[home]-g.Students, 0)
		}
		for p := range c.Room {
			c.Room[p], c.Need[p] = 1+random.IntN(9), max(c.Need[p]-random.IntN(2), 0)
		}
		if seed%4 == 0 {
			c.Room[random.IntN(4)] = 0
		}
		want := s.any(c.metBy)
		answers[one(want)]++

		k := New(s)
		_ = k.meter.Begin(t.Context()) // it has not ended
		if k.buildChoice(c) && deciders["priced"](withoutRestarts(&k.net)) != want {
			t.Fatalf("seed %d: priced, want %v; %+v %+v", seed, want, s, c)
		}
		var shares [][]int
		k = New(s)
		ask := func() (_ bool, err error) {
			shares, err = k.Choose(t.Context(), c)
			return shares != nil, err
		}
		if got, err := ask(); err != nil || got != want || inParts(t, k, nil, new(0), ask) != want {
			t.Fatalf("seed %d: %v, %v, want %v; %+v %+v", seed, got, err, want, s, c)
		}
		if !want {
			continue
		}
		taken, seats := make([]int, 4), s.seats(t, k.Allocation(nil))
		for i, g := range c.Groups {
			for j, p := range g.Options {
				taken[p], g.Students = taken[p]+shares[i][j], g.Students-shares[i][j]
			}
			if g.Students != 0 {
				t.Fatalf("seed %d: shares %v of %+v", seed, shares, c)
			}
		}
		for p, n := range taken {
			if n > min(c.Room[p], seats[p]-c.Need[p]) || n == 0 && p == c.Entered {
				t.Fatalf("seed %d: shares %v of %+v under %v", seed, shares, c, seats)
			}
		}
	}
	t.Log(answers)
	if min(answers[0], answers[1]) < max(answers[0], answers[1])/4 {
		t.Errorf("the answers are lopsided: %v", answers)
	}
}

func withoutRestarts(n *network) *network {
	n.dfs.allowance = unbounded
	return n
}
