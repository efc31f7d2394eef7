package pack

import (
	"math"
	"slices"
)

// Notes that prune leaves on a node. While the node is on the stack its note is
// its depth there, and afterwards a number for its component, counted down from
// closed.
const (
	fed    = -1 // a node with seats to spare can reach it
	closed = math.MaxInt
)

// prune kills the arcs that carry nothing in any flow, and so in any solution.
// The nodes must be saturated. An empty arc can take flow only from a node with
// seats to spare, or round a cycle: that is, if such a node reaches its tail or
// its ends are strongly connected (Régin's rule).
func (n *network) prune(nodes []int) {
	n.epoch++
	n.queue = n.queue[:0]
	for _, v := range nodes {
		if n.excess[v] > 0 {
			n.reach(v, fed)
		}
	}
	for i := 0; i < len(n.queue); i++ {
		n.successors(n.queue[i], func(w int) { n.reach(w, fed) })
	}
	if len(n.queue) == len(nodes) {
		return
	}
	n.queue = n.queue[:0]
	for _, v := range nodes {
		if n.mark[v] != n.epoch {
			n.strongComponent(v)
		}
	}
	for _, v := range nodes {
		if n.note[v] == fed {
			continue
		}
		for _, a := range n.out[v] {
			if l := &n.arcs[a]; l.flow == 0 && n.note[l.head] != n.note[v] {
				n.narrow(a, 0)
			}
		}
		n.Steps += len(n.out[v])
	}
}

// successors visits the nodes to which v could send one more seat.
func (n *network) successors(v int, visit func(w int)) {
	n.Steps += len(n.in[v]) + len(n.out[v])
	for _, a := range n.out[v] {
		if l := &n.arcs[a]; l.flow < l.upper {
			visit(l.head)
		}
	}
	for _, a := range n.in[v] {
		if l := &n.arcs[a]; l.flow > 0 && l.upper > 0 {
			visit(l.tail)
		}
	}
}

// strongComponent is Tarjan's search for strong components, with the queue as its
// stack. It returns the least depth that v reaches.
func (n *network) strongComponent(v int) int {
	depth := len(n.queue)
	n.reach(v, depth)
	low := depth
	n.successors(v, func(w int) {
		if n.mark[w] != n.epoch {
			low = min(low, n.strongComponent(w))
		} else if n.note[w] != fed {
			low = min(low, n.note[w])
		}
	})
	if low == depth {
		for _, w := range n.queue[depth:] {
			n.note[w] = closed - v
		}
		n.queue = n.queue[:depth]
	}
	return low
}

// divide reorders the nodes and appends to parts the runs of them that live
// arcs hold together, smallest first. A node with no live arc is in no part.
func (n *network) divide(nodes []int, parts [][]int) [][]int {
	n.epoch++
	n.queue = n.queue[:0]
	for _, root := range nodes {
		if n.mark[root] == n.epoch || n.degree[root] == 0 {
			continue
		}
		first := len(n.queue)
		n.reach(root, 0)
		for i := first; i < len(n.queue); i++ {
			v := n.queue[i]
			n.Steps += len(n.in[v]) + len(n.out[v])
			for _, a := range n.in[v] {
				if l := &n.arcs[a]; l.upper > 0 {
					n.reach(l.tail, 0)
				}
			}
			for _, a := range n.out[v] {
				if l := &n.arcs[a]; l.upper > 0 {
					n.reach(l.head, 0)
				}
			}
		}
		parts = append(parts, nodes[first:len(n.queue)])
	}
	for _, v := range nodes {
		n.reach(v, 0)
	}
	copy(nodes, n.queue)
	slices.SortStableFunc(parts, func(a, b []int) int { return len(a) - len(b) })
	return parts
}
