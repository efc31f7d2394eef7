package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/search"
)

func newSolveCommand(c *console) *cobra.Command {
	var (
		flags searchFlags
		proof string
		q     = search.Question{Kind: search.Stable}
	)
	cmd := &cobra.Command{
		Use:   "solve INSTANCE",
		Short: "Find a stable matching, or show that there is none",
		Long: `Solve finds a matching of students to projects, with an allocation of resources
that seats it. The goals are:

  stable         no student is passed over for one whom the project ranks lower,
                 and none could move up under any reallocation of resources
  stable-pareto  stable, and Pareto efficient
  nonwasteful    no student could move up by herself (always exists)
  pareto         no students could move up together (always exists)

INSTANCE is a JSON, YAML or xlsx file, a folder of CSV files, or - for JSON on
standard input.`,
		Example: `  spr solve examples/department.json
  spr solve examples/department.json --all --json
  spr solve examples/no-stable.json --proof none.proof
  spr solve hard.json --store progress --timeout 8h`,
		Args: namedArgs("INSTANCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if q.All && q.Kind != search.Stable && q.Kind != search.StablePareto {
				return errors.New("--all needs --goal stable or stable-pareto")
			}
			if proof == "" && cmd.Flags().Changed("proof") || proof == "-" {
				return errors.New("--proof needs the name of a file")
			}
			err := within(cmd.Context(), flags.timeout, func(ctx context.Context) (err error) {
				q.Instance, err = c.instance(ctx, args[0])
				return err
			})
			if err != nil {
				return err
			}
			return flags.answer(cmd.Context(), c, q, proof, args[0])
		},
	}
	choiceFlag(cmd, &q.Kind, "goal", "what to find", search.Stable, search.StablePareto, search.Nonwasteful, search.Pareto)
	cmd.Flags().BoolVar(&q.All, "all", false, "list every distinct matching, as each is found")
	cmd.Flags().StringVar(&proof, "proof", "", "if the verdict is none, write its proof to this `file`")
	flags.register(cmd)
	return cmd
}
