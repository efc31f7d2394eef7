// Package exchange looks for claims that a few moves of resources would meet.
// It may miss some; what it finds is its own witness.
package exchange

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A Claim is a way to give To one more seat, and the seat at From that it uses
// up: that of a student who would move, or spr.Nowhere if it uses none.
type Claim struct {
	From, To int
	Moves    []spr.Move
}

// A Finder searches the allocations near a given one, by iterative deepening with a
// lower bound on the moves still needed (IDA*). It is for one goroutine.
type Finder struct {
	in       *spr.Instance
	capacity []int
	usable   [][]int // by project: the resources that could come from elsewhere
	distances

	where  spr.Allocation
	edge   func(from, to int) bool
	spare  []int
	slack  int // the spare seats of all the projects that resources connect to the claimed one
	moved  []bool
	claim  Claim
	steps  int
	cutOff bool // a deeper search would see more

	// touched lists, once each, the claimed project and those that have given a
	// resource. No other can be short, or can have received one.
	touched []int
	nodes   uint64 // of all searches so far
}

// A search gives up after so many moves, or so many nodes.
const (
	maxMoves = 8
	maxSteps = 20_000
)

// Work returns the work done so far, in units of about a microsecond.
func (f *Finder) Work() uint64 { return f.nodes / 40 }

// NewFinder returns a finder for an instance with the given [Capacities].
func NewFinder(in *spr.Instance, capacity []int) *Finder {
	f := &Finder{in: in, capacity: capacity, usable: make([][]int, in.Projects()), moved: make([]bool, in.Resources())}
	movable := slices.Concat(Classes(in, capacity)...)
	slices.Sort(movable)
	for _, r := range movable {
		for _, p := range in.Fits(r) {
			f.usable[p] = append(f.usable[p], r)
		}
	}
	f.distances = newDistances(in.Projects(), Connected(in, movable))
	return f
}

// Shortest returns claims on the wanted projects, at most one on each, with the
// fewest moves that any of them needs. spare is each project's seats less its
// students, and edge says whether a student at one project prefers another. It
// reads where and spare only for projects that resources connect to a wanted one.
func (f *Finder) Shortest(where spr.Allocation, spare, wanted []int, edge func(from, to int) bool) (claims []Claim) {
	f.where, f.spare, f.edge, f.steps, f.cutOff = where, spare, edge, maxSteps+maxMoves*len(wanted), true
	f.nodes += uint64(f.steps)
	f.forgetDistances()
	slacks := f.slacks(wanted)
	for depth := 0; depth <= maxMoves && claims == nil && f.cutOff && f.steps > 0; depth++ {
		f.cutOff = false
		for i, p := range wanted {
			f.claim = Claim{From: spr.Nowhere, To: p, Moves: f.claim.Moves[:0]}
			f.slack, f.touched = slacks[i], append(f.touched[:0], p)
			spare[p]--
			if f.repair(depth) {
				claims, f.claim.Moves = append(claims, f.claim), nil
			}
			spare[p]++
		}
	}
	f.nodes -= uint64(f.steps)
	return claims
}

// slacks returns, for each of some projects, the spare seats of its component.
func (f *Finder) slacks(projects []int) []int {
	slacks, known := make([]int, len(projects)), map[int]int{}
	for i, p := range projects {
		component := f.componentOf[p]
		slack, ok := known[component]
		if !ok {
			for _, q := range f.components[component] {
				slack += f.spare[q]
			}
			known[component] = slack
		}
		slacks[i] = slack
	}
	return slacks
}

// repair tries to seat everyone in so many more moves. It leaves them in
// f.claim if it can, and everything else but f.touched as it was.
func (f *Finder) repair(moves int) bool {
	f.steps--
	short, shorts := spr.Nowhere, 0
	for _, p := range f.touched {
		if f.spare[p] < 0 {
			short, shorts = p, shorts+1
		}
	}
	if shorts == 0 {
		return true
	}
	free := f.claim.From == spr.Nowhere
	if shorts > moves+1 || shorts > moves && !free || !f.canGiveUpSurplus(moves) {
		f.cutOff = true
		return false
	}
	if free && short != f.claim.To && f.edge(short, f.claim.To) {
		f.claim.From = short
		f.spare[short]++
		ok := f.repair(moves)
		f.spare[short]--
		if ok {
			return true
		}
		f.claim.From = spr.Nowhere
	}
	if moves == 0 || f.steps <= 0 {
		f.cutOff = true
		return false
	}
	touched := len(f.touched)
	for _, r := range f.usable[short] {
		from, seats := f.where[r], f.capacity[r]
		if from == short || f.moved[r] {
			continue
		}
		if !slices.Contains(f.touched, from) {
			f.touched = append(f.touched, from)
		}
		f.claim.Moves = append(f.claim.Moves, spr.Move{Resource: r, From: from, To: short})
		f.moved[r], f.spare[short], f.spare[from] = true, f.spare[short]+seats, f.spare[from]-seats
		ok := f.repair(moves - 1)
		f.moved[r], f.spare[short], f.spare[from] = false, f.spare[short]-seats, f.spare[from]+seats
		if ok {
			return true
		}
		f.claim.Moves, f.touched = f.claim.Moves[:len(f.claim.Moves)-1], f.touched[:touched]
	}
	return false
}

// canGiveUpSurplus reports whether so many moves may be enough for the projects
// that have too many seats. When everyone is seated again the spare seats add up to
// no more than the slack, so a project with more must give a resource away, and a
// chain of moves must lead from it to a project that is short now.
func (f *Finder) canGiveUpSurplus(moves int) bool {
	givers := 0
	for _, giver := range f.touched {
		if f.spare[giver] <= f.slack {
			continue
		}
		givers++
		if givers > moves {
			return false
		}
		distance := f.distancesFrom(giver)
		if !slices.ContainsFunc(f.touched, func(p int) bool { return f.spare[p] < 0 && int(distance[f.local[p]]) <= moves }) {
			return false
		}
	}
	return true
}
