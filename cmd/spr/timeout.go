package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"
)

func timeoutFlag(cmd *cobra.Command, timeout *time.Duration) {
	cmd.Flags().DurationVar(timeout, "timeout", 0, `give up with "unknown" after this long, such as 30s or 2h`)
}

// within runs work under the value of --timeout, where 0 is no bound.
func within(ctx context.Context, timeout time.Duration, work func(context.Context) error) error {
	if timeout < 0 {
		return errors.New("--timeout cannot be negative")
	}
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	return work(ctx)
}
