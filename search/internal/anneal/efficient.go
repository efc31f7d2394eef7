package anneal

import (
	"context"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// These were tuned on instances of the labs and grants families.
const (
	efficientHeat     = 0.2 // the temperature, where an improvement with no large move costs 1
	deeper            = 0.8 // what each large move multiplies that cost by
	yielding          = 0.3 // the share of the aimed moves that are an improvement's own
	efficientFollowUp = 0.45
	efficientRaise    = 1.5
	efficientFade     = 0.97
	// The cost counts the improvements with up to shallow large moves, and looks as far as
	// deep only where there are none.
	shallow, deep = 2, 6
)

// An EfficientWalk seeks a stable matching that is Pareto efficient. Only the
// student-optimal matching of an allocation can be, so it walks over allocations alone.
// Its cost is the Pareto improvements that it sees, of which claims are some.
type EfficientWalk struct {
	annealer *Annealer // for its market and its moves; its blocks are left behind
	improver *exchange.Improver

	weights      []float64 // by an improvement's edge, with a first row for "from anywhere"
	flaws, trial []flaw    // where the walk stands; after the step on trial
	steps        int
	fewest       int
}

// A flaw is an improvement with so many large moves.
type flaw struct {
	exchange.Improvement
	depth int
}

// NewEfficientWalk returns one at a random allocation, or nil if the instance is not
// one that it can help with.
func NewEfficientWalk(in *spr.Instance, seed uint64) *EfficientWalk {
	n := in.Projects()
	projects := make([]int, n)
	for p := range projects {
		projects[p] = p
	}
	improver := exchange.NewImprover(in, exchange.Capacities(in), projects)
	if improver == nil {
		return nil
	}
	a := New(in, seed)
	if a == nil {
		return nil
	}
	w := &EfficientWalk{annealer: a, improver: improver, weights: slices.Repeat([]float64{1}, (n+1)*n), fewest: math.MaxInt}
	w.Start(slices.Clone(a.where))
	return w
}

// Start puts the walk at an allocation.
func (w *EfficientWalk) Start(where spr.Allocation) {
	for _, r := range w.annealer.movable {
		w.annealer.move(r, where[r])
	}
	w.weigh(math.Inf(1))
	w.flaws, w.trial = w.trial, w.flaws
}

// Leave takes the walk from a pair that Search has returned to an allocation that
// dominates it. Half the time it moves a resource more, or it might come straight back.
func (w *EfficientWalk) Leave(better spr.Allocation) {
	a, where := w.annealer, slices.Clone(better)
	if a.random.IntN(2) == 0 {
		r := anyOf(a, a.movable)
		where[r] = anyOf(a, a.in.Fits(r))
	}
	w.Start(where)
}

// Work returns the work done so far, in units of about a microsecond.
func (w *EfficientWalk) Work() uint64 { return w.annealer.Work() + w.improver.Work() }

// Fewest returns the fewest improvements that the walk has seen at once.
func (w *EfficientWalk) Fewest() int { return w.fewest }

// Search walks on until Work reaches until, or it stands at a fair and feasible pair with
// no improvement of a few moves. The caller must check that pair for longer ones, and
// call Leave if it has one.
func (w *EfficientWalk) Search(ctx context.Context, until uint64) (*spr.Solution, error) {
	for {
		w.fewest = min(w.fewest, len(w.flaws))
		if len(w.flaws) == 0 {
			sol := w.annealer.Solution()
			return &sol, nil
		}
		if err := ctx.Err(); err != nil || w.Work() >= until {
			return nil, err
		}
		w.step()
	}
}

// step tries one change, and keeps it by the Metropolis rule. If it does not, the market
// is left with the matching that it tried.
func (w *EfficientWalk) step() {
	a := w.annealer
	w.choose()
	for _, m := range a.moves {
		a.move(m.Resource, m.To)
	}
	most := efficientHeat * a.random.ExpFloat64()
	for i := range w.flaws {
		most += w.cost(&w.flaws[i])
	}
	if w.weigh(most) {
		w.flaws, w.trial = w.trial, w.flaws
	} else {
		for _, m := range a.moves {
			a.move(m.Resource, m.From)
		}
	}
	w.steps++
	if w.steps%patience != 0 {
		return
	}
	// Improvements that persist weigh more, as claims do in reweight.
	for i := range w.weights {
		w.weights[i] = 1 + (w.weights[i]-1)*efficientFade
	}
	for i := range w.flaws {
		*w.weight(&w.flaws[i]) += efficientRaise
	}
}

// choose proposes moves, mostly at the projects that an improvement passes through.
func (w *EfficientWalk) choose() {
	a := w.annealer
	for a.moves = a.moves[:0]; len(a.moves) == 0; {
		if a.random.Float64() >= focus {
			r := anyOf(a, a.movable)
			a.propose(r, anyOf(a, a.in.Fits(r)))
			continue
		}
		f := anyOf(a, w.flaws)
		if a.random.Float64() < yielding {
			a.moves = append(a.moves, f.Moves...)
			continue
		}
		p := f.Entered
		switch i := a.random.IntN(len(f.Moves) + len(f.Students) + 1); {
		case i < len(f.Moves) && a.random.IntN(2) == 0:
			r := f.Moves[i].Resource
			a.propose(r, anyOf(a, a.in.Fits(r)))
			continue
		case i < len(f.Moves):
			p = f.Moves[i].From
		case i < len(f.Moves)+len(f.Students):
			p = f.Students[i-len(f.Moves)].From
		}
		if len(a.usable[p]) > 0 {
			a.proposeAt(p)
		}
	}
	a.makeUp(efficientFollowUp)
}

func (w *EfficientWalk) weight(f *flaw) *float64 {
	return &w.weights[(f.From-spr.Nowhere)*w.annealer.in.Projects()+f.Entered]
}

// cost is less for an improvement of more moves, which is easier to spoil.
func (w *EfficientWalk) cost(f *flaw) float64 {
	return *w.weight(f) * math.Pow(deeper, float64(f.depth))
}

// weigh sets the matching and the trial flaws of the allocation. It gives up, and
// reports false, once they cost more than most.
func (w *EfficientWalk) weigh(most float64) bool {
	w.annealer.optimise()
	w.improver.Load(marketView{w.annealer})
	w.trial = w.trial[:0]
	for depth := 0; depth <= shallow || depth <= deep && len(w.trial) == 0; depth++ {
		for m := range w.improver.Improvements(depth) {
			w.trial = append(w.trial, flaw{m, depth})
			most -= w.cost(&w.trial[len(w.trial)-1])
			if most < 0 {
				return false
			}
		}
	}
	return true
}

// optimise runs deferred acceptance afresh, for the student-optimal matching. It keeps
// no note of what changed.
func (m *market) optimise() {
	for s, first := range m.first {
		m.place(int32(s), first)
	}
	for p := range m.projects {
		m.projects[p].cutoff = int32(len(m.projects[p].ranking))
	}
	for p := range len(m.projects) - 1 {
		m.shed(int32(p))
	}
	m.moved = m.moved[:0]
	m.commit()
}

// A marketView shows an improver where the walk stands, just after optimise.
type marketView struct{ a *Annealer }

func (v marketView) Choice(s int) (int, bool) { return int(v.a.holds[s] - v.a.first[s]), true }
func (v marketView) Place(r int) int          { return v.a.where[r] }

func (v marketView) Project(p int) exchange.Occupancy {
	pr := &v.a.projects[p]
	// A cutoff has only fallen, and has stopped at a student whom it rejected.
	return exchange.Occupancy{Least: int(pr.load), Most: int(pr.load), Spare: int(pr.spare()), Wanted: int(pr.cutoff) < len(pr.ranking)}
}
