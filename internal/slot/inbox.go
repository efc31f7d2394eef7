package slot

import (
	"slices"
	"sync"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/protocol"
)

// An inbox holds so many deliveries, of so many bytes in all.
const (
	inboxDeliveries = 64
	inboxBytes      = 4 << 20
)

// An Inbox holds the latest deliveries to the slots of one worker, so that a round of
// nogoods crosses the network once for them all. The zero value is ready to use, and
// it is safe for concurrent use.
type Inbox struct {
	mu    sync.Mutex
	held  []held // oldest first
	bytes int
}

type held struct {
	run   protocol.Run
	part  int
	bytes int
	protocol.Delivery
}

func (in *Inbox) put(run protocol.Run, part int, d protocol.Delivery) {
	h := held{run: run, part: part, Delivery: d}
	for _, b := range d.Batches {
		h.bytes += len(b.Data)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.held, in.bytes = append(in.held, h), in.bytes+h.bytes
	for len(in.held) > inboxDeliveries || in.bytes > inboxBytes {
		in.bytes -= in.held[0].bytes
		in.held = slices.Delete(in.held, 0, 1)
	}
}

// since returns what is held from the rounds that follow one, in its epoch. It stops
// before a round that is missing, which may have been left out for having come from
// the very slot that asked.
func (in *Inbox) since(run protocol.Run, part int, after protocol.Stamp) protocol.Delivery {
	in.mu.Lock()
	defer in.mu.Unlock()
	d := protocol.Delivery{Latest: after}
	for more := true; more; {
		more = false
		next := func(b nogood.Batch) bool { return int64(b.Round) == d.Latest.Round+1 }
		for _, h := range in.held {
			if h.run != run || h.part != part || h.Latest.Epoch != after.Epoch || !slices.ContainsFunc(h.Batches, next) {
				continue
			}
			for _, b := range h.Batches {
				if next(b) {
					d.Batches = append(d.Batches, b)
				}
			}
			d.Latest.Round++
			more = true
		}
	}
	return d
}
