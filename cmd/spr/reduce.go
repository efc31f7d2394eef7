package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/partition"
	"github.com/sprsearch/sprsearch/spr/reduce"
)

// A reduced is what a reduction makes: a partition problem, or an instance and
// perhaps a matching of it.
type reduced struct {
	problem  *partition.Problem
	instance *spr.Instance
	solution spr.Solution
}

// A reduction is one value of --to.
type reduction struct {
	name, source string // the paper's name for it will do as well
	hasMatching  bool
	run          func(ctx context.Context, c *console, path string) (reduced, error)
}

func reductions() []reduction {
	feasibility := reducing(partition.Read, func(p *partition.Problem) (r reduced, err error) {
		r.instance, r.solution.Matching, err = reduce.Feasibility(p)
		return r, err
	})
	verification := reducing(partition.Read, func(p *partition.Problem) (r reduced, err error) {
		r.instance, r.solution, err = reduce.Nonwastefulness(p)
		return r, err
	})
	return []reduction{
		{"verify-feasible", "theorem-2.2", true, feasibility},
		{"verify-nonwasteful", "theorem-2.4", true, verification},
		{"verify-stable", "theorem-2.8", true, verification},
		{"pareto-partition", "lemma-2.6", false, reducing(reduce.ReadMax3DM, toProblem(reduce.ParetoPartition))},
		{"solve-nonwasteful", "lemma-2.7", false, reducing(partition.Read, toInstance(reduce.NonwastefulMatching))},
		{"forall-4-partition", "lemma-2.10", false, reducing(reduce.ReadForAll3DM, toProblem(reduce.ForAllPartition))},
		{"solve-stable", "lemma-2.11", false, reducing(partition.Read, toInstance(reduce.StableMatching))},
	}
}

func reducing[T any](read func(io.Reader, string) (T, error), apply func(T) (reduced, error)) func(context.Context, *console, string) (reduced, error) {
	return func(ctx context.Context, c *console, path string) (reduced, error) {
		return loadProblem(ctx, c, path, func(r io.Reader, name string) (reduced, error) {
			source, err := read(r, name)
			if err != nil {
				return reduced{}, err
			}
			out, err := apply(source)
			if err != nil {
				return reduced{}, fmt.Errorf("%s: %w", name, err)
			}
			return out, nil
		})
	}
}

func toProblem[T any](apply func(T) (*partition.Problem, error)) func(T) (reduced, error) {
	return func(source T) (r reduced, err error) { r.problem, err = apply(source); return r, err }
}

func toInstance[T any](apply func(T) (*spr.Instance, error)) func(T) (reduced, error) {
	return func(source T) (r reduced, err error) { r.instance, err = apply(source); return r, err }
}

func reductionNames() (names []string) {
	for _, r := range reductions() {
		names = append(names, r.name)
	}
	return names
}

func findReduction(to string) (reduction, error) {
	for _, r := range reductions() {
		if to == r.name || to == r.source || strings.HasSuffix(r.source, "-"+to) {
			return r, nil
		}
	}
	return reduction{}, fmt.Errorf("--to must be one of %s, or the number of a theorem or lemma", strings.Join(reductionNames(), ", "))
}

func newReduceCommand(c *console) *cobra.Command {
	var to, output, matching string
	cmd := &cobra.Command{
		Use:   "reduce FILE --to TARGET",
		Short: "Print one of the paper's reductions of a problem",
		Long: `Reduce the problem in FILE, and print a file that the other commands read.

  --to                 or     FILE holds           then
  verify-feasible      2.2    4-partition          feasible if there is a partition
  verify-nonwasteful   2.4    4-partition          nonwasteful if there is none
  verify-stable        2.8    4-partition          stable if there is none
  pareto-partition     2.6    max-3dm              the last deficit is the payoff forgone
  solve-nonwasteful    2.7    pareto-partition     the allocation is Pareto efficient
  forall-4-partition   2.10   forall-3dm           holds if FILE does
  solve-stable         2.11   forall-4-partition   no stable matching if FILE holds

The first three make an instance and a matching of it; --matching says where the
matching goes. "spr partition --help" shows the partition problems. The other two
are on three sets of "size" elements each, numbered from 0:

  {"problem": "max-3dm", "size": 2, "triplets": [[0, 0, 0], [1, 1, 1]], "payoffs": [3, 5]}
  {"problem": "forall-3dm", "size": 2, "forall": [[0, 0, 0]], "exists": [[1, 1, 1]]}`,
		Example: `  spr reduce examples/numbers/forall-4-partition.json --to solve-stable | spr solve -
  spr reduce examples/numbers/4-partition.json --to verify-feasible -o instance.json --matching matching.json
  spr verify instance.json matching.json --property feasible`,
		Args: namedArgs("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := findReduction(to)
			switch {
			case err != nil:
				return err
			case matching != "" && !r.hasMatching:
				return fmt.Errorf("--to %s makes no matching; leave out --matching", r.name)
			case matching != "" && filepath.Clean(matching) == filepath.Clean(output):
				return errors.New("--matching and --output must be different files")
			}
			out, err := r.run(cmd.Context(), c, args[0])
			if err != nil {
				return err
			}
			if matching == "" && r.hasMatching {
				c.notef("This is the instance alone. To have the matching to verify as well, add --matching FILE.")
			}
			// If either path cannot be written, neither file is replaced.
			write := func(w io.Writer) error {
				if matching != "" {
					if err := outfile.Write(matching, out.writeMatching, args[0]); err != nil {
						return err
					}
				}
				return out.write(w)
			}
			if output == "" {
				return write(c.out)
			}
			return outfile.Write(output, write, args[0])
		},
	}
	cmd.Flags().StringVar(&to, "to", "", "the `target` of the reduction")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `file`, not to standard output")
	cmd.Flags().StringVar(&matching, "matching", "", "write the matching to verify to this `file`")
	_ = cmd.RegisterFlagCompletionFunc("to", cobra.FixedCompletions(reductionNames(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (r reduced) write(w io.Writer) error {
	if r.problem != nil {
		return r.problem.WriteJSON(w)
	}
	return r.instance.Spec().WriteJSON(w)
}

func (r reduced) writeMatching(w io.Writer) error {
	file := newConsole(nil, w, io.Discard)
	o := file.object()
	o.places("matching", r.instance.MatchingJSON(r.solution.Matching))
	if r.solution.Allocation != nil {
		o.places("allocation", r.instance.AllocationJSON(r.solution.Allocation))
	}
	o.close()
	return file.out.Flush()
}
