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
//
// Every write names the last record on its subject, so a deposed coordinator can
// neither add to a job nor erase it.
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

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/streams"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	format = 1

	prefix    = "spr.ledger."
	formatKey = "spr.format"
	saltKey   = "spr.salt"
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
	bytes    int64  // of all its records

	// While reading: a batch of which more is to come.
	partial, partialLink []byte
}

// Open makes the stream if it is missing, with so many replicas; 0 is the default.
func Open(ctx context.Context, conn *protocol.Conn, replicas int, storage jetstream.StorageType) (*Journal, error) {
	js := conn.JetStream()
	stream, err := streams.Open(ctx, js, streams.Spec{
		Name: streams.Ledger, Replicas: replicas, Volatile: storage == jetstream.MemoryStorage, Share: 1.0 / 8,
		Create: func(ctx context.Context, fit streams.Fit) error {
			_, err := js.CreateStream(ctx, jetstream.StreamConfig{
				Name: streams.Ledger, Subjects: []string{prefix + "*"}, Discard: jetstream.DiscardNew, AllowRollup: true,
				Storage: fit.Storage, Replicas: fit.Replicas, MaxBytes: fit.MaxBytes,
				Metadata: map[string]string{formatKey: strconv.Itoa(format), saltKey: rand.Text()},
			})
			return err
		},
	})
	if err != nil {
		return nil, err
	}
	config, err := adopt(ctx, js, stream.CachedInfo())
	if err != nil {
		return nil, err
	}
	return &Journal{conn: conn, stream: stream, salt: config.Metadata[saltKey], chains: map[string]*chain{}}, nil
}

// adopt checks the stream's format. It completes the configuration of one that an
// earlier release made, or that an operator made ready and that is still empty.
func adopt(ctx context.Context, js jetstream.JetStream, info *jetstream.StreamInfo) (config jetstream.StreamConfig, err error) {
	config = info.Config
	blank := config.Metadata[formatKey] == "" && info.State.LastSeq == 0
	switch {
	case !blank && config.Metadata[formatKey] != strconv.Itoa(format):
		return config, protocol.Final(fmt.Errorf("the ledger has format %q and this program reads format %d: upgrade this program", config.Metadata[formatKey], format))
	case !blank && config.AllowRollup:
		return config, nil
	}
	err = streams.Change(ctx, js, streams.Ledger, func(c *jetstream.StreamConfig) bool {
		if blank {
			c.Subjects, c.Discard, c.MaxAge = []string{prefix + "*"}, jetstream.DiscardNew, 0
			c.Metadata[formatKey], c.Metadata[saltKey] = strconv.Itoa(format), rand.Text()
		}
		c.AllowRollup, config = true, *c
		return true
	})
	return config, err
}

// Bytes returns the size of a job's records.
func (j *Journal) Bytes(job string) int64 {
	if c := j.chains[job]; c != nil {
		return c.bytes
	}
	return 0
}

func (j *Journal) newChain(job string) *chain { return &chain{link: []byte(j.salt + job)} }

func (j *Journal) chain(job string) *chain {
	if j.chains[job] == nil {
		j.chains[job] = j.newChain(job)
	}
	return j.chains[job]
}

func link(previous, rest []byte) []byte {
	mac := hmac.New(sha256.New, previous)
	mac.Write(rest)
	return mac.Sum(nil)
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

// erase deletes a job's records, unless someone else has added to them. A tombstone
// replaces them all in one conditional write, and is then purged itself.
func (j *Journal) erase(ctx context.Context, job string) error {
	c := j.chain(job)
	tombstone := &nats.Msg{Subject: prefix + job, Header: nats.Header{jetstream.MsgRollup: {jetstream.MsgRollupSubject}}}
	err := j.write(ctx, c, tombstone)
	if errors.Is(err, protocol.ErrFull) {
		err = j.checkUnchanged(ctx, job, c) // removing jobs is how room is made, so it goes without the fence
	}
	if err != nil {
		return err
	}
	return j.conn.Retry(ctx, "the ledger", func(ctx context.Context) error {
		return j.stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+job), jetstream.WithPurgeSequence(c.sequence+1))
	})
}

func (j *Journal) checkUnchanged(ctx context.Context, job string, c *chain) error {
	return j.conn.Retry(ctx, "the ledger", func(ctx context.Context) error {
		last, err := j.stream.GetLastMsgForSubject(ctx, prefix+job)
		if err == nil && last.Sequence != c.sequence || errors.Is(err, jetstream.ErrMsgNotFound) {
			return protocol.Final(ErrFenced)
		}
		return err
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
	if err := j.write(ctx, c, &nats.Msg{Subject: prefix + job, Data: record}); err != nil {
		return err
	}
	c.link = next
	c.bytes += int64(len(record))
	return nil
}

// write stores a message if the last on its subject is still that of the chain, and
// moves the chain's sequence on to it.
func (j *Journal) write(ctx context.Context, c *chain, m *nats.Msg) error {
	return j.conn.Retry(ctx, "the ledger", func(ctx context.Context) error {
		ack, err := j.conn.JetStream().PublishMsg(ctx, m, jetstream.WithExpectLastSequencePerSubject(c.sequence))
		if err == nil {
			c.sequence = ack.Sequence
			return nil
		}
		if streams.Code(err) != jetstream.JSErrCodeStreamWrongLastSequence {
			return err
		}
		// An earlier try may have been stored, and only its answer lost.
		last, err := j.stream.GetLastMsgForSubject(ctx, m.Subject)
		switch {
		case err == nil && bytes.Equal(last.Data, m.Data):
			c.sequence = last.Sequence
			return nil
		case err == nil, errors.Is(err, jetstream.ErrMsgNotFound):
			return protocol.Final(ErrFenced)
		}
		return err
	})
}
