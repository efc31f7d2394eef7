package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func newVerifyCommand(c *console) *cobra.Command {
	var (
		flags searchFlags
		q     = search.Question{Kind: search.Verify, Property: spr.Stable}
	)
	cmd := &cobra.Command{
		Use:   "verify INSTANCE RESULT",
		Short: "Say whether a matching is stable, and if not, why",
		Long: `Verify tests the matching in RESULT for a property. Each property includes being
feasible. If it fails, verify shows a witness: the student and the project, with
the student taken in her place or the resources to move, or a better matching.

RESULT is JSON with a "matching", or a CSV file or workbook with a column of
students and one of projects, such as spr report writes. If it has no allocation,
verify searches for one and prints it.`,
		Example: `  spr verify examples/department.json result.json
  spr solve examples/department.json --json | spr verify examples/department.json - --property pareto`,
		Args: namedArgs("INSTANCE", "RESULT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := within(cmd.Context(), flags.timeout, func(ctx context.Context) (err error) {
				q.Instance, q.Solution, err = c.instanceAndResult(ctx, args[0], args[1])
				return err
			})
			if err != nil {
				return err
			}
			return flags.answer(cmd.Context(), c, q, "")
		},
	}
	choiceFlag(cmd, &q.Property, "property", "what to test", spr.Stable, spr.Fair, spr.Nonwasteful, spr.Pareto, spr.Feasible)
	flags.register(cmd)
	return cmd
}

func verifyText(c *console, q search.Question, a search.Answer) {
	switch a.Verdict {
	case search.Holds:
		c.headline(a.Verdict, "the matching is %s.", propertyWord(q.Property))
	case search.Fails:
		property := q.Property
		if f := a.Witness.Flaw; f != spr.Envious && f != spr.Claimed && f != spr.Dominated {
			property = spr.Feasible
		}
		c.headline(a.Verdict, "the matching is not %s.", propertyWord(property))
		c.printWitness(q.Instance, q.Solution, a.Witness)
	default:
		stoppedText(c)
	}
	if q.Solution.Allocation == nil && len(a.Allocation) > 0 {
		c.printf("\nThe result has no allocation. This one seats it:\n")
		c.printAllocation(q.Instance, a.Solution)
	}
}

func verifyJSON(o *jsonObject, q search.Question, a search.Answer) {
	o.field("property", q.Property)
	if a.Witness != nil {
		o.witness(q.Instance, q.Solution, a.Witness)
	}
	o.solution(q.Instance, spr.Solution{Matching: q.Solution.Matching, Allocation: a.Allocation})
}
