// Package exchange looks for claims that a few moves of resources would meet.
// It may miss some; what it finds is its own witness.
package exchange

import "github.com/sprsearch/sprsearch/spr"

// A Claim is a way to give To one more seat, and the seat at From that it uses
// up: that of a student who would move, or spr.Nowhere if it uses none.
type Claim struct {
	From, To int
	Moves    []spr.Move
}

// A Finder searches the allocations near a given one. It is for one goroutine.
type Finder struct {
	in       *spr.Instance
	capacity []int
	usable   [][]int // by project: the resources that could come from elsewhere

	where  spr.Allocation
	edge   func(from, to int) bool
	spare  []int
	moved  []bool
	claim  Claim
	steps  int
	cutOff bool // a deeper search would see more

	nodes uint64 // of all searches so far
}

// A search gives up after so many moves, or so many nodes.
const (
	maxMoves = 8
	maxSteps = 50_000
)

// Work returns the work done so far, in units of about a microsecond.
func (f *Finder) Work() uint64 { return f.nodes / 100 }

// NewFinder returns a finder for an instance with the given [Capacities].
func NewFinder(in *spr.Instance, capacity []int) *Finder {
	f := &Finder{in: in, capacity: capacity, usable: make([][]int, in.Projects()), moved: make([]bool, in.Resources())}
	for r, seats := range capacity {
		if fits := in.Fits(r); seats > 0 && len(fits) > 1 {
			for _, p := range fits {
				f.usable[p] = append(f.usable[p], r)
			}
		}
	}
	return f
}

// Shortest returns claims on the wanted projects, at most one on each, with the
// fewest moves that any of them needs. spare is each project's seats less its
// students, and edge says whether a student at one project prefers another.
func (f *Finder) Shortest(where spr.Allocation, spare, wanted []int, edge func(from, to int) bool) (claims []Claim) {
	f.where, f.spare, f.edge, f.steps, f.cutOff = where, spare, edge, maxSteps, true
	for depth := 0; depth <= maxMoves && claims == nil && f.cutOff && f.steps > 0; depth++ {
		f.cutOff = false
		for _, p := range wanted {
			f.claim = Claim{From: spr.Nowhere, To: p, Moves: f.claim.Moves[:0]}
			spare[p]--
			if f.repair(depth) {
				claims, f.claim.Moves = append(claims, f.claim), nil
			}
			spare[p]++
		}
	}
	f.nodes += uint64(maxSteps - f.steps)
	return claims
}

// repair tries to seat everyone in so many more moves. It leaves them in
// f.claim if it can, and everything else as it was.
func (f *Finder) repair(moves int) bool {
	f.steps--
	// Only the wanted project and those that gave something up can be short.
	short, count := spr.Nowhere, 0
	note := func(p int) {
		if f.spare[p] < 0 && p != short {
			short, count = p, count+1
		}
	}
	note(f.claim.To)
	for i, m := range f.claim.Moves {
		if m.From != f.claim.To && !gave(f.claim.Moves[:i], m.From) {
			note(m.From)
		}
	}
	if count == 0 {
		return true
	}
	free := f.claim.From == spr.Nowhere
	if count > moves+1 || count > moves && !free {
		f.cutOff = true
		return false
	}
	if free && short != f.claim.To && f.edge(short, f.claim.To) {
		f.claim.From = short
		f.spare[short]++
		ok := f.repair(moves)
		if f.spare[short]--; ok {
			return true
		}
		f.claim.From = spr.Nowhere
	}
	if moves == 0 || f.steps <= 0 {
		f.cutOff = true
		return false
	}
	for _, r := range f.usable[short] {
		from, seats := f.where[r], f.capacity[r]
		if from == short || f.moved[r] {
			continue
		}
		f.claim.Moves = append(f.claim.Moves, spr.Move{Resource: r, From: from, To: short})
		f.moved[r], f.spare[short], f.spare[from] = true, f.spare[short]+seats, f.spare[from]-seats
		ok := f.repair(moves - 1)
		f.moved[r], f.spare[short], f.spare[from] = false, f.spare[short]-seats, f.spare[from]+seats
		if ok {
			return true
		}
		f.claim.Moves = f.claim.Moves[:len(f.claim.Moves)-1]
	}
	return false
}

func gave(moves []spr.Move, p int) bool {
	for _, m := range moves {
		if m.From == p {
			return true
		}
	}
	return false
}
