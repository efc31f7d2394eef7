package slot

import (
	"context"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// firstOffer is an engine's work before its first offer, which fetches what the job
// knows already. A small part is over by then, and costs no message.
const firstOffer = 2000

// vivifyFrom is how many searchers must import a clause for it to be worth shortening.
const vivifyFrom = 128

// A sharer is one searcher's side of the exchange of nogoods.
//
// Invariant: if the ledger knows the round seen, it has the logs of every clause that
// the searcher has been given.
type sharer struct {
	seen    protocol.Stamp
	links   map[int]*link // by part
	pending *exchange     // nil unless an offer is outstanding
	// A muted searcher makes no more offers. One that is to be renewed also splits its
	// unit, which keeps its progress, and is then dropped.
	muted, renew bool

	// These belong to the present search.
	ctx     context.Context
	search  *Search
	host    Host
	logID   string
	log     LogWriter // nil if there is no proof
	terms   protocol.Sharing
	parting bool // the slot is leaving, and this is its last offer
}

// An exchange is an offer on its way. Its delivery may be read once done is closed.
type exchange struct {
	link     *link
	delivery protocol.Delivery
	done     chan struct{}
}

// A link is the [nogood.Link] of a searcher's engine for one part.
type link struct {
	*sharer
	part    int
	after   int64  // the round up to which it has been given the part's nogoods
	offered uint64 // the engine's work at its last offer
	work    uint64 // and when it last asked
	arrived []nogood.Batch
}

// begin returns the link for a search of the whole instance.
func (s *sharer) begin(ctx context.Context, search *Search, host Host, logID string, log LogWriter) nogood.Link {
	s.ctx, s.search, s.host, s.logID, s.log, s.terms = ctx, search, host, logID, log, search.Sharing
	return s.About(proof.Whole)
}

// end lets the last offer of a slot that is leaving arrive, before the report does.
func (s *sharer) end() {
	if s.parting && s.pending != nil {
		s.host.Await(s.ctx, s.pending.done)
	}
}

func (s *sharer) About(part int) nogood.Link {
	if s.links == nil {
		s.links = map[int]*link{}
	}
	if s.links[part] == nil {
		s.links[part] = &link{sharer: s, part: part}
	}
	return s.links[part]
}

func (s *sharer) Searchers() int { return int(s.terms.Searchers) }

func (s *sharer) Ending(spent uint64) nogood.Ending {
	switch {
	case s.search.Guest || s.host.Yielding():
		return nogood.Pause
	case spent < s.terms.Patience && !s.renew && !s.host.Leaving():
		return nogood.NotYet
	}
	return nogood.Split
}

// settle takes the delivery for the outstanding offer, if it has come.
func (s *sharer) settle() {
	x := s.pending
	if x == nil {
		return
	}
	select {
	case <-x.done:
	default:
		return
	}
	s.pending = nil
	d := x.delivery
	s.renew = s.renew || d.Receipt.Renew || d.Receipt.Rejected != ""
	s.muted = s.muted || s.renew || d.Declined
	if d.Sharing.Period > 0 {
		s.terms = d.Sharing
	}
	if d.Latest.Epoch == "" {
		return
	}
	x.link.give(d)
	s.host.Inbox().put(s.search.Run, x.link.part, d)
}

func (l *link) give(d protocol.Delivery) {
	l.arrived, l.after = append(l.arrived, d.Batches...), d.Latest.Round
	if l.seen.Epoch != d.Latest.Epoch || l.seen.Round < d.Latest.Round {
		l.seen = d.Latest
	}
}

func (l *link) Receive() []nogood.Batch {
	l.settle()
	batches := l.arrived
	l.arrived = nil
	return batches
}

func (l *link) Due(work uint64) (nogood.Quota, bool) {
	l.settle()
	l.work = work
	if l.muted || l.parting || work < firstOffer {
		return nogood.Quota{}, false
	}
	l.parting = l.host.Leaving()
	// An engine that was made again has done less work than the one before.
	due := l.offered == 0 || work < l.offered || work-l.offered >= l.terms.Period
	if due && l.pending != nil && l.terms.Wait && l.terms.Searchers == 1 {
		l.host.Await(l.ctx, l.pending.done)
		l.settle()
	}
	if !l.parting && (!due || l.pending != nil) {
		return nogood.Quota{}, false
	}
	return nogood.Quota{
		Fraction: float64(l.terms.PerMille) / 1000,
		Bytes:    min(int(l.terms.Bytes), l.host.Room()-offerOverhead),
		Vivify:   l.terms.Searchers >= vivifyFrom,
	}, true
}

// offerOverhead is more than an offer takes beside its clauses.
const offerOverhead = 1 << 10

func (l *link) Send(b nogood.Batch, learnt int) {
	if l.after > 0 { // a new searcher wants more than the other threads have lately had
		l.give(l.host.Inbox().since(l.search.Run, l.part, protocol.Stamp{Epoch: l.seen.Epoch, Round: l.after}))
	}
	b.Topic.Part = l.part
	offer := protocol.Offer{
		Turn: l.search.Turn, Run: l.search.Run, Log: protocol.Log{ID: l.logID}, Batch: b,
		Learnt: int64(learnt), Work: l.work - min(l.offered, l.work), Seen: l.seen, After: l.after, Room: int64(l.host.Room()),
	}
	wait := l.offered == 0 && l.terms.Wait
	x, host := &exchange{link: l, done: make(chan struct{})}, l.host
	l.offered, l.pending = l.work, x
	send := func(log protocol.Log) {
		offer.Log = log
		host.Exchange(offer, func(d protocol.Delivery) {
			x.delivery = d
			close(x.done)
		})
	}
	if l.log == nil {
		send(offer.Log)
	} else {
		l.log.EndPiece(send) // or the death of this worker would break the proofs of the others
	}
	if wait {
		host.Await(l.ctx, x.done)
	}
}
