package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
)

// A jobLabel is the flags that say how a cluster shows and schedules a job.
type jobLabel struct {
	name        string
	priority    int
	hasPriority func() bool
}

func (l *jobLabel) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&l.name, "name", "", "with --server, the `text` that lists show for the job")
	cmd.Flags().IntVar(&l.priority, "priority", 0, "with --server, the job's share of threads is in proportion to `N` (default 1)")
	l.hasPriority = func() bool { return cmd.Flags().Changed("priority") }
}

func (l *jobLabel) check(c *console, remote bool) error {
	switch {
	case len(l.name) > protocol.MaxName:
		return fmt.Errorf("--name must be at most %d bytes", protocol.MaxName)
	case l.hasPriority() && (l.priority < 1 || l.priority > protocol.MaxPriority):
		return fmt.Errorf("--priority must be from 1 to %d", protocol.MaxPriority)
	case !remote && (l.name != "" || l.hasPriority()):
		c.warnf("--name and --priority have no effect without --server")
	}
	return nil
}

func (l *jobLabel) options(timeout time.Duration) coordinator.SubmitOptions {
	return coordinator.SubmitOptions{Timeout: timeout, Name: l.name, Priority: l.priority}
}
