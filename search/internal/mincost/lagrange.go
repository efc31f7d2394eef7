package mincost

import (
	"context"
	"math"
	"slices"
)

// one is a cost of 1 in the fixed-point numbers of the Lagrangian bound. Floating
// point only suggests prices; the bound at any prices is exact.
const one = 1 << 12

// A lagrangian bounds one level of the score, among the matchings that are no worse
// than the incumbent at each level before it.
//
// It drops the rules that a student has one project and a resource goes to one, and
// puts prices on them instead. Each project then solves a knapsack problem of its
// own: it buys whole resources, and fills them with the students who gain it most.
// That sees what the flow cannot, that a large room does not suit a small demand.
// The earlier levels join the cost with fixed weights.
type lagrangian struct {
	*model
	level   int
	weights []int   // by earlier level
	bids    [][]bid // by project
	outside []int   // by student: her cost if unplaced
	start   prices  // the latest that served
	tuned   bool    // start is the result of an ascent
}

// A bid is a student with her cost at a project.
type bid struct{ student, cost int }

// prices holds what each student is worth, and then what a resource of each class
// costs. No student is worth more than her cost if unplaced, and no resource costs
// less than nothing.
type prices []int

const (
	// firstWeight is how much more each level weighs than the next, until that proves
	// too little; maxWeightRounds bounds how often it is doubled.
	firstWeight     = 4
	maxWeightRounds = 16
	// maxKnapsacks bounds the cells of all the projects' tables. Past it, the flow is
	// the only bound.
	maxKnapsacks = 1 << 26
)

// newLagrangian chooses weights under which the flow in a box respects the
// incumbent's earlier levels, and takes its first prices from that flow. It returns
// nil if the instance is too large for it, or the numbers could overflow.
func (m *model) newLagrangian(ctx context.Context, level int, box []span, incumbent []int) (*lagrangian, error) {
	cells := 0
	for _, o := range m.options {
		cells += len(m.classes[o.class].resources) * (1 + m.in.Limit(o.project))
	}
	if cells > maxKnapsacks {
		return nil, nil
	}
	l := &lagrangian{model: m, level: level, weights: make([]int, level)}
	for earlier := range l.weights {
		l.weights[earlier] = firstWeight * (level - earlier)
	}
	n, costs := m.newNetwork(), make([]int, len(m.arcs))
	m.confine(n, box)
	for range maxWeightRounds {
		for a := range m.pairs {
			costs[a] = m.cost(level, int32(a))
			for earlier, weight := range l.weights {
				costs[a] += weight * m.cost(earlier, int32(a))
			}
		}
		m.ticks += uint64(4 * len(m.pairs) * (level + 1))
		// No sum has more terms than this, and none is more than twice the dearest cost.
		if terms := float64(cells + len(m.pairs) + level*m.in.Students()); terms*2*one*float64(slices.Max(costs)) > 1<<60 {
			return nil, nil
		}
		if err := n.optimise(ctx, 0, func(a int32) int { return costs[a] }); err != nil {
			return nil, err
		}
		kept := 0 // levels
		for kept < level && m.total(n, kept) <= incumbent[kept] {
			kept++
		}
		if kept == level {
			l.load(n, costs)
			return l, nil
		}
		for earlier := range kept + 1 {
			l.weights[earlier] *= 2
		}
	}
	return nil, nil
}

// load takes the costs of the arcs, and prices from the potentials of their best flow.
// Those are a corner from which no single subgradient leads up, so seats start half a
// point dearer.
func (l *lagrangian) load(n *network, costs []int) {
	students := l.in.Students()
	l.bids, l.outside = make([][]bid, l.in.Projects()), make([]int, students)
	l.start = slices.Repeat(prices{math.MaxInt}, students+len(l.classes))
	seatPrice := func(node int32) int {
		if int(node) == l.sink() {
			return 0
		}
		return min(max(n.potential[l.sink()]-n.potential[node], 0), 1<<40)*one + one/2
	}
	for a, pair := range l.pairs {
		s, cost := int(pair.student), costs[a]*one
		l.start[s] = min(l.start[s], cost+seatPrice(l.arcs[a].to))
		if wants := l.in.Wants(s); int(pair.position) < len(wants) {
			l.bids[wants[pair.position]] = append(l.bids[wants[pair.position]], bid{s, cost})
		} else {
			l.outside[s] = cost
		}
	}
	dearest := slices.Max(l.outside)
	for c, class := range l.classes {
		l.start[students+c] = class.capacity * min(seatPrice(int32(l.classNode(c))), dearest)
	}
}

// bound returns, in fixed point, the bound at some prices. It leaves in slope how
// the bound changes with each price, and in counts what each option bought.
func (l *lagrangian) bound(k *knapsack, box []span, at prices, incumbent []int, slope []float32, counts []int) (bound int) {
	students := l.in.Students()
	for earlier, weight := range l.weights {
		bound -= weight * incumbent[earlier] * one
	}
	for s, worth := range at[:students] {
		bound += worth
		slope[s] = 1
	}
	for c := range l.classes {
		left := l.unplaced(box, c)
		bound -= left * at[students+c]
		slope[students+c] = float32(-left)
	}
	for p := range l.bids {
		k.load(l, p, box, at)
		profit, seats := k.solve(noOption, 0)
		bound -= profit
		for _, g := range k.gains[:min(seats, len(k.gains))] {
			slope[l.bids[p][k.bidOf(g)].student]--
		}
		for _, o := range l.offers[p] {
			counts[o] = 0
		}
		for _, o := range k.bought(seats) {
			counts[o]++
			slope[students+l.options[o].class]++
		}
	}
	return bound
}

// An ascent is the scratch space of [lagrangian.ascend].
type ascent struct {
	knapsack
	trial            prices
	slope, direction []float32
	counts           []int
	// shares holds, by option, a running mean of how many more resources than the
	// box's least it bought. It tends to a solution of the relaxation.
	shares []float32
}

// An effort is how many steps an ascent takes, and how fast failures shorten them.
type effort struct {
	steps   int
	slowing float64
}

var thorough, brief = effort{300, 0.96}, effort{25, 0.9}

// ascend moves the prices towards a higher bound by the volume algorithm, a
// subgradient method that averages its directions. It returns the best bound, once
// that passes enough or the steps are used up.
func (l *lagrangian) ascend(ctx context.Context, a *ascent, box []span, at prices, incumbent []int, enough int, e effort) int {
	students, dearest := l.in.Students(), slices.Max(l.outside)
	best := l.bound(&a.knapsack, box, at, incumbent, a.direction, a.counts)
	for o, n := range a.counts {
		a.shares[o] = float32(n)
	}
	pace := 0.2
	for step := 0; step < e.steps && best <= enough && ctx.Err() == nil; step++ {
		// A resource's price moves as far as those of all its seats would.
		var norm float64
		for i, d := range a.direction {
			switch {
			case i < students && (d < 0 || at[i] < l.outside[i]):
				norm += float64(d * d)
			case i >= students && (d > 0 || at[i] > 0):
				norm += float64(d*d) * float64(l.classes[i-students].capacity)
			}
		}
		if norm < 1e-6 {
			break
		}
		length := min(pace*float64(enough+one-best)/norm, float64(dearest))
		for i, d := range a.direction {
			if i < students {
				a.trial[i] = min(max(at[i]+int(length*float64(d)), 0), l.outside[i])
			} else {
				capacity := l.classes[i-students].capacity
				a.trial[i] = min(max(at[i]+int(length*float64(d)*float64(capacity)), 0), dearest*capacity)
			}
		}
		bound := l.bound(&a.knapsack, box, a.trial, incumbent, a.slope, a.counts)
		blend := max(0.05, 1/float32(step+2))
		for i, g := range a.slope {
			a.direction[i] += blend * (g - a.direction[i])
		}
		for o, n := range a.counts {
			a.shares[o] += blend * (float32(n) - a.shares[o])
		}
		if bound > best {
			best, pace = bound, min(pace*1.2, 2)
			copy(at, a.trial)
		} else {
			pace *= e.slowing
		}
		l.ticks += uint64(10 * len(at))
	}
	copy(l.start, at)
	l.tuned = true
	return best
}

// penalties returns, by option, how much the bound at some prices rises if the
// option takes more than the box's least, and how much if it takes no more.
func (l *lagrangian) penalties(k *knapsack, box []span, at prices) (more, none []int) {
	more, none = make([]int, len(box)), make([]int, len(box))
	for p, offers := range l.offers {
		k.load(l, p, box, at)
		profit, seats := k.solve(noOption, 0)
		bought := slices.Clone(k.bought(seats))
		for _, o := range offers {
			switch {
			case box[o].lo == box[o].hi:
			case slices.Contains(bought, o):
				without, _ := k.solve(o, 0)
				none[o] = profit - without
			default:
				with, _ := k.solve(noOption, l.capacityOf(o))
				if box[o].hi == box[o].lo+1 {
					with, _ = k.solve(o, l.capacityOf(o))
				}
				more[o] = max(profit-with+at[l.in.Students()+l.options[o].class], 0)
			}
		}
	}
	return more, none
}
