package spr

import (
	"cmp"
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// A Claim is a claiming pair: Student prefers Project to her own place, and
// could go there, with everyone else staying put, once the Moves are made.
type Claim struct {
	Student, Project int
	// Moves are few, and none if the project has a free seat. Claims may share them.
	Moves []Move
}

// FindClaim returns a claiming pair of sol, or nil if it is nonwasteful. It
// tries every cheap way to find one before any costly one. sol must be feasible.
func (a *Allocator) FindClaim(ctx context.Context, sol Solution) (*Claim, error) {
	w, err := a.newWishes(ctx, sol)
	if err != nil {
		return nil, err
	}
	if c, err := w.nearClaim(); c != nil || err != nil {
		return c, err
	}
	return w.anyClaim()
}

// Claims returns every claiming pair of sol, by student and then best first. sol
// must be feasible.
func (a *Allocator) Claims(ctx context.Context, sol Solution) ([]Claim, error) {
	w, err := a.newWishes(ctx, sol)
	if err != nil {
		return nil, err
	}
	var claims []Claim
	for _, p := range w.open {
		free := map[int][]Move{} // by where the student comes from
		for sources := w.sources(p); len(sources) > 0; {
			if ok, err := w.meet(p, sources); err != nil {
				return nil, err
			} else if !ok {
				break
			}
			short, moves := w.outcome(sources)
			sources = slices.DeleteFunc(sources, func(from int) bool {
				if short == Nowhere || short == from {
					free[from] = moves
				}
				return short == Nowhere || short == from
			})
		}
		for _, s := range w.wishers[p] {
			if moves, ok := free[sol.Matching[s]]; ok {
				claims = append(claims, Claim{s, p, moves})
			}
		}
	}
	choice := func(c Claim) int { return len(a.in.Prefers(c.Student, c.Project)) }
	slices.SortFunc(claims, func(x, y Claim) int {
		if x.Student != y.Student {
			return cmp.Compare(x.Student, y.Student)
		}
		return cmp.Compare(choice(x), choice(y))
	})
	return claims, nil
}

// wishes is a solution, with who would rather be where.
//
// Whether a student can move from one project to another depends on those two
// alone, since feasibility depends only on counts. All the ways into a project
// are even one question: it needs a seat more, and any one of the projects that
// its wishers are at may fall a seat short.
type wishes struct {
	*Allocator
	ctx     context.Context
	k       *pack.Packer // between questions, it holds sol's allocation and needs the counts
	sol     Solution
	seated  bool // whether sol's allocation seats the matching
	counts  []int
	wishers [][]int // by project: the students who prefer it to their own
	open    []int   // the wished-for projects that are not plainly full

	seen  []int // by project + 1; equal to epoch where set
	epoch int
}

func (a *Allocator) newWishes(ctx context.Context, sol Solution) (*wishes, error) {
	in := a.in
	sol, err := a.complete(ctx, sol)
	if err != nil {
		return nil, err
	}
	w := &wishes{
		Allocator: a, ctx: ctx, k: a.packer(), sol: sol, seated: true, counts: in.Counts(sol.Matching),
		wishers: make([][]int, in.Projects()), seen: make([]int, in.Projects()+1),
	}
	a.refuted = nil
	w.k.RequireAll(w.counts)
	w.k.Load(sol.Allocation)
	for s, own := range sol.Matching {
		for _, p := range in.Prefers(s, own) {
			w.wishers[p] = append(w.wishers[p], s)
		}
	}
	for p, n := range w.counts {
		w.k.Spend(2 * len(w.wishers[p]))
		w.seated = w.seated && n <= w.k.Seats(p)
		elsewhere := slices.ContainsFunc(a.part.assumed, func(g gain) bool { return g.turn == 0 && g.project != p })
		if len(w.wishers[p]) > 0 && !w.full(p) && !elsewhere {
			w.open = append(w.open, p)
		}
	}
	return w, ctx.Err()
}

// full reports whether p plainly cannot hold a student more.
func (w *wishes) full(p int) bool {
	return w.counts[p] >= min(w.in.Limit(p), w.k.Most(p)) || w.part.bars(p)
}

// sources returns where p's wishers are, each place once, Nowhere included.
func (w *wishes) sources(p int) (places []int) {
	w.epoch++
	for _, s := range w.wishers[p] {
		if from := w.sol.Matching[s]; w.seen[from+1] != w.epoch {
			w.seen[from+1], places = w.epoch, append(places, from)
		}
	}
	w.k.Spend(len(w.wishers[p]))
	return places
}

// demand asks for a seat more at p, and lets one of the sources do with one less.
func demand(p int, sources []int) pack.Demand {
	if i := slices.Index(sources, Nowhere); i >= 0 {
		sources = slices.Concat(sources[:i], sources[i+1:])
	}
	return pack.Demand{Gainer: p, Relief: sources}
}

// repair reports whether a few moves free a seat at p for someone from the sources.
// If so, k holds the new allocation, and outcome must be called.
func (w *wishes) repair(p int, sources []int) bool { return w.k.Repair(demand(p, sources)) }

// meet is like repair, but tries every allocation.
func (w *wishes) meet(p int, sources []int) (bool, error) {
	ok, err := w.ask(gain{project: p}, func() (bool, error) { return w.k.Meet(w.ctx, demand(p, sources)) })
	if ok {
		w.k.Tidy(demand(p, []int{w.short(sources)}))
	}
	return ok, err
}

// short returns the source that k's allocation leaves a seat short, or Nowhere.
func (w *wishes) short(sources []int) int {
	for _, q := range sources {
		if q != Nowhere && w.k.Seats(q) < w.counts[q] {
			return q
		}
	}
	return Nowhere
}

// outcome returns the source that the student must come from, or Nowhere if any
// will do, and the moves. It puts sol's allocation back.
func (w *wishes) outcome(sources []int) (from int, moves []Move) {
	from = w.short(sources)
	w.k.Moves(w.sol.Allocation, func(r, to int) { moves = append(moves, Move{r, w.sol.Allocation[r], to}) })
	slices.SortFunc(moves, func(x, y Move) int { return cmp.Compare(x.Resource, y.Resource) })
	w.k.Revert()
	return from, moves
}

// claim names a student for the seat that has just been freed at p.
func (w *wishes) claim(p int, sources []int) *Claim {
	from, moves := w.outcome(sources)
	return &Claim{w.wisher(from, p), p, moves}
}

// wisher returns the first student at from who prefers p, or the first anywhere
// if from is Nowhere.
func (w *wishes) wisher(from, p int) int {
	return w.wishers[p][slices.IndexFunc(w.wishers[p], func(s int) bool { return from == Nowhere || w.sol.Matching[s] == from })]
}

// nearClaim returns a claim that takes no move or else few, if it comes upon one.
func (w *wishes) nearClaim() (*Claim, error) {
	for _, p := range w.open {
		if w.seated && w.k.Seats(p) > w.counts[p] {
			return &Claim{Student: w.wishers[p][0], Project: p}, nil
		}
	}
	for _, p := range w.open {
		if sources := w.sources(p); w.repair(p, sources) {
			return w.claim(p, sources), nil
		}
		if err := w.k.Err(w.ctx); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// anyClaim returns a claim if there is one.
func (w *wishes) anyClaim() (*Claim, error) {
	for _, p := range w.open {
		sources := w.sources(p)
		if ok, err := w.meet(p, sources); err != nil {
			return nil, err
		} else if ok {
			return w.claim(p, sources), nil
		}
	}
	return nil, nil
}
