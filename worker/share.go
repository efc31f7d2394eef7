package worker

import (
	"context"
	"time"

	"github.com/sprsearch/sprsearch/internal/slot"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	// exchangeTimeout is when an offer of nogoods is given up as lost.
	exchangeTimeout = 5 * time.Second
	// Messages of nogoods are halved whenever an exchange takes longer than slowExchange,
	// down to mostRoom >> mostHalvings, so that they leave a slow link to the proof and
	// the heartbeats. They grow again while exchanges take under a quarter of that.
	slowExchange = time.Second
	mostRoom     = 512 << 10
	mostHalvings = 7
)

func (w *worker) Exchange(offer protocol.Offer, answered func(protocol.Delivery)) {
	go func() {
		ctx, cancel := w.conn.Attempt(context.Background(), exchangeTimeout)
		defer cancel()
		start := time.Now()
		delivery, err := w.conn.Exchange(ctx, offer)
		switch took, halvings := time.Since(start), w.halvings.Load(); {
		case took > slowExchange:
			w.halvings.Store(min(halvings+1, mostHalvings))
		case took < slowExchange/4:
			w.halvings.Store(max(halvings-1, 0))
		}
		if err != nil {
			w.log.Debug("an offer of nogoods got no answer", "job", offer.Run.Job, "error", err)
			delivery = protocol.Delivery{}
		}
		if cause := delivery.Receipt.Rejected; cause != "" {
			w.log.Error("the coordinator rejected some nogoods; this machine may be faulty", "job", offer.Run.Job, "cause", cause)
		}
		answered(delivery)
	}()
}

func (w *worker) Await(ctx context.Context, done <-chan struct{}) {
	select {
	case <-ctx.Done():
	case <-done:
	}
}

func (w *worker) Room() int { return min(w.conn.Room(), mostRoom>>w.halvings.Load()) }

func (w *worker) Inbox() *slot.Inbox { return &w.inbox }

func (t *thread) Leaving() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.state.Leaving()
}

func (t *thread) Yielding() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.state.Yielding()
}
