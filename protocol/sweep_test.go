package protocol

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/internal/link"
)

// provisioned returns a connection to a server of its own, through a link.
func provisioned(t *testing.T) (c *Conn, direct jetstream.JetStream, l *link.Link, must func(error)) {
	must = func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir()})
	must(err)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	l, err = link.Start(s.Addr().String(), 0)
	must(err)
	t.Cleanup(l.Close)
	dial := func(url string) *Conn {
		c, err := Dial(t.Context(), Config{URL: url})
		must(err)
		t.Cleanup(c.Close)
		return c
	}
	c = dial(l.Address())
	must(c.Provision(t.Context(), Layout{}))
	return c, dial(s.ClientURL()).js, l, must
}

func TestAListingEndsThoughItsObjectsArePurged(t *testing.T) {
	c, direct, l, must := provisioned(t)
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	stream, err := direct.Stream(ctx, "OBJ_"+bucketPieces)
	must(err)
	for _, request := range []string{"CONSUMER.CREATE", "CONSUMER.MSG.NEXT"} {
		must(c.putBlob(ctx, bucketPieces, "job.piece", []byte("steps")))
		reached, release := l.HoldAt(request)
		go func() {
			defer release()
			<-reached
			_ = stream.Purge(ctx) // a failure shows in the list
		}()
		if objects, err := c.list(ctx, bucketPieces); err != nil || len(objects) > 0 {
			t.Fatalf("with a purge before %s: %v, %v", request, objects, err)
		}
	}
}

func TestSweepsKeepOnlyWhatIsNeeded(t *testing.T) {
	c, _, _, must := provisioned(t)
	ctx := t.Context()
	needed, found, earlier := Run{"a", "new"}, Run{"b", "new"}, Run{"a", "old"}
	for _, run := range []Run{needed, found, earlier} {
		piece := c.CreatePiece(ctx, run, Log{ID: "log"})
		_, err := io.WriteString(piece, "steps")
		must(errors.Join(err, piece.Close()))
	}
	for _, job := range []string{"a", "removed", "unsubmitted"} {
		must(c.putBlob(ctx, bucketQuestions, job, []byte("question")))
	}
	_, err := c.js.Publish(ctx, "$O."+bucketPieces+".C.interrupted", []byte("chunk"))
	must(err)

	runs := func() (map[Run]bool, error) { return map[Run]bool{needed: true, found: false}, ctx.Err() }
	sweep := func(want ...uint64) { // messages, of which a whole object has two
		t.Helper()
		must(errors.Join(c.SweepQuestions(ctx, runs, "removed"), c.SweepPieces(ctx, runs)))
		var got []uint64
		for _, bucket := range []string{bucketQuestions, bucketPieces} {
			stream, err := c.js.Stream(ctx, "OBJ_"+bucket)
			must(err)
			got = append(got, stream.CachedInfo().State.Msgs)
		}
		if !slices.Equal(got, want) {
			t.Errorf("questions and pieces have %v messages, want %v", got, want)
		}
	}
	sweep(4, 3)
	defer func(usual time.Duration) { uploadTime = usual }(uploadTime)
	uploadTime = 0
	sweep(2, 2)
	if data, err := io.ReadAll(c.OpenPiece(ctx, needed, "log", 0)); err != nil || string(data) != "steps" {
		t.Errorf("the needed piece is %q, %v", data, err)
	}
}
