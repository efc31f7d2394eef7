package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/internal/summary"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/explain"
)

func newExplainCommand(c *console) *cobra.Command {
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "explain INSTANCE RESULT STUDENT",
		Short: "Say why a student has none of the projects she prefers",
		Long: `Explain gives, for each project that the student listed above her own, the reason
she is not there. If the result is not stable it says so: whom the project took
in her place, or which resources to move to free a seat.`,
		Example: `  spr solve examples/department.json --json > result.json
  spr explain examples/department.json result.json Ada`,
		Args: namedArgs("INSTANCE", "RESULT", "STUDENT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return within(cmd.Context(), timeout, func(ctx context.Context) error {
				return explainStudent(ctx, c, args[0], args[1], args[2])
			})
		},
	}
	timeoutFlag(cmd, &timeout)
	return cmd
}

func explainStudent(ctx context.Context, c *console, instancePath, resultPath, name string) error {
	in, sol, err := c.instanceAndResult(ctx, instancePath, resultPath)
	if err != nil {
		return err
	}
	s, err := in.FindStudent(name)
	if err != nil {
		return err
	}
	defer c.showBusy("trying reallocations")()
	sol, err = c.seated(ctx, in, sol)
	if err != nil {
		return err
	}
	reasons, err := explain.Student(ctx, in, sol, s)
	if err != nil {
		return err
	}
	if c.json {
		reasonsJSON(c.object(), in, sol, s, reasons)
	} else {
		reasonsText(c, in, sol.Matching, s, reasons)
	}
	return nil
}

// seated is [explain.Seat] with its warnings printed. If the matching is not
// feasible, it prints why and fails.
func (c *console) seated(ctx context.Context, in *spr.Instance, sol spr.Solution) (spr.Solution, error) {
	sol, warnings, err := explain.Seat(ctx, in, sol)
	for _, w := range warnings {
		c.warnf("%s", safe(w))
	}
	if infeasible, ok := errors.AsType[*explain.InfeasibleError](err); ok {
		q := search.Question{Kind: search.Verify, Instance: in, Solution: sol, Property: spr.Feasible}
		err = c.printAnswer(q, search.Answer{Verdict: search.Fails, Witness: infeasible.Witness}, struct{}{})
	}
	return sol, err
}

func reasonsText(c *console, in *spr.Instance, m spr.Matching, s int, reasons []explain.Reason) {
	name := safe(in.StudentName(s))
	switch {
	case m[s] != spr.Nowhere:
		c.printf("%s got %s (%s choice).\n", name, safe(in.ProjectName(m[s])), words.Ordinal(summary.Choice(in, m, s)))
	case len(reasons) == 0:
		c.printf("%s listed no project, and so has no place.\n", name)
	default:
		c.printf("%s has no place.\n", name)
	}
	justified := false
	for i, r := range reasons {
		c.printf("\n%s (%s choice)\n  %s\n", c.styled("1", safe(in.ProjectName(r.Project))), words.Ordinal(i+1), safe(r.Text))
		justified = justified || r.Justified()
	}
	if justified {
		c.printf("\n%s has a justified complaint: this result is not stable.\n", name)
	}
}

func reasonsJSON(o *jsonObject, in *spr.Instance, sol spr.Solution, s int, reasons []explain.Reason) {
	o.field("student", in.StudentName(s))
	o.project(in, "project", sol.Matching[s])
	list := o.list("reasons")
	for _, r := range reasons {
		list.item(func(o *jsonObject) {
			o.project(in, "project", r.Project)
			o.field("kind", r.Cause)
			o.field("reason", r.Text)
			if r.Envied != explain.Nobody {
				o.field("rival", in.StudentName(r.Envied))
			}
			if r.Claims {
				o.moves(in, r.Moves)
			}
		})
	}
	list.close()
	o.close()
}
