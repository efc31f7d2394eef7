package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
)

func newWorkersCommand(c *console) *cobra.Command {
	var f connectionFlags
	cmd := &cobra.Command{
		Use:   "workers --server URL",
		Short: "List a cluster's workers, and what each is doing",
		Long: `Workers lists the worker processes that the coordinator knows. One that is killed
or cut off is marked silent, and leaves the list a minute after its lease ends.`,
		Example: `  spr workers --server nats://127.0.0.1:4222`,
		Args:    namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.briefly(cmd.Context(), c, func(ctx context.Context, client *coordinator.Client) error {
				workers, err := client.Workers(ctx)
				if err == nil {
					printWorkers(c, workers)
				}
				return err
			})
		},
	}
	f.register(cmd, "warn")
	return cmd
}

func printWorkers(c *console, workers []protocol.WorkerStatus) {
	if c.json {
		o := c.object()
		list := o.list("workers")
		for _, w := range workers {
			list.item(func(o *jsonObject) { workerJSON(o, w) })
		}
		list.close()
		o.close()
		return
	}
	if len(workers) == 0 {
		c.printf("There are no workers.\n")
		return
	}
	var rows [][]string
	for _, w := range workers {
		var jobs []string
		for _, job := range w.Jobs {
			jobs = append(jobs, fmt.Sprintf("%.8s", job))
		}
		note := w.Trouble
		if w.Silent {
			note = "silent"
		}
		rows = append(rows, []string{
			w.Worker, w.Host, w.Version, fmt.Sprint(w.Threads), fmt.Sprint(w.Busy), strings.Join(jobs, " "),
			time.Unix(0, w.LastSeen).Format(time.DateTime), note,
		})
	}
	c.table([]string{"worker", "host", "version", "threads", "busy", "jobs", "last seen", "note"}, rows)
}

func workerJSON(o *jsonObject, w protocol.WorkerStatus) {
	o.field("worker", w.Worker)
	o.field("host", w.Host)
	o.field("threads", w.Threads)
	o.field("busy_threads", w.Busy)
	o.field("version", w.Version)
	o.field("jobs", append([]string{}, w.Jobs...))
	o.field("last_seen", timestamp(w.LastSeen))
	o.field("silent", w.Silent)
	if w.Trouble != "" {
		o.field("cause", w.Trouble)
	}
}

// timestamp writes nanoseconds since 1970 as in RFC 3339.
func timestamp(nanoseconds int64) string { return time.Unix(0, nanoseconds).UTC().Format(time.RFC3339) }
