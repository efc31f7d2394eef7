package journal

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
)

// A Reader takes entries, in order within each job.
type Reader func(job string, e ledger.Entry) error

// Replay passes on every entry, and leaves the journal ready to store more.
func (j *Journal) Replay(ctx context.Context, apply Reader) error {
	if j.stream.CachedInfo().State.Msgs == 0 {
		return nil
	}
	ignored, err := j.scan(ctx, prefix+"*", j.chain, apply)
	if ignored > 0 {
		j.conn.Logger().Warn("ignored damaged or foreign ledger records; their work is open again", "records", ignored)
	}
	return err
}

// Read passes on one job's entries. It waits out an absent server, and calls start for
// a new reader each time that it begins. It may run beside the other methods.
func (j *Journal) Read(ctx context.Context, job string, start func() Reader) error {
	return j.conn.Retry(ctx, "the ledger", func(context.Context) error {
		ctx, cancel := j.conn.Attempt(ctx, 0) // a long job outlasts any timeout
		defer cancel()
		c := j.newChain(job)
		_, err := j.scan(ctx, prefix+job, func(string) *chain { return c }, start())
		return err
	})
}

// scan reads the records on some subjects into their chains, and counts those that
// continue none.
func (j *Journal) scan(ctx context.Context, subjects string, chainOf func(job string) *chain, apply Reader) (ignored int, err error) {
	// The leader says where the end is, since the reader may be on a lagging replica.
	last, err := j.stream.GetLastMsgForSubject(ctx, subjects)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	consumer, err := j.stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		FilterSubject: subjects, AckPolicy: jetstream.AckNonePolicy, InactiveThreshold: time.Minute, MemoryStorage: true, Replicas: 1,
	})
	if err != nil {
		return 0, err
	}
	defer func() { _ = j.stream.DeleteConsumer(ctx, consumer.CachedInfo().Name) }() // an account may allow few
	messages, err := consumer.Messages(jetstream.PullMaxMessagesWithBytesLimit(1024, 4<<20),
		jetstream.PullHeartbeat(5*time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return 0, err
	}
	defer messages.Stop()
	for delivered, sequence := uint64(1), uint64(0); sequence < last.Sequence; delivered++ {
		m, meta, err := next(ctx, messages)
		if err != nil {
			return ignored, err
		}
		if meta.Sequence.Consumer != delivered { // a record lost on the way must not pass for damage
			return ignored, errors.New("a record of the ledger went astray")
		}
		job := strings.TrimPrefix(m.Subject(), prefix)
		c := chainOf(job)
		sequence, c.sequence = meta.Sequence.Stream, meta.Sequence.Stream
		c.bytes += int64(len(m.Data()))
		batch, ok := c.read(m.Data())
		if !ok && m.Headers().Get(jetstream.MsgRollup) == "" { // that is a tombstone
			ignored++
		}
		if err := replayBatch(job, batch, apply); err != nil {
			return ignored, protocol.Final(fmt.Errorf("record %d of the ledger is not understood: %w", sequence, err))
		}
	}
	return ignored, nil
}

func next(ctx context.Context, messages jetstream.MessagesContext) (jetstream.Msg, *jetstream.MsgMetadata, error) {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	m, err := messages.Next(jetstream.NextContext(ctx))
	if err != nil {
		return nil, nil, err
	}
	meta, err := m.Metadata()
	return m, meta, err
}

// read takes the next record, and returns the batch that it completes, if any.
func (c *chain) read(record []byte) (batch []byte, ok bool) {
	if len(record) <= sha256.Size {
		return nil, false
	}
	claimed, rest := record[:sha256.Size], record[sha256.Size:]
	switch {
	case c.partialLink != nil && hmac.Equal(claimed, link(c.partialLink, rest)):
	case hmac.Equal(claimed, link(c.link, rest)):
		c.partial = nil // its writer died part way through a batch
	default:
		return nil, false
	}
	c.partial, c.partialLink = append(c.partial, rest[1:]...), bytes.Clone(claimed)
	if rest[0] == 0 {
		batch, c.link, c.partial, c.partialLink = c.partial, c.partialLink, nil, nil
	}
	return batch, true
}

func replayBatch(job string, batch []byte, apply Reader) error {
	if batch == nil {
		return nil
	}
	entries, err := decodeBatch(batch)
	for i := 0; i < len(entries) && err == nil; i++ {
		err = apply(job, entries[i])
	}
	return err
}
