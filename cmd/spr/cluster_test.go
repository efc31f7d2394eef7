package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// threeNodes starts a NATS cluster.
func (r *rig) threeNodes() (nodes map[string]*process, url string) {
	var addresses []string // three for clients, and three for routes
	var held []net.Listener
	for range 6 {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		r.must(err)
		addresses, held = append(addresses, l.Addr().String()), append(held, l)
	}
	nodes = map[string]*process{}
	for i := range 3 {
		name := fmt.Sprint("node", i)
		config := r.write(name+".conf", fmt.Sprintf(`server_name: %s, listen: %q
			jetstream { store_dir: %q, sync_interval: always }
			cluster { name: test, listen: %q, routes: ["nats://%s"] }`,
			name, addresses[i], r.path(name), addresses[3+i], strings.Join(addresses[3:], `", "nats://`)))
		_, _ = held[i].Close(), held[3+i].Close()
		nodes[name] = r.start("nats-server", config)
	}
	return nodes, strings.Join(addresses[:3], ",")
}

// replicas returns how many each stream has.
func (r *rig) replicas(url string) (configured map[string]int) {
	conn, err := protocol.Dial(r.ctx, protocol.Config{URL: url})
	r.must(err)
	defer conn.Close()
	r.eventually("every stream is listed", func() bool {
		configured = map[string]int{}
		for info := range conn.JetStream().ListStreams(r.ctx).Info() {
			configured[info.Config.Name] = info.Config.Replicas
		}
		return len(configured) >= 5
	})
	return configured
}

// Only the leader changes the replicas, and it is ready only when a node may be lost.
// One cluster serves for all of this, since it is slow to start.
func TestReplicasAndTheLossOfANode(t *testing.T) {
	r := newRig(t)
	nodes, url := r.threeNodes()
	start := func(says string, args ...string) *process {
		p := r.start("spr", append([]string{"coordinator", "--server", url}, args...)...)
		p.says(says)
		return p
	}
	stop := func(p *process) {
		if p.cmd.Process.Signal(syscall.SIGTERM) != nil {
			p.kill()
		}
		_ = p.wait()
	}
	expect := func(when string, want int) {
		for name, count := range r.replicas(url) {
			if count != want {
				t.Errorf("%s, %s has %d replicas, want %d", when, name, count, want)
			}
		}
	}
	leader := start("coordinator ready")
	expect("by default", 3)
	stop(start("waiting to take over", "--replicas", "1"))
	expect("beside a standby", 3)
	stop(leader)
	stop(start("coordinator ready", "--replicas", "1"))
	leader = start("coordinator ready")
	expect("after a restart with no flag", 1)

	job, stalled := r.midway(url)
	conn, err := protocol.Dial(r.ctx, protocol.Config{URL: url})
	r.must(err)
	defer conn.Close()
	r.must(conn.Upload(r.ctx, make([]byte, 32<<20))) // so that the copying takes a while
	questions, err := conn.JetStream().Stream(r.ctx, "OBJ_spr-questions")
	r.must(err)
	holder := questions.CachedInfo().Cluster.Leader
	stop(leader)
	start("coordinator ready", "--replicas", "3")
	info, err := questions.Info(r.ctx)
	r.must(err)
	nodes[holder].kill()
	if peers := info.Cluster.Replicas; len(peers) != 2 || !peers[0].Current || !peers[1].Current {
		t.Fatal("it was ready before the new replicas were current")
	}
	r.must(stalled.stdin.Close())
	r.refuted(url, job)
}

func TestKillAWorker(t *testing.T) {
	r := newRig(t)
	coordinator, url := r.coordinator(":0", "--lease", "1s")
	job, stalled := r.midway(url)
	stalled.kill()
	coordinator.says("a unit lost its worker") // or a guest might close the unit first
	r.start("spr", "worker", "--server", url, "--threads", "2")
	r.refuted(url, job)
}

func TestKillTheCoordinator(t *testing.T) {
	r := newRig(t)
	coordinator, url := r.coordinator(":0", "--certify")
	job, stalled := r.midway(url)
	waiting := r.start("spr", "result", job[:6], "--server", url)
	if _, stderr := r.spr(exitFault, "solve", r.instance, "--store", r.path("store")); !strings.Contains(stderr, "in use by another process") {
		t.Errorf("a second process on the store said %q", stderr)
	}
	coordinator.kill()
	waiting.says("waiting for")
	r.coordinator(url, "--certify")
	if j := r.job(url, job); j.Closed != 2 {
		t.Fatalf("after the restart the job is %+v", j)
	}
	r.must(stalled.stdin.Close())
	r.refuted(url, job)
	waiting.exits(exitNo)
}

func TestKillTheLeadingCoordinator(t *testing.T) {
	r := newRig(t)
	config := r.write("nats.conf", fmt.Sprintf("listen: \"127.0.0.1:-1\"\njetstream { store_dir: %q }", r.path("nats")))
	url := r.start("nats-server", config).says(`client connections on (\S+)`)
	first := r.start("spr", "coordinator", "--server", url)
	job, stalled := r.midway(url)
	r.start("spr", "coordinator", "--server", url).says("waiting to take over")
	first.kill()
	r.must(stalled.stdin.Close())
	r.refuted(url, job)
}

func TestASessionAtTheCommandLine(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it sends signals")
	}
	r := newRig(t)
	coordinator, url := r.coordinator(":0")
	expect := func(text, pattern string) {
		t.Helper()
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no match for %s in:\n%s", pattern, text)
		}
	}

	// A client that is interrupted leaves its job; a cancel or a timeout stops it.
	waiting := r.start("spr", "solve", r.instance, "--server", url)
	job := waiting.says(`job (\w+) is waiting: there is no worker`)
	r.must(waiting.cmd.Process.Signal(syscall.SIGINT))
	waiting.exits(exitUnknown)
	out, _ := r.spr(exitYes, "jobs", "--server", url)
	expect(out, `closed +open units +threads +priority +elapsed.*\n`+job+` +stable +queued +0.0% +1 +0 +1 `)
	r.spr(exitYes, "cancel", job, "--server", url)
	_, stderr := r.spr(exitUnknown, "result", job, "--server", url)
	expect(stderr, "it was cancelled")
	if again := r.detach(url, "--timeout", "200ms"); again != job {
		t.Errorf("the same question became job %s, not %s", again, job)
	}
	_, stderr = r.spr(exitUnknown, "result", job, "--server", url)
	expect(stderr, "its time ran out")
	_, stderr = r.spr(exitFault, "result", job, "--server", url, "--proof", r.path("proof"))
	expect(stderr, "keeps no proof")
	r.spr(exitYes, "jobs", "--server", url, "--remove", job[:8])
	_, stderr = r.spr(exitFault, "result", job, "--server", url)
	expect(stderr, "there is no job")

	// Every kind of question prints the same here, there, and by way of "result".
	worker := r.start("spr", "worker", "--server", url, "--threads", "1")
	named := r.detach(url, "--name", "spring\x1b[2J", "--priority", "3")
	r.spr(exitNo, "result", named, "--server", url)
	out, _ = r.spr(exitYes, "jobs", "--server", url, "--json")
	expect(out, `"name": "spring\\u001b\[2J".*"priority": 3, "submitted": "2\d+-.*Z", "submitter": ".+@.+", .*"bytes": [1-9]`)
	out, _ = r.spr(exitYes, "jobs", "--server", url)
	expect(out, `spring\\x1b\[2J +stable +done`)
	out, _ = r.spr(exitYes, "workers", "--server", url, "--json")
	expect(out, `"host": ".+", "threads": 1, .*"version": ".+", "jobs": \[\], "last_seen": "2\d+-`)
	coordinator.says(`job cancelled: job=` + job + ` by=".+@`)
	department := repoPath(t, "examples/department.json")
	solved, _ := r.spr(exitYes, "solve", department, "--json")
	for _, command := range [][]string{
		{"solve", department},
		{"solve", department, "--all"},
		{"solve", department, "--goal", "pareto"},
		{"verify", department, r.write("result.json", solved)},
		{"frontier", repoPath(t, "examples/no-stable.json")},
		{"partition", r.write("numbers.json", `{"problem": "pareto-partition", "weights": [7, 5, 4, 2], "subsets": 2, "target": 10}`)},
	} {
		here, _ := r.spr(exitYes, append(command, "--threads", "1")...)
		there, _ := r.spr(exitYes, append(command, "--server", url)...)
		id, _ := r.spr(exitYes, append(command, "--server", url, "--detach")...)
		if later, _ := r.spr(exitYes, "result", strings.TrimSpace(id), "--server", url); there != here || later != here {
			t.Errorf("%v printed\n%s\nhere, but\n%s\nthere, and\n%s\nlater", command, here, there, later)
		}
		if j := r.job(url, strings.TrimSpace(id)); j.State != "done" || j.Verdict == search.Unknown {
			t.Errorf("%v is listed as %+v", command, j)
		}
	}
	for _, p := range []*process{worker, coordinator} {
		r.must(p.cmd.Process.Signal(syscall.SIGTERM))
		p.exits(exitYes)
	}
	_, stderr = r.spr(exitFault, "jobs", "--server", url)
	expect(stderr, "cannot connect")
	_, stderr = r.spr(exitUnknown, "solve", department, "--server", url, "--timeout", "1s")
	expect(stderr, "waiting for the server")
}

func TestAnInterruptJustAfterANoneLeavesNoEmptyProof(t *testing.T) {
	r := newRig(t)
	_, url := r.coordinator(":0")
	r.start("spr", "worker", "--server", url, "--threads", "1")
	conn, err := protocol.Dial(r.ctx, protocol.Config{URL: url, Role: protocol.Client})
	r.must(err)
	defer conn.Close()
	client := coordinator.NewClient(conn)
	job, err := client.Submit(r.ctx, search.Question{Kind: search.Stable, Instance: toy.Unstable(), Proof: true}, 0)
	r.must(err)
	interrupted, interrupt := context.WithCancel(r.ctx)
	interrupt()
	var proof strings.Builder
	wait := coordinator.WaitOptions{Progress: func(coordinator.Status) {}}
	answer, _, err := collect(interrupted, r.ctx, &console{err: io.Discard}, client, job, wait, &proof)
	if answer.Verdict != search.None || err == nil && proof.Len() == 0 {
		t.Errorf("got %s with %d bytes of proof, and %v", answer.Verdict, proof.Len(), err)
	}
}
