package spr

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

const (
	// A split sets apart at most maxRefutations of the questions already answered:
	// those that cost more than cheapRefutation, or than a quarter of the total.
	maxRefutations  = 200
	cheapRefutation = 2000
)

// Unfinished is the error of a search that was stopped; see [Allocator.Confine].
type Unfinished struct {
	// Path holds one or more decisions on which to split the search.
	Path []int64
}

func (*Unfinished) Error() string { return "the search was stopped before it finished" }

// A gain states that a project takes a student whom it does not have: one who
// claims it, who moves to it in a dominating matching, or who chooses it in a
// serial dictatorship at the given turn or later.
//
// A search is many questions, each about one project. Splitting on the gain
// first lets one part go on to the other questions, free of the placements into
// which the hard one is cut.
type gain struct{ project, turn int }

// A part is the gains that a confined search assumes, and those that it rules out.
type part struct{ assumed, barred []gain }

// Confine lets one call be shared among many allocators, as package search does.
//
// A hard search polls stop, if set, with the work that its current question has
// cost. When stop returns true, the search ends in an [*Unfinished] error with a
// path of decisions. Each decision d, or its negation -d, can be given to a
// later Confine, after those already in force.
//
// A confined allocator looks only where its decisions hold. What it finds is
// true, but "there is none" is true only if the same call says so in all parts.
func (a *Allocator) Confine(decisions []int64, stop func(spent uint64) bool) error {
	k, projects := a.packer(), int64(a.in.Projects())
	var placements []pack.Placement
	var pt part
	for _, d := range decisions {
		switch n := max(d, -d) - 1; {
		case n >= 0 && n%2 == 0 && n/2 < int64(k.Arcs()):
			placements = append(placements, pack.Placement{Arc: int(n / 2), Barred: d < 0})
		case n >= 0 && n%2 == 1 && n/2 < projects*int64(a.in.Students()):
			g := gain{int(n / 2 % projects), int(n / 2 / projects)}
			if d > 0 {
				pt.assumed = append(pt.assumed, g)
			} else {
				pt.barred = append(pt.barred, g)
			}
		default:
			return fmt.Errorf("decision %d does not belong to this instance", d)
		}
	}
	a.part = pt
	k.Confine(placements, stop)
	return nil
}

// ask runs one question of a search, which is whether a gain can happen. If the
// question is stopped, the error is an [*Unfinished].
func (a *Allocator) ask(about gain, question func() (bool, error)) (bool, error) {
	before, assumed := a.Work(), slices.Contains(a.part.assumed, about)
	ok, err := question()
	cost := a.Work() - before
	if !ok && err == nil && !assumed {
		a.refuted = append(a.refuted, refutation{about, cost})
	}
	stopped, isStopped := errors.AsType[*Unfinished](unfinished(err))
	if !isStopped {
		return ok, err
	}
	// A split cannot say that a part is finished. So each costly refutation gets
	// a part of its own, to be repeated there once, and not in all the others.
	path, saved := a.ruleOutRefuted()
	if saved <= cost {
		if !assumed {
			path = append(path, a.decision(about))
		}
		path = append(path, stopped.Path...)
	}
	return false, &Unfinished{path}
}

// A refutation is a gain that the current search has ruled out, and at what cost.
type refutation struct {
	gain
	cost uint64
}

// ruleOutRefuted returns decisions against the gains that were costly to
// refute, and what they cost.
func (a *Allocator) ruleOutRefuted() (path []int64, cost uint64) {
	var total uint64
	for _, r := range a.refuted {
		total += r.cost
	}
	for _, r := range a.refuted {
		if d := -a.decision(r.gain); r.cost > min(total/4, cheapRefutation) && !slices.Contains(path, d) {
			path, cost = append(path, d), cost+r.cost
		}
		if len(path) == maxRefutations {
			break
		}
	}
	return path, cost
}

func (a *Allocator) decision(g gain) int64 {
	return 2*(int64(g.turn)*int64(a.in.Projects())+int64(g.project)) + 2
}

// unfinished turns a fork of the packer into decisions, and passes other errors through.
func unfinished(err error) error {
	fork, ok := errors.AsType[*pack.Fork](err)
	if !ok {
		return err
	}
	path := make([]int64, len(fork.Path))
	for i, pl := range fork.Path {
		path[i] = 2*int64(pl.Arc) + 1
		if pl.Barred {
			path[i] = -path[i]
		}
	}
	return &Unfinished{path}
}

// bars reports whether the part lets nobody enter p.
func (pt part) bars(p int) bool { return slices.Contains(pt.barred, gain{project: p}) }

// assumes reports whether the part has somebody enter p.
func (pt part) assumes(p int) bool { return slices.Contains(pt.assumed, gain{project: p}) }
