//go:build docker

package deploy_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/check"
)

func command(t *testing.T, words ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", words, err, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// TestCompose needs a Docker engine and the image; "make test-deploy" runs it.
func TestCompose(t *testing.T) {
	project, program := "sprtest"+strings.ToLower(rand.Text()[:8]), []string{"docker", "compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		program = []string{"docker-compose"}
	}
	compose := func(args ...string) string {
		t.Helper()
		return command(t, slices.Concat(program, []string{"-p", project, "-f", "compose.yaml"}, args)...)
	}
	setPasswords(t)
	t.Setenv("SPR_LISTEN", "127.0.0.1:") // any free port
	t.Setenv("SPR_LEASE", "3s")
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(compose("logs", "--no-color"))
		}
		compose("down", "--volumes", "--timeout", "5")
	})
	compose("up", "-d", "--scale", "worker=2")
	workers := strings.Fields(compose("ps", "-q", "worker"))
	if user := command(t, "docker", "inspect", "-f", "{{.Config.User}}", workers[0]); user != "65532:65532" {
		t.Errorf("the worker runs as %q", user)
	}

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	conn, err := protocol.Dial(ctx, protocol.Config{
		URL: compose("port", "coordinator", "4222"), Wait: true,
		Options: []nats.Option{nats.UserInfo("client", os.Getenv("SPR_CLIENT_PASSWORD"))},
	})
	must(t, err)
	defer conn.Close()
	// Each of two jobs takes seconds, so each worker holds a unit when the cut is made.
	client, q := coordinator.NewClient(conn), search.Question{Kind: search.Stable, Instance: oracle.Benchmark("grants-80-2")}
	var jobs []string
	for q.Seed = range 2 {
		job, err := client.Submit(ctx, q, 0)
		must(t, err)
		jobs = append(jobs, job)
	}
	for {
		statuses, err := client.Jobs(ctx)
		must(t, err)
		if statuses[0].Workers > 0 && statuses[1].Workers > 0 {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	command(t, "docker", "network", "disconnect", project+"_default", workers[0])

	for _, job := range jobs {
		answer, status, err := client.Wait(ctx, job, coordinator.WaitOptions{})
		must(t, err)
		if answer.Verdict != search.None || !status.Certified {
			t.Fatalf("got %+v", status)
		}
		var file bytes.Buffer
		must(t, client.WriteProof(ctx, job, &file))
		_, err = check.Proof(ctx, q.Instance, bytes.NewReader(file.Bytes()), int64(file.Len()), 1)
		must(t, err)
	}
	logs := compose("logs", "--no-color")
	if !strings.Contains(logs, "a unit lost its worker") {
		t.Error("no unit was taken from the worker that was cut off")
	}
	if strings.Contains(logs, os.Getenv("SPR_WORKER_PASSWORD")) {
		t.Error("a password is in the logs")
	}
	command(t, "docker", "exec", compose("ps", "-q", "coordinator"), "/spr", "jobs", "--server", "nats://127.0.0.1:4222") // its health check
	t.Logf("%d jobs were refuted, and their proofs hold", len(jobs))
}
