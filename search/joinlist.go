package search

import (
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// maxListNumbers bounds the students and resources of all the matchings of a list.
const maxListNumbers = 1 << 30

// A listJoiner lists every way to take one matching from each part's list. Each
// matching that a part adds is combined with those that the others had by then.
//
// Invariant: the list only grows at its end, so that a client can print it as it comes.
type listJoiner struct {
	oneJoiner
	limit    int   // on the length of the list
	counts   []int // by part: the matchings heard of
	arrivals []int // the part of each one that is not yet used up
	used     []int // by part: the others
	// pick is the next combination for the first arrival; its own part's entry is 0.
	pick      []int
	solutions []spr.Solution
}

func newListJoiner(t *partsTally) *listJoiner {
	in, n := t.question.Instance, len(t.parts)
	limit := maxListNumbers / (1 + in.Students() + in.Resources())
	if most := t.question.Max; most > 0 {
		limit = int(min(most, uint64(limit)))
	}
	return &listJoiner{oneJoiner: oneJoiner{tally: t}, limit: limit,
		counts: make([]int, n), used: make([]int, n), pick: make([]int, n)}
}

func (j *listJoiner) changed(part int) {
	j.oneJoiner.changed(part)
	for ; j.counts[part] < len(j.tally.states[part].answer.Solutions); j.counts[part]++ {
		j.arrivals = append(j.arrivals, part)
	}
}

func (j *listJoiner) settled() bool {
	return j.none || j.capped() || product(j.counts, j.limit) > j.limit
}

// capped reports whether the parts combine into as many matchings as were asked for.
func (j *listJoiner) capped() bool {
	most := j.tally.question.Max
	return most == uint64(j.limit) && product(j.counts, j.limit) >= j.limit
}

func (j *listJoiner) answer(covered bool) Answer {
	answer := j.outline(covered)
	switch answer.Verdict {
	case Found:
		answer.Solutions = j.extend(j.limit)
	case Unknown:
		answer.Solutions = j.extend(listBatch)
	}
	return answer
}

// outline returns the answer without its list.
func (j *listJoiner) outline(covered bool) Answer {
	switch {
	case j.none:
		return Answer{Verdict: None}
	case j.capped():
		return Answer{Verdict: Found, Capped: true}
	case j.settled():
		return Answer{Verdict: Unknown, Refusal: fmt.Sprintf(
			"the list is too long: the parts of the instance combine into more than %d matchings, which is the limit for one of this size", j.limit)}
	case !covered:
		return Answer{Verdict: Unknown}
	}
	return Answer{Verdict: Found}
}

// extend returns the list, made at least so long if it can be.
func (j *listJoiner) extend(length int) []spr.Solution {
	t := j.tally
	for len(j.solutions) < min(length, j.limit) && len(j.arrivals) > 0 {
		part := j.arrivals[0]
		latest := j.used[part]
		j.used[part] = 1
		more := !slices.Contains(j.used, 0)
		if more {
			j.solutions = append(j.solutions, t.joinSolutions(func(k int) spr.Solution {
				if k == part {
					return t.states[k].answer.Solutions[latest]
				}
				return t.states[k].answer.Solutions[j.pick[k]]
			}))
			more = advance(j.pick, j.used)
		}
		j.used[part] = latest
		if !more {
			j.used[part]++
			j.arrivals = j.arrivals[1:]
		}
	}
	return j.solutions
}
