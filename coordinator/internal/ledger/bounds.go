package ledger

import (
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// maxSpreadHint is the longest hint that a signal carries. Slots get a longer one
// with their next unit.
const maxSpreadHint = 256 << 10

// BoundsOf returns the rank profiles that a tally's matchings reach, by part, if its
// question has an objective. A piece of proof may rest on them.
func BoundsOf(tally search.Tally) []proof.Claim {
	if bounded, ok := tally.(interface{ Bounds() []proof.Claim }); ok {
		return bounded.Bounds()
	}
	return nil
}

// Bounds is [BoundsOf] the tally of a screened report's job.
func (s *State) Bounds(r protocol.Report) []proof.Claim { return BoundsOf(s.jobs[r.Run.Job].tally) }

// spreadHint tells the slots that are in mid-unit of a better matching, to prune by.
func (s *State) spreadHint(j *job) {
	if j.busy == 0 || BoundsOf(j.tally) == nil {
		return
	}
	if hint := j.tally.Hint(); len(hint) <= maxSpreadHint {
		s.signal(protocol.Signal{Order: protocol.Improve, Run: j.run, Hint: string(hint)})
	}
}
