package ledger

import (
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// noneFree is the depth of the nearest free unit where there is none.
const noneFree = math.MaxInt

// A node is a unit: the decisions on the way to it from the root.
//
// Invariant: a node has no children, or two whose decisions are d and -d. So the
// leaves divide the space, and it is covered exactly when none of them is open.
type node struct {
	parent   *node
	yes, no  *node
	decision search.Decision
	depth    int

	// These concern a leaf.
	closed   bool
	log      protocol.Log // that refutes it
	voter    string       // the one worker so far to say that it is closed
	losses   int64
	holder   *slot
	failures map[string]int // by worker; not durable
	pauses   int            // each counts as a level more when units are chosen; not durable

	// These sum up the leaves below. A free leaf is open and has no holder.
	open      int64
	share     float64 // that is closed
	freeDepth int     // of the shallowest free leaf
	freeVoter string  // the voter of every free leaf, if they all have the same
}

func newLeaf(parent *node, d search.Decision) *node {
	n := &node{parent: parent, decision: d}
	if parent != nil {
		n.depth, n.pauses = parent.depth+1, parent.pauses
		n.voter = parent.voter // a vote for the whole holds for each part
	}
	n.sum()
	return n
}

func (n *node) leaf() bool { return n.yes == nil }

func (n *node) unit() search.Unit {
	unit := make(search.Unit, n.depth)
	for ; n.parent != nil; n = n.parent {
		unit[n.depth-1] = n.decision
	}
	return unit
}

// find returns the node of a unit, or nil if there is none or it has nothing open.
func (n *node) find(unit search.Unit) *node {
	for _, d := range unit {
		switch {
		case n.leaf():
			return nil
		case d == n.yes.decision:
			n = n.yes
		case d == n.no.decision:
			n = n.no
		default:
			return nil
		}
	}
	if n.open == 0 {
		return nil
	}
	return n
}

// visit calls f on n and on all below it, in preorder.
func (n *node) visit(f func(*node)) {
	for stack := []*node{n}; len(stack) > 0; {
		n, stack = stack[len(stack)-1], stack[:len(stack)-1]
		f(n)
		if !n.leaf() {
			stack = append(stack, n.no, n.yes)
		}
	}
}

func (n *node) divide(path search.Split) {
	for _, d := range path {
		n.yes, n.no = newLeaf(n, d), newLeaf(n, -d)
		n = n.yes
	}
	n.refresh()
}

// close makes n a closed leaf. Unless a proof needs the shape of the tree, closed
// siblings merge, so that memory follows the open units and not the history.
func (n *node) close(log protocol.Log, keepShape bool) {
	for !keepShape && n.parent != nil && n.parent.open == n.open {
		n = n.parent
	}
	n.visit(func(n *node) { n.freeDepth = noneFree }) // a slot may still look for work from here
	n.yes, n.no, n.closed, n.log = nil, nil, true, log
	n.refresh()
}

// pause puts an open leaf behind the others that are as deep.
func (n *node) pause() {
	n.pauses++
	n.refresh()
}

// join makes n an open leaf again.
func (n *node) join() {
	n.visit(func(n *node) { n.freeDepth = noneFree }) // as in close
	n.yes, n.no, n.losses, n.failures = nil, nil, 0, nil
	n.refresh()
}

// refresh brings the sums up to date after a change to n.
func (n *node) refresh() {
	for ; n != nil; n = n.parent {
		n.sum()
	}
}

func (n *node) sum() {
	switch {
	case n.closed:
		n.open, n.share, n.freeDepth = 0, 1, noneFree
	case n.leaf():
		n.open, n.freeDepth, n.freeVoter = 1, n.depth+n.pauses, n.voter
		if n.holder != nil {
			n.freeDepth = noneFree
		}
	default:
		n.open, n.share = n.yes.open+n.no.open, (n.yes.share+n.no.share)/2
		n.freeDepth = min(n.yes.freeDepth, n.no.freeDepth)
		switch {
		case n.yes.freeDepth == noneFree:
			n.freeVoter = n.no.freeVoter
		case n.no.freeDepth == noneFree || n.no.freeVoter == n.yes.freeVoter:
			n.freeVoter = n.yes.freeVoter
		default:
			n.freeVoter = ""
		}
	}
}

// offers reports whether there is a free leaf below n that a worker may take.
func (n *node) offers(worker string) bool { return n.freeDepth != noneFree && n.freeVoter != worker }

// next returns a free leaf for a worker that was last at n; the root must offer
// one. What a searcher has learnt is of most use close by, so it goes on down the
// path that it has just split, and otherwise takes the largest of the nearest.
func (n *node) next(worker string, justSplit bool) *node {
	for !n.offers(worker) {
		n, justSplit = n.parent, false
	}
	for !n.leaf() {
		if !n.yes.offers(worker) || !justSplit && n.no.offers(worker) && n.no.freeDepth < n.yes.freeDepth {
			n = n.no
		} else {
			n = n.yes
		}
	}
	return n
}

// cover returns the tree in preorder, and the logs that its leaves need.
func (n *node) cover() (tree []int64, logs []protocol.Log) {
	n.visit(func(n *node) {
		if !n.leaf() {
			tree = append(tree, int64(n.yes.decision))
			return
		}
		tree = append(tree, 0)
		if n.log.Pieces == 0 {
			return // the refutation lies in another region
		}
		if i := slices.IndexFunc(logs, func(l protocol.Log) bool { return l.ID == n.log.ID }); i < 0 {
			logs = append(logs, n.log)
		} else {
			logs[i].Pieces = max(logs[i].Pieces, n.log.Pieces)
		}
	})
	return tree, logs
}
