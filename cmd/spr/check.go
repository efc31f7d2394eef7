package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
)

func newCheckCommand(c *console) *cobra.Command {
	var (
		threads int
		timeout time.Duration
		trim    bool
		output  string
	)
	cmd := &cobra.Command{
		Use:   "check INSTANCE PROOF",
		Short: "Replay the proof that an instance has no stable matching, or none better",
		Long: `Check replays a proof that "spr solve --proof" wrote, step by step and with none
of the solver's code. The verdict is "holds" if the proof refutes this instance,
and "fails", with the reason, if it is damaged, wrong or about another instance.

With --trim, a proof that holds is copied to -o FILE without the steps that it does
not need. The copy is checked too.

A proof written with --best refutes every matching better than a rank profile,
which is printed. "spr verify" shows that the matching with that profile is stable.`,
		Example: `  spr solve examples/no-stable.json --proof none.proof
  spr check examples/no-stable.json none.proof
  spr check examples/no-stable.json none.proof --trim -o small.proof`,
		Args: namedArgs("INSTANCE", "PROOF"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkThreads(threads); err != nil {
				return err
			}
			if trim != (output != "") {
				return errors.New("--trim and -o FILE go together: the trimmed proof is written to FILE")
			}
			return within(cmd.Context(), timeout, func(ctx context.Context) error {
				return checkProof(ctx, c, args[0], args[1], output, threads)
			})
		},
	}
	cmd.Flags().IntVar(&threads, "threads", 0, "cores to use (default: all)")
	cmd.Flags().BoolVar(&trim, "trim", false, "write a copy with only the steps that are needed")
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` for --trim")
	timeoutFlag(cmd, &timeout)
	return cmd
}

func checkProof(ctx context.Context, c *console, instancePath, proofPath, trimPath string, threads int) error {
	in, err := c.instance(ctx, instancePath)
	if err != nil {
		return err
	}
	info, err := os.Stat(proofPath)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s: a proof is read in several places at once, so it must be a plain file", proofPath)
	}
	f, err := os.Open(proofPath)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	var out *outfile.File
	if trimPath != "" {
		out, err = outfile.Create(trimPath, instancePath, proofPath)
		if err != nil {
			return err
		}
		defer out.Discard()
	}

	start, stop := time.Now(), c.showBusy("checking")
	report, err := check.Proof(ctx, in, f, info.Size(), threads)
	stop()
	if failure, ok := errors.AsType[*check.Failure](err); ok {
		printFailure(c, failure)
		return exitNo
	}
	if err != nil {
		return err
	}
	var trimmed *trimmedProof
	if out != nil {
		stop = c.showBusy("trimming")
		trimmed, err = trimProof(ctx, in, io.NewSectionReader(f, 0, info.Size()), out, trimPath, threads)
		stop()
		if err != nil {
			return err
		}
	}
	var bound spr.Profile
	if report.Optimum != nil {
		bound = spr.Profile{Counts: report.Optimum.Counts, Unplaced: report.Optimum.Unplaced}
	}
	if !c.json {
		noun := goalNoun(search.Kind(report.Goal))
		if report.Optimum == nil {
			c.headline(search.Holds, "this instance has no %s.", noun)
		} else {
			c.headline(search.Holds, "no %s is better, under --best %s, than one that %s.", noun, report.Optimum.Objective, describeProfile(bound))
			c.printf("That is the rank profile %v, with %s unplaced.\n", bound.Counts, words.Number(bound.Unplaced))
		}
		c.printf("Replayed %s in %s.\n", words.Plural(report.Steps, "step"), words.Plural(report.Units, "unit"))
		if trimmed != nil {
			c.printf("Wrote %s to %s, in %d%% of the bytes.\n", words.Plural(trimmed.Steps, "step"), safe(trimPath), 100*trimmed.Bytes/info.Size())
		}
		return nil
	}
	o := c.object()
	o.field("verdict", search.Holds)
	o.field("goal", report.Goal)
	if trimmed != nil {
		o.field("trimmed", trimmed)
	}
	if report.Optimum != nil {
		o.field("objective", report.Optimum.Objective)
		o.profile(bound)
	}
	o.field("stats", map[string]any{
		"logs": report.Logs, "units": report.Units, "steps": report.Steps,
		"bytes": info.Size(), "seconds": time.Since(start).Seconds(),
	})
	o.close()
	return nil
}

func printFailure(c *console, failure *check.Failure) {
	if !c.json {
		c.headline(search.Fails, "%s", safe(failure.Error()))
		c.printf("This says nothing about whether the instance has a stable matching.\n")
		return
	}
	o := c.object()
	o.field("verdict", search.Fails)
	o.nested("witness", func(o *jsonObject) {
		o.field("reason", failure.Reason)
		if failure.Log > 0 {
			o.field("log", failure.Log)
			o.field("step", failure.Step)
		}
	})
	o.close()
}
