package coordinator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"sync"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A Status describes a job.
type Status = protocol.Status

// A Client asks a coordinator questions. Its methods wait for an absent server or
// coordinator until their context ends. It is safe for concurrent use.
//
// Package protocol has the errors that can be told apart, such as [protocol.ErrNoJob].
type Client struct{ conn *protocol.Conn }

// NewClient returns a client that uses conn.
func NewClient(conn *protocol.Conn) *Client { return &Client{conn} }

// whoAmI returns USER@HOST, for the coordinator's log and list of jobs.
var whoAmI = sync.OnceValue(func() string {
	name := "unknown"
	if u, err := user.Current(); err == nil {
		name = u.Username
	}
	host, _ := os.Hostname()
	return fmt.Sprintf("%.30s@%.30s", name, host)
})

// Submit returns the ID of the job that answers q, once that job is durable. The
// same question always has the same job; if it was stopped, it resumes. The job
// stops when every client's timeout has passed, and 0 is no timeout.
func (c *Client) Submit(ctx context.Context, q search.Question, timeout time.Duration) (job string, err error) {
	return c.SubmitWith(ctx, q, SubmitOptions{Timeout: timeout})
}

// SubmitOptions go with a question, but are no part of its job's ID.
type SubmitOptions struct {
	// Timeout is as for [Client.Submit].
	Timeout time.Duration
	// Name is for people to know the job by. If it is empty, the job keeps its name.
	Name string
	// Priority sets the job's share of the threads, in proportion. If it is 0, the job
	// keeps its priority, which at first is 1.
	Priority int
}

// SubmitWith is [Client.Submit] with a name and a priority.
func (c *Client) SubmitWith(ctx context.Context, q search.Question, options SubmitOptions) (job string, err error) {
	data, err := q.MarshalBinary()
	if err != nil {
		return "", err
	}
	submission := protocol.Submission{
		Job: protocol.JobID(data), Timeout: options.Timeout, Name: options.Name, Priority: int64(options.Priority), By: whoAmI(),
	}
	var admission protocol.Admission
	if err := c.conn.Call(ctx, protocol.SubjectSubmit, submission, &admission); err != nil || !admission.Missing {
		return submission.Job, err
	}
	if err := c.conn.Upload(ctx, data); err != nil {
		return submission.Job, fmt.Errorf("cannot store the question: %w", err)
	}
	submission.Uploaded = true
	return submission.Job, c.conn.Call(ctx, protocol.SubjectSubmit, submission, new(protocol.Admission))
}

// Question returns what a job asks, and how far it has come.
func (c *Client) Question(ctx context.Context, job string) (search.Question, Status, error) {
	var update protocol.Update
	if err := c.conn.Call(ctx, protocol.SubjectWatch, protocol.Query{Job: job}, &update); err != nil {
		return search.Question{}, Status{}, err
	}
	p, err := c.conn.Load(ctx, job)
	return p.Question, update.Status, err
}

// WaitOptions say what to do with a job's news. The zero value ignores it.
type WaitOptions struct {
	// Progress is called several times a second.
	Progress func(Status)
	// Solution is called with each of the answer's Solutions as it arrives.
	Solution func(spr.Solution)
	// Best is called, under a question with an objective, with the answer so far
	// whenever its matching or its bound may have changed.
	Best func(search.Answer)
}

// Wait returns a job's answer when it has ended. The verdict is Unknown if the job
// was stopped; Status.Cause says why. If ctx ends first, Wait returns Unknown with
// what is known so far and no error, and the job goes on. Either way, a
// question with an objective is answered Found if it has a matching by then.
func (c *Client) Wait(ctx context.Context, job string, options WaitOptions) (search.Answer, Status, error) {
	var tally search.Tally
	var term string
	answer, status := search.Answer{Verdict: search.Unknown}, Status{Job: job, State: protocol.Queued}
	for query, streamed := (protocol.Query{Job: job}), 0; ; {
		var update protocol.Update
		err := c.conn.Call(ctx, protocol.SubjectWatch, query, &update)
		if err == nil && tally == nil {
			var p protocol.Prepared
			p, err = c.conn.Load(ctx, job)
			if err == nil {
				tally = p.Problem.NewTally()
				c.conn.Forget(job)
			}
		}
		if err != nil {
			if ctx.Err() != nil {
				err = nil
			}
			if tally != nil {
				answer = tally.Answer(false)
			}
			return answer, status, err
		}
		if parts, ok := tally.(interface{ Reopen() }); ok && update.Status.Certified && !status.Certified {
			parts.Reopen() // a coordinator that certifies has started the job again
		}
		status = update.Status
		if update.Term != term {
			// Another coordinator or run may number the findings otherwise.
			term = update.Term
			if query.Findings > 0 {
				query.Findings = 0
				continue
			}
		}
		for _, f := range update.Findings {
			tally.Add(f)
		}
		query.Findings += int64(len(update.Findings))
		if options.Solution != nil && len(update.Findings) > 0 {
			streamed = stream(ctx, tally, streamed, options.Solution)
		}
		if options.Best != nil && len(update.Findings) > 0 {
			if so := tally.Answer(false); so.Matching != nil && so.Verdict == search.Found {
				options.Best(so)
			}
		}
		if status.State.Ended() && query.Findings >= status.Findings && (ctx.Err() == nil || streamed == 0) {
			return tally.Answer(status.Covered), status, nil
		}
		if options.Progress != nil {
			options.Progress(status)
		}
	}
}

// stream passes on a tally's Solutions from number next, until they or ctx end. It
// returns the number to go on from.
func stream(ctx context.Context, tally search.Tally, next int, pass func(spr.Solution)) int {
	listed := func(int) []spr.Solution { return tally.Answer(false).Solutions }
	if lazy, ok := tally.(interface{ Listed(int) []spr.Solution }); ok {
		listed = lazy.Listed
	}
	for ; ctx.Err() == nil; next++ {
		solutions := listed(next)
		if next >= len(solutions) {
			break
		}
		pass(solutions[next])
	}
	return next
}

// Proved reports whether a job that asked for a proof has one, given what Wait
// returned: it has refuted every matching, or every better one.
func Proved(answer search.Answer, status Status) bool {
	return answer.Verdict == search.None || answer.Optimal && status.State == protocol.Done
}

// WriteProof writes the refutation of a job that is [Proved], in the form that
// package check reads. It holds little of it in memory at once.
func (c *Client) WriteProof(ctx context.Context, job string, w io.Writer) error {
	var cover protocol.Cover
	if err := c.conn.Call(ctx, protocol.SubjectCover, protocol.Query{Job: job}, &cover); err != nil {
		return err
	}
	p, err := c.conn.Load(ctx, job)
	if err != nil {
		return err
	}
	defer c.conn.Forget(job)
	logs := make([]io.Reader, len(cover.Logs))
	for i, log := range cover.Logs {
		logs[i] = &logReader{open: func(piece int64) io.Reader { return c.conn.OpenPiece(ctx, cover.Run, log.ID, piece) }, pieces: log.Pieces}
	}
	claims, err := c.claims(ctx, job, p.Problem.NewTally(), cover.Tree)
	if err != nil {
		return err
	}
	return proof.WriteClaims(w, p.Question.Instance, string(p.Question.Kind), claims, logs)
}

// claims returns what the proof of an ended job shows. That can depend on its
// findings, which say, for one, which part has no matching.
func (c *Client) claims(ctx context.Context, job string, tally search.Tally, tree []int64) ([]proof.Claim, error) {
	claimant, ok := tally.(interface{ Claims([]int64) []proof.Claim })
	if !ok {
		return []proof.Claim{{Part: proof.Whole, Tree: tree}}, nil
	}
	for query := (protocol.Query{Job: job}); ; {
		var update protocol.Update
		if err := c.conn.Call(ctx, protocol.SubjectWatch, query, &update); err != nil {
			return nil, err
		}
		for _, f := range update.Findings {
			tally.Add(f)
		}
		query.Findings += int64(len(update.Findings))
		if query.Findings >= update.Status.Findings {
			return claimant.Claims(tree), nil
		}
	}
}

// A logReader reads a log's pieces in turn.
type logReader struct {
	open         func(piece int64) io.Reader
	next, pieces int64
	current      io.Reader
}

func (r *logReader) Read(p []byte) (int, error) {
	for r.current != nil || r.next < r.pieces {
		if r.current == nil {
			r.current = r.open(r.next)
			r.next++
		}
		if n, err := r.current.Read(p); !errors.Is(err, io.EOF) {
			return n, err
		}
		r.current = nil
	}
	return 0, io.EOF
}

// Jobs describes every job, oldest first.
func (c *Client) Jobs(ctx context.Context) ([]Status, error) {
	var jobs []Status
	err := c.conn.Call(ctx, protocol.SubjectList, struct{}{}, &jobs)
	return jobs, err
}

// Workers describes the workers that have been heard from lately, by host.
func (c *Client) Workers(ctx context.Context) ([]protocol.WorkerStatus, error) {
	var workers []protocol.WorkerStatus
	err := c.conn.Call(ctx, protocol.SubjectRoster, struct{}{}, &workers)
	return workers, err
}

// Cancel stops a job, unless it has ended. What it has closed is kept.
func (c *Client) Cancel(ctx context.Context, job string) (Status, error) {
	var status Status
	err := c.conn.Call(ctx, protocol.SubjectCancel, protocol.Query{Job: job, By: whoAmI()}, &status)
	return status, err
}

// Remove deletes a job that has ended, with its question and its proof.
func (c *Client) Remove(ctx context.Context, job string) error {
	return c.conn.Call(ctx, protocol.SubjectRemove, protocol.Query{Job: job, By: whoAmI()}, new(Status))
}
