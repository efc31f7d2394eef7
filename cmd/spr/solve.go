package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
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
  fair           no student is passed over like that (always exists)
  nonwasteful    no student could move up by herself (always exists)
  pareto         no students could move up together (always exists)

Without --best, it prints the first such matching that it finds. With --best, it
places as many students as the goal allows, and then has:

  rank           the least sum of choices
  greedy         the most first choices, then the most second choices, and so on
  generous       the fewest at the worst choice, then at the next worst, and so on

Ctrl-C or --timeout then prints the best so far, and how far off it can be.

INSTANCE is a JSON, YAML or xlsx file, a folder of CSV files, or - for JSON on
standard input.`,
		Example: `  spr solve examples/department.json
  spr solve examples/department.json --best rank
  spr solve examples/no-stable.json --goal fair --best rank
  spr solve examples/department.json --all --max 10 --json
  spr solve examples/no-stable.json --proof none.proof
  spr solve hard.json --store progress --timeout 8h`,
		Args: namedArgs("INSTANCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case q.All && q.Best != "":
				return errors.New("--all and --best do not go together: one lists every matching, and the other picks one")
			case q.All && q.Kind != search.Stable && q.Kind != search.StablePareto:
				return errors.New("--all needs --goal stable or stable-pareto")
			case cmd.Flags().Changed("max") && !q.All:
				return errors.New("--max goes with --all")
			case cmd.Flags().Changed("max") && q.Max == 0:
				return errors.New("--max must be at least 1")
			case proof == "" && cmd.Flags().Changed("proof") || proof == "-":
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
	choiceFlag(cmd, &q.Kind, "goal", "what to find", search.Stable, search.StablePareto, search.Fair, search.Nonwasteful, search.Pareto)
	choiceFlag(cmd, &q.Best, "best", "find the best matching, by this objective", spr.Objectives()...)
	cmd.Flags().BoolVar(&q.All, "all", false, "list every distinct matching, as each is found")
	cmd.Flags().Uint64Var(&q.Max, "max", 0, "with --all, stop after this `number` of matchings")
	cmd.Flags().StringVar(&proof, "proof", "", "write to this `file` the proof that there is none, or with --best none better")
	flags.register(cmd)
	return cmd
}
