package worker_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/worker"
)

// This lends two cores for a moment. The server stands in for a cluster's.
func ExampleRun() {
	server, err := coordinator.StartServer(coordinator.ServerOptions{Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()

	conn, err := protocol.Dial(context.Background(), protocol.Config{URL: server.URL(), Role: protocol.Worker, Wait: true})
	if err != nil {
		log.Fatal(err)
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 50*time.Millisecond)
	defer cancel()
	fmt.Println(worker.Run(ctx, conn, worker.Options{Threads: 2}))
	// Output: <nil>
}
