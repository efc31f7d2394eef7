package coordinator_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/worker"
)

// A coordinator, a worker and a client, which would each be a program of its own.
// Beside an existing NATS, leave out the server and dial that one's URL.
func Example() {
	ctx, stop := context.WithCancel(context.Background())
	server, err := coordinator.StartServer(coordinator.ServerOptions{Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	var conns [3]*protocol.Conn
	for i, role := range []protocol.Role{protocol.Coordinator, protocol.Worker, protocol.Client} {
		conns[i], err = protocol.Dial(ctx, protocol.Config{URL: server.URL(), Role: role})
		if err != nil {
			log.Fatal(err)
		}
		defer conns[i].Close()
	}
	ended := make(chan error)
	go func() { ended <- coordinator.Serve(ctx, conns[0], coordinator.Options{Certify: true}) }()
	go func() { ended <- worker.Run(ctx, conns[1], worker.Options{}) }()

	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "ada", Prefers: []string{"a", "b"}}, {Name: "bo", Prefers: []string{"b", "a"}}},
		Projects:  []spr.Project{{Name: "a", Prefers: []string{"bo", "ada"}}, {Name: "b", Prefers: []string{"ada", "bo"}}},
		Resources: []spr.Resource{{Name: "lab", Capacity: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	client := coordinator.NewClient(conns[2])
	job, err := client.Submit(ctx, search.Question{Kind: search.Stable, Instance: in}, 0)
	if err != nil {
		log.Fatal(err)
	}
	answer, status, err := client.Wait(ctx, job, coordinator.WaitOptions{})
	fmt.Println(answer.Verdict, status.Certified, err)
	stop()
	fmt.Println(<-ended, <-ended)
	// Output:
	// none true <nil>
	// <nil> <nil>
}
