package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// staleAfter is how long the best must stand, at least, before the user is told that
// she can stop.
const staleAfter = 5 * time.Second

// describeProfile says what a matching gives its students.
func describeProfile(p spr.Profile) string {
	return fmt.Sprintf("places %s of %s, with a sum of choices of %s",
		words.Number(p.Placed()), words.Plural(p.Placed()+p.Unplaced, "student"), words.Number(p.Sum()))
}

// bestText prints a matching that was found under an objective.
func bestText(c *console, q search.Question, a search.Answer) {
	profile := q.Instance.Profile(a.Matching)
	if a.Optimal {
		c.headline(a.Verdict, "the best %s under --best %s. It %s.", goalNoun(q.Kind), q.Best, describeProfile(profile))
	} else {
		c.headline(a.Verdict, "the best %s so far. It %s.", goalNoun(q.Kind), describeProfile(profile))
	}
	c.printSolution(q.Instance, a.Solution)
	if a.Optimal {
		return
	}
	c.printf("\nThe search was stopped, so this may not be the best.\n")
	if a.Bound == nil {
		return
	}
	switch noun, own, least := gap(q, profile, *a.Bound); {
	case a.Bound.Unplaced < profile.Unplaced:
		c.printf("The best places at most %s more.\n", words.Plural(own-least, "student"))
	case noun != "":
		c.printf("None places more students. Its %s is %s, and that of the best is at least %s.\n", noun, words.Number(own), words.Number(least))
	}
}

// gap is [spr.Scale.Gap] under a question's objective.
func gap(q search.Question, a, b spr.Profile) (noun string, ofA, ofB int) {
	scale, err := q.Instance.Scale(q.Best)
	if err != nil {
		return "", 0, 0 // a question with no such objective has no answer to describe
	}
	return scale.Gap(a, b)
}

func bestJSON(o *jsonObject, q search.Question, a search.Answer) {
	o.field("optimal", a.Optimal)
	o.profile(q.Instance.Profile(a.Matching))
	if a.Bound != nil {
		o.nested("bound", func(o *jsonObject) { o.profile(*a.Bound) })
	}
}

func (o *jsonObject) profile(p spr.Profile) {
	o.field("rank_profile", append([]int{}, p.Counts...))
	o.field("unplaced", p.Unplaced)
	o.field("rank_sum", p.Sum())
}

// bestSoFar describes the best matching and the bound, for the progress line.
func bestSoFar(q search.Question, a search.Answer) string {
	profile := q.Instance.Profile(a.Matching)
	placed, detail := fmt.Sprintf("best: %d placed", profile.Placed()), fmt.Sprintf("sum of choices %d", profile.Sum())
	if a.Bound != nil {
		switch noun, own, least := gap(q, profile, *a.Bound); {
		case a.Bound.Unplaced < profile.Unplaced:
			placed += fmt.Sprintf(" (bound %d)", a.Bound.Placed())
		case noun != "":
			detail = fmt.Sprintf("%s %d (bound %d)", strings.TrimPrefix(noun, "number "), own, least)
		}
	}
	return placed + ", " + detail
}

// A bestWatch follows the best matching of a running search.
type bestWatch struct {
	text string // from bestSoFar; empty until there is a matching
	// When the first matching came, and when the text last changed, since the command began.
	first, improved time.Duration
	advised         bool
}

func (w *bestWatch) update(text string, now time.Duration) {
	if w.text == "" {
		w.first = now
	}
	if text != w.text {
		w.text, w.improved = text, now
	}
}

// advice returns, just once, a note that the search has stopped paying: the best has
// stood for longer than it took to find, and most of the space is still open.
func (w *bestWatch) advice(share float64, now time.Duration) string {
	stood := now - w.improved
	if w.advised || w.text == "" || stood < max(staleAfter, w.improved) || share >= 0.9 {
		return ""
	}
	w.advised = true
	return fmt.Sprintf("Nothing better has turned up for %v (%s). Proving that nothing will may take far longer: Ctrl-C stops, and prints this matching.",
		stood.Truncate(time.Second), w.text)
}
