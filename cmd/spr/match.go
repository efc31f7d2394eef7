package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/mechanism"
)

// A rule is a value of --mechanism.
type rule string

const (
	dictatorshipRule rule = "sd"
	capsRule         rule = "acda"
	adaptiveRule     rule = "ada"
	cutoffRule       rule = "cutoff"
)

func (r rule) title() string {
	switch r {
	case dictatorshipRule:
		return "serial dictatorship"
	case capsRule:
		return "artificial-caps deferred acceptance"
	case adaptiveRule:
		return "adaptive deferred acceptance"
	default:
		return "the cutoff mechanism"
	}
}

type matchFlags struct {
	rule              rule
	order, allocation string
	timeout           time.Duration
}

func newMatchCommand(c *console) *cobra.Command {
	var f matchFlags
	cmd := &cobra.Command{
		Use:   "match INSTANCE --mechanism M",
		Short: "Match by a rule that always has an answer",
		Long: `Match runs a mechanism. Each always gives a feasible matching, even where no
stable one exists, and each gives something up:

  sd      serial dictatorship: Pareto efficient and strategyproof, but not fair
  acda    artificial-caps deferred acceptance: fair and strategyproof, but wasteful
  ada     adaptive deferred acceptance: nonwasteful and strategyproof, but not fair
  cutoff  fair, and wastes a seat only if giving it out would be unfair

It prints the matching, which properties it has, its envious pairs and claims,
and how many students got each choice, so that mechanisms can be compared.`,
		Example: `  spr match examples/no-stable.json --mechanism cutoff
  spr match examples/department.json --mechanism sd --order lottery.txt`,
		Args: namedArgs("INSTANCE"),
		PreRunE: func(_ *cobra.Command, args []string) error {
			switch {
			case f.rule == "":
				return errors.New("missing --mechanism: use one of sd, acda, ada, cutoff")
			case f.order != "" && f.rule != dictatorshipRule:
				return errors.New("--order goes with --mechanism sd")
			case f.allocation != "" && f.rule != capsRule:
				return errors.New("--allocation goes with --mechanism acda")
			case args[0] == "-" && (f.order == "-" || f.allocation == "-"):
				return errors.New("only one file can come from standard input")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return within(cmd.Context(), f.timeout, func(ctx context.Context) error { return f.match(ctx, c, args[0]) })
		},
	}
	cmd.Flags().SortFlags = false
	choiceFlag(cmd, &f.rule, "mechanism", "the rule", dictatorshipRule, capsRule, adaptiveRule, cutoffRule)
	cmd.Flags().StringVar(&f.order, "order", "", "for sd, a `file` of all the students, one a line, first to choose first")
	cmd.Flags().StringVar(&f.allocation, "allocation", "", "for acda, a JSON `file` that gives each resource its project, or a result")
	timeoutFlag(cmd, &f.timeout)
	return cmd
}

func (f *matchFlags) match(ctx context.Context, c *console, path string) error {
	in, err := c.instance(ctx, path)
	if err != nil {
		return err
	}
	var order []int
	var allocation spr.Allocation
	if f.order != "" {
		order, err = load(ctx, c, func() ([]int, []string, error) { return c.reader().Order(in, f.order) })
	} else if f.allocation != "" {
		allocation, err = load(ctx, c, func() (spr.Allocation, []string, error) { return c.reader().Allocation(in, f.allocation) })
	}
	if err != nil {
		return err
	}

	began, stop := time.Now(), c.showBusy("matching")
	var sol spr.Solution
	switch f.rule {
	case dictatorshipRule:
		sol, err = mechanism.SerialDictatorship(ctx, in, order)
	case capsRule:
		sol, err = mechanism.ArtificialCaps(in, allocation)
		if err != nil {
			err = fmt.Errorf("%s: %w", f.allocation, err)
		}
	case adaptiveRule:
		sol, err = mechanism.Adaptive(ctx, in)
	case cutoffRule:
		sol, err = mechanism.Cutoff(ctx, in)
	}
	matching := time.Since(began)
	var a appraisal
	if err == nil {
		a, err = appraise(ctx, in, sol, f.rule)
	}
	stop()
	if err != nil {
		return err
	}
	if c.json {
		a.writeJSON(c.object(), matching, time.Since(began))
	} else {
		a.print(c)
	}
	return nil
}
