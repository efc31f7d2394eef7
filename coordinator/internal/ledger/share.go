package ledger

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/relay"
	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

const (
	// A round is a share of the work that each searcher has done so far, so that a short
	// search has enough rounds to gain by them, and a long one few messages. A crowd
	// needs the most, since nearly all that it knows comes from others.
	crowd          = 16
	crowdRounds    = 64
	shortestPeriod = 1500 // for a crowd
	longestPeriod  = 250_000
	// A searcher that is alone offers only so that its job can start warm again.
	lonePerMille = 250
	// sealTime is the longest that an offer waits for those of the other searchers.
	sealTime = time.Second
	// saveTime is how often a job's nogoods are stored.
	saveTime = 3 * time.Second
)

// A sharing is an active job's exchange of nogoods.
//
// Invariant: if the job keeps a proof, the ledger has, for every clause in a sealed
// round, the log that exports it as far as that export. Such a log may close no unit,
// and its worker may be dead.
type sharing struct {
	pool       *relay.Pool
	epoch      string
	work       uint64           // of all its searchers
	logs       map[string]int64 // the pieces behind the offers for the next round
	opened     time.Time        // when the first of those came
	workBefore uint64           // what that was when it began
	open       bool             // to guests, as its searchers can pause
	warm       bool             // it started with stored nogoods

	saved      time.Time
	savedRound int
}

// A Snapshot is the nogoods that a job keeps, for a later start. Storing it is not the
// ledger's task, and one that is lost costs only time.
type Snapshot struct {
	Run     protocol.Run
	Latest  protocol.Stamp
	Batches []nogood.Batch
}

// shares reports whether a job's searchers exchange nogoods. A coordinator that
// certifies passes on only what it can replay, which needs a log, and no better
// matching than it has heard of.
func (s *State) shares(j *job, q search.Question) bool {
	learns := q.Kind == search.Stable || q.Kind == search.StablePareto || q.Kind == search.Fair
	return learns && !s.config.NoSharing && (!j.Certified || j.Logged && q.Best == "")
}

func (s *State) startSharing(now time.Time, j *job, r Request) {
	if !s.shares(j, r.Question) {
		return
	}
	var batches []nogood.Batch
	if stored := r.Stored; stored != nil && stored.Run == j.run && j.knows(stored.Latest) {
		batches = stored.Batches
		if !j.Logged {
			j.latest = stored.Latest
		}
	}
	round := int(j.latest.Round)
	j.sharing = &sharing{
		pool: relay.New(round, batches, j.Certified), epoch: r.Nonce, work: j.work, logs: map[string]int64{},
		workBefore: j.work, open: r.Question.Provable() && r.Question.Best == "",
		warm: len(batches) > 0, saved: now, savedRound: round,
	}
}

// stopSharing must come before a job's end is recorded.
func (s *State) stopSharing(j *job, verdict search.Verdict) {
	switch {
	case j.sharing == nil:
	case verdict == search.Unknown:
		s.seal(j)
		if j.sharing.unsaved() {
			s.effects.Snapshots = append(s.effects.Snapshots, j.snapshot())
		}
	case j.sharing.savedRound > 0:
		s.effects.Snapshots = append(s.effects.Snapshots, Snapshot{Run: j.run})
	}
	j.sharing = nil
}

// knows reports whether the ledger has all that the nogoods up to a round rest on. One
// that has lost its last entries may not.
func (j *job) knows(stamp protocol.Stamp) bool {
	return !j.Logged || stamp.Round <= j.rounds[stamp.Epoch]
}

// Outdated reports whether a searcher that has seen a round must be replaced, because
// the proof would lack the logs that it has imported from.
func (s *State) Outdated(run protocol.Run, seen protocol.Stamp) bool {
	j := s.running(run)
	return j != nil && !j.knows(seen)
}

// terms returns how a job's searchers are to share, given how many there are.
func (s *State) terms(j *job) protocol.Sharing {
	sh := j.sharing
	if sh == nil {
		return protocol.Sharing{}
	}
	searchers := max(j.searchers(), 1)
	few := float64(crowd) / float64(min(searchers, crowd))
	period := max(float64(sh.work)/float64(searchers)/crowdRounds*math.Sqrt(few), shortestPeriod*few)
	terms := protocol.Sharing{
		Period: uint64(min(period, longestPeriod)), PerMille: int64(1000 * relay.Fraction(searchers)),
		Bytes: int64(relay.OfferBytes(searchers)), Searchers: int64(searchers),
		Wait: s.config.Solo && (sh.warm || searchers == 1),
	}
	if searchers == 1 {
		terms.Period, terms.PerMille = longestPeriod, lonePerMille
	} else if j.hasGuests() {
		periods := min(few/2, 2) // a crowd has the most to lose by waiting for units
		terms.Patience = min(uint64(periods*float64(terms.Period)), guestBudget)
	}
	return terms
}

// ScreenOffer reports whether an offer is wanted, and whether its log must be replayed
// and its batch filtered, by a [relay.Audit], before [State.Exchange].
func (s *State) ScreenOffer(now time.Time, o protocol.Offer) (wanted, audit bool) {
	j := s.running(o.Run)
	hasLog := o.Log.Pieces > 0
	wanted = j != nil && j.sharing != nil && j.believes(now, o.Turn.Slot.Worker) && hasLog == j.Logged
	return wanted, wanted && j.Certified
}

// View returns what an audit of one of a run's logs needs.
func (s *State) View(run protocol.Run) relay.View {
	if j := s.running(run); j != nil && j.sharing != nil {
		return j.sharing.pool.View()
	}
	return relay.View{}
}

// RejectOffer takes an offer whose log failed. Its worker loses its units when it is
// next heard from.
func (s *State) RejectOffer(now time.Time, o protocol.Offer) {
	if j := s.running(o.Run); j != nil {
		j.quarantined[o.Turn.Slot.Worker] = now.Add(quarantineTime)
	}
}

// Exchange takes an offer, and returns its answer. A round is sealed when every
// searcher has made an offer for it, or one makes its second.
func (s *State) Exchange(now time.Time, o protocol.Offer) protocol.Delivery {
	if wanted, _ := s.ScreenOffer(now, o); !wanted {
		return protocol.Delivery{}
	}
	j := s.running(o.Run)
	if !j.knows(o.Seen) {
		return protocol.Delivery{Receipt: protocol.Receipt{Renew: true}}
	}
	sh := j.sharing
	if sh.pool.HasOffered(o.Log.ID) {
		s.seal(j)
	}
	if sh.pool.Offers() == 0 {
		sh.opened = now
	}
	sh.pool.Offer(o.Log.ID, o.Batch, int(o.Learnt))
	sh.work += o.Work
	if j.Logged && len(o.Batch.Data) > 0 {
		sh.logs[o.Log.ID] = o.Log.Pieces
	}
	if sh.pool.Offers() >= j.searchers() {
		s.seal(j)
	}
	batches := sh.pool.Since(o.Batch.Topic.Part, int(o.After), o.Log.ID, int(o.Room))
	return protocol.Delivery{Latest: j.latest, Batches: batches, Sharing: s.terms(j)}
}

// seal makes a round of the offers so far, if there are any.
func (s *State) seal(j *job) {
	sh := j.sharing
	if sh.pool.Offers() == 0 {
		return
	}
	sh.pool.Seal(s.terms(j).Period)
	j.latest = protocol.Stamp{Epoch: sh.epoch, Round: int64(sh.pool.Round())}
	if j.Logged {
		s.record(j, Entry{Op: Shared, Stamp: j.latest, Logs: logsOf(sh.logs)})
		clear(sh.logs)
	}
}

func (s *State) sealOverdue(now time.Time) {
	for _, j := range s.active {
		if j.sharing != nil && now.Sub(j.sharing.opened) >= sealTime {
			s.seal(j)
		}
	}
}

func (j *job) applyShared(e Entry) {
	if j.rounds == nil {
		j.rounds, j.exporters = map[string]int64{}, map[string]int64{}
	}
	j.latest, j.rounds[e.Stamp.Epoch] = e.Stamp, e.Stamp.Round
	for _, log := range e.Logs {
		j.exporters[log.ID] = max(j.exporters[log.ID], log.Pieces)
		if j.Certified {
			j.checked[log.ID] = max(j.checked[log.ID], log.Pieces)
		}
	}
}

func logsOf(pieces map[string]int64) (logs []protocol.Log) {
	for _, id := range slices.Sorted(maps.Keys(pieces)) {
		logs = append(logs, protocol.Log{ID: id, Pieces: pieces[id]})
	}
	return logs
}

// withExporters adds, to the logs that close a job's units, what they may import from.
func (j *job) withExporters(closers []protocol.Log) []protocol.Log {
	others := maps.Clone(j.exporters)
	for i, log := range closers {
		closers[i].Pieces = max(log.Pieces, others[log.ID])
		delete(others, log.ID)
	}
	return append(closers, logsOf(others)...)
}

func (sh *sharing) unsaved() bool { return sh.pool.Round() > sh.savedRound }

func (j *job) snapshot() Snapshot {
	return Snapshot{Run: j.run, Latest: j.latest, Batches: j.sharing.pool.Snapshot()}
}

// Unsaved returns the nogoods that are most overdue for storing, if any are due, and
// counts them as stored. All changes must have been.
func (s *State) Unsaved(now time.Time) (snapshot Snapshot, due bool) {
	var oldest *job
	for _, j := range s.active {
		if j.sharing != nil && j.sharing.unsaved() && (oldest == nil || j.sharing.saved.Before(oldest.sharing.saved)) {
			oldest = j
		}
	}
	if oldest == nil || now.Sub(oldest.sharing.saved) < saveTime {
		return Snapshot{}, false
	}
	oldest.sharing.saved, oldest.sharing.savedRound = now, oldest.sharing.pool.Round()
	return oldest.snapshot(), true
}

// Resumable returns the run of a job that is unfinished and not active, which may
// therefore have a [Snapshot] for its next [Request]. Otherwise the run is zero.
func (s *State) Resumable(id string) protocol.Run {
	if j := s.jobs[id]; j != nil && j.tally == nil && !j.done() {
		return j.run
	}
	return protocol.Run{}
}
