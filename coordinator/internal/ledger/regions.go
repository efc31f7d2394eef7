package ledger

import (
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// regions is what a tally adds if its space has regions that matter by themselves,
// such as the independent parts of an instance. Package search states the contract.
type regions interface {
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

// close records that n is closed, and before it whatever the tally concludes from
// the region that this completes. So a region counts as covered only when closed
// leaves cover it, and no prefix of the ledger has it covered unbeknown to the tally.
func (s *State) close(j *job, n *node, log protocol.Log, work uint64) {
	unit := n.unit()
	if tally, ok := j.tally.(regions); ok {
		top := n
		for top.parent != nil && top.parent.open == n.open {
			top = top.parent
		}
		if f := tally.Covered(unit, top.depth); f != nil {
			s.find(j, f)
		}
	}
	s.record(j, Entry{Op: Closed, Unit: unit, Log: log, Work: work})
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
