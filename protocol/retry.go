package protocol

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// The time allowed for one try doubles from the first of these to the second, so
// that a lost message costs little and a slow server still gets to answer.
const (
	firstTimeout = 2 * time.Second
	lastTimeout  = 32 * time.Second
)

// A wait is logged after so many tries, and again at this interval if its cause changes.
const (
	quietTries  = 3
	logInterval = 10 * time.Second
)

// A finalError is one that trying again will not cure.
type finalError struct{ error }

// Final marks an error that [Conn.Retry] must return, not wait out.
func Final(err error) error { return finalError{err} }

// A wait is a call of [Conn.Retry] that has not yet succeeded.
type wait struct {
	since  time.Time
	reason string
}

// Retry calls try until it succeeds or fails for good, or ctx or the connection ends.
// An error that comes from a limit or a setting of NATS is final, and names it. If
// Retry has to wait, it logs what for.
func (c *Conn) Retry(ctx context.Context, what string, try func(context.Context) error) error {
	ctx, cancel := c.Bind(ctx)
	defer cancel(nil)
	start, id := time.Now(), new(byte)
	defer c.waits.Delete(id)
	var logged wait
	for timeout, tries := firstTimeout, 1; ; tries++ {
		stalled, err := c.tryOnce(ctx, timeout, try)
		if marked, ok := errors.AsType[finalError](err); ok {
			return marked.error
		}
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		err, final := c.diagnose(err)
		if final {
			return err
		}
		if stalled {
			timeout = min(2*timeout, lastTimeout)
		}
		reason := fmt.Sprintf("waiting for %s: %v", what, err)
		c.waits.Store(id, wait{start, reason})
		if tries >= quietTries && reason != logged.reason && time.Since(logged.since) >= logInterval && c.nc.IsConnected() {
			c.log.Warn("waiting for "+what, "error", err)
			logged = wait{time.Now(), reason}
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

// Waiting says what [Conn.Retry] has been waiting for longest, if that is over two
// seconds. Otherwise it returns "".
func (c *Conn) Waiting() string {
	longest := wait{since: time.Now().Add(-firstTimeout)}
	for _, value := range c.waits.Range {
		if w := value.(wait); w.since.Before(longest.since) {
			longest = w
		}
	}
	return longest.reason
}

// tryOnce gives try the timeout, not counting the time in which the link is busy with
// what was sent before. So only a lack of progress cuts it short, and nothing is sent
// again behind its own copy.
func (c *Conn) tryOnce(ctx context.Context, timeout time.Duration, try func(context.Context) error) (stalled bool, err error) {
	ctx, done := c.Attempt(ctx, time.Hour) // the library sets a short deadline where there is none
	defer done()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(timeout/2, func() {
		_ = c.nc.FlushWithContext(ctx) // returns once both directions have drained
		select {
		case <-ctx.Done():
		case <-time.After(timeout / 2):
			cancel(nats.ErrTimeout)
		}
	})
	defer watchdog.Stop()
	err = try(ctx)
	stalled = errors.Is(context.Cause(ctx), nats.ErrTimeout)
	if stalled && errors.Is(err, context.Canceled) {
		err = nats.ErrTimeout
	}
	return stalled, err
}
