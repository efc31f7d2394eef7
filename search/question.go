// Package search states each question about an instance as a space that can be
// searched a unit at a time, split, and put together again into an answer.
//
// Most programs want [Solve], or package coordinator/local to use every core.
package search

import (
	"errors"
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
	Fair         Kind = "fair"          // a fair matching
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
	// Max, if not 0, ends that list after so many.
	Max uint64
	// Best, if set, asks for the best matching under an objective, and not for any.
	Best spr.Objective
	// Proof asks for a refutation of a None, or of anything better than the best; see [Question.Provable].
	Proof bool
	Seed  uint64
}

// Provable reports whether a closed unit of q can come with a piece of proof.
func (q Question) Provable() bool {
	return (q.Kind == Stable || q.Kind == StablePareto) && !q.All
}

// A kind is all that differs between kinds of question.
type kind struct {
	// prepare checks a question, and states it as a problem about its whole instance.
	prepare func(Question) (Problem, error)
	// join makes the joiner of its parts' answers. It is nil if it has no instance.
	join func(*partsTally) joiner
}

var kinds = map[Kind]kind{
	Stable:       {orBest(prepareDoubting), joinMatchings},
	StablePareto: {orBest(prepareStable), joinMatchings},
	Pareto:       {orBest(preparePareto), joinMatchings},
	Nonwasteful:  {orBest(preparePareto), joinMatchings},
	Fair:         {prepareBest, joinMatchings},
	Verify:       {prepareVerify, joinVerdicts},
	Frontier:     {prepareFrontier, joinFrontiers},
	Partition:    {preparePartition, nil},
}

// An indivisible problem can tell that it should not be divided into parts.
type indivisible interface{ indivisible() bool }

// Prepare checks q and makes it ready to run.
func (q Question) Prepare() (Problem, error) {
	kind, ok := kinds[q.Kind]
	if !ok {
		return nil, fmt.Errorf("unknown kind of question %q", q.Kind)
	}
	if q.Max > 0 && !q.All {
		return nil, errors.New("only a list of all matchings has a maximum")
	}
	whole, err := kind.prepare(q)
	if _, best := whole.(*bestProblem); err == nil && q.Best != "" && !best {
		return nil, fmt.Errorf("a question of kind %s has no objective", q.Kind)
	}
	if err != nil || kind.join == nil {
		return whole, err
	}
	if p, ok := whole.(indivisible); ok && p.indivisible() {
		return whole, nil
	}
	if q.Kind != Verify {
		q.Solution = spr.Solution{}
	}
	return divide(q, whole)
}
