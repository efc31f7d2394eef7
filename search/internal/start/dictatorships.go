package start

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// Dictatorships runs serial dictatorships in search of one that is fair. Each is Pareto
// efficient whatever its order. The first order is the projects' common one, if they
// have one, and is then fair too. Each later order repairs the envy that the last left.
type Dictatorships struct {
	in        *spr.Instance
	allocator *spr.Allocator
	random    *rand.Rand
	order     []int
	budget    uint64        // of one call
	begun     *spr.Solution // where a run that was cut short had got to
	ticks     uint64
}

// NewDictatorships returns a source of starts, whose later orders depend on the seed.
func NewDictatorships(in *spr.Instance, seed uint64) *Dictatorships {
	return &Dictatorships{in: in, allocator: in.NewAllocator(), random: rand.New(rand.NewPCG(seed, 4)), order: masterList(in), budget: questionBudget}
}

// Work returns the work done so far.
func (d *Dictatorships) Work() uint64 { return d.allocator.Work() + d.ticks/10 }

// Next returns a Pareto-efficient pair, and the number of its envious pairs. It may give
// up with [spr.ErrUndecided]; the next call then goes on with twice the budget.
func (d *Dictatorships) Next(ctx context.Context) (_ spr.Solution, envy int, _ error) {
	d.ticks += uint64(len(d.order)) + 10
	d.allocator.SetBudget(d.budget)
	sol, err := d.allocator.Dictate(ctx, d.order, d.begun)
	if errors.Is(err, spr.ErrUndecided) {
		d.budget *= 2
		if sol.Matching != nil {
			d.begun = &sol
		}
	}
	if err != nil {
		return spr.Solution{}, 0, err
	}
	d.begun = nil
	pairs := d.in.Envies(sol.Matching)
	d.repair(pairs)
	return sol, len(pairs), nil
}

// repair moves each envious student to just before her rival, or the rival to just after her.
func (d *Dictatorships) repair(pairs []spr.Envy) {
	turns := make([]float64, len(d.order))
	for turn, s := range d.order {
		turns[s] = float64(turn)
	}
	next := slices.Clone(turns)
	for _, e := range pairs {
		if d.random.IntN(2) == 0 {
			next[e.Student] = min(next[e.Student], turns[e.Rival]-d.random.Float64())
		} else {
			next[e.Rival] = max(next[e.Rival], turns[e.Student]+d.random.Float64())
		}
	}
	slices.SortStableFunc(d.order, func(s, t int) int { return cmp.Compare(next[s], next[t]) })
}

// masterList returns one order of all the students. It agrees with every project's
// ranking if any order does, and is otherwise by their mean place in those.
func masterList(in *spr.Instance) []int {
	projects := make([]int, in.Projects())
	for p := range projects {
		projects[p] = p
	}
	m := merger{node: make([]int, in.Students())}
	if !m.merge(projects, in.Ranking) {
		order := make([]int, in.Students())
		for s, place := range byMeanRank(in) {
			order[place] = s
		}
		return order
	}
	for s := range in.Students() {
		if len(in.Wants(s)) == 0 {
			m.order = append(m.order, s)
		}
	}
	return m.order
}
