package search

import "github.com/sprsearch/sprsearch/spr/proof"

// regions is what a [Tally] adds if its space has regions that matter by
// themselves, such as the independent parts of an instance. Whoever sets
// [Task.Apart] must use it; the ledger declares the same methods.
type regions interface {
	// Allows reports whether a searcher could make a split. The other methods hold
	// only for a tree of such splits.
	Allows(unit Unit, split Split) bool
	// Moot reports whether nothing in a unit can change the answer any more, so
	// that it may be closed unsearched.
	Moot(unit Unit) bool
	// Covered is called when a unit closes, and that leaves nothing open below its
	// first depth decisions. It returns a finding that records what follows, to be
	// added like any other, or nil. [Problem.Check] refuses such findings, so that
	// no worker can send one.
	Covered(unit Unit, depth int) Finding
	// Refutations returns what a log must refute for a unit to close: a unit of
	// each of some parts, which are named as in a proof. It is nil where no proof can
	// close the unit.
	Refutations(unit Unit) map[int]Unit
	// Claims returns what the answer's proof shows, given the job's split tree in
	// the form that a [proof.Claim] has.
	Claims(tree []int64) []proof.Claim
}
