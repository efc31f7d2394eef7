package engine

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// A Check returns a claim against a fair and feasible pair, or nil if it has none. It
// may give up with [spr.ErrUndecided]; the search then pauses, and asks again.
type Check func(context.Context, *spr.Allocator, spr.Solution) (*exchange.Claim, error)

func checkToTheEnd(ctx context.Context, a *spr.Allocator, sol spr.Solution) (*exchange.Claim, error) {
	return exchange.FindClaim(ctx, a, sol, 0)
}

// CheckWith sets how candidates are checked for the claims that few moves do not show.
func (e *Engine) CheckWith(check Check) { e.check = check }

// wasteBudget is the work that may go into making one nogood on loads stronger.
const wasteBudget = 200_000

// candidate reads off the fair, feasible pair that the trail has settled.
func (e *Engine) candidate() spr.Solution {
	sol := spr.Solution{Matching: make(spr.Matching, e.in.Students()), Allocation: make(spr.Allocation, e.in.Resources())}
	for s := range sol.Matching {
		sol.Matching[s] = spr.Nowhere
		if i, wants := int(e.vars[e.Choice(s)].lo), e.in.Wants(s); i < len(wants) {
			sol.Matching[s] = wants[i]
		}
	}
	for r := range sol.Allocation {
		sol.Allocation[r] = e.placeOf(r)
	}
	e.ticks += uint64(e.Len())
	return sol
}

// placeOf returns the project at which a resource surely is, or spr.Nowhere.
func (e *Engine) placeOf(r int) int {
	for i, p := range e.in.Fits(r) {
		if e.vars[e.At(r, i)].lo == 1 {
			return p
		}
	}
	return spr.Nowhere
}

// claimable reports whether a project with a fixed load is wanted, and under its limit.
func (e *Engine) claimable(p int) bool {
	return e.holds(e.wanted(p)) && e.vars[e.Load(p)].lo < e.projects[p].limit
}

// hasEdge reports whether some student at one project surely prefers another.
func (e *Engine) hasEdge(from, to int) bool {
	l := e.edgeLit(int32(from), int32(to))
	return l != noLit && e.holds(l)
}

// judge leaves in e.lemmas why a candidate is not what we seek, if it is not.
func (e *Engine) judge(ctx context.Context, sol spr.Solution) error {
	if e.claimsAllowed {
		return nil
	}
	spare := make([]int, len(e.projects))
	var wanted []int
	for r, p := range sol.Allocation {
		if p != spr.Nowhere {
			spare[p] += e.capacity[r]
		}
	}
	for p := range spare {
		spare[p] -= int(e.vars[e.Load(p)].lo)
		if e.claimable(p) {
			wanted = append(wanted, p)
		}
	}
	for _, c := range e.finder.Shortest(sol.Allocation, spare, wanted, e.hasEdge) {
		if err := e.lemmaOnClaim(ctx, sol, c.From, c.To, c.Moves); err != nil {
			return err
		}
	}
	if len(e.lemmas) > 0 {
		return nil
	}
	claim, err := e.check(ctx, e.allocator, sol)
	if claim != nil {
		return e.lemmaOnClaim(ctx, sol, claim.From, claim.To, claim.Moves)
	}
	if err != nil || !e.pareto {
		return err
	}
	return e.judgeEfficiency(ctx, sol)
}

var errNoNogood = errors.New("internal fault: an exchange does not rule out the matching that it was found for")

// lemmaOnClaim turns a claim into nogoods.
func (e *Engine) lemmaOnClaim(ctx context.Context, sol spr.Solution, from, to int, moves []spr.Move) error {
	x, after := e.claimOn(from, to), sol.Allocation.After(moves)
	if !e.keepLemma(e.withMoves(x, moves)) && !e.keepLemma(e.afresh(x, after)) {
		return errNoNogood
	}
	if from != spr.Nowhere || len(e.lemmas) > 1 || len(e.focus.communities) > 1 {
		return nil
	}
	return e.lemmaOnWaste(ctx, sol, to, after)
}

// lemmaOnWaste follows up a claim that takes nobody's seat. Seats are going to
// waste, so it looks for an allocation that meets the whole demand of as many
// projects as it can. That rules out every smaller load, under any allocation.
func (e *Engine) lemmaOnWaste(ctx context.Context, sol spr.Solution, to int, where spr.Allocation) error {
	e.allocator.SetBudget(wasteBudget)
	defer e.allocator.SetBudget(0)
	need := e.in.Counts(sol.Matching)
	need[to]++
	left := e.equations[allSeats].total
	for _, n := range need {
		left -= n
	}
	for p := range need {
		var demand int32
		for _, word := range e.projects[p].sure {
			demand += ones(word)
		}
		more := int(min(demand, e.projects[p].limit)) - need[p]
		if more <= 0 || more > left {
			continue
		}
		need[p] += more
		next, ok, err := e.allocator.Allocate(ctx, need, where)
		if errors.Is(err, spr.ErrUndecided) {
			break
		}
		if err != nil {
			return err
		}
		if ok {
			where, left = next, left-more
		} else {
			need[p] -= more
		}
	}
	e.keepLemma(e.afresh(e.claimOn(spr.Nowhere, to), where))
	return nil
}
