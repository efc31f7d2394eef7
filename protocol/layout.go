package protocol

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// The subjects that a coordinator listens on, with what each takes and returns.
const (
	SubjectBeat   = "spr.ask.worker.beat"   // Beat; a Signal or a Refusal, if any
	SubjectReport = "spr.ask.worker.report" // Report; Receipt
	SubjectSubmit = "spr.ask.client.submit" // Submission; Admission
	SubjectWatch  = "spr.ask.client.watch"  // Query; Update
	SubjectCover  = "spr.ask.client.cover"  // Query; Cover
	SubjectCancel = "spr.ask.client.cancel" // Query; Status
	SubjectRemove = "spr.ask.client.remove" // Query; Status
	SubjectList   = "spr.ask.client.list"   // an empty struct; a slice of Status
)

// SubjectWorkers carries a [Signal] to every worker.
const SubjectWorkers = "spr.workers"

const (
	inboxPrefix = "_INBOX.spr-"
	workStream  = "SPR_WORK"
	workPrefix  = "spr.work."

	bucketQuestions = "spr-questions"
	bucketPieces    = "spr-pieces"
	bucketMessages  = "spr-messages"
)

// SignalSubject returns the subject that carries a [Signal] to one worker.
func SignalSubject(worker string) string { return inboxPrefix + string(Worker) + ".signal." + worker }

// A Layout says how JetStream keeps a cluster's data.
type Layout struct {
	Replicas int
	// Private says that every user of the data shares this connection, so a bucket
	// can wait to be made until it is needed.
	Private bool
}

// Provision makes the mailboxes and buckets that are missing. The coordinator
// calls it.
func (c *Conn) Provision(ctx context.Context, layout Layout) error {
	c.mu.Lock()
	c.layout = &layout
	c.mu.Unlock()
	// Each slot has a subject, which holds its latest assignment. Nothing here
	// needs to outlast a server: the ledger says what is open.
	_, err := c.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name:              workStream,
		Subjects:          []string{workPrefix + ">"},
		Storage:           jetstream.MemoryStorage,
		Replicas:          layout.Replicas,
		MaxMsgsPerSubject: 1,
		MaxAge:            time.Minute,
	})
	if err != nil || layout.Private {
		return err
	}
	for _, name := range []string{bucketQuestions, bucketPieces, bucketMessages} {
		if _, err := c.bucket(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

func (c *Conn) bucket(ctx context.Context, name string) (jetstream.ObjectStore, error) {
	c.mu.Lock()
	store, layout := c.buckets[name], c.layout
	c.mu.Unlock()
	if store != nil {
		return store, nil
	}
	var err error
	if layout == nil {
		store, err = c.js.ObjectStore(ctx, name)
	} else {
		config := jetstream.ObjectStoreConfig{Bucket: name, Replicas: layout.Replicas}
		if name == bucketMessages {
			config.TTL = time.Hour
		}
		store, err = c.js.CreateOrUpdateObjectStore(ctx, config)
	}
	if err != nil {
		return nil, fmt.Errorf("bucket %s: %w", name, err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.buckets[name] = store
	return store, nil
}
