package spr

import (
	"context"
	"fmt"
	"slices"
)

// A Property is something that a matching may have. Each implies Feasible.
type Property string

// The properties.
const (
	Feasible    Property = "feasible"    // every student has a seat
	Fair        Property = "fair"        // no envious pair
	Nonwasteful Property = "nonwasteful" // no claiming pair
	Stable      Property = "stable"      // fair and nonwasteful
	Pareto      Property = "pareto"      // no feasible matching dominates it
)

// A Flaw names a way to lack a property, and the fields of a [Witness] that show it.
type Flaw string

// The flaws. The first five make a solution infeasible.
const (
	// Student is at Project, but one of them does not list the other.
	Unacceptable Flaw = "unacceptable"
	// Project holds more students than its limit.
	OverLimit Flaw = "over-limit"
	// Resource is at Project, which it does not fit, or is Nowhere though it fits one.
	Misplaced Flaw = "misplaced"
	// Project holds more students than the given allocation gives it seats.
	Unseated Flaw = "unseated"
	// No allocation seats the matching. If the cause is that some projects hold
	// more students than all the resources that fit them can seat, they are Crowded.
	NoAllocation Flaw = "no-allocation"
	// Student, Project and Rival are an [Envy].
	Envious Flaw = "envy"
	// Student, Project and Moves are a [Claim].
	Claimed Flaw = "claim"
	// Better dominates the matching; Moves lead to its allocation.
	Dominated Flaw = "dominated"
)

// A Witness shows why a solution lacks a property. Only the fields that its Flaw
// names mean anything.
type Witness struct {
	Flaw                              Flaw
	Student, Project, Rival, Resource int
	Crowded                           []int
	Moves                             []Move
	Better                            Solution
}

// Verify returns a witness that sol lacks the property, or nil if it has it. If
// sol has no allocation, one is searched for. The allocation returned is the one
// that seats the matching, or nil if the solution is not feasible.
func (a *Allocator) Verify(ctx context.Context, sol Solution, property Property) (Allocation, *Witness, error) {
	if !slices.Contains([]Property{Feasible, Fair, Nonwasteful, Stable, Pareto}, property) {
		return nil, nil, fmt.Errorf("unknown property %q", property)
	}
	if err := a.in.wellFormed(sol); err != nil {
		return nil, nil, err
	}
	allocation, w, err := a.seat(ctx, sol)
	if w != nil || err != nil {
		return nil, w, err
	}
	sol.Allocation = allocation
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	if property == Fair || property == Stable {
		if e := a.in.envies(sol.Matching, 1); e != nil {
			return allocation, &Witness{Flaw: Envious, Student: e[0].Student, Project: e[0].Project, Rival: e[0].Rival}, nil
		}
	}
	switch property {
	case Nonwasteful, Stable:
		c, err := a.FindClaim(ctx, sol)
		if c == nil {
			return allocation, nil, err
		}
		w = &Witness{Flaw: Claimed, Student: c.Student, Project: c.Project, Moves: c.Moves}
	case Pareto:
		better, err := a.Dominate(ctx, sol)
		if better == nil {
			return allocation, nil, err
		}
		w = &Witness{Flaw: Dominated, Better: *better, Moves: allocation.MovesTo(better.Allocation)}
	}
	return allocation, w, nil
}

// wellFormed checks that sol is about this instance at all.
func (in *Instance) wellFormed(sol Solution) error {
	if len(sol.Matching) != in.Students() {
		return fmt.Errorf("the matching has %d students, and the instance %d", len(sol.Matching), in.Students())
	}
	if sol.Allocation != nil && len(sol.Allocation) != in.Resources() {
		return fmt.Errorf("the allocation has %d resources, and the instance %d", len(sol.Allocation), in.Resources())
	}
	for _, places := range [...][]int{sol.Matching, sol.Allocation} {
		for _, p := range places {
			if p < Nowhere || p >= in.Projects() {
				return fmt.Errorf("the instance has no project number %d", p)
			}
		}
	}
	return nil
}

// complete returns sol, with an allocation that seats it if it has none.
func (a *Allocator) complete(ctx context.Context, sol Solution) (Solution, error) {
	if err := a.in.wellFormed(sol); err != nil || sol.Allocation != nil {
		return sol, err
	}
	allocation, w, err := a.seat(ctx, sol)
	if w != nil {
		err = fmt.Errorf("the matching is not feasible: %s", w.Flaw)
	}
	return Solution{sol.Matching, allocation}, err
}

// seat returns sol's allocation, or finds one, if sol is feasible.
func (a *Allocator) seat(ctx context.Context, sol Solution) (Allocation, *Witness, error) {
	in := a.in
	for s, p := range sol.Matching {
		if p != Nowhere && !slices.Contains(in.wants[s], p) {
			return nil, &Witness{Flaw: Unacceptable, Student: s, Project: p}, nil
		}
	}
	counts := in.Counts(sol.Matching)
	for p, n := range counts {
		if n > in.Limit(p) {
			return nil, &Witness{Flaw: OverLimit, Project: p}, nil
		}
	}
	if sol.Allocation == nil {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if allocation, ok, err := a.Allocate(ctx, counts, nil); ok || err != nil {
			return allocation, nil, err
		}
		crowded, err := a.packer().Shortage(ctx)
		if err != nil {
			return nil, nil, err
		}
		return nil, &Witness{Flaw: NoAllocation, Crowded: crowded}, nil
	}
	for r, p := range sol.Allocation {
		if _, fits := slices.BinarySearch(in.fits[r], p); !fits && (p != Nowhere || len(in.fits[r]) > 0) {
			return nil, &Witness{Flaw: Misplaced, Resource: r, Project: p}, nil
		}
	}
	for p, seats := range in.Seats(sol.Allocation) {
		if counts[p] > seats {
			return nil, &Witness{Flaw: Unseated, Project: p}, nil
		}
	}
	return sol.Allocation, nil, nil
}
