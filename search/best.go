package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/mincost"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A bestProblem asks for the best matching that meets a goal or, under Fair with no
// objective, for the first. Its findings are ever better matchings, and a bound. The
// closed units show that none beats the best of them, however the work was shared.
type bestProblem struct {
	Question
	scale *spr.Scale
	// plain asks for any matching of a stable goal; under Fair, for a stable one.
	plain *stableProblem
	// relaxing holds a token while relaxed is read or worked out.
	relaxing chan struct{}
	relaxed  *relaxation
	searched searchedUnits
}

// A relaxation is the best profile when resources may be divided, and what it cost.
type relaxation struct {
	finding Finding
	score   []int
	work    uint64
}

// The first byte of a finding says what it is. Ledgers store these numbers.
const (
	// A solution that meets the goal.
	meetsGoal byte = 0
	// Under Pareto and Nonwasteful, a solution that is only known to be feasible. It
	// prunes like any other, and meets the goal if nothing beats it.
	onlyFeasible byte = 1
	// The profile of the relaxation.
	isBound byte = 2
)

// An incumbent is a solution with its score. The zero value is none, which all beat.
type incumbent struct {
	spr.Solution
	score   []int
	finding Finding
}

func (c incumbent) meetsGoal() bool { return c.finding != nil && c.finding[0] == meetsGoal }

// beats reports whether c is better than other, or as good and more is known of it.
func (c incumbent) beats(other incumbent) bool {
	if c.finding == nil || other.finding == nil {
		return c.finding != nil
	}
	return cmp.Or(slices.Compare(c.score, other.score), cmp.Compare(c.finding[0], other.finding[0])) < 0
}

func prepareBest(q Question) (Problem, error) {
	switch {
	case q.Instance == nil:
		return nil, errors.New("the question has no instance")
	case q.All:
		return nil, errors.New("a list of all matchings needs a stable goal, and no objective")
	case q.Proof && !q.Provable():
		return nil, fmt.Errorf("a question of kind %s has no proof", q.Kind)
	}
	scale, err := q.Instance.Scale(cmp.Or(q.Best, spr.Rank))
	if err != nil {
		return nil, err
	}
	p := &bestProblem{Question: q, scale: scale, relaxing: make(chan struct{}, 1)}
	if !p.feasibleWillDo() {
		p.plain = newStableProblem(q)
	}
	return p, nil
}

// orBest returns a way to prepare questions that uses plain for those with no objective.
func orBest(plain func(Question) (Problem, error)) func(Question) (Problem, error) {
	return func(q Question) (Problem, error) {
		if q.Best != "" {
			return prepareBest(q)
		}
		return plain(q)
	}
}

// feasibleWillDo reports whether the best feasible matching meets the goal.
func (p *bestProblem) feasibleWillDo() bool { return p.Kind == Pareto || p.Kind == Nonwasteful }

func (p *bestProblem) scoreOf(m spr.Matching) []int { return p.scale.Score(p.Instance.Profile(m)) }

func (p *bestProblem) newIncumbent(sol spr.Solution, known byte) incumbent {
	return incumbent{sol, p.scoreOf(sol.Matching), append(Finding{known}, encodeSolution(sol)...)}
}

// decodeIncumbent returns the solution in a finding. That of no finding is none.
func (p *bestProblem) decodeIncumbent(f Finding) (incumbent, error) {
	if len(f) == 0 {
		return incumbent{}, nil
	}
	if f[0] != meetsGoal && (f[0] != onlyFeasible || !p.feasibleWillDo()) {
		return incumbent{}, errNotSolution
	}
	sol, err := decodeSolution(p.Instance, f[1:])
	if err != nil {
		return incumbent{}, err
	}
	return incumbent{sol, p.scoreOf(sol.Matching), f}, nil
}

// numbersOf returns a profile as findings and proofs have it.
func numbersOf(p spr.Profile) []int { return append([]int{p.Unplaced}, p.Counts...) }

// decodeBound returns the profile in a finding, if it is a bound.
func (p *bestProblem) decodeBound(f Finding) (spr.Profile, bool) {
	var numbers []int
	if len(f) < 2 || f[0] != isBound || listField(0, &numbers).decode(f[1:]) != nil {
		return spr.Profile{}, false
	}
	bound := spr.Profile{Unplaced: numbers[0], Counts: numbers[1:]}
	return bound, p.scale.Fits(bound)
}

// relax returns the relaxation, which it works out once for the whole process.
func (p *bestProblem) relax(ctx context.Context) (*relaxation, error) {
	select {
	case p.relaxing <- struct{}{}:
		defer func() { <-p.relaxing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if p.relaxed == nil {
		bound, work, err := mincost.Bound(ctx, p.Instance, p.scale)
		if err != nil {
			return nil, err
		}
		numbers := numbersOf(bound)
		body, _ := listField(0, &numbers).encode() // a list always encodes
		p.relaxed = &relaxation{append(Finding{isBound}, body...), p.scale.Score(bound), work}
	}
	return p.relaxed, nil
}

// Check takes a worker's word that a feasible matching is Pareto efficient, as it does
// for a serial dictatorship: to confirm that would be to repeat the worker's search.
func (p *bestProblem) Check(ctx context.Context, f Finding) error {
	if bound, ok := p.decodeBound(f); ok {
		relaxed, err := p.relax(ctx)
		if err == nil && !slices.Equal(p.scale.Score(bound), relaxed.score) {
			return errors.New("the bound is not that of the relaxation")
		}
		return err
	}
	c, err := p.decodeIncumbent(f)
	switch {
	case err != nil || c.finding == nil:
		return errNotSolution
	case p.feasibleWillDo():
		return verified(ctx, p.Instance, c.Solution, spr.Feasible)
	case p.Kind == Fair:
		return verified(ctx, p.Instance, c.Solution, spr.Fair)
	}
	return p.plain.Check(ctx, f[1:])
}

func (p *bestProblem) NewTally() Tally { return &bestTally{bestProblem: p} }

type bestTally struct {
	*bestProblem
	best  incumbent
	shown incumbent // the best that is known to meet the goal
	bound *spr.Profile
}

func (t *bestTally) Add(f Finding) (fresh bool) {
	if bound, ok := t.decodeBound(f); ok && t.bound == nil {
		t.bound = &bound
		return true
	}
	c, err := t.decodeIncumbent(f)
	if err != nil {
		return false
	}
	if c.beats(t.best) {
		t.best, fresh = c, true
	}
	if c.meetsGoal() && c.beats(t.shown) {
		t.shown, fresh = c, true
	}
	return fresh
}

func (t *bestTally) reachesBound() bool {
	return t.bound != nil && slices.Equal(t.best.score, t.scale.Score(*t.bound))
}

// Settled is never true if a proof is wanted, as a proof knows nothing of the relaxation.
func (t *bestTally) Settled() bool {
	if t.Best == "" {
		return t.best.finding != nil
	}
	return !t.Proof && t.reachesBound()
}

func (t *bestTally) Hint() Finding { return t.best.finding }

func (t *bestTally) Answer(covered bool) Answer {
	switch {
	case t.best.finding == nil && covered && t.Provable():
		return Answer{Verdict: None}
	case t.best.finding != nil && t.Best != "" && (covered || t.reachesBound()):
		bound := t.Instance.Profile(t.best.Matching)
		return Answer{Verdict: Found, Solution: t.best.Solution, Optimal: true, Bound: &bound}
	case t.shown.finding == nil:
		return Answer{Verdict: Unknown}
	}
	return Answer{Verdict: Found, Solution: t.shown.Solution, Bound: t.bound}
}

// Claims says that nothing beats the best matching or, with none, that there is none.
func (t *bestTally) Claims(tree []int64) []proof.Claim {
	claim := proof.Claim{Part: proof.Whole, Tree: tree}
	if t.best.finding != nil {
		claim.Objective, claim.Bound = string(t.Best), numbersOf(t.Instance.Profile(t.best.Matching))
	}
	return []proof.Claim{claim}
}

// Bounds returns the claim that a piece of proof may rest on, once there is a matching.
func (t *bestTally) Bounds() []proof.Claim {
	if t.best.finding == nil || t.Best == "" {
		return nil
	}
	return t.Claims(nil)
}

// Bounds returns those of the parts' tallies.
func (t *partsTally) Bounds() (claims []proof.Claim) {
	for k := 0; k < len(t.states) && t.question.Best != ""; k++ {
		for _, claim := range t.states[k].tally.(*bestTally).Bounds() {
			claim.Part = t.name(k)
			claims = append(claims, claim)
		}
	}
	return claims
}

// A bestJoiner needs the best matching of each part, since profiles add up.
type bestJoiner struct{ oneJoiner }

func (j *bestJoiner) answer(covered bool) Answer {
	answer := j.oneJoiner.answer(covered)
	if answer.Verdict != Found {
		return answer
	}
	// Students who are in no part are unplaced in every matching.
	bound := spr.Profile{Unplaced: len(answer.Matching)}
	answer.Optimal = true
	for k, s := range j.tally.states {
		if s.answer.Bound == nil {
			answer.Optimal = false
			return answer
		}
		bound = bound.Plus(*s.answer.Bound)
		bound.Unplaced -= len(j.tally.parts[k].Students)
		answer.Optimal = answer.Optimal && s.answer.Optimal
	}
	answer.Bound = &bound
	return answer
}
