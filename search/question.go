// Package search states each question about an instance as a space that can be
// searched a unit at a time, split, and put together again into an answer.
//
// Most programs want package coordinator/local, which runs a [Question] on
// every core in one call.
package search

import (
	"fmt"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// A Kind names what a question asks for.
type Kind string

// The kinds of question.
const (
	Stable       Kind = "stable"        // a stable matching
	StablePareto Kind = "stable-pareto" // one that is also Pareto efficient
	Nonwasteful  Kind = "nonwasteful"   // a nonwasteful matching
	Pareto       Kind = "pareto"        // a Pareto-efficient matching
	Verify       Kind = "verify"        // whether a matching has a property
	Frontier     Kind = "frontier"      // every Pareto-maximal vector of usable seats
	Partition    Kind = "partition"     // the answer to a partition problem
)

// A Question is all that a job needs to know.
type Question struct {
	Kind     Kind
	Instance *spr.Instance
	// Partition takes the place of Instance under the kind Partition.
	Partition *partition.Problem
	// Solution and Property are what Verify asks about. Without an allocation,
	// one is searched for; without a property, it is [spr.Stable].
	Solution spr.Solution
	Property spr.Property
	// All asks for every distinct matching, under Stable and StablePareto.
	All bool
	// Proof asks for a refutation of a None; see [Question.Provable].
	Proof bool
	Seed  uint64
}

// Provable reports whether a closed unit of q can come with a piece of proof.
func (q Question) Provable() bool {
	return (q.Kind == Stable || q.Kind == StablePareto) && !q.All
}

// Prepare checks q and makes it ready to run.
func (q Question) Prepare() (Problem, error) {
	switch q.Kind {
	case Stable, StablePareto:
		return prepareStable(q)
	case Pareto, Nonwasteful:
		return preparePareto(q)
	case Verify:
		return prepareVerify(q)
	case Frontier:
		return prepareFrontier(q)
	case Partition:
		return preparePartition(q)
	default:
		return nil, fmt.Errorf("unknown kind of question %q", q.Kind)
	}
}
