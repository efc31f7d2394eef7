package anneal

import (
	"context"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// These were tuned on instances of the campus, electives and supervisors' families. No
// one temperature suits them all, so each cooling draws its own from a range.
const (
	// The score's temperature, where a typical move that costs anything costs 1.
	hottest, mildest, coldest = 0.4, 0.05, 0.028
	// The claims' temperature is from the plain walk's up to this.
	laxest = 0.3

	// An unplaced student's weight against the first level that follows. A light one lets the
	// walk cross allocations that waste a few seats.
	lightest, heaviest = 3, 14

	faultShare = 0.35 // the share of moves aimed at a fault, if there is one
	swapShare  = 0.3  // the share of the others that try to trade two resources
	// The first cooling takes so many steps for each resource, and each later one is longer.
	firstLength = 20
	lengthening = 1.3
)

// An Optimiser is an [Annealer] whose cost is a matching's score as well as its
// claims. It cools again and again, each time more slowly. The score's temperature
// falls; that of the claims stays the same through a cooling.
type Optimiser struct {
	*Annealer
	scale         *spr.Scale
	claimsAllowed bool

	costs  []float32 // by bid: its levels, weighted into one number
	summed []bool    // by student, within rise
	score  []int     // where the walk stands

	coolings, length, steps int     // steps of this cooling, out of its length
	heat, cooling           float64 // the score's temperature, and what each step multiplies it by
	claimHeat               float64

	record []int         // the score to beat
	held   *spr.Solution // has that score, and has not been taken
}

// NewOptimiser returns one at a random allocation, or nil if the instance is not one
// that it can help with. If claims are allowed, it seeks matchings that are only fair.
func NewOptimiser(in *spr.Instance, scale *spr.Scale, claimsAllowed bool, seed uint64) *Optimiser {
	a := New(in, seed)
	if a == nil {
		return nil
	}
	return &Optimiser{Annealer: a, scale: scale, claimsAllowed: claimsAllowed, costs: make([]float32, len(a.bids)), summed: make([]bool, in.Students())}
}

// Coolings returns how many coolings have ended.
func (o *Optimiser) Coolings() int { return max(o.coolings-1, 0) }

// Take returns the best pair that the walk has passed since the last call, or nil. It
// beat the incumbent of its time, and is fair and feasible. Unless claims are allowed,
// the caller must check it for those, and may tell of one by Refute.
func (o *Optimiser) Take() *spr.Solution {
	held := o.held
	o.held, o.record = nil, nil
	if held != nil && o.claimsAllowed {
		held.Matching = o.in.DeferredAcceptance(o.in.Seats(held.Allocation))
		o.ticks += 8 * uint64(len(o.bids))
	}
	return held
}

// Improve walks on until Work reaches until. best is the incumbent, with its score.
func (o *Optimiser) Improve(ctx context.Context, best spr.Solution, score []int, until uint64) error {
	if o.record == nil || slices.Compare(score, o.record) <= 0 {
		o.record, o.held = slices.Clone(score), nil
	}
	for o.Work() < until {
		if o.steps >= o.length {
			o.reheat(best, score)
		}
		for range 16 {
			o.step()
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// reheat begins a cooling from the incumbent. Where claims are allowed, three in four go on
// from where the last one ended instead, so that the walk can drift out of a deep basin.
func (o *Optimiser) reheat(best spr.Solution, score []int) {
	if !o.claimsAllowed || o.coolings%4 == 0 {
		o.Start(best)
	}
	o.weighLevels(score)
	o.score = make([]int, len(score))
	for level := range o.score {
		for s, held := range o.holds {
			o.score[level] += o.scale.Cost(level, s, int(held-o.first[s]))
		}
	}
	o.length, o.steps = int(float64(firstLength*(len(o.movable)+20))*math.Pow(lengthening, float64(min(o.coolings, 40)))), 0
	o.coolings++
	heat := o.between(mildest, hottest)
	o.heat, o.cooling = heat*o.typicalRise(), math.Pow(coldest/heat, 1/float64(o.length))
	o.claimHeat = o.between(plainGait.temperature, laxest)
}

// between draws a number whose logarithm is uniform.
func (o *Optimiser) between(least, most float64) float64 {
	return least * math.Pow(most/least, o.random.Float64())
}

// weighLevels folds the levels into one cost for each bid. Those at which the
// incumbent has nothing to gain weigh alike, and each later one half as much.
func (o *Optimiser) weighLevels(score []int) {
	clear(o.costs)
	weight := 1.0
	for level := range score {
		times := weight
		if level == 0 {
			times = o.between(lightest, heaviest)
		} else if score[level] > score[0] {
			weight /= 2
		}
		if times < 1e-4 {
			break
		}
		for s, first := range o.first {
			for i := range len(o.in.Wants(s)) + 1 {
				o.costs[int(first)+i] += float32(times) * float32(o.scale.Cost(level, s, i))
			}
		}
		o.ticks += 2 * uint64(len(o.bids))
	}
}

// typicalRise returns the median cost of the moves from here that cost anything.
func (o *Optimiser) typicalRise() float64 {
	rises := []float32{1}
	for range 100 {
		o.chooseAny()
		o.shift()
		if rise := o.rise(); rise > 0 {
			rises = append(rises, rise)
		}
		o.shiftBack()
	}
	slices.Sort(rises)
	return float64(rises[len(rises)/2])
}

// rise returns what the last shift added to the cost of the score.
func (o *Optimiser) rise() (rise float32) {
	for _, s := range o.moved { // which may name a student twice
		if !o.summed[s] {
			o.summed[s] = true
			rise += o.costs[o.holds[s]] - o.costs[o.counted[s]]
		}
	}
	for _, s := range o.moved {
		o.summed[s] = false
	}
	o.ticks += 6 * uint64(len(o.moved))
	return rise
}

// chooseAny proposes to move any resource, mostly to a project that could use it.
func (o *Optimiser) chooseAny() {
	for o.moves = o.moves[:0]; len(o.moves) == 0; {
		r := anyOf(o.Annealer, o.movable)
		to := anyOf(o.Annealer, o.in.Fits(r))
		if p := &o.projects[to]; p.wanters > 0 && p.load < p.limit || o.random.IntN(8) == 0 {
			o.propose(r, to)
		}
		o.ticks += 6
	}
	if m := o.moves[0]; o.random.Float64() < swapShare {
		usable := o.usable[m.From]
		for i, skip := 0, o.random.IntN(len(usable)); i < len(usable); i++ {
			if r := usable[(skip+i)%len(usable)]; o.where[r] == m.To && o.capacity[r] != o.capacity[m.Resource] {
				o.propose(r, m.From)
				return
			}
		}
	}
	o.makeUp(plainGait.followUp)
}

// step tries one change, and keeps it by the Metropolis rule. Most changes cost more
// in score than the claims could repay, and those need no look at the claims.
func (o *Optimiser) step() {
	o.steps++
	o.heat *= o.cooling
	id, repayable := int32(noBlock), 0.0
	if !o.claimsAllowed && o.faults > 0 && o.random.Float64() < faultShare {
		id = anyOf(o.Annealer, o.faulty)
		o.choose(&o.blocks[id])
	} else {
		o.chooseAny()
	}
	if !o.claimsAllowed {
		repayable = float64(o.blocks[o.projects[o.moves[0].To].block].cost) / o.claimHeat
	}
	o.shift()
	allowed := o.random.ExpFloat64() - float64(o.rise())/o.heat
	o.ticks += 80
	switch {
	case allowed+repayable < 0:
		o.shiftBack()
	case o.claimsAllowed:
		o.recount()
		o.untouch()
		o.arrive()
	default:
		o.survey()
		if limit := float32(allowed * o.claimHeat); o.weighTouched(limit) <= limit {
			o.keepPaths()
			o.adopt()
			o.arrive()
		} else {
			o.undo()
		}
	}
	if id != noBlock {
		o.count(id)
	}
}

// arrive ends a step that is kept, and holds the pair if it is the best so far.
func (o *Optimiser) arrive() {
	for _, c := range o.before {
		s, first := int(c.of), o.first[c.of]
		for level := range o.score {
			o.score[level] += o.scale.Cost(level, s, int(o.holds[s]-first)) - o.scale.Cost(level, s, int(c.was-first))
		}
		o.ticks += 3 * uint64(len(o.score))
	}
	o.commit()
	if slices.Compare(o.score, o.record) >= 0 || !o.claimsAllowed && o.faults > 0 {
		return
	}
	if !o.claimsAllowed && 3*o.finder.Work() <= o.Work() {
		o.examine()
		if o.faults > 0 {
			return
		}
	}
	sol := o.Solution()
	o.held = &sol
	copy(o.record, o.score)
}
