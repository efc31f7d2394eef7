package anneal

import (
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
)

// A block's tables have an entry for each pair of its projects. These bounds keep
// their sum small: a larger set of connected projects is cut into several blocks,
// and the claims that run between those are left to the exact check.
const (
	maxBlock = 2048
	maxPairs = 1 << 24
)

const noBlock = -1

// A block is a set of projects that resources connect. No seat can leave it, so
// its claims depend on nothing else but who wants its projects, and a step weighs
// only the blocks that it touched. Its tables use the projects' local numbers.
type block struct {
	projects []int32
	movable  []int    // the resources that fit a project of it and another
	classes  []class  // by ascending capacity
	mixed    *class   // of all capacities together; nil unless the walk avoids tangles
	singles  []single // nil unless it does, and the block sees detours

	envy  []int32 // by source and target: the students who make that edge
	edges matrix  // envy above zero

	nogoods []nogood
	weights []float32 // in step with envy, and a last row for "anybody"
	raised  []int32   // the weights above 1

	faults, trial   []fault // where the walk stands; after the step on trial
	cost, trialCost float32
	touched         bool // by the step on trial
	examined        bool // it has no long claim that the finder sees, and is untouched since
	faultyAt        int  // its place in Annealer.faulty, if it has faults
	steps           int
	key             uint64 // of its allocation, in the walk's memory
}

// buildBlocks divides the projects into blocks, with no edges yet.
func (a *Annealer) buildBlocks() {
	most := max(2, min(maxBlock, maxPairs/a.in.Projects()))
	for _, component := range exchange.Connected(a.in, a.movable) {
		for projects := range slices.Chunk(component, most) {
			a.addBlock(projects)
		}
	}
}

func (a *Annealer) addBlock(projects []int) {
	n := len(projects)
	b := block{envy: make([]int32, n*n), edges: newMatrix(n, n), weights: slices.Repeat([]float32{1}, (n+1)*n)}
	var capacities []int
	for i, p := range projects {
		a.projects[p].block, a.projects[p].local = int32(len(a.blocks)), int32(i)
		b.projects = append(b.projects, int32(p))
		b.movable = append(b.movable, a.usable[p]...)
	}
	slices.Sort(b.movable)
	b.movable = slices.Compact(b.movable)
	for _, r := range b.movable {
		capacities = append(capacities, a.capacity[r])
	}
	slices.Sort(capacities)
	capacities = slices.Compact(capacities)
	b.classes = make([]class, len(capacities))
	for i, capacity := range capacities {
		b.classes[i] = newClass(capacity, n)
		if i > 0 && capacities[i-1] == capacity-1 {
			b.classes[i].smaller = &b.classes[i-1]
		}
	}
	a.blocks = append(a.blocks, b)
	a.ticks += uint64(n * n * (1 + len(capacities)/8))
}

// touch notes that the step on trial may have changed a block's claims.
func (a *Annealer) touch(id int32) {
	if id != noBlock && !a.blocks[id].touched {
		a.blocks[id].touched = true
		a.touched = append(a.touched, id)
	}
}

// recount brings the edges and the wanters up to date with the students who have moved.
func (a *Annealer) recount() {
	for _, s := range a.moved {
		was, now := a.counted[s], a.holds[s]
		if was == now {
			continue
		}
		a.countEdges(s, was, -1)
		a.countEdges(s, now, 1)
		by := int32(1)
		if now < was {
			by = -1
		}
		for _, b := range a.bids[min(was, now):max(was, now)] {
			a.projects[b.project].wanters += by
			a.touch(a.projects[b.project].block)
		}
		a.counted[s], a.before = now, append(a.before, change{s, was})
	}
	a.moved = a.moved[:0]
}

// countEdges adds or takes away the edges that a student makes within a block by
// holding a bid.
func (a *Annealer) countEdges(s, held, by int32) {
	from := &a.projects[a.bids[held].project]
	a.ticks += uint64(held - a.first[s])
	if from.block == noBlock {
		return
	}
	a.touch(from.block)
	b := &a.blocks[from.block]
	envy, edges := b.envy[int(from.local)*len(b.projects):], b.edges.row(from.local)
	for _, better := range a.bids[a.first[s]:held] {
		if to := &a.projects[better.project]; to.block == from.block {
			was := envy[to.local]
			envy[to.local] = was + by
			if was == 0 || was+by == 0 {
				edges.flip(to.local)
			}
		}
	}
}

// envy returns how many students at one project prefer another.
func (a *Annealer) envy(from, to int32) (students int32) {
	source, target := &a.projects[from], &a.projects[to]
	if source.block == target.block && source.block != noBlock {
		b := &a.blocks[source.block]
		return b.envy[int(source.local)*len(b.projects)+int(target.local)]
	}
	for _, e := range target.ranking[target.cutoff:] {
		if held := a.holds[e.student]; e.bid < held && a.bids[held].project == from {
			students++
		}
	}
	a.ticks += uint64(len(target.ranking))
	return students
}
