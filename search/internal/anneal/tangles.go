package anneal

import "math/bits"

// A tangle is a set of projects among which resources, of whatever sizes, can be
// passed round: a strongly connected component. In a large one, some mix of sizes will
// carry one seat from nearly any project to any other. So an edge within it is nearly
// always a claim, though one that takes too many moves for the paths to show.
const (
	// smallTangle is the size up to which an edge in a tangle costs nothing, and
	// largeTangle the size from which it costs no more.
	smallTangle = 12
	largeTangle = 56
	// tangleCost is what an edge costs for each project beyond smallTangle.
	tangleCost = 0.12
)

// AvoidTangles makes the walk pay for detours and for the edges in tangles, beside the
// claims that it sees. In a block whose resources are all of one size, it sees them all.
// Only the first call has any effect.
func (a *Annealer) AvoidTangles() {
	if a.avoidsTangles {
		return
	}
	a.avoidsTangles = true
	for i := range a.blocks {
		if b := &a.blocks[i]; len(b.projects) > 2 && len(b.classes) > 1 {
			c := newClass(anyCapacity, len(b.projects))
			c.components = newMatrix(len(b.projects), len(b.projects))
			b.mixed = &c
			if b.seesDetours() {
				b.singles = a.listSingles(b)
			}
		}
	}
	a.retrace()
}

// weighTangles returns what a block's tangles cost.
func (a *Annealer) weighTangles(b *block) float32 {
	weight := 0
	for local := range int32(len(b.projects)) {
		tangle, edges := b.mixed.components.row(local), b.edges.row(local)
		size, inside := 0, 0
		for w, word := range tangle {
			size += bits.OnesCount64(word)
			inside += bits.OnesCount64(word & edges[w])
		}
		weight += inside * (min(max(size, smallTangle), largeTangle) - smallTangle)
	}
	a.ticks += 2 * uint64(len(b.edges.bits))
	return tangleCost * float32(weight)
}
