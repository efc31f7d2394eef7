package mincost

import (
	"container/heap"
	"context"
	"math"
	"slices"
)

// warmLevels is how many levels keep their potentials from one solve to the next.
const warmLevels = 64

// A network finds a flow whose costs, level by level, are least in dictionary
// order. Each level is a min-cost flow by the primal-dual method. By
// complementary slackness, the flows that are as cheap differ from it only on arcs
// of zero reduced cost, so the next level may change those alone.
//
// A solve starts from the flow and the potentials of the one before, so it is
// quick if few capacities have changed.
type network struct {
	arcs       []arc
	excess     []int   // by node: supply and inflow, less outflow
	potentials [][]int // by level and node
	potential  []int   // of the level in hand
	free       []int32 // the arcs that it may change

	// The residual graph of the free arcs. A step is twice an arc, plus 1 if it
	// goes against the arc.
	steps       []int32
	first, next []int32 // by node: where its steps start, and the one to try next
	depth       []int32
	distance    []int
	queue       []int32
	ticks       *uint64
}

type arc struct {
	from, to       int32
	flow, capacity int32
	cost           int // at the level in hand
}

// newNetwork returns a network with no flow. The supplies must add up to zero,
// and the capacities must always let them be met.
func newNetwork(arcs []arc, supply []int, ticks *uint64) *network {
	n := len(supply)
	return &network{arcs: slices.Clone(arcs), excess: slices.Clone(supply), ticks: ticks,
		first: make([]int32, n+1), next: make([]int32, n), depth: make([]int32, n), distance: make([]int, n)}
}

func (n *network) setCapacity(i, capacity int) {
	a := &n.arcs[i]
	a.capacity = int32(capacity)
	n.setFlow(a, min(a.flow, a.capacity))
}

func (n *network) setFlow(a *arc, flow int32) {
	n.excess[a.from] -= int(flow - a.flow)
	n.excess[a.to] += int(flow - a.flow)
	a.flow = flow
}

func (n *network) reducedCost(a *arc) int { return a.cost + n.potential[a.from] - n.potential[a.to] }

// optimise makes the flow cheapest at a level. Unless that is 0, the last call
// must have been for the level before, with the same capacities.
func (n *network) optimise(ctx context.Context, level int, cost func(arc int32) int) error {
	if level == 0 {
		n.free = n.free[:0]
		for i := range n.arcs {
			if n.arcs[i].capacity > 0 {
				n.free = append(n.free, int32(i))
			}
		}
	} else {
		n.free = slices.DeleteFunc(n.free, func(i int32) bool { return n.reducedCost(&n.arcs[i]) != 0 })
	}
	warm := min(level, warmLevels)
	if warm == len(n.potentials) {
		n.potentials = append(n.potentials, make([]int, len(n.excess)))
	}
	n.potential = n.potentials[warm]
	for _, i := range n.free {
		a := &n.arcs[i]
		a.cost = cost(i)
		if reduced := n.reducedCost(a); reduced < 0 {
			n.setFlow(a, a.capacity)
		} else if reduced > 0 {
			n.setFlow(a, 0)
		}
	}
	*n.ticks += uint64(8*len(n.free) + len(n.excess))
	// From here on, no step with room has a negative reduced cost.
	for linked := false; slices.ContainsFunc(n.excess, func(e int) bool { return e > 0 }); linked = true {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !linked {
			n.link()
		}
		if !n.layer() {
			n.reprice()
			continue
		}
		copy(n.next, n.first)
		for v, excess := range n.excess {
			if excess > 0 {
				n.excess[v] -= n.push(int32(v), excess)
			}
		}
	}
	return ctx.Err()
}

// link lists the steps that leave each node.
func (n *network) link() {
	clear(n.first)
	for _, i := range n.free {
		n.first[n.arcs[i].from+1]++
		n.first[n.arcs[i].to+1]++
	}
	for v := range n.next {
		n.first[v+1] += n.first[v]
	}
	copy(n.next, n.first)
	n.steps = slices.Grow(n.steps[:0], 2*len(n.free))[:2*len(n.free)]
	for _, i := range n.free {
		a := &n.arcs[i]
		n.steps[n.next[a.from]], n.steps[n.next[a.to]] = 2*i, 2*i+1
		n.next[a.from]++
		n.next[a.to]++
	}
	*n.ticks += uint64(6 * len(n.free))
}

// follow returns where a step leads, how much more it can take, and its reduced cost.
func (n *network) follow(step int32) (to int32, room, reduced int) {
	a := &n.arcs[step>>1]
	if step&1 == 0 {
		return a.to, int(a.capacity - a.flow), n.reducedCost(a)
	}
	return a.from, int(a.flow), -n.reducedCost(a)
}

// layer gives each node its depth from those with an excess, along steps of zero
// reduced cost, as Dinic's algorithm does. It reports whether they reach a deficit.
func (n *network) layer() (reached bool) {
	n.queue = n.queue[:0]
	surplus := 0
	for v, excess := range n.excess {
		n.depth[v] = -1
		if excess > 0 {
			n.depth[v], n.queue = 0, append(n.queue, int32(v))
			surplus += excess
		}
	}
	for i := 0; i < len(n.queue) && surplus > 0; i++ {
		v := n.queue[i]
		for _, step := range n.steps[n.first[v]:n.first[v+1]] {
			if to, room, reduced := n.follow(step); room > 0 && reduced == 0 && n.depth[to] < 0 {
				n.depth[to], n.queue = n.depth[v]+1, append(n.queue, to)
				reached = reached || n.excess[to] < 0
				surplus += min(n.excess[to], 0)
			}
		}
		*n.ticks += 4 * uint64(2+n.first[v+1]-n.first[v])
	}
	*n.ticks += uint64(2 * len(n.excess))
	return reached
}

// push sends up to amount from v down the layers to deficits, and returns how much.
func (n *network) push(v int32, amount int) (sent int) {
	if n.excess[v] < 0 {
		sent = min(amount, -n.excess[v])
		n.excess[v] += sent
	}
	for sent < amount && n.next[v] < n.first[v+1] {
		step := n.steps[n.next[v]]
		*n.ticks += 5
		if to, room, reduced := n.follow(step); room > 0 && reduced == 0 && n.depth[to] == n.depth[v]+1 {
			more := n.push(to, min(room, amount-sent))
			n.arcs[step>>1].flow += int32(more) * (1 - 2*(step&1))
			sent += more
		}
		if sent < amount {
			n.next[v]++
		}
	}
	return sent
}

// reprice raises the potentials by Dijkstra's distances from the last layers, so
// that some path from an excess to a deficit has zero reduced cost.
func (n *network) reprice() {
	for v := range n.distance {
		n.distance[v] = math.MaxInt
	}
	nearest := n.queue // the nodes at the present distance; most steps cost nothing
	for _, v := range nearest {
		n.distance[v] = 0
	}
	var farther frontier
	distance := 0
	for {
		for len(nearest) == 0 {
			if label := heap.Pop(&farther).(label); label.distance == n.distance[label.node] {
				nearest, distance = append(nearest, label.node), label.distance
			}
		}
		v := nearest[len(nearest)-1]
		nearest = nearest[:len(nearest)-1]
		if n.excess[v] < 0 {
			break
		}
		for _, step := range n.steps[n.first[v]:n.first[v+1]] {
			to, room, reduced := n.follow(step)
			if room == 0 || distance+reduced >= n.distance[to] {
				continue
			}
			n.distance[to] = distance + reduced
			if reduced == 0 {
				nearest = append(nearest, to)
			} else {
				heap.Push(&farther, label{distance + reduced, to})
				*n.ticks += 50
			}
		}
		*n.ticks += 4 * uint64(2+n.first[v+1]-n.first[v])
	}
	for v, d := range n.distance {
		n.potential[v] += min(d, distance) - distance
	}
}

// A frontier is a heap of nodes by distance.
type frontier []label

type label struct {
	distance int
	node     int32
}

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].distance < f[j].distance }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(x any)        { *f = append(*f, x.(label)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
