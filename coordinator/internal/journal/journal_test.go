package journal_test

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/coordinator/internal/journal"
	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/protocol"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connect(t *testing.T) *protocol.Conn {
	server, err := coordinator.StartServer(coordinator.ServerOptions{})
	must(t, err)
	t.Cleanup(server.Close)
	conn, err := server.Dial(t.Context())
	must(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// reopen returns the journal, once it has checked the Work of each entry in it.
func reopen(t *testing.T, conn *protocol.Conn, want ...uint64) *journal.Journal {
	t.Helper()
	j, err := journal.Open(t.Context(), conn, 1, jetstream.MemoryStorage)
	must(t, err)
	var got []uint64
	must(t, j.Replay(t.Context(), func(_ string, e ledger.Entry) error { got = append(got, e.Work); return nil }))
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("read %v, want %v", got, want)
	}
	return j
}

func change(work uint64, size int) ledger.Change {
	return ledger.Change{Job: "job", Entries: []ledger.Entry{{Op: ledger.Found, Work: work, Finding: make([]byte, size)}}}
}

func TestALostRecordLeavesAPrefix(t *testing.T) {
	// Batch 2 takes records 2, 3 and 4.
	for lost, want := range map[uint64][]uint64{1: nil, 2: {1}, 3: {1}, 4: {1}, 5: {1, 2}} {
		conn := connect(t)
		j := reopen(t, conn)
		for i, size := range []int{1, 5 << 19, 1} {
			must(t, j.Store(t.Context(), change(uint64(i+1), size)))
		}
		reopen(t, conn, 1, 2, 3)
		stream, err := conn.JetStream().Stream(t.Context(), "SPR_LEDGER")
		must(t, err)
		must(t, stream.DeleteMsg(t.Context(), lost))
		must(t, reopen(t, conn, want...).Store(t.Context(), change(4, 1)))
		reopen(t, conn, append(want, 4)...)
	}
}

func TestASecondWriterIsFenced(t *testing.T) {
	conn := connect(t)
	first, second, twin := reopen(t, conn), reopen(t, conn), reopen(t, conn)
	must(t, first.Store(t.Context(), change(1, 1)))
	if err := second.Store(t.Context(), change(2, 1)); !errors.Is(err, journal.ErrFenced) {
		t.Errorf("got %v", err)
	}
	must(t, twin.Store(t.Context(), change(1, 1))) // as when an answer is lost and the write repeated
	reopen(t, conn, 1)
}

func TestForeignRecordsAreIgnored(t *testing.T) {
	conn, other := connect(t), connect(t)
	must(t, reopen(t, other).Store(t.Context(), change(9, 1)))
	stream, err := other.JetStream().Stream(t.Context(), "SPR_LEDGER")
	must(t, err)
	foreign, err := stream.GetMsg(t.Context(), 1)
	must(t, err)
	reopen(t, conn)
	for _, record := range [][]byte{foreign.Data, nil, make([]byte, 99)} {
		_, err = conn.JetStream().Publish(t.Context(), foreign.Subject, record)
		must(t, err)
	}
	must(t, reopen(t, conn).Store(t.Context(), change(1, 1)))
	reopen(t, conn, 1)
}

func TestErase(t *testing.T) {
	conn := connect(t)
	j := reopen(t, conn)
	must(t, j.Store(t.Context(), change(1, 1)))
	again := change(2, 1)
	again.Erase = true
	must(t, j.Store(t.Context(), again))
	reopen(t, conn, 2)
}

func TestALaterFormatIsRefused(t *testing.T) {
	conn := connect(t)
	_, err := conn.JetStream().CreateStream(t.Context(), jetstream.StreamConfig{Name: "SPR_LEDGER", Metadata: map[string]string{"spr.format": "2"}})
	must(t, err)
	if _, err := journal.Open(t.Context(), conn, 1, jetstream.FileStorage); err == nil || !strings.Contains(err.Error(), "upgrade this program") {
		t.Errorf("got %v", err)
	}
}

func TestAStaleEraseIsFenced(t *testing.T) {
	for _, reopened := range []bool{false, true} {
		conn := connect(t)
		blank, stale := reopen(t, conn), reopen(t, conn)
		must(t, stale.Store(t.Context(), change(1, 1)))
		next, want := change(2, 1), []uint64{1, 2}
		next.Erase = reopened
		if reopened {
			want = want[1:]
		}
		must(t, reopen(t, conn, 1).Store(t.Context(), next))
		for _, j := range []*journal.Journal{blank, stale} {
			if err := j.Store(t.Context(), ledger.Change{Job: "job", Erase: true}); !errors.Is(err, journal.ErrFenced) {
				t.Errorf("got %v", err)
			}
		}
		reopen(t, conn, want...)
	}
}

// A worker's account may write where the snapshots are.
func TestOnlyTheCoordinatorsSnapshotLoads(t *testing.T) {
	conn := connect(t)
	must(t, conn.Provision(t.Context(), protocol.Layout{Replicas: 1}))
	j, run := reopen(t, conn), protocol.Run{Job: "job", Nonce: "n"}
	for round := range 2 {
		snapshot := ledger.Snapshot{Run: run, Batches: []nogood.Batch{{Round: round, Bound: []int{1}, Data: []byte("clauses")}}}
		must(t, j.StoreSnapshot(t.Context(), snapshot))
		if got, err := reopen(t, conn).LoadSnapshot(t.Context(), run); err != nil || !reflect.DeepEqual(got, &snapshot) {
			t.Fatalf("got %+v, %v", got, err)
		}
	}
	data, err := conn.LoadNogoods(t.Context(), run)
	must(t, err)
	must(t, conn.StoreNogoods(t.Context(), run, bytes.Replace(data, []byte("clauses"), []byte("forgery"), 1)))
	if got, err := j.LoadSnapshot(t.Context(), run); got != nil || err == nil {
		t.Errorf("altered: got %+v, %v", got, err)
	}
	must(t, j.StoreSnapshot(t.Context(), ledger.Snapshot{Run: run}))
	if got, err := j.LoadSnapshot(t.Context(), run); got != nil || err != nil {
		t.Errorf("deleted: got %+v, %v", got, err)
	}
}
