package coordinator

import (
	"context"
	"crypto/rand"
	"errors"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/internal/streams"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	leaseKey = "lead"
	// leaseTime is how long the leader lease outlasts its last renewal.
	leaseTime     = 4 * time.Second
	renewInterval = leaseTime / 8
)

var errDeposed = errors.New("its leader lease ran out")

// A leaderLease is the right to be the coordinator that serves. It keeps two from
// working at once; should they overlap, the ledger has a fence of its own.
type leaderLease struct {
	conn     *protocol.Conn
	stream   jetstream.Stream
	bucket   jetstream.KeyValue
	token    string
	revision uint64
	renewed  atomic.Pointer[renewal]
}

// A renewal is the last write of the lease that succeeded, as of when it was sent.
type renewal struct {
	at         time.Time
	reconnects uint64
}

func (l *leaderLease) now() *renewal {
	return &renewal{time.Now(), l.conn.JetStream().Conn().Stats().Reconnects}
}

// awaitLease returns once no other coordinator holds the lease. It calls standBy if it
// has to wait for one. It changes nothing in the store, except to make the bucket if
// that is missing.
func awaitLease(ctx context.Context, conn *protocol.Conn, replicas int, standBy func()) (*leaderLease, error) {
	l := &leaderLease{conn: conn, token: rand.Text()}
	var blankSince time.Time
	for told := ""; ; {
		var obstacle string
		err := conn.Retry(ctx, "JetStream", func(ctx context.Context) error {
			blank, err := l.open(ctx, replicas)
			if err != nil {
				return err
			}
			if !blank || blankSince.IsZero() {
				blankSince = time.Now()
			}
			if blank && time.Since(blankSince) < leaseTime {
				obstacle = "NATS has lost the leader lease; waiting for its last holder to notice"
				return nil
			}
			l.renewed.Store(l.now())
			l.revision, err = l.bucket.Create(ctx, leaseKey, []byte(l.token))
			if errors.Is(err, jetstream.ErrKeyExists) {
				obstacle = "another coordinator is serving; waiting to take over"
				return nil
			}
			return err
		})
		if err != nil || obstacle == "" {
			return l, err
		}
		standBy()
		if obstacle != told {
			conn.Logger().Info(obstacle)
			told = obstacle
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(renewInterval):
		}
	}
}

// open finds or makes the bucket. It reports whether the bucket is blank beside a
// ledger, as after a restart of NATS: then someone may still hold a lease that it has lost.
func (l *leaderLease) open(ctx context.Context, replicas int) (blank bool, err error) {
	js := l.conn.JetStream()
	l.stream, err = streams.Open(ctx, js, streams.Spec{
		Name: streams.Lease, Replicas: replicas, Volatile: true, Share: 0.25, MaxBytes: 64 << 10,
		Create: func(ctx context.Context, fit streams.Fit) error {
			// The whole bucket expires, since an update would strip a key of its own lifetime.
			_, err := js.CreateKeyValue(ctx, jetstream.KeyValueConfig{
				Bucket: streams.LeaseBucket, TTL: leaseTime, Storage: fit.Storage, Replicas: fit.Replicas, MaxBytes: fit.MaxBytes,
			})
			return err
		},
	})
	if err == nil {
		l.bucket, err = js.KeyValue(ctx, streams.LeaseBucket)
	}
	// The embedded server has only just started. Whoever led through its predecessor
	// must reconnect, and check makes it renew before it serves again.
	if err != nil || l.stream.CachedInfo().State.LastSeq > 0 || js.Conn().Opts.InProcessServer != nil {
		return false, err
	}
	_, err = js.Stream(ctx, streams.Ledger)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return false, nil
	}
	return true, err
}

// adjust makes a bucket that was made by hand expire as a lease must.
func (l *leaderLease) adjust(ctx context.Context) error {
	if l.stream.CachedInfo().Config.MaxAge == leaseTime {
		return nil
	}
	return l.conn.Retry(ctx, "JetStream", func(ctx context.Context) error {
		return streams.Change(ctx, l.conn.JetStream(), streams.Lease, func(c *jetstream.StreamConfig) bool {
			c.MaxAge, c.Duplicates = leaseTime, min(c.Duplicates, leaseTime)
			return true
		})
	})
}

// expired asks both clocks, since the monotonic one can stand still while the machine
// sleeps.
func (l *leaderLease) expired() bool {
	at := l.renewed.Load().at
	return max(time.Since(at), time.Since(at.Round(0))) >= leaseTime
}

// check returns an error if the lease may have run out. After a reconnection it waits
// for a renewal, since the server may have restarted and lost the lease.
func (l *leaderLease) check(ctx context.Context) error {
	for !l.expired() {
		if l.renewed.Load().reconnects == l.now().reconnects {
			return nil
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(renewInterval / 10):
		}
	}
	return errDeposed
}

// keep renews the lease until ctx ends or the lease is lost, and returns why.
func (l *leaderLease) keep(ctx context.Context) error {
	for !l.expired() {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(renewInterval):
		}
		start := l.now()
		if l.renew(ctx) == nil {
			l.renewed.Store(start)
		}
	}
	return errDeposed
}

// renew is not cut short by ctx, so that the revision is known for resign.
func (l *leaderLease) renew(ctx context.Context) error {
	ctx, cancel := l.conn.Attempt(context.WithoutCancel(ctx), leaseTime/4)
	defer cancel()
	revision, err := l.bucket.Update(ctx, leaseKey, []byte(l.token), l.revision)
	if err == nil {
		l.revision = revision
	} else if entry, getErr := l.bucket.Get(ctx, leaseKey); getErr == nil && string(entry.Value()) == l.token {
		l.revision = max(l.revision, entry.Revision()) // an earlier renewal's answer was lost
	}
	return err
}

// resign lets the next coordinator start at once. If it fails, the lease runs out.
func (l *leaderLease) resign() {
	ctx, cancel := l.conn.Attempt(context.Background(), leaseTime/4)
	defer cancel()
	_ = l.bucket.Delete(ctx, leaseKey, jetstream.LastRevision(l.revision))
}
