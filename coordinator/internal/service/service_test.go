package service_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/coordinator/internal/service"
	"github.com/sprsearch/sprsearch/protocol"
)

func TestADeposedServiceStopsAndDeletesNothing(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	server, err := coordinator.StartServer(coordinator.ServerOptions{Store: t.TempDir()})
	must(err)
	defer server.Close()
	conn, err := server.Dial(ctx)
	must(err)
	defer conn.Close()
	deposed := errors.New("deposed")
	s, err := service.Start(ctx, conn, service.Config{Replicas: 1, CheckLease: func() error { return deposed }})
	must(err)
	run := protocol.Run{Job: "successors", Nonce: "nonce"}
	piece := conn.CreatePiece(ctx, run, protocol.Log{ID: "log"})
	_, err = piece.Write([]byte{1})
	must(errors.Join(err, piece.Close()))
	if err := s.Run(); !errors.Is(err, deposed) {
		t.Errorf("got %v", err)
	}
	if n, err := conn.OpenPiece(ctx, run, "log", 0).Read(make([]byte, 1)); n != 1 {
		t.Errorf("its successor's piece is gone: %v", err)
	}
}
