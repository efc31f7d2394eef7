package pack

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/internal/work"
)

const (
	firstRun       = 30 // failures allowed before the first restart
	firstPricedRun = 4
	firstSteps     = 100  // for each arc, in the first run of a method that does not branch
	leastShare     = 0.15 // of the work, for a method that has no merit
	runGrowth      = 1.3  // of that allowance, at each restart
	bumpGrowth     = 1.02 // how much more each failure weighs than the one before
)

var errRestart = errors.New("restart")

// A dfs is the state of the search for one question.
type dfs struct {
	began     int     // on the meter
	depth     int     // of branching
	allowance int     // of failures, until the next restart
	bump      float64 // what a failure adds to the weights of its nodes
	priced    bool    // whether this run uses prices
	byPrices  bool    // whether prices refuted the network as it was built
	noise     float64
	random    rand.PCG
	fork      Fork // how to split the question if it is given up
}

// A method is one of the ways in which a search spends a run.
type method int

const (
	plain    method = iota // branching
	bidding                // local search
	relaxing               // the linear program of the whole network, until it is solved
	priced                 // branching with the linear program at each node
	methods
)

// search decides the network. It restarts ever less often, so that an early
// choice cannot hold it for long; the memo, the weights and the master carry over.
// Any method can be much the best, so they share the work by their merits.
func (n *network) search() (bool, error) {
	var spent [methods]float64
	steps := float64(firstSteps * len(n.arcs))
	allowance := [methods]float64{firstRun, steps, steps, firstPricedRun}
	if n.token < len(n.nodes)-1 || n.cells(n.nodes) > maxLPCells {
		spent[bidding] = math.Inf(1) // it knows nothing of groups
	}
	for lp := relaxing; ; {
		next := slices.MinFunc([]method{lp, bidding, plain}, func(a, b method) int { return cmp.Compare(spent[a], spent[b]) })
		before := n.Steps
		ok, done := n.run(next, int(allowance[next]))
		if done {
			n.recordWin(next)
			return ok, n.Err
		}
		share := leastShare + n.merit[min(next, relaxing)]
		if next == relaxing {
			share = 1 // it is solved in the end, and often refutes what the others cannot
		}
		spent[next] += float64(n.Steps-before) / share
		if next == relaxing && n.Steps-before < int(allowance[next]) {
			lp, spent[priced] = priced, spent[relaxing]
		}
		allowance[next] *= runGrowth
		n.dfs.noise = 0.5
	}
}

// recordWin records which method decided a question.
func (n *network) recordWin(winner method) {
	for m := range n.merit {
		won := method(m) == min(winner, relaxing)
		n.merit[m] += float64((float64(one(won)) - n.merit[m]) / 16)
	}
}

// run tries one method, with an allowance of failures if it branches, and otherwise
// of steps. Unless it is done, it leaves the network as it was.
func (n *network) run(m method, allowance int) (ok, done bool) {
	s, mark := &n.dfs, len(n.trail)
	s.priced, s.allowance = m == priced, allowance
	switch m {
	case bidding:
		if !n.simplify(n.nodes) || !n.saturate(n.nodes) {
			return false, true
		}
		n.openAuction()
		ok = n.holdAuction(allowance)
		done = ok || n.Err != nil
	case relaxing:
		if !n.saturate(n.nodes) {
			return false, true
		}
		done = n.refutedByLP(n.nodes, n.Steps+allowance)
		s.byPrices = done && mark == 0
		done = done || n.Err != nil
	default:
		ok = n.solve(n.nodes)
		done = n.Err != errRestart //nolint:errorlint // never wrapped
	}
	if !done {
		n.undo(mark)
		n.Err = nil
	}
	return ok, done
}

// solve reports whether some nodes, which no live arc joins to others, have a
// solution, and if so places it. Otherwise the caller must undo what it did.
// Once n.Err is set, false proves nothing.
func (n *network) solve(nodes []int) bool {
	if !n.simplify(nodes) || !n.saturate(nodes) {
		return false
	}
	if n.round(nodes) {
		return true
	}
	before := len(n.trail)
	n.prune(nodes)
	var room [4][]int
	parts := n.divide(nodes, room[:0])
	if len(parts) == 1 && len(n.trail) == before {
		return n.branch(parts[0])
	}
	for _, part := range parts {
		if !n.solve(part) {
			return false
		}
	}
	return true
}

// branch solves a part on which the rules can do no more, by putting a resource
// on an arc or else banning the arc.
func (n *network) branch(part []int) bool {
	s := &n.dfs
	digest := n.digest(part)
	if n.recall(digest, part) {
		return false
	}
	// The table is used where it is cheaper than a few nodes, and at the root
	// once the search has cost as much, so it never costs much over twice that.
	if steps := n.layOut(part); steps < smallTable || s.depth == 0 && steps < n.Steps-s.began {
		return n.tabulate(part)
	}
	a := n.choose(part)
	if s.priced {
		if n.refutedByLP(part, unbounded) {
			n.remember(digest, part)
			return false
		}
		a = n.follow(a)
	}
	if s.depth == 0 {
		s.fork = n.forkAt(a)
	}
	if n.stop != nil && n.stop(uint64((n.Steps-s.began)/work.StepsPerUnit)) {
		n.Err = new(s.fork)
	} else if s.allowance < 0 {
		n.Err = errRestart
	}
	if n.Cancelled() {
		return false
	}
	mark := len(n.trail)
	s.depth++
	n.place(a, 1)
	ok := n.solve(part)
	if !ok && n.Err == nil {
		n.undo(mark)
		n.fail()
		ok = n.banSymmetric(a) && n.solve(part)
	}
	s.depth--
	if !ok && n.Err == nil {
		n.undo(mark)
		n.remember(digest, part)
	}
	return ok
}

func (n *network) fail() {
	s := &n.dfs
	s.allowance--
	s.bump *= bumpGrowth
	if s.bump > 1e100 {
		for v := range n.weight {
			n.weight[v] = n.weight[v]/s.bump + 1e-9
		}
		s.bump = 1
	}
}

// bumpWeights shares the weight of a failure among some nodes.
func (n *network) bumpWeights(nodes []int) {
	share := 2 * n.dfs.bump / float64(len(nodes))
	for _, v := range nodes {
		n.weight[v] += share
	}
}

// choose picks a class of large resources with few arcs, among bins that have
// often failed (as dom/wdeg does), and of its arcs the one with the most flow.
func (n *network) choose(part []int) int {
	best, bestScore := -1, -1.0
	for _, v := range part {
		if n.size[v] <= 1 { // the flow places these exactly
			continue
		}
		fullest, score := -1, 0.0
		for _, a := range n.out[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				score += n.weight[l.head] / float64(n.degree[l.head])
				if fullest < 0 || l.flow > n.arcs[fullest].flow {
					fullest = a
				}
			}
		}
		n.Steps += 2 * len(n.out[v])
		score *= float64(n.size[v]) / float64(n.degree[v]*n.degree[v])
		score *= n.jitter()
		if n.divided(v) {
			score *= 4
		}
		if score > bestScore {
			best, bestScore = fullest, score
		}
	}
	return best
}

// jitter returns a factor that varies the choices from one run to the next.
func (n *network) jitter() float64 {
	return 1 + n.dfs.noise*float64(n.dfs.random.Uint64()>>56)/256
}

// banSymmetric bans an arc on which no solution has a resource, and those on which
// a solution could be turned into one that has. It reports whether a solution
// may remain.
func (n *network) banSymmetric(a int) bool {
	v, bin := n.arcs[a].tail, n.arcs[a].head
	banned := n.symmetricArcs(a, n.queue[:0])
	// A resource of the same size that fits wherever v does could swap with one of v.
	n.markEnds(n.out[v])
	for _, b := range n.in[bin] {
		u := n.arcs[b].tail
		if n.arcs[b].upper > 0 && u != v && n.size[u] == n.size[v] && n.markedEnds(n.out[u]) == n.degree[v] {
			banned = append(banned, b)
		}
	}
	n.queue = banned
	return !slices.ContainsFunc(banned, func(b int) bool { return !n.ban(b) })
}

// symmetricArcs appends a, and the arcs of its class to bins that cannot be told from
// the head of a, so that the two could swap all they get.
func (n *network) symmetricArcs(a int, twins []int) []int {
	bin := n.arcs[a].head
	twins = append(twins, a)
	if n.gate(bin) != nil {
		return twins
	}
	n.markEnds(n.in[bin])
	for _, b := range n.out[n.arcs[a].tail] {
		q := n.arcs[b].head
		if b != a && n.arcs[b].upper > 0 && n.have[q] == n.have[bin] && n.degree[q] == n.degree[bin] &&
			n.gate(q) == nil && n.markedEnds(n.in[q]) == n.degree[q] {
			twins = append(twins, b)
		}
	}
	return twins
}

// markEnds marks both ends of each live arc, and no other node.
func (n *network) markEnds(arcs []int) {
	n.epoch++
	n.Steps += len(arcs)
	for _, a := range arcs {
		if l := &n.arcs[a]; l.upper > 0 {
			n.mark[l.tail], n.mark[l.head] = n.epoch, n.epoch
		}
	}
}

// markedEnds counts the live arcs with a marked end.
func (n *network) markedEnds(arcs []int) (count int) {
	n.Steps += len(arcs)
	for _, a := range arcs {
		if l := &n.arcs[a]; l.upper > 0 && (n.mark[l.tail] == n.epoch || n.mark[l.head] == n.epoch) {
			count++
		}
	}
	return count
}
