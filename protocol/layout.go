package protocol

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/internal/streams"
)

// The subjects that a coordinator listens on, with what each takes and returns.
const (
	SubjectBeat   = "spr.ask.worker.beat"   // Beat; a Signal or a Refusal, if any
	SubjectReport = "spr.ask.worker.report" // Report; Receipt
	SubjectOffer  = "spr.ask.worker.offer"  // Offer; Delivery
	SubjectSubmit = "spr.ask.client.submit" // Submission; Admission
	SubjectWatch  = "spr.ask.client.watch"  // Query; Update
	SubjectCover  = "spr.ask.client.cover"  // Query; Cover
	SubjectCancel = "spr.ask.client.cancel" // Query; Status
	SubjectRemove = "spr.ask.client.remove" // Query; Status
	SubjectList   = "spr.ask.client.list"   // an empty struct; a slice of Status
	SubjectRoster = "spr.ask.client.roster" // an empty struct; a slice of WorkerStatus
)

// SubjectWorkers carries a [Signal] to every worker.
const SubjectWorkers = "spr.workers"

const (
	inboxPrefix = "_INBOX.spr-"
	workStream  = "SPR_WORK"
	workPrefix  = "spr.work."

	bucketQuestions = "spr-questions"
	bucketPieces    = "spr-pieces"

	// formerMessages is a stream that the first release made, and that only takes up room.
	formerMessages = "OBJ_spr-messages"
	// payloadKey, in a bucket's metadata, is the max_payload of the servers that hold it.
	payloadKey = "spr.max_payload"
)

// SignalSubject returns the subject that carries a [Signal] to one worker.
func SignalSubject(worker string) string { return inboxPrefix + string(Worker) + ".signal." + worker }

// A Layout says how JetStream keeps a cluster's data.
type Layout struct {
	// Replicas is how many servers hold it; 0 keeps what a store has, and gives a new
	// one 3 in a cluster, or else 1.
	Replicas int
	// Private says that every user of the data shares this connection, so a bucket
	// can wait to be made until it is needed.
	Private bool
}

// Provision makes the mailboxes and buckets that are missing, within the account's
// limits, and sets the replicas of every stream. It fails, and is to be called again,
// until new replicas are current. Only the coordinator that leads calls it.
func (c *Conn) Provision(ctx context.Context, layout Layout) error {
	c.mu.Lock()
	c.layout = &layout
	clear(c.buckets) // another coordinator may have changed them since this one last led
	c.mu.Unlock()
	_, err := streams.Open(ctx, c.js, streams.Spec{
		Name: workStream, Replicas: layout.Replicas, Volatile: true, Share: 1.0 / 8, MaxBytes: 64 << 20, Create: c.createMailboxes,
	})
	if err != nil || layout.Private {
		return err
	}
	if err := c.js.DeleteStream(ctx, formerMessages); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	for _, name := range []string{bucketQuestions, bucketPieces} {
		if _, err := c.bucket(ctx, name); err != nil {
			return err
		}
	}
	return streams.Scale(ctx, c.js, layout.Replicas, streams.Ledger, streams.Lease, workStream, "OBJ_"+bucketQuestions, "OBJ_"+bucketPieces)
}

// createMailboxes makes a stream in which each slot has a subject, which holds its
// latest assignment. Nothing here needs to outlast a server: the ledger says what is open.
func (c *Conn) createMailboxes(ctx context.Context, fit streams.Fit) error {
	_, err := c.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: workStream, Subjects: []string{workPrefix + ">"}, MaxMsgsPerSubject: 1, MaxAge: time.Minute,
		Storage: fit.Storage, Replicas: fit.Replicas, MaxBytes: fit.MaxBytes,
	})
	return err
}

// bucket returns an object store. On the connection that provisions, it first sets it up.
func (c *Conn) bucket(ctx context.Context, name string) (jetstream.ObjectStore, error) {
	c.mu.Lock()
	store, layout := c.buckets[name], c.layout
	c.mu.Unlock()
	if store != nil {
		return store, nil
	}
	store, err := c.openBucket(ctx, name, layout)
	if err != nil {
		return nil, fmt.Errorf("bucket %s: %w", name, err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.buckets[name] = store
	return store, nil
}

func (c *Conn) openBucket(ctx context.Context, name string, layout *Layout) (jetstream.ObjectStore, error) {
	if layout != nil {
		if err := c.provisionBucket(ctx, name, *layout); err != nil {
			return nil, err
		}
	}
	stream, err := c.js.Stream(ctx, "OBJ_"+name)
	if err != nil {
		return nil, err
	}
	config := stream.CachedInfo().Config
	payload, _ := strconv.ParseInt(config.Metadata[payloadKey], 10, 64) // 0 if no coordinator has seen the hub
	for _, limit := range []int64{payload, int64(config.MaxMsgSize)} {
		if known := c.hubPayload.Load(); limit > 0 && (known == 0 || limit < known) {
			c.hubPayload.Store(limit)
		}
	}
	return c.js.ObjectStore(ctx, name)
}

func (c *Conn) provisionBucket(ctx context.Context, name string, layout Layout) error {
	share := 1.0 / 8
	if name == bucketPieces {
		share = 2.0 / 3 // it is made last, and proofs are nearly all of the data
	}
	var metadata map[string]string
	if c.nc.IsConnected() && !c.behindLeaf() {
		metadata = map[string]string{payloadKey: strconv.FormatInt(c.nc.MaxPayload(), 10)}
	}
	stream, err := streams.Open(ctx, c.js, streams.Spec{
		Name: "OBJ_" + name, Replicas: layout.Replicas, Share: share,
		Create: func(ctx context.Context, fit streams.Fit) error {
			_, err := c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: name, Replicas: fit.Replicas, MaxBytes: fit.MaxBytes, Metadata: metadata})
			return err
		},
	})
	if err != nil || metadata == nil || stream.CachedInfo().Config.Metadata[payloadKey] == metadata[payloadKey] {
		return err
	}
	return streams.Change(ctx, c.js, "OBJ_"+name, func(config *jetstream.StreamConfig) bool {
		config.Metadata[payloadKey] = metadata[payloadKey]
		return true
	})
}
