package protocol

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/internal/nogood"
)

// Sharing says how the searchers of a job exchange nogoods. If it is zero, they do not.
type Sharing struct {
	// Period is a searcher's work between two offers.
	Period uint64
	// PerMille is how many of each thousand clauses that it learns it should offer.
	PerMille int64
	// Bytes bounds an offer's clauses.
	Bytes int64
	// Searchers is how many are at work on the job.
	Searchers int64
	// Patience is the work that a unit gets before it is split. Idle slots are its guests
	// meanwhile, which costs less than a split.
	Patience uint64
	// Wait asks a new searcher to wait for its first delivery, and one that is alone to
	// put off no offer for want of the last one's. What it does, and what it logs, then
	// does not depend on when they come.
	Wait bool
}

// A Stamp names a round of nogoods. A ledger that has lost its last entries uses the
// same numbers again, but never under the same epoch.
type Stamp struct {
	Epoch string
	Round int64
}

// An Offer passes on some nogoods, and asks for those of others. A searcher has one
// outstanding at most, and never repeats it. To lose, delay or repeat an offer or its
// [Delivery] costs only time.
type Offer struct {
	Turn Turn
	Run  Run
	// Log names the searcher. If the job keeps a proof, it ends with the piece that
	// exports the batch, which is already stored.
	Log   Log
	Batch nogood.Batch
	// Learnt counts the clauses that the batch is the best of, and Work what they cost.
	Learnt int64
	Work   uint64
	// Seen is the latest round that the searcher may have imported from.
	Seen Stamp
	// After is the round up to which it has the nogoods about the batch's part, and
	// Room the most bytes of them that it wants.
	After, Room int64
}

// A Delivery answers an [Offer]. The ledger holds all that its batches rest on.
type Delivery struct {
	// Receipt may ask for a new searcher, which the slot makes after its present turn.
	Receipt Receipt
	// Declined asks the searcher to go on, and to make no more offers.
	Declined bool
	// Latest is the round that the batches reach. It is zero if there has been none, or
	// the offer was not taken.
	Latest  Stamp
	Batches []nogood.Batch
	Sharing Sharing
}

// maxLevels bounds the score that a batch rests on.
const maxLevels = 1 << 10

func (o *Offer) validate() error {
	switch {
	case !validName(o.Log.ID) || o.Log.Pieces < 0:
		return errors.New("it names no valid log")
	case o.Learnt < 0 || o.Learnt > 1<<30 || o.Work > 1<<40 || o.After < 0 || o.Room < 0 || len(o.Batch.Bound) > maxLevels:
		return errors.New("one of its counts is out of range")
	}
	return validateWork(o.Turn, o.Run)
}

// Exchange sends an offer once, and waits for its delivery until ctx ends.
func (c *Conn) Exchange(ctx context.Context, offer Offer) (delivery Delivery, err error) {
	data, err := Encode(offer)
	if err != nil {
		return delivery, err
	}
	reply, err := c.nc.RequestWithContext(ctx, SubjectOffer, data)
	if err == nil {
		err = Decode(reply.Data, &delivery)
	}
	return delivery, err
}
