// Package toy holds search problems for testing the cluster: one whose answers are
// known by construction, and the means to make any other misbehave.
package toy

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// A Problem is the space of numbers below 2^Bits. Decision i+1 says that bit i is
// set. An answer shows a number as a matching of one student.
type Problem struct {
	Bits    int
	Targets []int
	// All asks for every target; otherwise any one settles the question.
	All bool
	// Padding is added to the length of every finding.
	Padding int
	// Budget, if set, replaces that of every task. Each number costs one.
	Budget uint64
}

// Finding returns the finding that names a number.
func (p *Problem) Finding(number int) search.Finding {
	return append(binary.BigEndian.AppendUint64(nil, uint64(number)), make([]byte, p.Padding)...)
}

// Check implements [search.Problem].
func (p *Problem) Check(_ context.Context, f search.Finding) error {
	if len(f) != 8+p.Padding || !slices.Contains(p.Targets, int(binary.BigEndian.Uint64(f))) {
		return errors.New("that is no target")
	}
	return nil
}

// NewSearcher implements [search.Problem].
func (p *Problem) NewSearcher(uint64) search.Searcher { return searcher{p} }

type searcher struct{ *Problem }

// Run counts through the free bits, the first of them slowest. It splits along the
// first one or two, and keeps the findings that it made on the way.
func (s searcher) Run(ctx context.Context, task search.Task) (out search.Outcome, err error) {
	base, free := 0, make([]search.Decision, s.Bits)
	for i := range free {
		free[i] = search.Decision(i + 1)
	}
	for _, d := range task.Unit {
		if slices.Contains(task.Unit, -d) {
			return search.Outcome{Closed: true}, nil
		}
		free = slices.DeleteFunc(free, func(f search.Decision) bool { return f == d || f == -d })
		if d > 0 {
			base |= 1 << (d - 1)
		}
	}
	if s.Budget > 0 {
		task.Budget = s.Budget
	}
	for count := range 1 << len(free) {
		if err := ctx.Err(); err != nil {
			return out, err
		}
		if count > 0 && (out.Work == task.Budget || task.SplitNow != nil && task.SplitNow()) {
			out.Split = free[:min(1+len(task.Unit)%2, len(free))]
			return out, nil
		}
		out.Work++
		number := base
		for i, d := range free {
			number |= count >> (len(free) - 1 - i) & 1 << (d - 1)
		}
		if slices.Contains(s.Targets, number) {
			out.Findings = append(out.Findings, s.Finding(number))
			if !s.All {
				return out, nil
			}
		}
	}
	out.Closed = true
	return out, nil
}

// NewTally implements [search.Problem].
func (p *Problem) NewTally() search.Tally { return &tally{all: p.All} }

type tally struct {
	all   bool
	found []spr.Solution
}

func (t *tally) Add(f search.Finding) bool {
	number := int(binary.BigEndian.Uint64(f))
	if slices.Contains(Numbers(t.found...), number) {
		return false
	}
	t.found = append(t.found, spr.Solution{Matching: spr.Matching{number}})
	return true
}

func (t *tally) Settled() bool { return !t.all && len(t.found) > 0 }

func (t *tally) Hint() search.Finding { return nil }

func (t *tally) Answer(covered bool) search.Answer {
	switch {
	case t.Settled():
		return search.Answer{Verdict: search.Found, Solution: t.found[0]}
	case !covered:
		return search.Answer{Verdict: search.Unknown, Solutions: t.found}
	case len(t.found) == 0:
		return search.Answer{Verdict: search.None}
	}
	return search.Answer{Verdict: search.Found, Solutions: t.found}
}

// Numbers returns the numbers that solutions show, in ascending order.
func Numbers(solutions ...spr.Solution) []int {
	var numbers []int
	for _, s := range solutions {
		numbers = append(numbers, s.Matching...)
	}
	slices.Sort(numbers)
	return numbers
}
