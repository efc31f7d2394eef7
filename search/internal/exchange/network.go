package exchange

import (
	"math/bits"
	"slices"
)

// A nodeSet is a set of the nodes of a network. One word holds it, which is what makes
// the search for improvements cheap enough to run within others.
type nodeSet uint64

const (
	maxNodes = 63
	// entry is a further node, with one seat for the student who joins the entered project.
	entry = maxNodes
)

func only(node int) nodeSet         { return 1 << (node & 63) }
func (s nodeSet) has(node int) bool { return s&only(node) != 0 }
func (s nodeSet) first() int        { return bits.TrailingZeros64(uint64(s)) }
func (s nodeSet) size() int         { return bits.OnesCount64(uint64(s)) }

// A mover is a student, a resource or a token.
type mover struct {
	id       int
	seats    int     // that it brings to the node where it is
	options  nodeSet // where it may go; a student may also go home
	home, at int
}

const (
	student = -1 // as a mover's seats
	token   = -1 // as a mover's id
)

type node struct {
	students     []int32 // the movers who are here
	units, large []int32 // those of one seat, and of more, that may come here
	balance      int     // spare seats, or less than 0 if it is short

	// These two are up to date unless the node is stale.
	wishes  nodeSet // where its students may go
	sources nodeSet // their homes, and where its units are
}

// A step pairs a mover with a node.
type step struct {
	mover int32
	node  int
}

// A network is the residual graph of a flow of seats. A node can get a seat from
// another by taking a unit from there, or by sending a student there.
//
// Invariant: surplus and short hold the nodes whose balance is above and below 0.
type network struct {
	all                   nodeSet
	nodes                 [maxNodes + 1]node
	movers                []mover
	surplus, short, stale nodeSet

	open    nodeSet // where students may go
	entered int

	log    []step            // the moves so far, with the nodes that they left
	parent [maxNodes + 1]int // in the search for an augmenting path
	steps  uint64
}

// reset leaves so many nodes, with nothing at them.
func (n *network) reset(nodes int) {
	n.all, n.movers = only(nodes)-1|only(entry), n.movers[:0]
	n.surplus, n.short, n.stale = 0, 0, n.all
	for i := range nodes {
		x := &n.nodes[i]
		x.students, x.units, x.large, x.balance = x.students[:0], x.units[:0], x.large[:0], 0
	}
}

// add puts a mover at its home, whose balance counts it already.
func (n *network) add(m mover) {
	i := int32(len(n.movers))
	m.at = m.home
	n.movers = append(n.movers, m)
	if m.seats == student {
		n.nodes[m.at].students = append(n.nodes[m.at].students, i)
		return
	}
	for rest := m.options; rest != 0; rest &= rest - 1 {
		x := &n.nodes[rest.first()]
		if m.seats == 1 {
			x.units = append(x.units, i)
		} else {
			x.large = append(x.large, i)
		}
	}
}

// dropEdge stops the students at one node from going to another.
func (n *network) dropEdge(from, to int) {
	for _, i := range n.nodes[from].students {
		n.movers[i].options &^= only(to)
	}
	n.stale |= only(from)
}

func (n *network) credit(node, seats int) {
	x := &n.nodes[node]
	x.balance += seats
	n.surplus &^= only(node)
	n.short &^= only(node)
	if x.balance > 0 {
		n.surplus |= only(node)
	} else if x.balance < 0 {
		n.short |= only(node)
	}
}

// move is put, noted for rewind.
func (n *network) move(i int32, to int) {
	n.log = append(n.log, step{i, n.movers[i].at})
	n.put(i, to)
}

// rewind undoes all but the first so many moves.
func (n *network) rewind(moves int) {
	for _, s := range slices.Backward(n.log[moves:]) {
		n.put(s.mover, s.node)
	}
	n.log = n.log[:moves]
}

func (n *network) put(i int32, to int) {
	m := &n.movers[i]
	n.credit(m.at, -m.seats)
	n.credit(to, m.seats)
	switch m.seats {
	case student:
		left := n.nodes[m.at].students
		left[slices.Index(left, i)] = left[len(left)-1]
		n.nodes[m.at].students = left[:len(left)-1]
		n.nodes[to].students = append(n.nodes[to].students, i)
		n.stale |= only(m.at) | only(to)
	case 1:
		n.stale |= m.options
	}
	m.at = to
	n.steps += 4
}

// fresh returns a node, up to date.
func (n *network) fresh(node int) *node {
	x := &n.nodes[node]
	n.steps++
	if !n.stale.has(node) {
		return x
	}
	n.stale &^= only(node)
	x.wishes, x.sources = 0, 0
	for _, i := range x.students {
		x.wishes |= n.movers[i].options
		x.sources |= only(n.movers[i].home)
	}
	for _, i := range x.units {
		x.sources |= only(n.movers[i].at)
	}
	n.steps += uint64(len(x.students) + len(x.units))
	return x
}

// granted returns where students with some wishes may go.
func (n *network) granted(wishes nodeSet) nodeSet {
	if wishes.has(n.entered) {
		return wishes&n.open | only(entry)
	}
	return wishes & n.open
}

// suppliers returns the nodes from which one can get a seat.
func (n *network) suppliers(node int) nodeSet {
	x := n.fresh(node)
	return x.sources | n.granted(x.wishes)
}

// sink returns an open node whose students wish for no open one, or else any open node.
func (n *network) sink() int {
	for rest := n.open; rest != 0; rest &= rest - 1 {
		if n.fresh(rest.first()).wishes&n.open == 0 {
			return rest.first()
		}
	}
	return n.open.first()
}

// augment passes seats along shortest paths until no node is short, and then returns
// the empty set. Or else it returns nodes that are short in all, and have no supplier
// but each other.
func (n *network) augment() (cut nodeSet) {
	for n.short != 0 {
		start := n.short.first()
		seen := n.explore(start)
		if seen&n.surplus == 0 {
			return seen
		}
		for from := (seen & n.surplus).first(); from != start; from = n.parent[from] {
			n.move(n.carrier(from, n.parent[from]))
		}
	}
	return 0
}

// explore searches a node's suppliers breadth first, until it has seen a spare seat.
func (n *network) explore(start int) (seen nodeSet) {
	seen = only(start)
	for layer := seen; layer != 0; {
		before := seen
		for ; layer != 0; layer &= layer - 1 {
			node := layer.first()
			found := n.suppliers(node) &^ seen
			for rest := found; rest != 0; rest &= rest - 1 {
				n.parent[rest.first()] = node
			}
			seen |= found
			if found&n.surplus != 0 {
				return seen
			}
		}
		layer = seen &^ before
	}
	return seen
}

// carrier returns a move that passes a seat to a node from one of its suppliers. It
// would rather send a student home than move a unit, and that than send one away.
func (n *network) carrier(from, to int) (mover int32, destination int) {
	x := &n.nodes[to]
	for _, i := range x.students {
		if n.movers[i].home == from {
			return i, from
		}
	}
	for _, i := range x.units {
		if n.movers[i].at == from {
			return i, to
		}
	}
	return x.students[slices.IndexFunc(x.students, func(i int32) bool { return n.granted(n.movers[i].options).has(from) })], from
}

// supplied returns the nodes to which a spare seat can be passed.
func (n *network) supplied() nodeSet {
	reached := n.surplus
	for before := nodeSet(0); reached != before; {
		before = reached
		for rest := n.all &^ reached; rest != 0; rest &= rest - 1 {
			if n.suppliers(rest.first())&reached != 0 {
				reached |= only(rest.first())
			}
		}
	}
	return reached
}
