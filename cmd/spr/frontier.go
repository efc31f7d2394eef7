package main

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
)

func newFrontierCommand(c *console) *cobra.Command {
	var flags searchFlags
	cmd := &cobra.Command{
		Use:   "frontier INSTANCE",
		Short: "List the best ways to share the seats among the projects",
		Long: `Frontier lists every Pareto-maximal vector of usable seats: each way to share
the resources in which no project could have more without another having less.
A project's usable seats are the least of its allocated seats, its limit, and
the students who list it and whom it lists.

The list grows exponentially with the resources that have a choice of project.`,
		Example: `  spr frontier examples/department.json
  spr frontier examples/department.json --json`,
		Args: namedArgs("INSTANCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			q := search.Question{Kind: search.Frontier}
			err := within(cmd.Context(), flags.timeout, func(ctx context.Context) (err error) {
				q.Instance, err = c.instance(ctx, args[0])
				return err
			})
			if err != nil {
				return err
			}
			return flags.answer(cmd.Context(), c, q, "")
		},
	}
	flags.register(cmd)
	return cmd
}

func projectNames(q search.Question) []string {
	names := make([]string, q.Instance.Projects())
	for p := range names {
		names[p] = q.Instance.ProjectName(p)
	}
	return names
}

func frontierText(c *console, q search.Question, a search.Answer) {
	if a.Verdict != search.Found {
		stoppedText(c)
		return
	}
	c.headline(a.Verdict, "%s of usable seats.", words.Plural(len(a.Frontier), "Pareto-maximal vector"))
	header := projectNames(q)
	for p, name := range header {
		header[p] = safe(name)
	}
	rows := make([][]string, len(a.Frontier))
	for i, vector := range a.Frontier {
		rows[i] = make([]string, len(vector))
		for p, seats := range vector {
			rows[i][p] = strconv.Itoa(seats)
		}
	}
	c.table(header, rows)
}

func frontierJSON(o *jsonObject, q search.Question, a search.Answer) {
	o.field("projects", projectNames(q))
	if a.Verdict == search.Found {
		list := o.list("frontier")
		for _, vector := range a.Frontier {
			list.next()
			list.value(vector)
		}
		list.close()
	}
}
