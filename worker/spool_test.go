package worker

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/link"
	"github.com/sprsearch/sprsearch/protocol"
)

// A rig is a spool that reaches a real server through a link that can be cut.
type rig struct {
	*testing.T
	ctx    context.Context
	cancel context.CancelFunc
	link   *link.Link
	direct *protocol.Conn
	spool  *spool
}

var someRun = protocol.Run{Job: "job", Nonce: "nonce"}

func newRig(t *testing.T) *rig {
	r := &rig{T: t}
	r.ctx, r.cancel = context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(r.cancel)
	server, err := coordinator.StartServer(coordinator.ServerOptions{Listen: ":0"})
	r.must(err)
	t.Cleanup(server.Close)
	r.direct, err = server.Dial(r.ctx)
	r.must(err)
	t.Cleanup(r.direct.Close)
	r.must(r.direct.Provision(r.ctx, protocol.Layout{}))
	r.link, err = link.Start(strings.TrimPrefix(server.URL(), "nats://"), 0)
	r.must(err)
	t.Cleanup(r.link.Close)
	conn, err := protocol.Dial(r.ctx, protocol.Config{URL: r.link.Address(), Role: protocol.Worker})
	r.must(err)
	t.Cleanup(conn.Close)
	r.spool = newSpool(r.ctx, conn, new(uplink), someRun, protocol.Log{ID: "log"}, func(string) {})
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) eventually(holds func() bool) {
	r.Helper()
	for !holds() {
		r.must(r.ctx.Err())
		time.Sleep(time.Millisecond)
	}
}

func TestASearchGoesOnWhileNATSIsAwayUntilItsSpoolIsFull(t *testing.T) {
	r := newRig(t)
	r.link.Cut()
	var written atomic.Int64
	failed := make(chan error)
	go func() {
		for block := make([]byte, blockSize); ; written.Add(blockSize) {
			if _, err := r.spool.Write(block); err != nil {
				failed <- err
				return
			}
		}
	}()
	r.eventually(func() bool { return written.Load() >= maxSpool })
	time.Sleep(50 * time.Millisecond)
	r.cancel()
	if err := <-failed; written.Load() > maxSpool+minSpool+blockSize {
		t.Errorf("it took %d bytes, and then %v", written.Load(), err)
	}
}

func TestPiecesAreStoredWholeAndInOrderOverALinkThatDrops(t *testing.T) {
	r := newRig(t)
	go func() {
		for _, bytes := range []int64{1, 20 << 10, 1 << 20} {
			for r.link.Sent() < bytes+1000 && r.ctx.Err() == nil {
				time.Sleep(100 * time.Microsecond)
			}
			r.link.Cut()
			r.link.Restore()
		}
	}()
	var stored []int64
	random := rand.NewChaCha8([32]byte{})
	for _, size := range []int{100_000, 0, 2 << 20, 1} {
		piece := make([]byte, size)
		_, _ = random.Read(piece)
		_, err := r.spool.Write(piece)
		r.must(err)
		r.spool.EndPiece(func(log protocol.Log) {
			got, err := io.ReadAll(r.direct.OpenPiece(r.ctx, someRun, log.ID, log.Pieces-1))
			if err != nil || !bytes.Equal(got, piece) {
				t.Errorf("piece %d of %d bytes was said to be stored, and is %d bytes, %v", log.Pieces, size, len(got), err)
			}
			stored = append(stored, log.Pieces)
		})
	}
	if log, err := r.spool.Close(); err != nil || log.Pieces != 5 || !slices.Equal(stored, []int64{1, 2, 3, 4}) {
		t.Errorf("got %+v after %v, %v", log, stored, err)
	}
}
