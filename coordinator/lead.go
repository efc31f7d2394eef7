package coordinator

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/protocol"
)

const (
	leadBucket = "spr-lead"
	leadKey    = "lead"
	// leadTime is how long the lead outlasts its last renewal.
	leadTime = 4 * time.Second
)

var errDeposed = errors.New("its lead ran out")

// A lead is the right to be the coordinator that serves. It keeps two from
// working at once; should they overlap, the ledger has a fence of its own.
type lead struct {
	conn     *protocol.Conn
	bucket   jetstream.KeyValue
	token    string
	revision uint64
	renewed  atomic.Pointer[time.Time] // when the last write that succeeded was sent
}

// awaitLead returns once no other coordinator holds the lead.
func awaitLead(ctx context.Context, conn *protocol.Conn, replicas int) (*lead, error) {
	l := &lead{conn: conn, token: rand.Text()}
	for told := false; ; told = true {
		err := conn.Retry(ctx, "JetStream", func(ctx context.Context) (err error) {
			// The whole bucket expires, since an update would strip a key of its own
			// lifetime. It is in memory, so an embedded server starts without a lead.
			l.bucket, err = conn.JetStream().CreateOrUpdateKeyValue(ctx, jetstream.KeyValueConfig{
				Bucket: leadBucket, TTL: leadTime, Storage: jetstream.MemoryStorage, Replicas: replicas,
			})
			if err == nil {
				l.renewed.Store(new(time.Now()))
				l.revision, err = l.bucket.Create(ctx, leadKey, []byte(l.token))
			}
			if errors.Is(err, jetstream.ErrKeyExists) {
				return protocol.Final(err)
			}
			return unsuitable(err)
		})
		if !errors.Is(err, jetstream.ErrKeyExists) {
			return l, err
		}
		if !told {
			conn.Logger().Info("another coordinator is serving; waiting to take over")
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(leadTime / 8):
		}
	}
}

// unsuitable marks the errors that say a server will never do.
func unsuitable(err error) error {
	const notClustered = 10074
	api, _ := errors.AsType[*jetstream.APIError](err)
	switch {
	case errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return protocol.Final(fmt.Errorf("the server has no JetStream, or turned it off because its disk is full: %w", err))
	case api != nil && api.ErrorCode == notClustered:
		return protocol.Final(fmt.Errorf("the server is not part of a cluster, so it can hold only one replica: %w", err))
	}
	return err
}

// check returns an error if the lead may have run out. It asks both clocks, since
// the monotonic one can stand still while the machine sleeps.
func (l *lead) check() error {
	if at := l.renewed.Load(); max(time.Since(*at), time.Since(at.Round(0))) >= leadTime {
		return errDeposed
	}
	return nil
}

// keep renews the lead until ctx ends or the lead is lost, and returns why.
func (l *lead) keep(ctx context.Context) error {
	for l.check() == nil {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(leadTime / 8):
		}
		if start := time.Now(); l.renew(ctx) == nil {
			l.renewed.Store(&start)
		}
	}
	return errDeposed
}

// renew is not cut short by ctx, so that the revision is known for resign.
func (l *lead) renew(ctx context.Context) error {
	ctx, cancel := l.conn.Attempt(context.WithoutCancel(ctx), leadTime/4)
	defer cancel()
	revision, err := l.bucket.Update(ctx, leadKey, []byte(l.token), l.revision)
	if err == nil {
		l.revision = revision
	} else if entry, getErr := l.bucket.Get(ctx, leadKey); getErr == nil && string(entry.Value()) == l.token {
		l.revision = max(l.revision, entry.Revision()) // an earlier renewal's answer was lost
	}
	return err
}

// resign lets the next coordinator start at once. If it fails, the lead runs out.
func (l *lead) resign() {
	ctx, cancel := l.conn.Attempt(context.Background(), leadTime/4)
	defer cancel()
	_ = l.bucket.Delete(ctx, leadKey, jetstream.LastRevision(l.revision))
}
