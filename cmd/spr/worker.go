package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/worker"
)

func newWorkerCommand(c *console) *cobra.Command {
	var (
		f       connectionFlags
		threads int
		memory  byteSize
	)
	cmd := &cobra.Command{
		Use:   "worker --server URL",
		Short: "Lend this machine to a cluster",
		Long: `Worker searches for whichever jobs the cluster has. It may start and stop at any
time. It waits for a server that is not there, and on Ctrl-C or SIGTERM it hands
back its unfinished work.`,
		Example: `  NATS_TOKEN=secret nice spr worker --server nats://head.example.org:4222 --threads 4`,
		Args:    namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkThreads(threads); err != nil {
				return err
			}
			conn, err := f.dial(cmd.Context(), c, protocol.Worker, true)
			if err != nil {
				return unlessStopped(err)
			}
			defer conn.Close()
			return worker.Run(cmd.Context(), conn, worker.Options{Threads: threads, Memory: uint64(memory), Version: buildVersion()})
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().IntVar(&threads, "threads", 0, "cores to use (default: all)")
	cmd.Flags().Var(&memory, "memory", "beyond this `size`, take turns among fewer jobs (default: 512M a thread)")
	f.register(cmd, "info")
	return cmd
}

// unlessStopped returns err, except that being told to stop is no fault in a daemon.
func unlessStopped(err error) error {
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
