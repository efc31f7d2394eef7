package pack

import (
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
)

const unbounded = math.MaxInt / 4

// A network is what is left of one question. Seats flow along its arcs:
//
//	class ──▶ bin ──▶ gate ──▶ group
//
// A bin is a project. A class gives whole resources. The token is one more
// class, of one seat, that stands for a demand's relief. Gates and groups appear
// only where students have a choice of project: a group needs a seat for each of
// its students, and the arc into a gate bounds how many the project may take.
//
// A solution leaves no node in debt. Every rule keeps at least one solution if
// there is one, and gives no new ones.
//
// Invariants, which network.check in the tests confirms wherever a search branches:
//   - degree counts the live arcs at each node;
//   - a class has count resources of its size, and no live arc if that is none;
//   - no flow is negative.
//
// Nodes are numbered bins first, then classes, the token, gates and groups. The
// arcs of the classes come first. In a network of every project, bins and those
// arcs have the numbers that the Packer gives them.
type network struct {
	*work.Meter
	stop        func(spent uint64) bool // see [Packer.Confine]
	serial      int                     // counts the networks built, from 1
	component   *Component              // if the network is all of one
	bins, token int
	nodes       []int // all of them, in an order that the search changes
	arcs        []link
	in, out     [][]int // arcs, by node
	binOf       []int   // by project, for those that have a bin
	// By arc of a class: the Packer's arc, and the resources that it holds there.
	origin, held []int
	given        []int // by arc: what confinement placed

	// By node. The search changes the first five through set.
	have   []int // seats to give or, if negative, to get
	size   []int // of each resource of a class
	count  []int // of the resources of a class
	degree []int // live arcs
	summed []int // the slack at which a bin's sums were last examined
	excess []int // have, plus flow in, less flow out
	weight []float64
	mark   []int // equal to epoch where visited
	note   []int // what the visit found
	epoch  int
	queue  []int

	trail []change
	sums  sums
	memo  memo
	lp    relaxation
	table table
	// merit holds the part of the latest searches that each method decided. Branching
	// with prices counts with the linear program.
	merit    [priced]float64
	auction  auction
	knapsack knapsack
	dfs      dfs
}

// A link is an arc of a network. It is dead once its upper bound is 0.
type link struct {
	tail, head  int
	upper, flow int
	placed      int // resources or students put on it for good
}

type change struct {
	cell *int
	old  int
}

// stale marks a bin whose sums must be examined again.
const stale = -1

func (n *network) reset(bins, classes int) {
	n.bins, n.token = bins, bins+classes
	n.origin, n.held, n.serial, n.component = n.origin[:0], n.held[:0], n.serial+1, nil
	n.nodes, n.arcs, n.have, n.size, n.trail = n.nodes[:0], n.arcs[:0], n.have[:0], n.size[:0], n.trail[:0]
}

func (n *network) addNode(have, size int) int {
	v := len(n.nodes)
	n.nodes, n.have, n.size = append(n.nodes, v), append(n.have, have), append(n.size, size)
	if v == len(n.in) {
		n.in, n.out = append(n.in, nil), append(n.out, nil)
	}
	n.in[v], n.out[v] = n.in[v][:0], n.out[v][:0]
	return v
}

func (n *network) connect(tail, head, upper, flow int) {
	n.out[tail], n.in[head] = append(n.out[tail], len(n.arcs)), append(n.in[head], len(n.arcs))
	n.arcs = append(n.arcs, link{tail: tail, head: head, upper: upper, flow: flow})
}

// start ends the building. The trail points into the tables, so none may grow
// after it.
func (n *network) start() {
	nodes := len(n.nodes)
	for _, table := range [...]*[]int{&n.count, &n.degree, &n.summed, &n.excess, &n.mark, &n.note} {
		*table = resized(*table, nodes)
	}
	n.weight = resized(n.weight, nodes)
	for v := range nodes {
		n.degree[v], n.summed[v], n.weight[v] = len(n.in[v])+len(n.out[v]), stale, 1
		if n.isClass(v) {
			n.count[v] = n.have[v] / n.size[v]
		}
	}
	n.given = resized(n.given, len(n.arcs))
	clear(n.given)
	n.dfs = dfs{began: n.Steps, bump: 1}
	n.Steps += 2 * (nodes + len(n.arcs))
}

// resized returns a table of the given length that holds anything.
func resized[T any](table []T, length int) []T { return slices.Grow(table[:0], length)[:length] }

func (n *network) isClass(v int) bool { return v >= n.bins && v <= n.token }

func (n *network) set(cell *int, value int) {
	if *cell != value {
		n.trail, *cell = append(n.trail, change{cell, *cell}), value
	}
}

func (n *network) add(cell *int, amount int) { n.set(cell, *cell+amount) }

func (n *network) undo(mark int) {
	for _, c := range slices.Backward(n.trail[mark:]) {
		*c.cell = c.old
	}
	n.Steps += len(n.trail) - mark
	n.trail = n.trail[:mark]
	if mark < n.lp.since {
		n.lp.serial = 0
	}
}

// narrow lowers the upper bound of an arc.
func (n *network) narrow(a, upper int) {
	l := &n.arcs[a]
	if upper >= l.upper {
		return
	}
	n.set(&l.upper, upper)
	if upper == 0 {
		n.add(&n.degree[l.tail], -1)
		n.add(&n.degree[l.head], -1)
	}
	if l.head < n.bins {
		n.set(&n.summed[l.head], stale)
	} else if l.tail < n.bins {
		n.set(&n.summed[l.tail], stale)
	}
}

func (n *network) kill(arcs []int) {
	for _, a := range arcs {
		n.narrow(a, 0)
	}
}

// ban kills an arc of a class on which no solution has a resource, and reports
// whether a solution may remain. A spare resource never harms one, so none does
// if the class has nowhere left to go.
func (n *network) ban(a int) bool {
	n.narrow(a, 0)
	return n.degree[n.arcs[a].tail] > 0
}

// restock changes what a class holds.
func (n *network) restock(v, count, size int) {
	n.set(&n.count[v], count)
	n.set(&n.size[v], size)
	n.set(&n.have[v], count*size)
	for _, a := range n.out[v] {
		if l := &n.arcs[a]; count == 0 {
			n.narrow(a, 0)
		} else if l.upper > 0 {
			n.set(&n.summed[l.head], stale)
		}
	}
}

// deliver records that an arc carries, for good, so many things and seats.
func (n *network) deliver(a, things, seats int) {
	l := &n.arcs[a]
	n.add(&l.placed, things)
	n.add(&n.have[l.head], seats)
	n.set(&l.flow, max(l.flow-seats, 0))
}

// place puts resources of a class on one of its arcs.
func (n *network) place(a, resources int) {
	v := n.arcs[a].tail
	n.deliver(a, resources, resources*n.size[v])
	n.restock(v, n.count[v]-resources, n.size[v])
}

// gate returns the arc from a bin to its gate, or nil if it has no live one.
func (n *network) gate(bin int) *link {
	if out := n.out[bin]; len(out) > 0 && n.arcs[out[0]].upper > 0 {
		return &n.arcs[out[0]]
	}
	return nil
}

// usableSeats returns the most seats that a bin can still put to use.
func (n *network) usableSeats(bin int) int {
	if g := n.gate(bin); g != nil {
		return g.upper - n.have[bin]
	}
	return -n.have[bin]
}

// live returns the first live arc of a list that has one.
func (n *network) live(arcs []int) int {
	return arcs[slices.IndexFunc(arcs, func(a int) bool { return n.arcs[a].upper > 0 })]
}
