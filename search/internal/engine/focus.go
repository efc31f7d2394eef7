package engine

import (
	"hash/fnv"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A focus keeps the decisions within one community until that is settled and has no
// short claim. Conflicts then stay within it too, so the costs of communities add
// and do not multiply. A community that a jump back unsettles waits behind all the
// others, and its saved phases mostly settle it again at once.
//
// Invariant: every community is in exactly one of waiting and settled.
type focus struct {
	communities []community
	waiting     []int32 // the first is the one in focus
	settled     []settled
	cleared     []uint64 // by community: a digest of the last state with no short claim

	// These describe the community that is being judged.
	where spr.Allocation
	spare []int
}

// A settled community has every resource placed and every load fixed by the first so
// many events of the trail.
type settled struct{ community, events int32 }

// buildFocus gives each atom a community, in whose heap it will be.
func (e *Engine) buildFocus() {
	f := &e.focus
	if f.communities == nil {
		f.communities = findCommunities(e.in, e.capacity)
	}
	f.cleared, f.spare = make([]uint64, len(f.communities)), make([]int, len(e.projects))
	f.where = make(spr.Allocation, len(e.capacity))
	of := make([]int32, len(e.projects))
	for c, community := range f.communities {
		f.waiting = append(f.waiting, int32(c))
		for _, p := range community.projects {
			of[p] = int32(c)
		}
	}
	// Searchers with different seeds start on different communities.
	if len(f.waiting) > 1 {
		e.random.Shuffle(len(f.waiting), func(i, j int) { f.waiting[i], f.waiting[j] = f.waiting[j], f.waiting[i] })
	}
	e.order.heaps = make([][]int32, max(1, len(f.communities)))
	for a := 0; a < len(e.varOf) && len(f.communities) > 1; a++ {
		e.order.home[a] = of[e.projectOf(int32(a))]
	}
}

// projectOf returns a project that an atom is about.
func (e *Engine) projectOf(a int32) int {
	x := &e.vars[e.varOf[a]]
	owner := int(x.owner)
	switch x.kind {
	case choiceVar, outVar:
		if wants := e.in.Wants(owner); len(wants) > 0 {
			return wants[min(int(a-x.base), len(wants)-1)]
		}
		return 0
	case atVar:
		return e.in.Fits(owner)[0]
	case edgeVar:
		return int(e.edges[owner].from)
	case pathVar:
		return e.families[owner].projects[0]
	}
	return owner
}

// unsettle makes the communities wait again that rested on events beyond so many.
func (f *focus) unsettle(events int) {
	first := len(f.settled)
	for first > 0 && int(f.settled[first-1].events) > events {
		first--
	}
	for _, s := range f.settled[first:] {
		f.waiting = append(f.waiting, s.community)
	}
	f.settled = f.settled[:first]
}

// advance takes one step towards a full assignment: a decision, or a look at a
// community that needs no more. It needs a fixed point of propagation, and reports
// false if every community is settled.
func (e *Engine) advance() bool {
	f := &e.focus
	if len(f.waiting) == 0 {
		return false
	}
	c := f.waiting[0]
	if e.pareto && e.probe(c) {
		e.addLemmas(usefulGlue)
		return true
	}
	if l := e.pick(c); l != noLit {
		e.decide(l)
		return true
	}
	if len(f.communities) > 1 && !e.claimsAllowed {
		e.judgeCommunity(c)
	}
	if len(e.lemmas) > 0 {
		e.addLemmas(usefulGlue)
		return true
	}
	f.waiting, f.settled = f.waiting[1:], append(f.settled, settled{c, int32(len(e.trail))})
	return true
}

// judgeCommunity leaves in e.lemmas the shortest claims within a community whose
// resources are placed and whose loads are fixed.
func (e *Engine) judgeCommunity(c int32) {
	f := &e.focus
	community := f.communities[c]
	digest := fnv.New64a()
	note := func(n int) { _, _ = digest.Write([]byte{byte(n), byte(n >> 8)}) }
	for _, p := range community.projects {
		f.spare[p] = -int(e.vars[e.Load(p)].lo)
		note(f.spare[p])
		note(int(e.vars[e.Cutoff(p)].lo))
	}
	for _, r := range community.resources {
		if e.capacity[r] > 0 {
			f.where[r] = e.placeOf(r)
			f.spare[f.where[r]] += e.capacity[r]
			note(f.where[r])
		}
	}
	e.ticks += 8 * uint64(len(community.projects)+len(community.resources))
	// If two states had one digest, their claims would only be found later, by judge.
	if digest.Sum64() == f.cleared[c] {
		return
	}
	wanted := slices.DeleteFunc(slices.Clone(community.projects), func(p int) bool { return !e.claimable(p) })
	for _, claim := range e.finder.Shortest(f.where, f.spare, wanted, e.hasEdge) {
		e.keepLemma(e.withMoves(e.claimOn(claim.From, claim.To), claim.Moves))
	}
	if len(e.lemmas) == 0 {
		f.cleared[c] = digest.Sum64()
	}
}
