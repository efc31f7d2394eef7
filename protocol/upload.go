package protocol

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// resumeTime is the longest pause after which an upload goes on from where it was.
// It is well short of the age at which a sweep deletes chunks that no object owns.
const resumeTime = 10 * time.Minute

// A blobWriter stores a blob, which is complete once Close succeeds. After [ErrFull]
// a Write or Close may be tried again.
//
// It writes the object store's format itself. The library's Put queues a whole object
// at once, which on a slow link holds up heartbeats, shows no progress, and cannot
// resume.
type blobWriter struct {
	ctx          context.Context
	conn         *Conn
	bucket, name string
	segments     int    // that are stored
	buffer       []byte // the next segment
	upload       upload // of buffer
	closed       bool
	failures     int // to find the bucket
}

// An upload is how far one segment has come. Each chunk names the one that it follows,
// so the server stores none twice.
type upload struct {
	id       string // of its chunks' subject; empty before it starts
	sent     int    // bytes that are stored
	chunks   uint32
	sequence uint64 // of the last of them
	doubtful int    // the size of a next chunk that may be stored too, or 0
	moved    time.Time
}

func (w *blobWriter) Write(p []byte) (written int, err error) {
	for {
		n := min(len(p)-written, segmentSize-len(w.buffer))
		w.buffer = append(w.buffer, p[written:written+n]...)
		written += n
		if len(w.buffer) < segmentSize {
			return written, nil
		}
		if err := w.flush(); err != nil {
			return written, err
		}
	}
}

func (w *blobWriter) Close() error {
	for !w.closed {
		last := len(w.buffer) < segmentSize
		if err := w.flush(); err != nil {
			return err
		}
		w.closed = last
	}
	return nil
}

// flush stores the buffer as the next segment: its chunks, and then its description.
func (w *blobWriter) flush() error {
	for done := false; !done; {
		release, err := w.conn.pace.enter(w.ctx)
		if err != nil {
			return err
		}
		err = w.conn.Retry(w.ctx, "the object store", func(ctx context.Context) (err error) {
			done, err = w.step(ctx)
			return err
		})
		release()
		if err != nil {
			return err
		}
	}
	w.segments++
	w.buffer, w.upload = w.buffer[:0], upload{}
	return nil
}

// step sends one message, and reports whether that completed the segment.
func (w *blobWriter) step(ctx context.Context) (done bool, err error) {
	if _, err := w.conn.bucket(ctx, w.bucket); err != nil {
		return false, w.conn.checkBucket(err, &w.failures)
	}
	now := time.Now().Round(0) // the wall clock, which runs while the machine sleeps
	if w.upload.id == "" || now.Sub(w.upload.moved) > resumeTime {
		w.upload = upload{id: rand.Text(), moved: now}
	}
	if w.upload.sent < len(w.buffer) {
		return false, w.sendChunk(ctx)
	}
	err = w.describe(ctx)
	return err == nil, err
}

func (w *blobWriter) sendChunk(ctx context.Context) error {
	u, pace := &w.upload, &w.conn.pace
	size := u.doubtful
	if size == 0 {
		size = min(pace.chunkSize(), w.conn.Room(), len(w.buffer)-u.sent)
	}
	start := time.Now()
	ack, err := w.conn.js.Publish(ctx, "$O."+w.bucket+".C."+u.id, w.buffer[u.sent:u.sent+size],
		jetstream.WithExpectLastSequencePerSubject(u.sequence), jetstream.WithRetryAttempts(0))
	last, conflict := lastSequence(err)
	switch {
	case err == nil:
		pace.note(size, time.Since(start))
		last = ack.Sequence
	case conflict && last > u.sequence && u.doubtful > 0: // only the answer to an earlier try was lost
	case conflict:
		*u = upload{}
		return err
	case isFull(err):
		return err
	default:
		pace.slowDown()
		u.doubtful = size
		if size > largeChunk { // it may never get through now, and the link was fast, so little is lost
			*u = upload{}
		}
		return err
	}
	u.sent += size
	u.chunks++
	u.sequence, u.doubtful, u.moved = last, 0, start.Round(0)
	return nil
}

// lastSequence returns the sequence that a write should have expected, if that is
// why it was refused.
func lastSequence(err error) (sequence uint64, ok bool) {
	api, ok := errors.AsType[*jetstream.APIError](err)
	if !ok || api.ErrorCode != jetstream.JSErrCodeStreamWrongLastSequence {
		return 0, false
	}
	_, _ = fmt.Sscanf(api.Description, "wrong last sequence: %d", &sequence) // 0 starts the segment again
	return sequence, true
}

func (w *blobWriter) describe(ctx context.Context) error {
	digest := sha256.New()
	digest.Write(w.buffer)
	info := jetstream.ObjectInfo{
		ObjectMeta: jetstream.ObjectMeta{Name: w.name + "." + strconv.Itoa(w.segments)},
		Bucket:     w.bucket, NUID: w.upload.id, Size: uint64(len(w.buffer)), Chunks: w.upload.chunks,
		Digest: jetstream.GetObjectDigestValue(digest),
	}
	data, err := json.Marshal(info)
	if err != nil {
		return Final(err)
	}
	start := time.Now()
	_, err = w.conn.js.PublishMsg(ctx, &nats.Msg{
		Subject: "$O." + w.bucket + ".M." + base64.URLEncoding.EncodeToString([]byte(info.Name)),
		Header:  nats.Header{jetstream.MsgRollup: {jetstream.MsgRollupSubject}}, Data: data,
	}, jetstream.WithRetryAttempts(0))
	if err == nil {
		w.conn.pace.note(len(data), time.Since(start))
	}
	return err
}
