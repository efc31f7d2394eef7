package main

import (
	"context"
	"errors"
	"time"

	"github.com/sprsearch/sprsearch/internal/summary"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/explain"
)

const (
	// appraisalTime bounds the search for claims and for a dominating matching.
	// Both are NP-hard, and neither should keep anyone from a matching that is ready.
	appraisalTime = 10 * time.Second
	// dominateWork bounds the second of those further. It is much the harder, and a
	// mechanism that does not promise efficiency is not chosen for it.
	dominateWork = 1_000_000
	// pairsShown bounds each list of pairs in the text.
	pairsShown = 20
)

// An appraisal is a mechanism's solution, with the properties that it has.
type appraisal struct {
	in     *spr.Instance
	sol    spr.Solution
	rule   rule
	envies []spr.Envy
	claims []spr.Claim
	// These are nil if they were too hard to decide.
	nonwasteful, pareto *bool
}

// appraise searches only for what the rule does not guarantee.
func appraise(ctx context.Context, in *spr.Instance, sol spr.Solution, r rule) (appraisal, error) {
	a, allocator := appraisal{in: in, sol: sol, rule: r, envies: in.Envies(sol.Matching)}, in.NewAllocator()
	err := within(ctx, appraisalTime, func(ctx context.Context) (err error) {
		if r == capsRule || r == cutoffRule {
			a.claims, err = allocator.Claims(ctx, sol)
			if err != nil {
				return err
			}
		}
		a.nonwasteful = new(len(a.claims) == 0)
		if r == dictatorshipRule || len(a.claims) > 0 {
			a.pareto = new(r == dictatorshipRule)
			return nil
		}
		allocator.SetBudget(dominateWork)
		better, err := allocator.Dominate(ctx, sol)
		if err == nil {
			a.pareto = new(better == nil)
		}
		return err
	})
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, spr.ErrUndecided) {
		return a, nil
	}
	return a, err
}

// properties calls each with every property, and whether it holds, if that is known.
func (a appraisal) properties(each func(p spr.Property, holds *bool)) {
	fair, stable := len(a.envies) == 0, a.nonwasteful
	if !fair {
		stable = &fair
	}
	each(spr.Feasible, new(true))
	each(spr.Fair, &fair)
	each(spr.Nonwasteful, a.nonwasteful)
	each(spr.Stable, stable)
	each(spr.Pareto, a.pareto)
}

func (a appraisal) print(c *console) {
	in := a.in
	c.headline(search.Found, "%s places %s.", a.rule.title(), placed(in, a.sol.Matching))
	c.printSolution(in, a.sol)

	var rows [][]string
	a.properties(func(p spr.Property, holds *bool) {
		answer := "yes"
		switch {
		case holds == nil:
			answer = "too hard to tell here; use spr verify --property " + string(p)
		case *holds:
		case p == spr.Fair:
			answer = "no: " + words.Plural(len(a.envies), "envious pair")
		case p == spr.Nonwasteful:
			answer = "no: " + words.Plural(len(a.claims), "claim")
		default:
			answer = "no"
		}
		rows = append(rows, []string{propertyWord(p), answer})
	})
	c.table([]string{"PROPERTY", "HOLDS"}, rows)

	printPairs(c, a.envies, []string{"ENVIOUS", "PREFERS", "WHERE SHE COMES BEFORE"}, func(e spr.Envy) []string {
		return []string{in.StudentName(e.Student), in.ProjectName(e.Project), in.StudentName(e.Rival)}
	})
	printPairs(c, a.claims, []string{"CLAIMANT", "PREFERS", "WHICH COULD SEAT HER"}, func(claim spr.Claim) []string {
		how := "as it is"
		if len(claim.Moves) > 0 {
			how = "by moving " + explain.Moves(in, claim.Moves)
		}
		return []string{in.StudentName(claim.Student), in.ProjectName(claim.Project), how}
	})
}

func printPairs[T any](c *console, pairs []T, header []string, row func(T) []string) {
	var rows [][]string
	for _, pair := range pairs[:min(len(pairs), pairsShown)] {
		rows = append(rows, row(pair))
	}
	if len(rows) > 0 {
		c.table(header, rows)
	}
	if more := len(pairs) - len(rows); more > 0 {
		c.printf("and %s more; --json lists them all\n", words.Number(more))
	}
}

func (a appraisal) writeJSON(o *jsonObject, matching, took time.Duration) {
	in := a.in
	o.field("verdict", search.Found)
	o.field("mechanism", a.rule)
	o.solution(in, a.sol)
	o.nested("properties", func(o *jsonObject) {
		a.properties(func(p spr.Property, holds *bool) { o.field(string(p), holds) })
	})
	choices, unplaced := summary.Profile(in, a.sol.Matching)
	o.field("rank_profile", choices)
	o.field("unplaced", unplaced)
	list := o.list("envious_pairs")
	for _, e := range a.envies {
		list.item(func(o *jsonObject) {
			o.field("student", in.StudentName(e.Student))
			o.project(in, "project", e.Project)
			o.field("rival", in.StudentName(e.Rival))
		})
	}
	list.close()
	if a.nonwasteful == nil {
		o.field("claims", nil)
	} else {
		list = o.list("claims")
		for _, claim := range a.claims {
			list.item(func(o *jsonObject) {
				o.field("student", in.StudentName(claim.Student))
				o.project(in, "project", claim.Project)
				o.moves(in, claim.Moves)
			})
		}
		list.close()
	}
	o.field("stats", map[string]float64{"seconds": took.Seconds(), "matching_seconds": matching.Seconds()})
	o.close()
}
