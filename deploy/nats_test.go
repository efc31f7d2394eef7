// Package deploy_test tries the files in this folder.
package deploy_test

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/worker"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func setPasswords(t *testing.T) {
	for _, role := range []string{"COORDINATOR", "WORKER", "CLIENT"} {
		t.Setenv("SPR_"+role+"_PASSWORD", "p"+rand.Text())
	}
}

func TestEachRoleCanDoItsWorkAndNoMore(t *testing.T) {
	setPasswords(t)
	settings, err := server.ProcessConfigFile("nats.conf")
	must(t, err)
	embedded, err := coordinator.StartServer(coordinator.ServerOptions{Listen: "127.0.0.1:0", NATS: settings})
	must(t, err)
	t.Cleanup(embedded.Close)
	ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
	var parts sync.WaitGroup
	defer parts.Wait()
	defer cancel()

	// Its findings are too large to be messages.
	bulky, targets := search.Question{Kind: "toy"}, []int{1, 2}
	encoded, err := bulky.MarshalBinary()
	must(t, err)
	dial := func(role protocol.Role) *protocol.Conn {
		user := nats.UserInfo(string(role), os.Getenv("SPR_"+strings.ToUpper(string(role))+"_PASSWORD"))
		conn, err := protocol.Dial(ctx, protocol.Config{URL: embedded.URL(), Role: role, Options: []nats.Option{user}})
		must(t, err)
		t.Cleanup(conn.Close)
		conn.Provide(protocol.JobID(encoded), protocol.Prepared{Question: bulky, Problem: &toy.Problem{Bits: 2, Targets: targets, All: true, Padding: 3 << 20}})
		return conn
	}
	serving, working, client := dial(protocol.Coordinator), dial(protocol.Worker), coordinator.NewClient(dial(protocol.Client))
	parts.Go(func() {
		if err := coordinator.Serve(ctx, serving, coordinator.Options{}); err != nil {
			t.Error(err)
		}
	})
	parts.Go(func() {
		if err := worker.Run(ctx, working, worker.Options{Threads: 2}); err != nil {
			t.Error(err)
		}
	})
	solve := func(q search.Question) (string, search.Answer) {
		job, err := client.Submit(ctx, q, 0)
		must(t, err)
		answer, _, err := client.Wait(ctx, job, coordinator.WaitOptions{})
		must(t, err)
		return job, answer
	}
	if _, answer := solve(bulky); !slices.Equal(toy.Numbers(answer.Solutions...), targets) {
		t.Errorf("got %+v", answer)
	}
	job, _ := solve(search.Question{Kind: search.Stable, Instance: toy.Unstable(), Proof: true})
	must(t, client.WriteProof(ctx, job, io.Discard))
	// A search goes on without answers to its offers, so it would not show that they are refused.
	offer := protocol.Offer{Turn: protocol.Turn{Slot: protocol.Slot{Worker: "w"}}, Run: protocol.Run{Job: job, Nonce: "n"}, Log: protocol.Log{ID: "log"}}
	_, err = working.Exchange(ctx, offer)
	must(t, err)

	for role, subjects := range map[protocol.Role][]string{
		protocol.Worker: {protocol.SubjectCancel, "$O.spr-questions.C.x"},
		protocol.Client: {protocol.SubjectReport, protocol.SubjectOffer, "$O.spr-pieces.C.x"},
	} {
		for _, subject := range append(subjects, "spr.ledger."+job, "spr.work.x.0", "$KV.spr-lead.lead",
			"$JS.API.STREAM.PURGE.SPR_LEDGER", "$JS.API.STREAM.INFO.SPR_LEDGER", "$JS.API.CONSUMER.CREATE.SPR_LEDGER.x") {
			nc := dial(role).JetStream().Conn()
			must(t, errors.Join(nc.Publish(subject, nil), nc.Flush()))
			if err := nc.LastError(); !errors.Is(err, nats.ErrPermissionViolation) {
				t.Errorf("a %s published to %s: %v", role, subject, err)
			}
		}
	}
	if _, err := coordinator.NewClient(dial(protocol.Worker)).Jobs(ctx); err == nil || !strings.Contains(err.Error(), "do not allow") {
		t.Errorf("listing jobs as a worker: %v", err)
	}
}
