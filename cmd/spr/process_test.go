package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/worker"
)

// natsServerMain is "nats-server CONFIG": the real server, as a process of its own.
func natsServerMain() {
	options, err := server.ProcessConfigFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	s, err := server.NewServer(options)
	if err != nil {
		log.Fatal(err)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
}

// stallingWorkerMain is "stalling-worker URL JOB": a real worker that closes two
// units of the job, and then holds the next until its standard input ends.
func stallingWorkerMain() {
	ctx, gate := context.Background(), make(chan struct{})
	go func() { _, _ = io.Copy(io.Discard, os.Stdin); close(gate) }()
	conn, err := protocol.Dial(ctx, protocol.Config{URL: os.Args[1], Role: protocol.Worker, Wait: true})
	if err != nil {
		log.Fatal(err)
	}
	p, err := conn.Load(ctx, os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	p.Problem = toy.Tamper(p.Problem, toy.Stall(2, gate))
	conn.Provide(os.Args[2], p)
	log.Fatal(worker.Run(ctx, conn, worker.Options{Threads: 1}))
}

// A rig runs processes that end with its test.
type rig struct {
	*testing.T
	ctx      context.Context
	dir      string
	instance string // a file that has no stable matching
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	r := &rig{T: t, ctx: ctx, dir: t.TempDir()}
	var file bytes.Buffer
	r.must(toy.Unstable().Spec().WriteJSON(&file))
	r.instance = r.write("instance.json", file.String())
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *rig) write(name, text string) string {
	r.must(os.WriteFile(r.path(name), []byte(text), 0o600))
	return r.path(name)
}

func (r *rig) eventually(what string, holds func() bool) {
	r.Helper()
	for !holds() {
		if r.ctx.Err() != nil {
			r.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// A process keeps its standard output and error together.
type process struct {
	*rig
	cmd   *exec.Cmd
	stdin io.Closer
	wait  func() error

	mu     sync.Mutex
	output bytes.Buffer
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (r *rig) start(program string, args ...string) *process {
	p := &process{rig: r, cmd: exec.CommandContext(r.ctx, program, args...)}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Dir, p.wait = p, p, r.dir, sync.OnceValue(p.cmd.Wait)
	var err error
	p.stdin, err = p.cmd.StdinPipe()
	r.must(err)
	r.must(p.cmd.Start())
	r.Cleanup(func() {
		p.kill()
		if r.Failed() {
			r.Logf("%s %v:\n%s", program, args, p.text())
		}
	})
	return p
}

// kill is kill -9.
func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	_ = p.wait()
}

func (p *process) exits(want exitCode) {
	p.Helper()
	_ = p.wait()
	if p.cmd.ProcessState.ExitCode() != int(want) {
		p.Fatalf("%v: %v, want exit status %d", p.cmd.Args, p.cmd.ProcessState, want)
	}
}

// says waits for output that matches, and returns the pattern's last group.
func (p *process) says(pattern string) string {
	p.Helper()
	var match []string
	re := regexp.MustCompile(pattern)
	p.eventually("it says "+pattern, func() bool { match = re.FindStringSubmatch(p.text()); return match != nil })
	return match[len(match)-1]
}

// coordinator starts one with its own server, and returns that server's address.
func (r *rig) coordinator(listen string, args ...string) (p *process, address string) {
	p = r.start("spr", append([]string{"coordinator", "--listen", listen, "--store", r.path("store")}, args...)...)
	return p, p.says(`url=\w+://(\S+)`)
}

// spr runs a command line that must exit as wanted, and returns what it printed.
func (r *rig) spr(want exitCode, args ...string) (stdout, stderr string) {
	r.Helper()
	stdout, stderr, code := runSpr(r.ctx, "", args...)
	if code != want {
		r.Fatalf("spr %v: exit status %d, want %d\n%s%s", args, code, want, stdout, stderr)
	}
	return stdout, stderr
}

type listedJob struct {
	Job, State, Cause string
	Verdict           search.Verdict
	Closed            int `json:"closed_units"`
	Workers           int
}

func (r *rig) detach(url string, args ...string) string {
	r.Helper()
	out, _ := r.spr(exitYes, append([]string{"solve", r.instance, "--server", url, "--detach", "--json"}, args...)...)
	var reply listedJob
	r.must(json.Unmarshal([]byte(out), &reply))
	return reply.Job
}

func (r *rig) job(url, id string) listedJob {
	r.Helper()
	out, _ := r.spr(exitYes, "jobs", "--server", url, "--json")
	var reply struct{ Jobs []listedJob }
	r.must(json.Unmarshal([]byte(out), &reply))
	for _, j := range reply.Jobs {
		if j.Job == id {
			return j
		}
	}
	return listedJob{}
}

// midway submits the instance, and returns once a worker is stalled in the middle
// of refuting it.
func (r *rig) midway(url string) (job string, stalled *process) {
	job = r.detach(url, "--proof", r.path("unused"))
	stalled = r.start("stalling-worker", url, job)
	r.eventually("two units are closed", func() bool { j := r.job(url, job); return j.Closed == 2 && j.Workers == 1 })
	return job, stalled
}

// refuted requires the job to end as none, with a proof that holds.
func (r *rig) refuted(url, job string) {
	r.Helper()
	r.spr(exitNo, "result", job, "--server", url, "--proof", r.path("proof"))
	if out, _ := r.spr(exitYes, "check", r.instance, r.path("proof")); strings.Contains(out, " 1 unit.") {
		r.Errorf("the work from before the fault is not in the proof: %s", out)
	}
}
