package pack

import (
	"context"
	"slices"
)

const (
	// glance is the failures within which branching ends most questions. That costs less
	// than the linear program takes to start, so those questions earn it no credit.
	glance = 3
	// minRelaxedBins is the fewest projects for which the linear program may go first.
	minRelaxedBins = 8
	// maxRebate is about how many searches a cut from the linear program saves.
	maxRebate = 8
)

// A Demand asks for the seats that each project needs, with a small change.
type Demand struct {
	// Gainer needs a seat more, unless it is Nowhere.
	Gainer int
	// Relief lists other projects, of which any one may fall a seat short.
	Relief []int
	// Step marks a demand whose answer only leads to further demands; see
	// [Packer.Confine].
	Step bool
}

// Meet reports whether some allocation meets d, and if so makes one current.
// Otherwise the current one stays. The needs never change. The error is ctx's,
// [work.ErrBudget] or a [*Fork], and with one, false proves nothing.
func (k *Packer) Meet(ctx context.Context, d Demand) (bool, error) {
	if err := k.meter.Begin(ctx); err != nil {
		return false, err
	}
	if met, decided := k.tryQuickly(d); decided {
		return met, nil
	}
	if short, err := k.shortage(); short != nil || err != nil {
		return false, err
	}
	// Steps, such as a dictatorship's, seldom end so soon, and a glance would only add to their cost.
	if len(k.confined) == 0 && !d.Step {
		if ok, done := k.net.run(plain, glance); done {
			return k.conclude(d, ok, k.net.Err)
		}
	}
	if k.relaxFirst() {
		return false, nil
	}
	began := k.meter.Steps
	ok, err := k.search(d)
	if !ok {
		k.credit += k.meter.Steps - began
		k.searched += (k.meter.Steps - began - k.searched) / 4
	}
	return k.conclude(d, ok, err)
}

// conclude adopts the solution that a search has placed, or learns from its failure.
func (k *Packer) conclude(d Demand, ok bool, err error) (bool, error) {
	switch {
	case ok:
		k.adopt()
	case err != nil:
	case k.net.dfs.byPrices:
		k.learnPrices()
	case d.Step || len(k.confined) == 0:
		k.learnNogood()
	}
	return ok, err
}

// relaxFirst tries the linear program before a long search, if it has the credit, and
// reports whether it refuted the demand at hand. Its cut refutes many later demands
// that a search would each have to take up. So each search that says no earns it
// as many steps, and it pays for its own, less a rebate where it succeeds.
func (k *Packer) relaxFirst() bool {
	n, began := &k.net, k.meter.Steps
	affordable := k.searched > 0 && k.credit >= 4*k.searched
	if !affordable || n.bins < minRelaxedBins || !slices.ContainsFunc(n.nodes, n.divided) {
		return false
	}
	k.widen()
	refuted := n.refutedByLP(n.nodes, began+k.credit)
	if refuted {
		k.learnPrices()
		k.credit += min(k.meter.Steps-began, maxRebate*k.searched)
	}
	k.credit -= k.meter.Steps - began
	return refuted
}

// widen builds the network again for the whole component, if the demand at hand
// has just one, so that the linear program can go on from its last basis.
func (k *Packer) widen() {
	c := k.component[k.short[0]]
	elsewhere := func(p int) bool { return k.component[p] != c }
	if k.net.component == c || len(c.Projects)+c.classes >= maxLPRows || slices.ContainsFunc(k.short, elsewhere) {
		return
	}
	k.gatherAll(c.Projects)
	k.build(k.wanted)
	k.net.start()
	k.net.component = c
}

// search decides the demand at hand, whose network must have been built. It leaves
// the network that it searched, with the solution placed if there is one.
func (k *Packer) search(d Demand) (bool, error) {
	n := &k.net
	if len(k.confined) > 0 {
		k.gatherAll(nil)
		k.build(k.wanted)
		n.start()
		if !n.confine(k.confined, !d.Step) {
			return false, nil
		}
		return n.search()
	}
	if ok, done := n.run(plain, firstRun); done {
		return ok, n.Err
	}
	k.widen()
	return n.search()
}

// Repair looks briefly for a few moves that meet d, and makes them if it finds
// them. No fewer moves would do. Failure proves nothing.
func (k *Packer) Repair(d Demand) bool {
	met, _ := k.tryQuickly(d)
	return met
}

// tryQuickly tries the methods that need no network. It leaves d the demand at hand.
func (k *Packer) tryQuickly(d Demand) (met, decided bool) {
	k.pose(d)
	short := k.short
	if len(short) == 0 {
		return true, true
	}
	if k.cuts.refute(d, short, k.need) || k.starved() {
		return false, true
	}
	arcs := k.component[short[0]].arcs
	if len(short) > 1 {
		arcs = len(k.arcs)
	}
	met = k.repairer.run(nil, repairSteps+min(4*arcs, tidySteps))
	return met, met
}

// pose makes d the demand at hand, and lists the projects that lack seats under it.
func (k *Packer) pose(d Demand) {
	k.gainer, k.loser, k.short = d.Gainer, Nowhere, k.short[:0]
	k.relief.clear()
	if len(d.Relief) == 1 {
		k.loser = d.Relief[0]
	} else {
		for _, p := range d.Relief {
			k.relief.add(p)
		}
	}
	k.meter.Steps += 2 + len(d.Relief) + len(k.suspects.list)
	k.suspects.keep(func(p int) bool { return k.seats[p] < k.need[p] })
	for _, p := range k.suspects.list {
		if k.seats[p] < k.wanted(p) {
			k.short = append(k.short, p)
		}
	}
	if p := d.Gainer; p != Nowhere && !k.suspects.has[p] && k.seats[p] < k.wanted(p) {
		k.short = append(k.short, p)
	}
}

// wanted returns the seats that p needs under the demand at hand, before any
// choice of relief.
func (k *Packer) wanted(p int) int { return k.need[p] + one(p == k.gainer) - one(p == k.loser) }

// gather lists as donors the projects that lack seats, and every project that
// holds a resource that fits a donor. No other project's seats can ever reach
// them, and no other lacks any, so the demand can be met exactly if it can be
// among the donors. It stops, and returns false, at a donor that passes stop.
func (k *Packer) gather(stop func(p int) bool) bool {
	k.donors.clear()
	k.offered.clear()
	for _, p := range k.short {
		k.donors.add(p)
	}
	for i := 0; i < len(k.donors.list); i++ {
		p := k.donors.list[i]
		if stop(p) {
			return false
		}
		k.meter.Steps += len(k.inflow[p])
		for _, in := range k.inflow[p] {
			if !k.offered.add(k.arcs[in].class) {
				continue
			}
			c := &k.classes[k.arcs[in].class]
			k.meter.Steps += c.end - c.first
			for a := c.first; a < c.end; a++ {
				if k.held[a] > 0 {
					k.donors.add(k.arcs[a].project)
				}
			}
		}
	}
	return true
}

// gatherAll makes donors of a component's projects, or of all if there are none.
func (k *Packer) gatherAll(projects []int) {
	k.donors.clear()
	k.offered.clear()
	if projects == nil {
		for p := range k.seats {
			k.donors.add(p)
		}
	}
	for _, p := range projects {
		k.donors.add(p)
	}
	for _, p := range k.donors.list {
		for _, a := range k.inflow[p] {
			k.offered.add(k.arcs[a].class)
		}
	}
}

// starved reports whether no donor has a seat to spare or to give up.
func (k *Packer) starved() bool {
	if !k.gather(func(p int) bool { return k.seats[p] > k.wanted(p) || k.relief.has[p] }) {
		return false
	}
	if len(k.donors.list) >= minStarvedCut {
		seats := 0
		for _, p := range k.donors.list {
			seats += k.seats[p]
		}
		k.donors.sort()
		k.learnShortage(k.donors.list, seats)
	}
	return true
}

// Shortage returns projects that together need more than all the resources
// that fit any of them hold. It returns nil if there are none, which means that
// the needs could be met if resources were divisible.
func (k *Packer) Shortage(ctx context.Context) ([]int, error) {
	if err := k.meter.Begin(ctx); err != nil {
		return nil, err
	}
	k.pose(Demand{Gainer: Nowhere})
	return k.shortage()
}

// shortage is Shortage for the demand at hand. It leaves that demand's network.
func (k *Packer) shortage() ([]int, error) {
	n := &k.net
	k.gather(func(int) bool { return false })
	k.build(k.wanted)
	n.start()
	if n.saturate(n.nodes) || n.Err != nil {
		return nil, n.Err
	}
	var short []int
	seats := 0
	for _, v := range n.queue {
		if v < n.bins {
			p := k.donors.list[v]
			short, seats = append(short, p), seats+k.fixed[p]
		} else if v != n.token {
			seats += n.have[v]
		}
	}
	slices.Sort(short)
	k.learnShortage(short, seats)
	return short, nil
}

// build starts a network of the donors and the classes offered to them, both in
// ascending order, with the current allocation as its flow.
func (k *Packer) build(need func(p int) int) {
	n := &k.net
	k.donors.sort()
	k.offered.sort()
	n.reset(len(k.donors.list), len(k.offered.list))
	for _, p := range k.donors.list {
		n.binOf[p] = n.addNode(k.fixed[p]-need(p), 0)
	}
	for _, class := range k.offered.list {
		c := &k.classes[class]
		v := n.addNode(c.size*len(c.members), c.size)
		for a := c.first; a < c.end; a++ {
			if p := k.arcs[a].project; k.donors.has[p] {
				n.connect(v, n.binOf[p], unbounded, k.held[a]*c.size)
				n.origin, n.held = append(n.origin, a), append(n.held, k.held[a])
			}
		}
	}
	n.addNode(1, 1)
	for _, p := range k.relief.list {
		if k.donors.has[p] {
			n.connect(n.token, n.binOf[p], unbounded, 0)
		}
	}
	k.meter.Steps += 4 * len(n.nodes)
}

// adopt makes the network's solution current. Resources that it did not place
// stay where they are.
func (k *Packer) adopt() {
	n := &k.net
	for i, c := range k.offered.list {
		arcs, left := n.out[n.bins+i], len(k.classes[c].members)
		for _, a := range arcs {
			left -= n.arcs[a].placed
		}
		for _, a := range arcs {
			placed := n.arcs[a].placed
			stay := min(left, max(n.held[a]-placed, 0))
			k.hold(n.origin[a], placed+stay)
			left -= stay
		}
	}
	k.meter.Steps += 2 * len(n.origin)
}
