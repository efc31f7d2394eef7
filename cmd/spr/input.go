package main

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/files"
)

// load runs one of the readers of package files and prints its warnings. A read
// from a terminal or a pipe cannot be interrupted, so it is left behind if ctx
// ends.
func load[T any](ctx context.Context, c *console, read func() (T, []string, error)) (T, error) {
	var (
		value, none T
		warnings    []string
		err         error
	)
	done := make(chan any, 1)
	go func() {
		defer func() { done <- recover() }()
		value, warnings, err = read()
	}()
	select {
	case <-ctx.Done():
		return none, ctx.Err()
	case fault := <-done:
		if fault != nil {
			panic(fault) // here, run reports it without a stack trace
		}
	}
	for _, w := range warnings {
		c.warnf("%s", w)
	}
	return value, err
}

// reader reads files, and standard input for "-".
func (c *console) reader() files.Reader { return files.Reader{Stdin: c.in} }

// instance reads an INSTANCE argument.
func (c *console) instance(ctx context.Context, path string) (*spr.Instance, error) {
	return load(ctx, c, func() (*spr.Instance, []string, error) { return c.reader().Instance(path) })
}

// instanceAndResult reads the arguments INSTANCE RESULT.
func (c *console) instanceAndResult(ctx context.Context, instance, result string) (*spr.Instance, spr.Solution, error) {
	if instance == "-" && result == "-" {
		return nil, spr.Solution{}, errors.New("INSTANCE and RESULT cannot both come from standard input")
	}
	in, err := c.instance(ctx, instance)
	if err != nil {
		return nil, spr.Solution{}, err
	}
	sol, err := load(ctx, c, func() (spr.Solution, []string, error) { return c.reader().Result(in, result) })
	return in, sol, err
}
