package main

import (
	"context"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func newPartitionCommand(c *console) *cobra.Command {
	var flags searchFlags
	cmd := &cobra.Command{
		Use:   "partition FILE",
		Short: "Solve one of the paper's partition problems",
		Long: `Solve a partition problem. FILE, or - for standard input, holds one of:

  {"problem": "4-partition", "weights": [4, 5, 5, 5, 4, 4, 5, 6], "target": 19}
      Subsets of exactly four weights that each sum to the target: found or none.

  {"problem": "pareto-partition", "weights": [7, 5, 4, 2], "subsets": 2, "target": 10}
      As many subsets at the target as can be, and the next one as near as can be.

  {"problem": "forall-4-partition", "weights": [4, 5, 5, 5, 4, 4, 5, 6], "target": 19,
   "couples": [[0, 1]]}
      Whether there is a 4-partition however one chooses which couples are together
      and which apart: holds or fails.

Couples and subsets hold positions in the weights, from 0. Numbers may be far
beyond 64 bits.`,
		Example: `  spr partition examples/numbers/4-partition.json
  spr reduce examples/numbers/max-3dm.json --to pareto-partition | spr partition - --json`,
		Args: namedArgs("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			var p *partition.Problem
			err := within(cmd.Context(), flags.timeout, func(ctx context.Context) (err error) {
				p, err = loadProblem(ctx, c, args[0], partition.Read)
				return err
			})
			if err != nil {
				return err
			}
			return flags.answer(cmd.Context(), c, search.Question{Kind: search.Partition, Partition: p}, "")
		},
	}
	flags.register(cmd)
	return cmd
}

// loadProblem reads a FILE argument that states a problem on numbers.
func loadProblem[T any](ctx context.Context, c *console, path string, read func(io.Reader, string) (T, error)) (T, error) {
	return load(ctx, c, func() (problem T, warnings []string, err error) {
		text, name, warnings, err := c.reader().Text(path)
		if err == nil {
			problem, err = read(strings.NewReader(text), name)
		}
		return problem, warnings, err
	})
}

func partitionText(c *console, q search.Question, a search.Answer) {
	p := q.Partition
	switch {
	case a.Verdict == search.Unknown:
		stoppedText(c)
	case a.Verdict == search.None:
		c.headline(a.Verdict, "the weights make no subsets of four that each sum to %d.", p.Target)
	case a.Verdict == search.Holds:
		c.headline(a.Verdict, "there is a partition for every choice of which couples are together.")
	case a.Verdict == search.Fails && len(p.Couples) == 0:
		c.headline(a.Verdict, "there is no partition, even with no couples.")
	case a.Verdict == search.Fails:
		c.headline(a.Verdict, "no partition keeps the couples like this.")
		var rows [][]string
		for i, couple := range p.Couples {
			positions, weights := subsetCells(p, couple[:], ", ")
			rows = append(rows, []string{positions, weights, [...]string{"0 (apart)", "1 (together)"}[a.Partition.Sigma[i]]})
		}
		c.table([]string{"Positions", "Weights", "Sigma"}, rows)
	default:
		printSubsets(c, p, a.Partition)
	}
}

func printSubsets(c *console, p *partition.Problem, a partition.Answer) {
	header, reached := []string{"Positions", "Weights", "Sum"}, 0
	var rows [][]string
	for i, subset := range a.Subsets {
		positions, weights := subsetCells(p, subset, " + ")
		rows = append(rows, []string{positions, weights, p.Sum(subset).String()})
		if p.Kind == partition.Pareto {
			rows[i], reached = append(rows[i], a.Deficits[i].String()), reached+1+a.Deficits[i].Sign()
		}
	}
	if p.Kind == partition.Pareto {
		header = append(header, "Deficit")
		c.headline(search.Found, "the leximax partition brings %s of %s to the target %d.", words.Number(reached), words.Plural(len(rows), "subset"), p.Target)
	} else {
		c.headline(search.Found, "%s of four, each summing to %d.", words.Plural(len(rows), "subset"), p.Target)
	}
	c.table(header, rows)
}

func subsetCells(p *partition.Problem, subset []int, between string) (positions, weights string) {
	if len(subset) == 0 {
		return "-", "-"
	}
	var ats, values []string
	for _, at := range subset {
		ats, values = append(ats, strconv.Itoa(at)), append(values, p.Weights[at].String())
	}
	return strings.Join(ats, ", "), strings.Join(values, between)
}

func partitionJSON(o *jsonObject, q search.Question, a search.Answer) {
	o.field("problem", q.Partition.Kind)
	switch a.Verdict {
	case search.Found:
		o.field("subsets", a.Partition.Subsets)
		if q.Partition.Kind == partition.Pareto {
			o.field("deficits", a.Partition.Deficits)
		}
	case search.Fails:
		o.field("sigma", a.Partition.Sigma)
		o.field("witness", map[string][]int{"sigma": a.Partition.Sigma})
	}
}
