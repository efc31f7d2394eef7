package protocol

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The time allowed for one try doubles from the first of these to the second, so
// that a lost message costs little and a slow server still gets to answer.
const (
	firstTimeout = 2 * time.Second
	lastTimeout  = 32 * time.Second
)

// ErrFull is the error of a write that NATS has no room for.
var ErrFull = errors.New("the store is full or cannot be written: free some disk space, or remove finished jobs")

// A finalError is one that trying again will not mend.
type finalError struct{ error }

// Final marks an error that [Conn.Retry] must return, not wait out.
func Final(err error) error { return finalError{err} }

// Retry calls try until it succeeds or fails for good, or ctx or the connection
// ends. If it has to wait, it logs once what for.
func (c *Conn) Retry(ctx context.Context, what string, try func(context.Context) error) error {
	ctx, cancel := c.Bind(ctx)
	defer cancel(nil)
	for timeout, tries := firstTimeout, 1; ; tries++ {
		stalled, err := c.tryOnce(ctx, timeout, try)
		if stalled {
			timeout = min(2*timeout, lastTimeout)
		}
		if final, ok := errors.AsType[finalError](err); ok {
			return final.error
		}
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case isFull(err):
			return fmt.Errorf("%w (%w)", ErrFull, err)
		case tries == 3 && c.nc.IsConnected():
			c.log.Warn("waiting for "+what, "error", err)
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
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

func isFull(err error) bool {
	const accountFull, serverFull, memoryFull, storageFull, createFailed, updateFailed, storeFailed = 10002, 10023, 10028, 10047, 10049, 10069, 10077
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		switch api.ErrorCode {
		case accountFull, serverFull, memoryFull, storageFull, storeFailed:
			return true
		case createFailed, updateFailed:
			return strings.Contains(api.Description, "stor") || strings.Contains(api.Description, "space")
		}
	}
	return false
}

// Call sends a request to the coordinator until it answers, so the request may
// arrive more than once. A refusal is returned as a [Refusal].
func (c *Conn) Call(ctx context.Context, subject string, request, answer any) error {
	room := c.Room()
	if chunk := c.pace.chunkSize(); chunk < maxChunk {
		room = min(room, max(chunk, largeChunk)) // on a link that may be slow, a large request goes in paced chunks
	}
	data, err := c.pack(ctx, request, room)
	if err != nil {
		return err
	}
	var reply *nats.Msg
	err = c.Retry(ctx, "a coordinator", func(ctx context.Context) (err error) {
		reply, err = c.nc.RequestWithContext(ctx, subject, data)
		return err
	})
	if err != nil {
		return err
	}
	return c.Unpack(ctx, reply.Data, answer)
}

// Reply answers a request with a message or an error. It sends only to an inbox,
// or a request could make the coordinator publish where its sender may not.
func (c *Conn) Reply(ctx context.Context, to string, answer any) error {
	if !strings.HasPrefix(to, inboxPrefix) {
		return nil
	}
	data, err := c.Pack(ctx, answer)
	if err != nil {
		data, _ = Encode(err)
	}
	return errors.Join(err, c.nc.Publish(to, data))
}

// Room returns the most bytes that should go in one NATS message.
func (c *Conn) Room() int {
	const headers, usual = 1 << 10, 1 << 20
	return int(min(c.nc.MaxPayload(), usual)) - headers
}

// Pack encodes a message. If that is too large for NATS it is stored as a blob,
// and what Pack returns names the blob.
func (c *Conn) Pack(ctx context.Context, message any) ([]byte, error) {
	return c.pack(ctx, message, c.Room())
}

func (c *Conn) pack(ctx context.Context, message any, room int) ([]byte, error) {
	data, err := Encode(message)
	if err != nil || len(data) <= room {
		return data, err
	}
	name := rand.Text()
	return append([]byte{Version, formBlob}, name...), c.putBlob(ctx, bucketMessages, name, data)
}

// InBlob reports whether [Conn.Unpack] would have to fetch data's message.
func InBlob(data []byte) bool { return bytes.HasPrefix(data, []byte{Version, formBlob}) }

// Unpack decodes what [Conn.Pack] returned.
func (c *Conn) Unpack(ctx context.Context, data []byte, message any) error {
	if InBlob(data) {
		name := string(data[2:])
		if !validName(name) {
			return errors.New("bad message: it names no valid blob")
		}
		var err error
		if data, err = io.ReadAll(io.LimitReader(c.readBlob(ctx, bucketMessages, name), maxMessage+1)); err != nil {
			return err
		}
	}
	return Decode(data, message)
}
