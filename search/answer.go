package search

import (
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// A Verdict is the short answer to a question.
type Verdict string

// The verdicts.
const (
	Found   Verdict = "found"   // here it is
	None    Verdict = "none"    // the whole space is refuted
	Holds   Verdict = "holds"   // the property holds
	Fails   Verdict = "fails"   // it fails, and a witness shows why
	Unknown Verdict = "unknown" // the search was stopped
)

// An Answer is a verdict with what supports it.
type Answer struct {
	Verdict Verdict
	// Solution is the matching that was found or verified.
	spr.Solution
	// Solutions lists the matchings of a question that asks for all, in the
	// order in which they were found. Under Unknown it holds those found so far.
	Solutions []spr.Solution
	// Capped says that Solutions stops at the question's Max, so there may be more.
	Capped bool
	// Optimal says that no matching that meets the goal is better than this one under
	// the question's objective. If the search was stopped, it may be Found without.
	Optimal bool
	// Bound, if set, is a profile that no such matching is better than.
	Bound *spr.Profile
	// Witness shows why a matching fails to have a property.
	Witness *spr.Witness
	// Frontier lists the maximal vectors of usable seats, in lexicographic order.
	Frontier [][]int
	// Refusal, under Unknown, names the limit that the answer would have passed.
	Refusal string
	// Partition supports the verdict on a partition problem.
	Partition partition.Answer
}
