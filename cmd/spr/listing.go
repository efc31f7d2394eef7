package main

import (
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// A listing prints the matchings of --all as they arrive. The verdict is known
// only at the end, so it comes last.
type listing struct {
	c           *console
	q           search.Question
	printed     int
	object, all *jsonObject // nil until there is something to print
}

func (c *console) startListing(q search.Question) *listing { return &listing{c: c, q: q} }

func (l *listing) openJSON() {
	if l.object == nil {
		l.object = l.c.object()
		l.all = l.object.list("solutions")
	}
}

// add prints the next of the answer's Solutions.
func (l *listing) add(sol spr.Solution) {
	l.printed++
	if l.c.json {
		l.openJSON()
		l.all.item(func(o *jsonObject) { o.solution(l.q.Instance, sol) })
		return
	}
	l.c.printf("Matching %d places %s.\n", l.printed, placed(l.q.Instance, sol.Matching))
	l.c.printSolution(l.q.Instance, sol)
	l.c.printf("\n")
}

// finish prints whichever solutions have not been added, then the verdict.
func (l *listing) finish(a search.Answer, stats any) error {
	for l.printed < len(a.Solutions) {
		l.add(a.Solutions[l.printed])
	}
	count := words.Plural(l.printed, goalNoun(l.q.Kind))
	switch {
	case l.c.json:
		l.openJSON()
		l.all.close()
		l.object.field("verdict", a.Verdict)
		l.object.field("goal", l.q.Kind)
		l.object.field("complete", a.Verdict != search.Unknown && !a.Capped)
		if l.printed == 0 {
			l.object.field("hint", tryFair)
		}
		l.object.field("stats", stats)
		l.object.close()
	case a.Capped:
		l.c.headline(a.Verdict, "stopped at --max, after %s; there may be more.", count)
	case a.Verdict == search.Found:
		l.c.headline(a.Verdict, "this instance has exactly %s.", count)
	case a.Verdict == search.None:
		solveText(l.c, l.q, a)
	default:
		l.c.headline(a.Verdict, "stopped after %s; there may be more.", count)
		if l.printed == 0 {
			l.c.printf("\n%s\n", sentence(tryFair))
		}
	}
	return exitFor(a.Verdict)
}

// abandon ends a listing that err cut short, so that what has been printed is
// still whole, and returns what the command should return.
func (l *listing) abandon(err error, stats any) error {
	if l.printed > 0 {
		if unknown := l.finish(search.Answer{Verdict: search.Unknown}, stats); wasStopped(err) {
			return unknown
		}
	}
	return err
}
