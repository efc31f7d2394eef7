package ledger

import (
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// regions is what a tally adds if its space has regions that matter by themselves,
// such as the independent parts of an instance. Package search states the contract.
type regions interface {
	Allows(unit search.Unit, split search.Split) bool
	Moot(unit search.Unit) bool
	Covered(unit search.Unit, depth int) search.Finding
	Refutations(unit search.Unit) map[int]search.Unit
}

// Refutations returns what the log of a screened report must refute for its unit to
// close: a unit of each of some parts, which are named as in a proof.
func (s *State) Refutations(r protocol.Report) map[int]search.Unit {
	if tally, ok := s.jobs[r.Run.Job].tally.(regions); ok {
		return tally.Refutations(r.Unit)
	}
	return map[int]search.Unit{proof.Whole: r.Unit}
}

// proves reports whether a piece of proof is what closes a unit of j.
func (j *job) proves(unit search.Unit) bool {
	tally, ok := j.tally.(regions)
	return j.Logged && (!ok || tally.Refutations(unit) != nil)
}

// allows reports whether a split of a unit of j keeps to the shape of its regions.
func (j *job) allows(unit search.Unit, split search.Split) bool {
	tally, ok := j.tally.(regions)
	return !ok || tally.Allows(unit, split)
}

// close records that n is closed, with whatever the tally concludes from the region
// that this completes. They share an entry, so in every prefix of the ledger a region
// counts as covered exactly when closed leaves cover it.
func (s *State) close(j *job, n *node, log protocol.Log, work uint64) {
	e := Entry{Op: Closed, Unit: n.unit(), Log: log, Work: work}
	if tally, ok := j.tally.(regions); ok {
		top := n
		for top.parent != nil && top.parent.open == n.open {
			top = top.parent
		}
		f := tally.Covered(e.Unit, top.depth)
		if f != nil && j.add(f) {
			e.Finding = f
		}
	}
	s.record(j, e)
}

// closeMoot closes the open leaves below top that the findings have made pointless.
// Closed leaves beside them stay, as a proof may need them.
func (s *State) closeMoot(j *job, top *node) {
	tally, ok := j.tally.(regions)
	if !ok || j.tally.Settled() {
		return
	}
	var moot []*node
	top.visit(func(n *node) {
		if n.leaf() && !n.closed && tally.Moot(n.unit()) {
			moot = append(moot, n)
		}
	})
	for _, n := range moot {
		s.close(j, n, protocol.Log{}, 0)
	}
}
