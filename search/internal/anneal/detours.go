package anneal

import "math/bits"

// A swap is a path each way between two projects, of capacities that differ by one, so it
// carries one seat. A detour is an edge whose seat a swap and a path of single seats
// could carry, one after the other. Most of the claims that the paths miss are detours,
// and most detours are claims; the others would move some single seat twice.
const detourCost = 1

// seesDetours reports whether a block has single seats, and rows of one word.
func (b *block) seesDetours() bool { return b.edges.words == 1 && b.classes[0].capacity == 1 }

// countDetours returns the detours of a block that sees them, less the edges that one
// path or one swap shows to be claims.
func (a *Annealer) countDetours(b *block) (detours int) {
	singles := b.classes[0].paths.bits
	holdsTwo, drawsTwo := a.pairsOfSingles(b)
	// A swap of two seats for one needs a single seat of its own, beside that of the path.
	var small, large [64]uint64
	for i := range b.classes {
		if c := &b.classes[i]; c.capacity == 2 {
			a.addSwaps(c, &small)
		} else if c.smaller != nil {
			a.addSwaps(c, &large)
		}
	}
	for from, edges := range b.edges.bits {
		unseen := edges &^ (singles[from] | small[from] | large[from])
		if unseen == 0 {
			continue
		}
		reached := a.union(singles, large[from]|small[from]&holdsTwo) |
			a.union(large[:], singles[from]) | a.union(small[:], singles[from]&drawsTwo)
		detours += bits.OnesCount64(unseen & reached)
	}
	return detours
}

// addSwaps adds, by project, where a class and the next smaller one can carry a seat.
func (a *Annealer) addSwaps(c *class, swaps *[64]uint64) {
	for from, word := range c.paths.bits {
		for word &^= 1 << from; word != 0; word &= word - 1 {
			to := lowest(0, word)
			swaps[from] |= c.smaller.paths.bits[to] >> from & 1 << to
			a.ticks++
		}
	}
}

// pairsOfSingles returns the projects that hold two single seats, and those that two
// could come to.
func (a *Annealer) pairsOfSingles(b *block) (holdsTwo, drawsTwo uint64) {
	var holdsOne, drawsOne uint64
	for _, s := range b.singles {
		at := &a.projects[a.where[s.resource]]
		if &a.blocks[at.block] != b {
			continue
		}
		holder := uint64(1) << at.local
		holdsTwo, holdsOne = holdsTwo|holdsOne&holder, holdsOne|holder
		drawsTwo, drawsOne = drawsTwo|drawsOne&s.fits&^holder, drawsOne|s.fits&^holder
	}
	a.ticks += uint64(len(b.singles) + len(b.projects))
	return holdsTwo, drawsTwo
}

// union returns the union of some rows.
func (a *Annealer) union(rows []uint64, which uint64) (all uint64) {
	for ; which != 0; which &= which - 1 {
		all |= rows[lowest(0, which)]
		a.ticks++
	}
	return all
}

// A single is a movable resource of one seat, with the projects of a block that it fits.
type single struct {
	resource int
	fits     uint64
}

// listSingles returns the single seats of a block that sees detours.
func (a *Annealer) listSingles(b *block) (singles []single) {
	for _, r := range b.movable {
		if a.capacity[r] != 1 {
			continue
		}
		s := single{resource: r}
		for _, p := range a.in.Fits(r) {
			if to := &a.projects[p]; &a.blocks[to.block] == b {
				s.fits |= 1 << to.local
			}
		}
		singles = append(singles, s)
	}
	return singles
}
