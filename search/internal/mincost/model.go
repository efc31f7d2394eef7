package mincost

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// A model is an instance as an integer program. Its variables are the options.
//
// In its network, each student sends one unit to the sink: directly if she is
// unplaced, or else through a project, that project's limit, and then either the
// seats that it surely has or a class that may give it more.
type model struct {
	in      *spr.Instance
	scale   *spr.Scale
	classes []class
	options []option
	offers  [][]int // by project: its options
	pairs   []pair  // by arc; the students' arcs come first
	arcs    []arc
	supply  []int
	ticks   uint64 // about a nanosecond each
}

// A class is the resources that have one capacity and fit the same projects.
type class struct {
	capacity   int
	resources  []int
	first, end int // its options
}

// An option is how many resources of a class go to a project.
type option struct{ class, project int }

// A pair is a student and a position in her Wants, or its length for no place.
type pair struct{ student, position int32 }

// A span is the values that an option may take, both ends included.
type span struct{ lo, hi int }

func newModel(in *spr.Instance, scale *spr.Scale) *model {
	m := &model{in: in, scale: scale, offers: make([][]int, in.Projects())}
	m.groupResources()
	add := func(from, to, capacity int) {
		m.arcs = append(m.arcs, arc{from: int32(from), to: int32(to), capacity: int32(capacity)})
	}
	m.supply = make([]int, m.sink()+1)
	for s := range in.Students() {
		m.supply[s] = 1
		m.supply[m.sink()]--
		for i, p := range in.Wants(s) {
			m.pairs = append(m.pairs, pair{int32(s), int32(i)})
			add(s, m.projectNode(p), 1)
		}
		m.pairs = append(m.pairs, pair{int32(s), int32(len(in.Wants(s)))})
		add(s, m.sink(), 1)
	}
	for p := range in.Projects() {
		add(m.seatsNode(p), m.sink(), 0)
	}
	for c := range m.classes {
		add(m.classNode(c), m.sink(), 0)
	}
	for _, o := range m.options {
		add(m.seatsNode(o.project), m.classNode(o.class), 0)
	}
	for p := range in.Projects() {
		add(m.projectNode(p), m.seatsNode(p), in.Limit(p))
	}
	return m
}

// groupResources makes the classes, in the order of their first resources.
// Decisions name options, and coordinators store decisions, so that order is fixed.
func (m *model) groupResources() {
	numbers := map[string]int{}
	var key []byte
	for r, capacity := range exchange.Capacities(m.in) {
		if capacity == 0 {
			continue
		}
		key = binary.AppendUvarint(key[:0], uint64(capacity))
		for _, p := range m.in.Fits(r) {
			key = binary.AppendUvarint(key, uint64(p))
		}
		c, met := numbers[string(key)]
		if !met {
			c = len(m.classes)
			numbers[string(key)] = c
			m.classes = append(m.classes, class{capacity: capacity, first: len(m.options), end: len(m.options) + len(m.in.Fits(r))})
			for _, p := range m.in.Fits(r) {
				m.offers[p] = append(m.offers[p], len(m.options))
				m.options = append(m.options, option{c, p})
			}
		}
		m.classes[c].resources = append(m.classes[c].resources, r)
	}
}

func (m *model) projectNode(p int) int { return m.in.Students() + p }
func (m *model) seatsNode(p int) int   { return m.projectNode(m.in.Projects()) + p }
func (m *model) classNode(c int) int   { return m.seatsNode(m.in.Projects()) + c }
func (m *model) sink() int             { return m.classNode(len(m.classes)) }

func (m *model) seatsArc(p int) int  { return len(m.pairs) + p }
func (m *model) classArc(c int) int  { return m.seatsArc(m.in.Projects()) + c }
func (m *model) optionArc(o int) int { return m.classArc(len(m.classes)) + o }

func (m *model) capacityOf(o int) int { return m.classes[m.options[o].class].capacity }

func (m *model) newNetwork() *network { return newNetwork(m.arcs, m.supply, &m.ticks) }

// wholeBox returns the span of each option before any decision.
func (m *model) wholeBox() []span {
	box := make([]span, len(m.options))
	for o := range box {
		box[o].hi = len(m.classes[m.options[o].class].resources)
	}
	for c := range m.classes {
		m.tighten(box, c)
	}
	return box
}

// unplaced returns how many resources of a class have no project yet.
func (m *model) unplaced(box []span, c int) int {
	left := len(m.classes[c].resources)
	for _, s := range box[m.classes[c].first:m.classes[c].end] {
		left -= s.lo
	}
	return left
}

// tighten narrows a class's options so that they can add up to its resources, and
// reports whether they can.
func (m *model) tighten(box []span, c int) bool {
	spans := box[m.classes[c].first:m.classes[c].end]
	left, room := m.unplaced(box, c), 0
	for _, s := range spans {
		if s.lo > s.hi {
			return false
		}
		room += s.hi - s.lo
	}
	if left < 0 || left > room {
		return false
	}
	for i, s := range spans {
		spans[i] = span{max(s.lo, s.hi-(room-left)), min(s.hi, s.lo+left)}
	}
	return true
}

// sureSeats returns the seats that p has anywhere in the box, up to its limit.
func (m *model) sureSeats(box []span, p int) (seats int) {
	for _, o := range m.offers[p] {
		seats += box[o].lo * m.capacityOf(o)
	}
	return min(seats, m.in.Limit(p))
}

// confine gives a network the capacities of a box, with its unplaced resources
// divisible. Every matching that an allocation in the box seats is then a flow.
func (m *model) confine(n *network, box []span) {
	for p := range m.offers {
		n.setCapacity(m.seatsArc(p), m.sureSeats(box, p))
	}
	for c, class := range m.classes {
		n.setCapacity(m.classArc(c), min(m.unplaced(box, c)*class.capacity, m.in.Students()))
	}
	for o, s := range box {
		n.setCapacity(m.optionArc(o), min((s.hi-s.lo)*m.capacityOf(o), m.in.Students()))
	}
	m.ticks += uint64(20 * len(box))
}

// solve finds the best flow in a box, and its score. If that does not beat incumbent,
// which may be nil, it returns nil as soon as it can tell.
func (m *model) solve(ctx context.Context, n *network, box []span, incumbent []int) (score []int, err error) {
	m.confine(n, box)
	for level := range m.scale.Levels() {
		if err := n.optimise(ctx, level, func(a int32) int { return m.cost(level, a) }); err != nil {
			return nil, err
		}
		score = append(score, m.total(n, level))
		if incumbent != nil && slices.Compare(score, incumbent[:level+1]) > 0 {
			return nil, nil
		}
	}
	if slices.Equal(score, incumbent) {
		return nil, nil
	}
	return score, nil
}

func (m *model) cost(level int, arc int32) int {
	if int(arc) >= len(m.pairs) {
		return 0
	}
	return m.scale.Cost(level, int(m.pairs[arc].student), int(m.pairs[arc].position))
}

// total returns what a flow costs at a level.
func (m *model) total(n *network, level int) (total int) {
	for a := range m.pairs {
		if n.arcs[a].flow > 0 {
			total += m.cost(level, int32(a))
		}
	}
	m.ticks += uint64(2 * len(m.pairs))
	return total
}

// matching reads the students' projects off a flow.
func (m *model) matching(n *network) spr.Matching {
	matching := slices.Repeat(spr.Matching{spr.Nowhere}, m.in.Students())
	for a, pair := range m.pairs {
		if wants := m.in.Wants(int(pair.student)); n.arcs[a].flow > 0 && int(pair.position) < len(wants) {
			matching[pair.student] = wants[pair.position]
		}
	}
	return matching
}

// allocation returns one that gives each option its count. Resources that those
// leave over go to the first project that they fit.
func (m *model) allocation(counts []int) spr.Allocation {
	allocation := slices.Repeat(spr.Allocation{spr.Nowhere}, m.in.Resources())
	for r := range allocation {
		if fits := m.in.Fits(r); len(fits) > 0 {
			allocation[r] = fits[0]
		}
	}
	for _, class := range m.classes {
		rest := class.resources
		for o := class.first; o < class.end; o++ {
			for _, r := range rest[:counts[o]] {
				allocation[r] = m.options[o].project
			}
			rest = rest[counts[o]:]
		}
	}
	return allocation
}

// Bound returns the best profile when resources may be divided. No feasible
// matching is better.
func Bound(ctx context.Context, in *spr.Instance, scale *spr.Scale) (bound spr.Profile, work uint64, err error) {
	m := newModel(in, scale)
	n := m.newNetwork()
	if _, err := m.solve(ctx, n, m.wholeBox(), nil); err != nil {
		return spr.Profile{}, 0, err
	}
	return in.Profile(m.matching(n)), m.ticks / 1000, nil
}
