package spr

import (
	"context"
	"slices"
)

// Dominate returns a feasible solution whose matching Pareto-dominates sol's, or
// nil if sol is Pareto efficient. It prefers one that moves few students and
// resources. sol must be feasible.
func (a *Allocator) Dominate(ctx context.Context, sol Solution) (*Solution, error) {
	w, err := a.newWishes(ctx, sol)
	if err != nil {
		return nil, err
	}
	for _, try := range [...]func() (*Solution, error){
		func() (*Solution, error) { return w.granted(w.nearClaim()) },
		w.cycle,
		w.chain,
		func() (*Solution, error) { return w.granted(w.anyClaim()) },
		w.reshuffle,
	} {
		if better, err := try(); better != nil || err != nil {
			return better, err
		}
	}
	return nil, nil
}

// granted returns the solution in which a claim, if there is one, is met.
func (w *wishes) granted(c *Claim, err error) (*Solution, error) {
	if c == nil {
		return nil, err
	}
	better := w.moved(c.Moves)
	better.Matching[c.Student] = c.Project
	return better, nil
}

// moved returns a copy of the solution with the moves made.
func (w *wishes) moved(moves []Move) *Solution {
	return &Solution{slices.Clone(w.sol.Matching), w.sol.Allocation.After(moves)}
}

// upstream returns the projects from which a chain of students, each taking the
// seat of the next, leads to p; the nearest come first, and p is among them if it
// is on a cycle. For each it sets in next the project that the chain goes on to.
func (w *wishes) upstream(p int, next []int) (projects []int) {
	w.epoch++
	queue := []int{p}
	for i := 0; i < len(queue); i++ {
		to := queue[i]
		for _, s := range w.wishers[to] {
			if from := w.sol.Matching[s]; from != Nowhere && w.seen[from+1] != w.epoch {
				w.seen[from+1], next[from] = w.epoch, to
				queue = append(queue, from)
			}
		}
		w.k.Spend(len(w.wishers[to]))
	}
	return queue[1:]
}

// shift moves a student along each link of the chain from one project to another.
func (w *wishes) shift(m Matching, from, to int, next []int) {
	for {
		m[w.wisher(from, next[from])] = next[from]
		from = next[from]
		if from == to {
			return
		}
	}
}

// cycle looks for students who would all gain by trading seats.
func (w *wishes) cycle() (*Solution, error) {
	// Strip the projects whose students wish only for stripped ones. Any that
	// are left lead into a cycle.
	wishing := make([]int, len(w.counts)+1) // wishes not yet stripped, by place + 1
	for s, own := range w.sol.Matching {
		wishing[own+1] += len(w.in.Prefers(s, own))
	}
	var stripped []int
	for p := range w.counts {
		if wishing[p+1] == 0 {
			stripped = append(stripped, p)
		}
	}
	for i := 0; i < len(stripped); i++ {
		for _, s := range w.wishers[stripped[i]] {
			own := w.sol.Matching[s]
			wishing[own+1]--
			if wishing[own+1] == 0 && own != Nowhere {
				stripped = append(stripped, own)
			}
		}
	}
	if len(stripped) == len(w.counts) {
		return nil, nil
	}
	next := make([]int, len(w.counts))
	for p := range w.counts {
		for _, s := range w.wishers[p] {
			if own := w.sol.Matching[s]; own != Nowhere && wishing[p+1] > 0 {
				next[own] = p
			}
		}
	}
	p := slices.IndexFunc(wishing[1:], func(n int) bool { return n > 0 })
	for range w.counts {
		p = next[p]
	}
	w.upstream(p, next) // the shortest cycle through p
	better := w.moved(nil)
	w.shift(better.Matching, p, p, next)
	return better, nil
}

// chain looks for a few moves that take a seat from the start of a chain of
// students to its end. There must be no cycle.
func (w *wishes) chain() (*Solution, error) {
	next := make([]int, len(w.counts))
	for _, p := range w.open {
		if sources := w.upstream(p, next); len(sources) > 0 && w.repair(p, sources) {
			from, moves := w.outcome(sources)
			if from == Nowhere {
				from = sources[0]
			}
			better := w.moved(moves)
			w.shift(better.Matching, from, p, next)
			return better, nil
		}
		if err := w.k.Err(w.ctx); err != nil {
			return nil, err
		}
	}
	return nil, nil
}
