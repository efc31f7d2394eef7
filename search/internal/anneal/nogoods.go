package anneal

import (
	"maps"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// maxNogoods is how many a block keeps; each slows every step that is kept in it.
const maxNogoods = 1000

// A nogood is a claim that the paths do not show, and when it recurs.
type nogood struct {
	from, to int32
	giver    int32    // a project that gives up a resource
	paths    []path   // each stands for all the moves of its class
	places   []change // the other resources that move, and where they were
	spares   []change // projects, and the spare seats needed
}

// A path is an entry of a class's paths.
type path struct {
	class    *class
	from, to int32
}

// meets reports whether the moves of a nogood can be made where the walk stands.
func (a *Annealer) meets(n *nogood) bool {
	for _, c := range n.places {
		if a.where[c.of] != int(c.was) {
			return false
		}
	}
	for _, p := range n.paths {
		if !p.class.paths.has(p.from, p.to) {
			return false
		}
	}
	for _, c := range n.spares {
		if a.projects[c.of].spare() < c.was {
			return false
		}
	}
	return true
}

// examine looks for claims of a few moves in each block that has changed, and
// learns them.
func (a *Annealer) examine() {
	spare := make([]int, a.in.Projects())
	for p := range spare {
		spare[p] = int(a.projects[p].spare())
	}
	a.ticks += uint64(len(spare))
	edge := func(from, to int) bool { return a.envy(int32(from), int32(to)) > 0 }
	var wanted []int
	for i := range a.blocks {
		b := &a.blocks[i]
		if b.examined {
			continue
		}
		b.examined, wanted = true, wanted[:0]
		for _, p := range b.projects {
			if pr := &a.projects[p]; pr.wanters > 0 && pr.load < pr.limit {
				wanted = append(wanted, int(p))
			}
		}
		for _, c := range a.finder.Shortest(a.where, spare, wanted, edge) {
			a.learn(c)
		}
	}
	a.reweigh()
}

// LongClaims returns how many claims the walk has met that its paths did not show.
func (a *Annealer) LongClaims() int { return a.longClaims }

// Refute tells the walk of a claim against the matching that Search has just returned.
func (a *Annealer) Refute(c exchange.Claim) {
	a.learn(c)
	a.reweigh()
}

func (a *Annealer) learn(c exchange.Claim) {
	n := nogood{from: anybody, to: int32(c.To)}
	needs := map[int]int32{c.To: 1}
	if c.From != spr.Nowhere {
		n.from = int32(c.From)
		needs[c.From]--
	}
	for _, moves := range exchange.ByCapacity(c.Moves, a.capacity) {
		seats := a.capacity[moves[0].Resource]
		if seats == 0 {
			continue
		}
		p, isPath := a.pathOf(moves, a.projects[c.To].block)
		if isPath {
			n.paths = append(n.paths, p)
		}
		for _, m := range moves {
			if !isPath {
				n.places = append(n.places, change{int32(m.Resource), int32(m.From)})
			}
			n.giver = int32(m.From)
			needs[m.From] += int32(seats)
			needs[m.To] -= int32(seats)
		}
	}
	for _, p := range slices.Sorted(maps.Keys(needs)) {
		if needs[p] > 0 {
			n.spares = append(n.spares, change{int32(p), needs[p]})
		}
	}
	id := a.projects[c.To].block
	b := &a.blocks[id]
	if len(b.nogoods) >= maxNogoods {
		b.nogoods = b.nogoods[1:]
	}
	b.nogoods = append(b.nogoods, n)
	a.touch(id)
	a.longClaims++
	a.ticks += 500
}

// pathOf returns a path of a block that holds, and has the effect of some moves of
// one capacity.
func (a *Annealer) pathOf(moves []spr.Move, block int32) (path, bool) {
	from, to, ok := exchange.Ends(moves)
	if !ok || a.projects[from].block != block || a.projects[to].block != block {
		return path{}, false
	}
	p := path{a.blocks[block].class(a.capacity[moves[0].Resource]), a.projects[from].local, a.projects[to].local}
	return p, p.class.paths.has(p.from, p.to)
}
