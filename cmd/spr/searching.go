package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/coordinator/local"
	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/worker"
)

// searchFlags are the flags of every command that searches.
type searchFlags struct {
	connectionFlags
	threads int
	timeout time.Duration
	seed    uint64
	store   string
	detach  bool
	label   jobLabel
}

func (f *searchFlags) register(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().IntVar(&f.threads, "threads", 0, "cores to use here (default: all)")
	timeoutFlag(cmd, &f.timeout)
	cmd.Flags().Uint64Var(&f.seed, "seed", 0, "with one thread, the same seed gives the same answer")
	cmd.Flags().StringVar(&f.store, "store", "", "keep progress in this `folder`; the same command resumes it")
	cmd.Flags().BoolVar(&f.detach, "detach", false, "with --server, print the job's ID and do not wait")
	f.label.register(cmd)
	f.connectionFlags.register(cmd, "warn")
}

func checkThreads(threads int) error {
	if threads < 0 || threads > worker.MaxThreads {
		return fmt.Errorf("--threads must be from 1 to %d", worker.MaxThreads)
	}
	return nil
}

// answer runs a question here or on --server, prints the answer, and returns what
// the command should return. Any proof goes to proofPath, if that is set
// and is none of the command's inputs.
func (f *searchFlags) answer(ctx context.Context, c *console, q search.Question, proofPath string, inputs ...string) error {
	q.Seed, q.Proof = f.seed, proofPath != ""
	remote := f.server.get() != "" && f.store == ""
	switch {
	case f.store != "" && f.server.flag != "":
		return errors.New("--store and --server do not go together: a cluster keeps its own store")
	case f.detach && !remote:
		return errors.New("--detach needs --server")
	case q.Proof && !(search.Question{Kind: q.Kind}).Provable():
		return errors.New("--proof needs --goal stable or stable-pareto")
	case q.Proof && q.All && f.detach:
		return errors.New("--all with --proof is two jobs: detach one with --all, and one with --proof")
	}
	if err := errors.Join(checkThreads(f.threads), f.label.check(c, remote)); err != nil {
		return err
	}
	timeout := f.timeout
	if timeout > 0 {
		timeout = max(timeout-time.Since(c.began), 1)
	}
	return within(ctx, timeout, func(timed context.Context) error {
		if f.detach {
			return f.submitAndLeave(ctx, c, q)
		}
		run := func(q search.Question, wait coordinator.WaitOptions, proof io.Writer) (search.Answer, coordinator.Status, error) {
			if remote {
				return f.runRemotely(ctx, timed, c, q, wait, proof)
			}
			return local.Solve(timed, q, local.Options{
				Threads: f.threads, Store: f.store, Proof: proof,
				Progress: wait.Progress, Solution: wait.Solution, Best: wait.Best, Logger: f.logger(c),
			})
		}
		return present(c, q, proofPath, inputs, func(wait coordinator.WaitOptions, proof io.Writer) (search.Answer, coordinator.Status, error) {
			if q.All && q.Proof {
				// A listing logs no proof, so ask first whether there is anything to list.
				most := q.Max
				q.All, q.Max = false, 0
				answer, status, err := run(q, coordinator.WaitOptions{Progress: wait.Progress}, proof)
				if err != nil || answer.Verdict != search.Found {
					return answer, status, err
				}
				q.All, q.Max, q.Proof, proof = true, most, false, nil
			}
			return run(q, wait, proof)
		})
	})
}

func (f *searchFlags) submitAndLeave(ctx context.Context, c *console, q search.Question) error {
	if _, err := q.Prepare(); err != nil {
		return err
	}
	return f.briefly(ctx, c, func(ctx context.Context, client *coordinator.Client) error {
		job, err := client.SubmitWith(ctx, q, f.label.options(f.timeout))
		if err != nil {
			return err
		}
		if c.json {
			c.printf("{\"job\": %q}\n", job)
		} else {
			c.printf("%s\n", job)
		}
		if q.Proof {
			c.notef("Collect the answer and its proof with: spr result %s --proof FILE", job)
		} else {
			c.notef("Collect the answer with: spr result %s", job)
		}
		return nil
	})
}

// runRemotely waits under timed, which is ctx with the timeout.
func (f *searchFlags) runRemotely(ctx, timed context.Context, c *console, q search.Question, wait coordinator.WaitOptions, proof io.Writer) (answer search.Answer, status coordinator.Status, err error) {
	problem, err := q.Prepare()
	if err != nil {
		return answer, status, err
	}
	if f.threads != 0 {
		c.warnf("--threads has no effect, because the search runs on the cluster")
	}
	conn, err := f.dial(timed, c, protocol.Client, true)
	if err != nil {
		return answer, status, err
	}
	defer conn.Close()
	client := coordinator.NewClient(conn)
	job, err := client.SubmitWith(timed, q, f.label.options(f.timeout))
	if err != nil {
		return answer, status, err
	}
	conn.Provide(job, protocol.Prepared{Question: q, Problem: problem})
	return collect(ctx, timed, c, client, job, wait, proof)
}

// collect waits under timed for a job on a cluster, saying what holds it up, and
// then fetches any proof under ctx.
func collect(ctx, timed context.Context, c *console, client *coordinator.Client, job string, wait coordinator.WaitOptions, proof io.Writer) (search.Answer, coordinator.Status, error) {
	progress, told := wait.Progress, ""
	wait.Progress = func(status coordinator.Status) {
		progress(status)
		cause := status.Cause
		if cause == "" && status.Available == 0 {
			cause = `there is no worker; start one with "spr worker --server URL"`
		}
		if cause != "" && cause != told {
			c.notef("job %s is waiting: %s", job, cause)
			told = cause
		}
	}
	answer, status, err := client.Wait(timed, job, wait)
	switch {
	case err != nil:
	case status.State == protocol.Stopped:
		c.notef("job %s stopped: %s", job, status.Cause)
	case ctx.Err() != nil && !status.State.Ended():
		c.notef("The job goes on. Collect it with: spr result %s", job)
	case coordinator.Proved(answer, status) && proof != nil:
		err = client.WriteProof(ctx, job, proof)
	}
	return answer, status, err
}

// present shows a search's progress and its solutions as they come, keeps its
// proof, and prints its answer.
func present(c *console, q search.Question, proofPath string, inputs []string, run func(coordinator.WaitOptions, io.Writer) (search.Answer, coordinator.Status, error)) error {
	var file *outfile.File
	var proof io.Writer
	if proofPath != "" {
		var err error
		file, err = outfile.Create(proofPath, inputs...)
		if err != nil {
			return err
		}
		defer file.Discard()
		proof = file
	}
	update, stop := c.progressLine()
	defer stop()
	best := new(bestWatch)
	wait := coordinator.WaitOptions{Progress: func(s coordinator.Status) {
		_ = c.out.Flush() // a failure is kept, and reported at the end
		update(s.Share, int(s.Closed+s.Open), int(s.Workers), s.Elapsed, best.text)
		if advice := best.advice(s.Share, time.Since(c.began)); advice != "" {
			c.notef("%s", advice)
		}
	}}
	if q.Best != "" {
		wait.Best = func(a search.Answer) { best.update(bestSoFar(q, a), time.Since(c.began)) }
	}
	var all *listing
	if q.All {
		all = c.startListing(q)
		wait.Solution = all.add
	}
	answer, status, err := run(wait, proof)
	stop()
	switch {
	case err != nil && all != nil:
		return all.abandon(err, statsOf(status))
	case err != nil:
		return err
	case file != nil && coordinator.Proved(answer, status):
		if err := file.Commit(); err != nil {
			return err
		}
	case file != nil && q.Best != "":
		c.notef("%s was not written: the search was stopped before it had a proof", proofPath)
	case file != nil:
		c.notef("%s was not written: only a verdict of none has a proof", proofPath)
	}
	if all != nil {
		return all.finish(answer, statsOf(status))
	}
	stats := statsOf(status)
	stats.First = best.first.Seconds()
	return c.printAnswer(q, answer, stats)
}

// searchStats is the "stats" of a search's JSON.
type searchStats struct {
	Seconds   float64 `json:"seconds"`
	First     float64 `json:"first_seconds,omitzero"`
	Share     float64 `json:"share_closed"`
	Closed    int64   `json:"closed_units"`
	Open      int64   `json:"open_units"`
	Splits    int64   `json:"splits"`
	Work      uint64  `json:"work"`
	Certified bool    `json:"certified,omitzero"`
	Cause     string  `json:"cause,omitzero"`
}

func statsOf(s coordinator.Status) searchStats {
	return searchStats{s.Elapsed.Seconds(), 0, s.Share, s.Closed, s.Open, s.Splits, s.Work, s.Certified, s.Cause}
}
