package ledger_test

import (
	"context"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/coordinator/internal/relay"
	"github.com/sprsearch/sprsearch/internal/slot"
	"github.com/sprsearch/sprsearch/protocol"
)

// This file does for the simulation what the shells do to exchange nogoods.

func (s *simSlot) Room() int      { return 512 << 10 }
func (s *simSlot) Yielding() bool { return s.core.Yielding() }
func (s *simSlot) Leaving() bool  { return s.core.Leaving() }

func (s *simSlot) Inbox() *slot.Inbox {
	if s.inboxes[s.id.Worker] == nil {
		s.inboxes[s.id.Worker] = new(slot.Inbox)
	}
	return s.inboxes[s.id.Worker]
}

func (s *simSlot) Await(_ context.Context, done <-chan struct{}) {
	for wanted := true; wanted; {
		select {
		case <-done:
			return
		default:
			wanted = s.sleep(max(s.delay, s.jitter/4, time.Millisecond))
		}
	}
}

func (s *simSlot) Exchange(offer protocol.Offer, answered func(protocol.Delivery)) {
	if s.alter != nil {
		s.alter(&offer)
	}
	open := true
	answer := func(d protocol.Delivery) {
		if open {
			open = false
			s.delivered += s.size(d)
			answered(d)
		}
	}
	s.sent += s.size(offer)
	s.after(5*time.Second, func() { answer(protocol.Delivery{}) })
	s.send(func() {
		s.arrive(func() {
			d := s.offer(offer)
			s.onDelivery(d)
			s.receipts = append(s.receipts, func() { answer(d) })
		})
	})
}

func (w *world) size(message any) int {
	data, err := protocol.Encode(message)
	if err != nil {
		w.tb.Fatal(err)
	}
	return len(data)
}

func (w *world) offer(o protocol.Offer) protocol.Delivery {
	if _, audited := w.state.ScreenOffer(w.now, o); audited && !w.state.Outdated(o.Run, o.Seen) {
		var audit relay.Audit
		_, err := w.replay(o.Run, o.Log, &audit)
		if audit.Forgotten {
			return protocol.Delivery{Receipt: protocol.Receipt{Renew: true}}
		}
		if err != nil {
			w.state.RejectOffer(w.now, o)
			return protocol.Delivery{Receipt: protocol.Receipt{Rejected: err.Error()}}
		}
		o.Batch = audit.Filter(o.Batch)
	}
	return w.state.Exchange(w.now, o)
}

func (w *world) saveNogoods(snapshots []ledger.Snapshot) {
	if snapshot, due := w.state.Unsaved(w.now); due {
		snapshots = append(snapshots, snapshot)
	}
	for _, snapshot := range snapshots {
		w.snapshots[snapshot.Run.Job] = &snapshot
	}
}
