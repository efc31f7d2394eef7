// Package local answers a question on this machine, in one call.
//
// It runs the same coordinator and worker as a cluster does, on a NATS server
// inside the process that opens no port.
package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/coordinator/internal/service"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/worker"
)

// Once its context has ended, a search has grace to hand in what it has found, and
// the cluster has windDown to record that.
const (
	grace    = 300 * time.Millisecond
	windDown = 3 * time.Second
)

// maxLateSolutions is how many Solutions are passed on after the context has ended.
const maxLateSolutions = 4096

var errLate = errors.New("the search was stopped before its result was stored")

// Options adjust [Solve]. The zero value uses every core and keeps nothing.
type Options struct {
	// Threads is how many cores to use; 0 is all. With 1, the same question gives
	// the same answer every time.
	Threads int
	// Store is a folder in which to keep progress. Asking the same question with the
	// same store resumes the search, or returns its answer.
	Store string
	// Proof, if set, takes the refutation if the answer is [coordinator.Proved]. The question
	// must be [search.Question.Provable].
	Proof io.Writer
	// Progress is called several times a second.
	Progress func(coordinator.Status)
	// Solution is called with each of the answer's Solutions as it is found.
	Solution func(spr.Solution)
	// Best is as in [coordinator.WaitOptions].
	Best func(search.Answer)
	// Logger may be nil.
	Logger hclog.Logger
}

// Solve answers a question, and says what that took. If ctx ends first, the
// verdict is Unknown, or Found with the best so far, and there is no error. The callbacks run on the caller's
// goroutine.
func Solve(ctx context.Context, q search.Question, options Options) (search.Answer, coordinator.Status, error) {
	q.Proof = q.Proof || options.Proof != nil
	if q.Proof && !q.Provable() {
		return search.Answer{}, coordinator.Status{}, errors.New("only a search for one stable matching has a proof")
	}
	problem, err := q.Prepare()
	if err != nil {
		return search.Answer{}, coordinator.Status{}, err
	}
	return solve(ctx, protocol.Prepared{Question: q, Problem: problem}, options)
}

func solve(ctx context.Context, p protocol.Prepared, options Options) (answer search.Answer, status coordinator.Status, err error) {
	start := time.Now()
	server, err := coordinator.StartServer(coordinator.ServerOptions{Store: options.Store, Logger: options.Logger})
	if err != nil {
		return answer, status, err
	}
	defer server.Close()
	life := context.WithoutCancel(ctx) // the cluster outlasts ctx, to record where the search stopped
	conn, err := server.Dial(life)
	if err != nil {
		return answer, status, err
	}
	var parts sync.WaitGroup
	defer parts.Wait()
	defer conn.Close()
	disarm := context.AfterFunc(ctx, func() { time.AfterFunc(windDown, func() { conn.Abort(errLate) }) })
	defer disarm()

	var left atomic.Bool
	client := coordinator.NewClient(conn)
	job, err := startCoordinator(life, conn, p, options, &parts)
	if err == nil {
		parts.Go(func() {
			err := worker.Run(ctx, conn, worker.Options{Threads: options.Threads, Grace: grace})
			left.Store(true)
			if err == nil {
				_, err = client.Cancel(life, job)
			}
			if err != nil {
				conn.Abort(err)
			}
		})
		answer, status, err = wait(ctx, life, client, job, options)
	}
	status.Elapsed = time.Since(start)
	switch {
	case errors.Is(err, errLate), err == nil && status.State == protocol.Stopped && left.Load():
		status.Cause, err = "", nil
		if p.Question.Best == "" || answer.Verdict != search.Found {
			answer.Verdict = search.Unknown
		}
	case err != nil:
	case status.State == protocol.Stopped:
		err = fmt.Errorf("the search failed: %s", status.Cause)
	case coordinator.Proved(answer, status) && options.Proof != nil:
		disarm() // a search that ended in time gets its proof
		err = client.WriteProof(life, job, options.Proof)
	}
	return answer, status, err
}

// wait waits under life, so that a search whose ctx has ended still hands in what it
// has found. A list can be all but endless, so only so much more of it is passed on.
func wait(ctx, life context.Context, client *coordinator.Client, job string, options Options) (search.Answer, coordinator.Status, error) {
	waiting, giveUp := context.WithCancel(life)
	defer giveUp()
	news := coordinator.WaitOptions{Progress: options.Progress, Best: options.Best}
	if options.Solution != nil {
		late := 0
		news.Solution = func(sol spr.Solution) {
			options.Solution(sol)
			if ctx.Err() != nil {
				late++
			}
			if late == maxLateSolutions {
				giveUp()
			}
		}
	}
	answer, status, err := client.Wait(waiting, job, news)
	if waiting.Err() != nil {
		err = errLate
	}
	return answer, status, err
}

// startCoordinator starts a coordinator and opens the job on it.
func startCoordinator(ctx context.Context, conn *protocol.Conn, p protocol.Prepared, options Options, parts *sync.WaitGroup) (job string, err error) {
	config := service.Config{Config: ledger.Config{Lease: time.Minute, Solo: true}, Replicas: 1, Storage: jetstream.MemoryStorage}
	durable := options.Store != ""
	config.NoSharing = !durable && cmp.Or(options.Threads, runtime.GOMAXPROCS(0)) == 1
	job = "local" // a job that nobody else will see needs no digest
	if durable {
		config.Storage = jetstream.FileStorage
		data, err := p.Question.MarshalBinary()
		if err != nil {
			return "", err
		}
		job = protocol.JobID(data)
	}
	conn.Provide(job, p)
	s, err := service.Start(ctx, conn, config)
	if err != nil {
		return "", err
	}
	parts.Go(func() { conn.Abort(s.Run()) })
	if durable {
		return coordinator.NewClient(conn).Submit(ctx, p.Question, 0)
	}
	return job, conn.Call(ctx, protocol.SubjectSubmit, protocol.Submission{Job: job, Uploaded: true}, new(protocol.Admission))
}
