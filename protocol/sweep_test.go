package protocol

import (
	"errors"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

func TestSweepsKeepOnlyWhatIsNeeded(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s, err := server.NewServer(&server.Options{DontListen: true, NoSigs: true, JetStream: true, StoreDir: t.TempDir()})
	must(err)
	s.Start()
	defer s.Shutdown()
	ctx := t.Context()
	c, err := Dial(ctx, Config{Options: []nats.Option{nats.InProcessServer(s)}})
	must(err)
	defer c.Close()
	must(c.Provision(ctx, Layout{}))

	needed, found, earlier := Run{"a", "new"}, Run{"b", "new"}, Run{"a", "old"}
	for _, run := range []Run{needed, found, earlier} {
		piece := c.CreatePiece(ctx, run, Log{ID: "log"})
		_, err := io.WriteString(piece, "steps")
		must(errors.Join(err, piece.Close()))
	}
	for _, job := range []string{"a", "removed", "unsubmitted"} {
		must(c.putBlob(ctx, bucketQuestions, job, []byte("question")))
	}
	_, err = c.js.Publish(ctx, "$O."+bucketPieces+".C.interrupted", []byte("chunk"))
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
