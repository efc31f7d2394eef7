// Spr matches students to projects and allocates shared resources to them, or
// proves that no stable way to do so exists. Run "spr help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/sprsearch/sprsearch/search"
)

// An exitCode is an error that ends the program without a message, because the
// command has already said all there is to say.
type exitCode int

const (
	exitYes     exitCode = 0 // found, holds
	exitNo      exitCode = 1 // none, fails
	exitFault   exitCode = 2 // bad input, bad usage or a fault
	exitUnknown exitCode = 3 // stopped
)

func (e exitCode) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// exitFor returns what a command returns once it has printed a verdict.
func exitFor(v search.Verdict) error {
	switch v {
	case search.Found, search.Holds:
		return nil
	case search.None, search.Fails:
		return exitNo
	default:
		return exitUnknown
	}
}

// wasStopped reports whether err comes of a signal or of --timeout.
func wasStopped(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

func main() {
	postponeFirstCollection()
	signal.Ignore(syscall.SIGPIPE) // a closed pipe is a failed write, so the command can clean up
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal ends the process at once
	os.Exit(int(run(ctx, newConsole(os.Stdin, os.Stdout, os.Stderr), os.Args[1:])))
}

// postponeFirstCollection lets the heap reach 16 MB, not 4, before the first
// garbage collection. Start-up alone nearly fills 4, and collecting it takes a
// tenth of a small solve.
func postponeFirstCollection() {
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(400)
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}

// run runs one command line.
func run(ctx context.Context, c *console, args []string) (code exitCode) {
	defer func() {
		if fault := recover(); fault != nil {
			code = c.fail(fmt.Errorf("internal fault: %v; please report it with the input", fault))
		}
	}()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	c.onLostOutput = cancel
	root := newRootCommand(c)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if wasStopped(err) {
		err = c.stopped()
	}
	if flushErr := c.out.Flush(); errors.Is(flushErr, syscall.EPIPE) {
		return exitFault // the reader has seen enough, and wants no message
	} else if flushErr != nil {
		return c.fail(fmt.Errorf("cannot write the output: %w", flushErr))
	}
	switch {
	case err == nil:
		return exitYes
	case errors.As(err, &code):
		return code
	case c.started:
		return c.fail(err)
	default:
		return c.fail(fmt.Errorf("%s\nRun '%s --help' for usage and examples", strings.TrimSpace(err.Error()), cmd.CommandPath()))
	}
}
