package service

import (
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	// snapshotTimeout bounds the storing or loading of one job's nogoods.
	snapshotTimeout = 2 * time.Second
	// deliveryOverhead is more than a delivery takes beside its batches.
	deliveryOverhead = 1 << 10
)

// offer answers a searcher's offer of nogoods. If the job is certified, its log is
// replayed first, and only what that exports is taken.
func (s *Service) offer(now time.Time, to string, o protocol.Offer) {
	o.Room = min(o.Room, int64(s.conn.Room()-deliveryOverhead))
	key := logKey{o.Run, o.Log.ID}
	_, audit := s.state.ScreenOffer(now, o)
	_, busy := s.replaying[key]
	switch {
	case !audit:
		s.answer(to, s.state.Exchange(now, o), nil)
		return
	case busy:
		s.answer(to, protocol.Delivery{}, nil)
		return
	case s.state.Outdated(o.Run, o.Seen) || s.tooLongToRecheck(key):
		s.answer(to, protocol.Delivery{Receipt: protocol.Receipt{Renew: true}}, nil)
		return
	}
	s.replaying[key] = nil
	c, given := s.checkers[o.Run], premises{nogoods: s.state.View(o.Run)}
	s.helpers.Go(func() {
		var rp *replay
		err := s.permitted(c, func() (err error) {
			rp, err = s.catchUp(c, o.Run, &o.Log, given)
			if err == nil {
				o.Batch = rp.audit.Filter(o.Batch)
			}
			return err
		})
		s.onLoop(func(now time.Time) {
			var delivery protocol.Delivery
			switch {
			case c.ctx.Err() != nil:
			case rp != nil && rp.audit.Forgotten:
				delivery.Receipt.Renew = true
			case err != nil:
				delivery.Receipt.Rejected = "the proof of its nogoods fails: " + err.Error()
				s.config.Counters.Rejected.Add(1)
				s.log.Warn("rejected some nogoods", "job", o.Run.Job, "worker", o.Turn.Slot.Worker, "error", err)
				s.state.RejectOffer(now, o)
			case s.keep(now, c, key, o.Turn.Slot, rp):
				delivery = s.state.Exchange(now, o)
			default: // if its log can be replayed again, its unit may yet count
				delivery.Declined, delivery.Receipt.Renew = true, s.tooLongToRecheck(key)
			}
			s.answer(to, delivery, nil)
			s.replayed(now, key)
		})
	})
}

// saveNogoods stores the last snapshots of jobs that have ended, and starts on those of
// the others that are due. It needs every change to be stored. A stopped job's is
// stored before its client hears, since a local search then exits.
func (s *Service) saveNogoods(now time.Time, last []ledger.Snapshot, ticked bool) {
	if s.config.Storage != jetstream.FileStorage {
		return
	}
	for _, snapshot := range last {
		save := func() {
			if release, err := acquire(s.ctx, s.saving); err == nil {
				defer release()
				s.storeSnapshot(snapshot)
			}
		}
		if len(snapshot.Batches) > 0 || s.config.Solo {
			save()
		} else {
			s.helpers.Go(save)
		}
	}
	if !ticked || len(s.saving) > 0 {
		return
	}
	// One at a time, so that the main loop never waits for more than one.
	if snapshot, due := s.state.Unsaved(now); due {
		release, err := acquire(s.ctx, s.saving)
		if err == nil {
			s.helpers.Go(func() { defer release(); s.storeSnapshot(snapshot) })
		}
	}
}

func (s *Service) storeSnapshot(snapshot ledger.Snapshot) {
	ctx, cancel := s.conn.Attempt(s.ctx, snapshotTimeout)
	defer cancel()
	if err := s.journal.StoreSnapshot(ctx, snapshot); err != nil {
		s.log.Debug("a job's nogoods were not stored", "job", snapshot.Run.Job, "error", err)
	}
}

// storedNogoods returns a run's snapshot, or nil if it must start without. It may be
// called from any goroutine.
func (s *Service) storedNogoods(run protocol.Run) *ledger.Snapshot {
	if run == (protocol.Run{}) {
		return nil
	}
	ctx, cancel := s.conn.Attempt(s.ctx, snapshotTimeout)
	defer cancel()
	snapshot, err := s.journal.LoadSnapshot(ctx, run)
	if err != nil {
		s.log.Warn("a job resumes without its stored nogoods", "job", run.Job, "error", err)
	}
	return snapshot
}
