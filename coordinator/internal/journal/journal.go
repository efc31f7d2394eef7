// Package journal keeps the ledger's entries in a JetStream stream.
//
// Each job has a subject. A batch of its entries is encoded as a whole, and cut into
// as many records as NATS needs. A record is a link of 32 bytes, a byte that is 1
// if more of the batch follows, and its part of the batch. The link is the
// HMAC-SHA256 of the rest, keyed by the link before it; a job's first is keyed by
// the stream's salt and the job's ID.
//
// A record that does not continue its chain is ignored. So whatever is lost,
// damaged or written by a stranger, what is read is a prefix of what was stored.
package journal

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	format = 1

	streamName = "SPR_LEDGER"
	prefix     = "spr.ledger."
	formatKey  = "spr.format"
	saltKey    = "spr.salt"
)

// ErrFenced means that someone else has written to the ledger, so this
// coordinator's picture of it is out of date.
var ErrFenced = errors.New("someone else has written to the ledger")

// A Journal is an open ledger.
type Journal struct {
	conn   *protocol.Conn
	stream jetstream.Stream
	salt   string
	chains map[string]*chain
}

// A chain is the end of one job's records.
type chain struct {
	link     []byte // of the last record of the last whole batch
	sequence uint64 // of the last message on the subject, sound or not

	// While reading: a batch of which more is to come.
	partial, partialLink []byte
}

// Open makes the stream if it is missing, and gives it so many replicas.
func Open(ctx context.Context, conn *protocol.Conn, replicas int, storage jetstream.StorageType) (*Journal, error) {
	stream, err := conn.JetStream().Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = conn.JetStream().CreateStream(ctx, jetstream.StreamConfig{
			Name: streamName, Subjects: []string{prefix + "*"}, Storage: storage, Replicas: replicas,
			Discard:  jetstream.DiscardNew,
			Metadata: map[string]string{formatKey: strconv.Itoa(format), saltKey: rand.Text()},
		})
	}
	if err != nil {
		return nil, err
	}
	metadata := stream.CachedInfo().Config.Metadata
	if metadata[formatKey] != strconv.Itoa(format) {
		return nil, protocol.Final(fmt.Errorf("the ledger has format %q and this program reads format %d: upgrade this program", metadata[formatKey], format))
	}
	if config := stream.CachedInfo().Config; config.Replicas != max(replicas, 1) {
		config.Replicas = max(replicas, 1)
		if stream, err = conn.JetStream().UpdateStream(ctx, config); err != nil {
			return nil, err
		}
	}
	return &Journal{conn: conn, stream: stream, salt: metadata[saltKey], chains: map[string]*chain{}}, nil
}

func (j *Journal) chain(job string) *chain {
	if j.chains[job] == nil {
		j.chains[job] = &chain{link: []byte(j.salt + job)}
	}
	return j.chains[job]
}

func link(previous, rest []byte) []byte {
	mac := hmac.New(sha256.New, previous)
	mac.Write(rest)
	return mac.Sum(nil)
}

// Replay passes on every entry, in order within each job.
func (j *Journal) Replay(ctx context.Context, apply func(job string, e ledger.Entry) error) error {
	if j.stream.CachedInfo().State.Msgs == 0 {
		return nil
	}
	// The leader says where the end is, since the reader may be on a lagging replica.
	last, err := j.stream.GetLastMsgForSubject(ctx, prefix+"*")
	if err != nil {
		return err
	}
	consumer, err := j.stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{InactiveThreshold: time.Minute})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxBytes(8 << 20))
	if err != nil {
		return err
	}
	defer messages.Stop()
	ignored := 0
	for sequence := uint64(0); sequence < last.Sequence; {
		attempt, cancel := context.WithTimeout(ctx, 30*time.Second)
		m, err := messages.Next(jetstream.NextContext(attempt))
		cancel()
		if err != nil {
			return err
		}
		meta, err := m.Metadata()
		if err != nil {
			return err
		}
		job := strings.TrimPrefix(m.Subject(), prefix)
		c := j.chain(job)
		sequence, c.sequence = meta.Sequence.Stream, meta.Sequence.Stream
		if batch, ok := c.read(m.Data()); !ok {
			ignored++
		} else if err := replayBatch(job, batch, apply); err != nil {
			return protocol.Final(fmt.Errorf("record %d of the ledger is not understood: %w", sequence, err))
		}
	}
	if ignored > 0 {
		j.conn.Logger().Warn("ignored damaged or foreign ledger records; their work is open again", "records", ignored)
	}
	return nil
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

func replayBatch(job string, batch []byte, apply func(string, ledger.Entry) error) error {
	if batch == nil {
		return nil
	}
	entries, err := decodeBatch(batch)
	for i := 0; i < len(entries) && err == nil; i++ {
		err = apply(job, entries[i])
	}
	return err
}

// Store returns once a change is durable. It waits out an absent server.
func (j *Journal) Store(ctx context.Context, change ledger.Change) error {
	if change.Erase {
		if err := j.erase(ctx, change.Job); err != nil {
			return err
		}
		delete(j.chains, change.Job)
	}
	for entries := change.Entries; len(entries) > 0; {
		n := fit(entries)
		batch, err := encodeBatch(entries[:n])
		for len(batch) > 0 && err == nil {
			part := min(len(batch), j.conn.Room()-sha256.Size-1)
			err = j.append(ctx, change.Job, batch[:part], part < len(batch))
			batch = batch[part:]
		}
		if err != nil {
			return err
		}
		entries = entries[n:]
	}
	return nil
}

// erase deletes a job's records, unless someone else has added to them. A purge
// cannot be made conditional, so it also stops at the last record known here.
func (j *Journal) erase(ctx context.Context, job string) error {
	known := j.chain(job).sequence
	return j.conn.Retry(ctx, "the ledger", func(ctx context.Context) error {
		last, err := j.stream.GetLastMsgForSubject(ctx, prefix+job)
		switch {
		case errors.Is(err, jetstream.ErrMsgNotFound):
			return nil
		case err != nil:
			return err
		case last.Sequence > known:
			return protocol.Final(ErrFenced)
		}
		return j.stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+job), jetstream.WithPurgeSequence(known+1))
	})
}

func (j *Journal) append(ctx context.Context, job string, part []byte, more bool) error {
	c := j.chain(job)
	record := append(make([]byte, sha256.Size+1, sha256.Size+1+len(part)), part...)
	if more {
		record[sha256.Size] = 1
	}
	next := link(c.link, record[sha256.Size:])
	copy(record, next)
	return j.conn.Retry(ctx, "the ledger", func(ctx context.Context) error {
		ack, err := j.conn.JetStream().Publish(ctx, prefix+job, record, jetstream.WithExpectLastSequencePerSubject(c.sequence))
		if err == nil {
			c.link, c.sequence = next, ack.Sequence
			return nil
		}
		if api, ok := errors.AsType[*jetstream.APIError](err); !ok || api.ErrorCode != jetstream.JSErrCodeStreamWrongLastSequence {
			return err
		}
		// An earlier try may have been stored, and only its answer lost.
		last, err := j.stream.GetLastMsgForSubject(ctx, prefix+job)
		switch {
		case err == nil && bytes.Equal(last.Data, record):
			c.link, c.sequence = next, last.Sequence
			return nil
		case err == nil, errors.Is(err, jetstream.ErrMsgNotFound):
			return protocol.Final(ErrFenced)
		}
		return err
	})
}
