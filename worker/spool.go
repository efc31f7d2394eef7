package worker

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

const (
	blockSize = 64 << 10
	// A spool holds what its link sends in spoolTime, within these bounds. More would
	// only delay the unit's report, and be lost with the worker.
	minSpool  = 2 << 20
	maxSpool  = 32 << 20
	spoolTime = 20 * time.Second
	// fullPause is the wait between tries to write to a store that is full.
	fullPause = time.Second
)

// An uplink measures how fast one thread's proof is stored.
type uplink struct {
	bytes atomic.Int64 // since rate was last set
	spent atomic.Int64 // on those, in nanoseconds
	rate  atomic.Int64 // in bytes a second; 0 until it is known
}

func (u *uplink) note(bytes int, spent time.Duration) {
	total, seconds := u.bytes.Add(int64(bytes)), time.Duration(u.spent.Add(int64(spent))).Seconds()
	if total >= minSpool { // a piece's writer buffers this much, so less would say nothing
		u.rate.Store(int64(float64(total) / max(seconds, 1e-3)))
		u.bytes.Store(0)
		u.spent.Store(0)
	}
}

// A spool is a [slot.LogWriter] that uploads in the background, so that a search goes
// on while its proof is sent, and for a while when NATS is away.
type spool struct {
	ctx   context.Context // ends, with the cause, if the upload fails
	conn  *protocol.Conn
	link  *uplink
	tell  func(trouble string)
	data  []byte // of the block to come
	queue chan block
	moved chan struct{} // a block has left the queue
}

// A block is a part of a piece. The last of a piece has stored set.
type block struct {
	data   []byte
	stored func(protocol.Log)
}

// newSpool returns a spool for the pieces that follow those of log. Its goroutine
// lasts until ctx ends. It calls tell when the store fills, and with "" once it has room.
func newSpool(ctx context.Context, conn *protocol.Conn, link *uplink, run protocol.Run, log protocol.Log, tell func(trouble string)) *spool {
	ctx, fail := context.WithCancelCause(ctx)
	s := &spool{ctx: ctx, conn: conn, link: link, tell: tell, queue: make(chan block, maxSpool/blockSize), moved: make(chan struct{}, 1)}
	go func() { fail(s.upload(run, log)) }()
	return s
}

func (s *spool) Write(p []byte) (int, error) {
	for written := 0; written < len(p); {
		n := min(len(p)-written, blockSize-len(s.data))
		s.data = append(s.data, p[written:written+n]...)
		written += n
		if len(s.data) == blockSize {
			s.push(nil)
		}
	}
	if s.ctx.Err() != nil {
		return 0, context.Cause(s.ctx)
	}
	return len(p), nil
}

func (s *spool) EndPiece(stored func(protocol.Log)) { s.push(stored) }

func (s *spool) Close() (protocol.Log, error) {
	done := make(chan protocol.Log, 1)
	s.push(func(log protocol.Log) { done <- log })
	select {
	case log := <-done:
		return log, nil
	case <-s.ctx.Done():
		return protocol.Log{}, context.Cause(s.ctx)
	}
}

// push queues a block once there is room, or drops it if the upload has ended.
func (s *spool) push(stored func(protocol.Log)) {
	b := block{s.data, stored}
	s.data = nil
	for len(s.queue) >= s.room() {
		select {
		case <-s.ctx.Done():
			return
		case <-s.moved:
		case <-time.After(100 * time.Millisecond): // room also grows when the link drops
		}
	}
	s.queue <- b
}

// room returns how many blocks may wait.
func (s *spool) room() int {
	if !s.conn.JetStream().Conn().IsConnected() {
		return cap(s.queue)
	}
	bytes := s.link.rate.Load() * int64(spoolTime/time.Second)
	return int(min(max(bytes, minSpool), maxSpool) / blockSize)
}

// upload stores the queued blocks until that fails or is called off, and returns why.
func (s *spool) upload(run protocol.Run, log protocol.Log) error {
	piece := s.conn.CreatePiece(s.ctx, run, log)
	for {
		select {
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case b := <-s.queue:
			nudge(s.moved)
			start := time.Now()
			if err := s.store(piece, b); err != nil {
				return err
			}
			s.link.note(len(b.data), time.Since(start))
			if b.stored != nil {
				log.Pieces++
				b.stored(log)
				piece = s.conn.CreatePiece(s.ctx, run, log)
			}
		}
	}
}

// store adds a block to its piece. It waits out a full store, which loses no work.
func (s *spool) store(piece io.WriteCloser, b block) error {
	for told := false; ; told = true {
		n, err := piece.Write(b.data)
		b.data = b.data[n:]
		if err == nil && b.stored != nil {
			err = piece.Close()
		}
		if !errors.Is(err, protocol.ErrFull) {
			if told {
				s.tell("")
			}
			return err
		}
		if !told {
			s.conn.Logger().Warn("waiting for room to store a piece of proof", "error", err)
			s.tell("cannot store its proof: " + err.Error())
		}
		select {
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-time.After(fullPause):
		}
	}
}
