package protocol

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"strings"

	"github.com/nats-io/nats.go"
)

// A message that is too large for NATS is stored as a blob, for an hour or two. The
// start of its name says in which bucket: workers may write only pieces, and read only
// questions.
const (
	messagePrefix    = "message-"    // among the pieces
	assignmentPrefix = "assignment-" // among the questions
)

// leafPayload is the max_payload that a hub is taken to have, where that is not known.
const leafPayload = 32 << 10

var errNoCoordinator = errors.New("none is serving")

// Call sends a request to the coordinator until it answers, so the request may
// arrive more than once. A refusal is returned as a [Refusal].
func (c *Conn) Call(ctx context.Context, subject string, request, answer any) error {
	room := c.Room()
	if chunk := c.pace.chunkSize(); chunk < maxChunk {
		room = min(room, max(chunk, largeChunk)) // on a link that may be slow, a large request goes in paced chunks
	}
	data, err := c.pack(ctx, request, room, messagePrefix)
	if err != nil {
		return err
	}
	var reply *nats.Msg
	err = c.Retry(ctx, "a coordinator", func(ctx context.Context) (err error) {
		reply, err = c.nc.RequestWithContext(ctx, subject, data)
		if errors.Is(err, nats.ErrNoResponders) {
			return errNoCoordinator
		}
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

// Room returns the most bytes that should go in one NATS message. A leaf node takes
// messages that its hub would hang up on, so the hub's limit counts too.
func (c *Conn) Room() int {
	const headers, usual = 1 << 10, 1 << 20
	hub := c.hubPayload.Load()
	switch {
	case hub > 0:
	case c.behindLeaf():
		hub = leafPayload
	default:
		hub = usual
	}
	return int(min(c.nc.MaxPayload(), hub, usual)) - headers
}

// behindLeaf reports whether JetStream is on another server than the one connected to.
func (c *Conn) behindLeaf() bool {
	own, _ := c.nc.ConnectedServerJetStream()
	return c.nc.IsConnected() && (!own || c.domain != "" && c.domain != c.nc.ConnectedDomain())
}

// Pack encodes a message. If that is too large for NATS it is stored as a blob,
// and what Pack returns names the blob.
func (c *Conn) Pack(ctx context.Context, message any) ([]byte, error) {
	return c.pack(ctx, message, c.Room(), messagePrefix)
}

func (c *Conn) pack(ctx context.Context, message any, room int, prefix string) ([]byte, error) {
	data, err := Encode(message)
	if err != nil || len(data) <= room {
		return data, err
	}
	name := prefix + rand.Text()
	return append([]byte{Version, formBlob}, name...), c.putBlob(ctx, bucketOf(name), name, data)
}

// bucketOf returns the bucket of a message's blob, or "" if that is no name for one.
func bucketOf(name string) string {
	switch {
	case validName(name) && strings.HasPrefix(name, messagePrefix):
		return bucketPieces
	case validName(name) && strings.HasPrefix(name, assignmentPrefix):
		return bucketQuestions
	}
	return ""
}

// InBlob reports whether [Conn.Unpack] would have to fetch data's message.
func InBlob(data []byte) bool { return bytes.HasPrefix(data, []byte{Version, formBlob}) }

// Unpack decodes what [Conn.Pack] returned.
func (c *Conn) Unpack(ctx context.Context, data []byte, message any) error {
	if InBlob(data) {
		name := string(data[2:])
		if bucketOf(name) == "" {
			return errors.New("bad message: it names no valid blob")
		}
		var err error
		data, err = io.ReadAll(io.LimitReader(c.readBlob(ctx, bucketOf(name), name), maxMessage+1))
		if err != nil {
			return err
		}
	}
	return Decode(data, message)
}
