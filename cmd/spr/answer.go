package main

import (
	"errors"
	"strings"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// A view prints the answers to one kind of question, Unknown among them.
type view struct {
	// text writes a headline and whatever supports it.
	text func(c *console, q search.Question, a search.Answer)
	// json writes the members between "verdict" and "stats".
	json func(o *jsonObject, q search.Question, a search.Answer)
}

func viewOf(kind search.Kind) view {
	switch kind {
	case search.Verify:
		return view{verifyText, verifyJSON}
	case search.Frontier:
		return view{frontierText, frontierJSON}
	case search.Partition:
		return view{partitionText, partitionJSON}
	default:
		return view{solveText, solveJSON}
	}
}

// printAnswer prints the answer to any question, and returns what its command
// should return.
func (c *console) printAnswer(q search.Question, a search.Answer, stats any) error {
	if a.Refusal != "" {
		return errors.New(a.Refusal)
	}
	if q.All {
		return c.startListing(q).finish(a, stats)
	}
	if c.json {
		o := c.object()
		o.field("verdict", a.Verdict)
		viewOf(q.Kind).json(o, q, a)
		o.field("stats", stats)
		o.close()
	} else {
		viewOf(q.Kind).text(c, q, a)
	}
	return exitFor(a.Verdict)
}

// stoppedText is the text of an Unknown that has nothing to show.
func stoppedText(c *console) {
	c.headline(search.Unknown, "stopped before there was an answer.")
}

// goalNoun names what a goal of "spr solve" looks for.
func goalNoun(goal search.Kind) string {
	switch goal {
	case search.StablePareto:
		return "stable and Pareto-efficient matching"
	case search.Pareto:
		return "Pareto-efficient matching"
	default:
		return string(goal) + " matching"
	}
}

// Where to go from an answer of "spr solve".
const (
	tryBest = "another may place more students, or give them better choices: try --best rank"
	tryFair = "a fair matching always exists: spr solve INSTANCE --goal fair --best rank"
)

func sentence(hint string) string { return strings.ToUpper(hint[:1]) + hint[1:] }

// mayDoBetter reports whether some student lacks her first choice.
func mayDoBetter(in *spr.Instance, m spr.Matching) bool {
	profile := in.Profile(m)
	return profile.Unplaced > 0 || len(profile.Counts) > 1
}

func solveText(c *console, q search.Question, a search.Answer) {
	switch {
	case a.Verdict == search.Found && q.Best != "":
		bestText(c, q, a)
	case a.Verdict == search.Found:
		c.headline(a.Verdict, "a %s that places %s.", goalNoun(q.Kind), placed(q.Instance, a.Matching))
		c.printSolution(q.Instance, a.Solution)
		if mayDoBetter(q.Instance, a.Matching) {
			c.printf("\n%s.\n", sentence(tryBest))
		}
	case a.Verdict == search.None:
		c.headline(a.Verdict, "this instance has no %s.", goalNoun(q.Kind))
		c.printf("\n")
		if q.Kind == search.StablePareto {
			c.printf("It may still have a stable one: try --goal stable.\n")
		}
		c.printf("%s\n", sentence(tryFair))
	default:
		stoppedText(c)
		c.printf("\n%s\n", sentence(tryFair))
	}
}

func solveJSON(o *jsonObject, q search.Question, a search.Answer) {
	o.field("goal", q.Kind)
	if q.Best != "" {
		o.field("objective", q.Best)
	}
	if a.Verdict != search.Found {
		o.field("hint", tryFair)
		return
	}
	o.solution(q.Instance, a.Solution)
	if q.Best != "" {
		bestJSON(o, q, a)
	} else if mayDoBetter(q.Instance, a.Matching) {
		o.field("hint", tryBest)
	}
}
