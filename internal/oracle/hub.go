package oracle

import (
	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A Hub is the plainest exchange of nogoods: whenever a searcher asks, it exports all
// that it has learnt, and imports all that anyone has. Each batch is a round.
type Hub struct {
	Batches []nogood.Batch
	Vivify  bool
}

// Link returns the link of one more searcher, for an instance of one part.
func (h *Hub) Link() nogood.Link { return &hubLink{hub: h} }

type hubLink struct {
	hub      *Hub
	received int
}

func (l *hubLink) About(int) nogood.Link       { return l }
func (l *hubLink) Searchers() int              { return 1 }
func (l *hubLink) Ending(uint64) nogood.Ending { return nogood.Split }

func (l *hubLink) Due(uint64) (nogood.Quota, bool) {
	return nogood.Quota{Fraction: 1, Bytes: 1 << 20, Vivify: l.hub.Vivify}, true
}

func (l *hubLink) Send(b nogood.Batch, _ int) {
	b.Topic.Part, b.Round = proof.Whole, len(l.hub.Batches)+1
	l.hub.Batches = append(l.hub.Batches, b)
}

func (l *hubLink) Receive() []nogood.Batch {
	batches := l.hub.Batches[l.received:]
	l.received += len(batches)
	return batches
}
