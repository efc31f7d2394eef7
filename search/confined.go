package search

import (
	"context"
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/spr"
)

const (
	// ownDecisions is the least decision that an [spr.Allocator] never makes, so
	// that a kind of question may give it a meaning.
	ownDecisions Decision = 1 << 60
	// splitWorth is the work that a feasibility question must have cost before it
	// is split for an idle worker. Most end sooner, and the parts of a question
	// that turns out to have an answer are searched in vain.
	splitWorth = 250_000
)

// needsInstance checks a question of a kind that an allocator answers.
func needsInstance(q Question) error {
	switch {
	case q.Instance == nil:
		return errors.New("the question has no instance")
	case q.All || q.Proof:
		return fmt.Errorf("a question of kind %s has no list of all answers, and no proof", q.Kind)
	}
	return nil
}

// A confined is an allocator at work on one task.
type confined struct {
	*spr.Allocator
	task  Task
	began uint64
}

// due reports whether to split, given the work that the current step has cost.
func (c confined) due(spent uint64) bool {
	if b := c.task.Budget; b > 0 && spent >= b/1000 && c.Work()-c.began+1 >= b {
		return true
	}
	return spent >= splitWorth && c.task.SplitNow != nil && c.task.SplitNow()
}

// within confines the allocator to those decisions of a unit that are its own.
func (c confined) within(unit Unit) error {
	var decisions []int64
	for _, d := range unit {
		if -ownDecisions < d && d < ownDecisions {
			decisions = append(decisions, int64(d))
		}
	}
	return c.Confine(decisions, c.due)
}

// end closes the task if the allocator finished, and otherwise splits it along
// lead and then the allocator's path.
func (c confined) end(findings []Finding, err error, lead ...Decision) (Outcome, error) {
	out := Outcome{Findings: findings, Closed: err == nil, Work: c.Work() - c.began + 1}
	if stopped, ok := errors.AsType[*spr.Unfinished](err); ok {
		out.Split = lead
		for _, d := range stopped.Path {
			out.Split = append(out.Split, Decision(d))
		}
	} else if err != nil {
		return Outcome{}, err
	}
	return out, nil
}

// atOnce is the stop of an allocator that must not search.
func atOnce(uint64) bool { return true }

// verified returns an error unless sol has the property.
func verified(ctx context.Context, in *spr.Instance, sol spr.Solution, property spr.Property) error {
	_, w, err := in.NewAllocator().Verify(ctx, sol, property)
	if w != nil {
		return fmt.Errorf("the solution is not %s: %s", property, w.Flaw)
	}
	return err
}
