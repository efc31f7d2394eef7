package protocol

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

// segmentSize divides a blob into objects NAME.0, NAME.1 and so on, of which only
// the last is shorter. A blob of any size then needs this much memory, and a broken
// transfer repeats at most one segment.
const segmentSize = 2 << 20

func (c *Conn) putBlob(ctx context.Context, bucket, name string, data []byte) error {
	w := &blobWriter{ctx: ctx, conn: c, bucket: bucket, name: name}
	if _, err := w.Write(data); err != nil {
		return err
	}
	return w.Close()
}

// A blobReader fetches each segment when it is first needed, and hands on none of
// it before its digest has been checked.
type blobReader struct {
	ctx          context.Context
	conn         *Conn
	bucket, name string
	segments     int
	rest         []byte
	err          error // for when rest is used up
}

func (c *Conn) readBlob(ctx context.Context, bucket, name string) io.Reader {
	return &blobReader{ctx: ctx, conn: c, bucket: bucket, name: name}
}

func (r *blobReader) Read(p []byte) (int, error) {
	if len(r.rest) == 0 && r.err == nil {
		r.rest, r.err = r.conn.getSegment(r.ctx, r.bucket, r.name+"."+strconv.Itoa(r.segments))
		r.segments++
		if r.err == nil && len(r.rest) < segmentSize {
			r.err = io.EOF
		}
	}
	if len(r.rest) == 0 {
		r.rest = nil
		return 0, r.err
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// maxMisses is how often something must be missing before that is believed. A lagging
// replica denies having a new object, and a slow link looks like a missing chunk.
const maxMisses = 6

// checkBucket takes the error of opening a bucket. Blobs are wanted only once a
// coordinator has been heard from, so a JetStream that goes on lacking its buckets is
// not the cluster's.
func (c *Conn) checkBucket(err error, failures *int) error {
	if !lacksStream(err) {
		return err
	}
	*failures++
	if *failures < maxMisses {
		return err
	}
	return Final(fmt.Errorf("%w: the coordinator's store is not in this JetStream (%w)%s", ErrUnsuitable, err, c.domainHint(err)))
}

func (c *Conn) getSegment(ctx context.Context, bucket, name string) (data []byte, err error) {
	failures := 0
	err = c.Retry(ctx, "the object store", func(ctx context.Context) error {
		store, err := c.bucket(ctx, bucket)
		if err != nil {
			return c.checkBucket(err, &failures)
		}
		object, err := store.Get(ctx, name)
		if err == nil {
			data, err = readObject(ctx, object)
		} else if !errors.Is(err, jetstream.ErrObjectNotFound) && !errors.Is(err, jetstream.ErrBadObjectMeta) {
			return err
		}
		failures++
		if err != nil && failures >= maxMisses {
			return Final(fmt.Errorf("%s is %w", name, ErrMissing))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return data, nil
}

// readObject reads in a goroutine because the library's reads heed a deadline but
// not a cancel.
func readObject(ctx context.Context, object jetstream.ObjectResult) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(io.LimitReader(object, segmentSize+1))
		if len(data) > segmentSize {
			err = errors.New("the segment is too long")
		}
		_ = object.Close()
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func pieceName(run Run, log string, piece int64) string {
	return fmt.Sprintf("%s.%s.%s.%d", run.Job, run.Nonce, log, piece)
}

// CreatePiece returns a writer for the piece that follows those of log. The piece
// is stored once Close succeeds. After [ErrFull], Close or the rest of a Write may
// be tried again.
func (c *Conn) CreatePiece(ctx context.Context, run Run, log Log) io.WriteCloser {
	return &blobWriter{ctx: ctx, conn: c, bucket: bucketPieces, name: pieceName(run, log.ID, log.Pieces)}
}

// OpenPiece returns a reader of one piece of a log, counting from 0. It fetches
// nothing until it is read.
func (c *Conn) OpenPiece(ctx context.Context, run Run, log string, piece int64) io.Reader {
	return c.readBlob(ctx, bucketPieces, pieceName(run, log, piece))
}
