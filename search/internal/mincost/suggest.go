package mincost

import (
	"context"
	"slices"
)

const (
	movesPerResource = 300
	hottest          = 1.1 * one // the most that a first move is typically allowed to lose
)

// suggest rounds a node's relaxation to an allocation, and keeps the best matching
// that it seats if that beats the incumbent. Any such matching helps, so the
// allocation may leave the node.
func (s *Solver) suggest(ctx context.Context, l *lagrangian, box []span) error {
	defer func(before uint64) { s.rounding += s.ticks - before }(s.ticks)
	places := s.round(box)
	s.shuffle(l.earnings(l.start, s.random.IntN(one)), places)
	counts, fixed := make([]int, len(s.options)), make([]span, len(s.options))
	for _, o := range places {
		counts[o]++
		fixed[o] = span{counts[o], counts[o]}
	}
	score, err := s.solve(ctx, s.seated, fixed, s.incumbent)
	if score != nil {
		s.keep(s.seated, counts, score)
	}
	return err
}

// round returns an option for each resource: the one whose share is least met.
func (s *Solver) round(box []span) (places []int) {
	var unmet []float32
	for _, class := range s.classes {
		unmet = unmet[:0]
		for o := class.first; o < class.end; o++ {
			unmet = append(unmet, float32(box[o].lo)+s.ascent.shares[o])
		}
		for range class.resources {
			i := slices.Index(unmet, slices.Max(unmet))
			unmet[i]--
			places = append(places, class.first+i)
		}
		s.ticks += uint64(2 * len(class.resources) * len(unmet))
	}
	return places
}

// earnings returns, by project and seats, the sum of so many of its best gains. Prices
// leave many students indifferent, so a premium on each makes it pay to seat them.
func (l *lagrangian) earnings(at prices, premium int) [][]int {
	earnings := make([][]int, len(l.bids))
	var gains []int
	for p, bids := range l.bids {
		gains = gains[:0]
		for _, b := range bids {
			if gain := min(at[b.student]+premium, l.outside[b.student]) - b.cost; gain > 0 {
				gains = append(gains, gain)
			}
		}
		slices.Sort(gains)
		earnings[p] = make([]int, 1+min(len(gains), l.in.Limit(p)))
		for i := range earnings[p][1:] {
			earnings[p][i+1] = earnings[p][i] + gains[len(gains)-1-i]
		}
		l.ticks += uint64(2*len(bids) + 40*len(gains))
	}
	return earnings
}

// shuffle moves resources to raise the projects' total earnings. Those stand in for
// the objective, and unlike it take no flow to work out. A step moves a resource, and
// perhaps one that was there onwards; ever fewer steps that lose are taken.
func (s *Solver) shuffle(earnings [][]int, places []int) {
	seats, held := make([]int, len(earnings)), make([][]int, len(earnings))
	var movable []int
	for r, o := range places {
		p := s.options[o].project
		seats[p] += s.capacityOf(o)
		if class := s.classes[s.options[o].class]; class.end-class.first > 1 {
			movable, held[p] = append(movable, r), append(held[p], r)
		}
	}
	add := func(o, sign int) (gain int) {
		p := s.options[o].project
		earns := earnings[p]
		before := earns[min(seats[p], len(earns)-1)]
		seats[p] += sign * s.capacityOf(o)
		return earns[min(seats[p], len(earns)-1)] - before
	}
	shift := func(from, to int) (gain int) { return add(from, -1) + add(to, 1) }
	elsewhere := func(r int) int {
		class := &s.classes[s.options[places[r]].class]
		o := class.first + s.random.IntN(class.end-class.first-1)
		if o >= places[r] {
			o++
		}
		return o
	}
	place := func(r, o int) {
		from, to := s.options[places[r]].project, s.options[o].project
		held[from] = slices.DeleteFunc(held[from], func(other int) bool { return other == r })
		places[r], held[to] = o, append(held[to], r)
	}
	steps := movesPerResource * len(movable)
	heat := hottest * (0.1 + 0.9*s.random.Float64())
	for step := range steps {
		allowed := -int(heat * float64(steps-step) / float64(steps) * s.random.ExpFloat64())
		r := movable[s.random.IntN(len(movable))]
		to := elsewhere(r)
		gain := shift(places[r], to)
		if gain >= allowed {
			place(r, to)
			continue
		}
		if there := held[s.options[to].project]; len(there) > 0 {
			second := there[s.random.IntN(len(there))]
			onward := elsewhere(second)
			if gain+shift(places[second], onward) >= allowed {
				place(r, to)
				place(second, onward)
				continue
			}
			shift(onward, places[second])
		}
		shift(to, places[r])
	}
	s.ticks += uint64(90 * steps)
}
