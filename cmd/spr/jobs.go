package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// coordinatorPatience is how long a command that does not wait for an answer waits
// for a coordinator. It is enough for a second one to take over.
const coordinatorPatience = 20 * time.Second

// uploadProgress is more bytes than requests and their repeats send in that time.
const uploadProgress = 64 << 10

// briefly runs a short errand, which fails if the cluster is not there.
func (f *connectionFlags) briefly(ctx context.Context, c *console, errand func(context.Context, *coordinator.Client) error) error {
	conn, err := f.dial(ctx, c, protocol.Client, false)
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	// A large question may take any time to upload, so it is only silence that counts.
	go func() {
		nc := conn.JetStream().Conn()
		for sent := uint64(0); ; sent = nc.Stats().OutBytes {
			select {
			case <-ctx.Done():
				return
			case <-time.After(coordinatorPatience):
				if nc.Stats().OutBytes-sent < uploadProgress {
					cancel(fmt.Errorf("no coordinator answered within %v: %s", coordinatorPatience, cmp.Or(conn.Waiting(), "it may be held up")))
				}
			}
		}
	}()
	return errand(ctx, coordinator.NewClient(conn))
}

// findJob returns the one job whose ID starts with prefix.
func findJob(ctx context.Context, client *coordinator.Client, prefix string) (string, error) {
	if len(prefix) >= len(protocol.JobID(nil)) || prefix == "" {
		return prefix, nil
	}
	jobs, err := client.Jobs(ctx)
	if err != nil {
		return "", err
	}
	found := ""
	for _, j := range jobs {
		if strings.HasPrefix(j.Job, prefix) {
			if found != "" {
				return "", fmt.Errorf("more than one job starts with %q", prefix)
			}
			found = j.Job
		}
	}
	if found == "" {
		return "", fmt.Errorf("%w %q", protocol.ErrNoJob, prefix)
	}
	return found, nil
}

func newJobsCommand(c *console) *cobra.Command {
	var (
		f      connectionFlags
		remove []string
	)
	cmd := &cobra.Command{
		Use:   "jobs --server URL",
		Short: "List a cluster's jobs, or remove those that have ended",
		Example: `  spr jobs --server nats://127.0.0.1:4222
  spr jobs --server nats://127.0.0.1:4222 --remove 4f0c9a`,
		Args: namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.briefly(cmd.Context(), c, func(ctx context.Context, client *coordinator.Client) error {
				for _, prefix := range remove {
					job, err := findJob(ctx, client, prefix)
					if err == nil {
						err = client.Remove(ctx, job)
					}
					if err != nil {
						return err
					}
					c.notef("removed job %s", job)
				}
				jobs, err := client.Jobs(ctx)
				if err == nil {
					printJobs(c, jobs)
				}
				return err
			})
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringSliceVar(&remove, "remove", nil, "first delete this `JOB`, which has ended, with its question and proof")
	f.register(cmd, "warn")
	return cmd
}

func printJobs(c *console, jobs []coordinator.Status) {
	if c.json {
		o := c.object()
		list := o.list("jobs")
		for _, j := range jobs {
			list.item(func(o *jsonObject) {
				jobJSON(o, j)
				o.field("bytes", j.Bytes)
			})
		}
		list.close()
		o.close()
		return
	}
	if len(jobs) == 0 {
		c.printf("There are no jobs.\n")
		return
	}
	var rows [][]string
	for _, j := range jobs {
		rows = append(rows, []string{
			j.Job, j.Name, string(j.Kind), string(j.State), string(j.Verdict), fmt.Sprintf("%.1f%%", math.Floor(j.Share*1000)/10),
			strconv.FormatInt(j.Open, 10), strconv.FormatInt(j.Workers, 10), strconv.FormatInt(j.Priority, 10),
			j.Elapsed.Round(time.Second / 10).String(), words.Bytes(j.Bytes), j.Submitter, j.Cause,
		})
	}
	c.table([]string{
		"job", "name", "kind", "state", "verdict", "closed", "open units", "threads", "priority", "elapsed", "stored", "submitter", "note",
	}, rows)
}

func jobJSON(o *jsonObject, j coordinator.Status) {
	o.field("job", j.Job)
	o.field("name", j.Name)
	o.field("kind", j.Kind)
	o.field("state", j.State)
	if j.Verdict != "" {
		o.field("verdict", j.Verdict)
	}
	o.field("share_closed", j.Share)
	o.field("closed_units", j.Closed)
	o.field("open_units", j.Open)
	o.field("threads", j.Workers)
	o.field("workers", j.Workers) // the same, by the name that scripts already use
	o.field("priority", j.Priority)
	o.field("submitted", timestamp(j.Submitted))
	o.field("submitter", j.Submitter)
	o.field("seconds", j.Elapsed.Seconds())
	o.field("certified", j.Certified)
	if j.Cause != "" {
		o.field("cause", j.Cause)
	}
}

func newCancelCommand(c *console) *cobra.Command {
	var f connectionFlags
	cmd := &cobra.Command{
		Use:   "cancel JOB --server URL",
		Short: "Stop a job on a cluster",
		Long: `Cancel stops all work on a job, whose verdict is then "unknown". What it has closed
is kept, and asking the same question again resumes it.`,
		Example: `  spr cancel 4f0c9a --server nats://127.0.0.1:4222`,
		Args:    namedArgs("JOB"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.briefly(cmd.Context(), c, func(ctx context.Context, client *coordinator.Client) error {
				job, err := findJob(ctx, client, args[0])
				if err != nil {
					return err
				}
				status, err := client.Cancel(ctx, job)
				switch {
				case err != nil:
				case c.json:
					o := c.object()
					jobJSON(o, status)
					o.close()
				case status.State == protocol.Done:
					c.printf("Job %s already has its answer: %s.\n", safe(job), safe(string(status.Verdict)))
				default:
					c.printf("Job %s has stopped.\n", safe(job))
				}
				return err
			})
		},
	}
	f.register(cmd, "warn")
	return cmd
}

func newResultCommand(c *console) *cobra.Command {
	var (
		f         connectionFlags
		timeout   time.Duration
		proofPath string
	)
	cmd := &cobra.Command{
		Use:   "result JOB --server URL",
		Short: "Wait for a job on a cluster, and print its answer",
		Long: `Result waits for a job, then prints and exits as the command that started it would.
The first few characters of the job's ID are enough. Stopping this command does
not stop the job.`,
		Example: `  spr result 4f0c9a --server nats://127.0.0.1:4222 --proof none.proof`,
		Args:    namedArgs("JOB"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return within(cmd.Context(), timeout, func(timed context.Context) error {
				conn, err := f.dial(timed, c, protocol.Client, true)
				if err != nil {
					return err
				}
				defer conn.Close()
				return printResult(cmd.Context(), timed, c, coordinator.NewClient(conn), args[0], proofPath)
			})
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&proofPath, "proof", "", "write the refutation of a none to this `file`")
	timeoutFlag(cmd, &timeout)
	f.register(cmd, "warn")
	return cmd
}

func printResult(ctx, timed context.Context, c *console, client *coordinator.Client, prefix, proofPath string) error {
	job, err := findJob(timed, client, prefix)
	if err != nil {
		return err
	}
	q, status, err := client.Question(timed, job)
	if err != nil {
		return err
	}
	if proofPath != "" && (!q.Provable() || !q.Proof && !status.Certified) {
		return errors.New("this job keeps no proof: submit it with --proof")
	}
	return present(c, q, proofPath, nil, func(wait coordinator.WaitOptions, proof io.Writer) (search.Answer, coordinator.Status, error) {
		return collect(ctx, timed, c, client, job, wait, proof)
	})
}
