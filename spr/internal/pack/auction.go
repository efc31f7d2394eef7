package pack

const (
	// A resource starts at openingPrice and a step for each seat, and rises by one
	// or two steps when it changes hands.
	openingPrice = 1000
	priceStep    = 100
	// surcharge is the percentage more that a bin pays for a resource that is not free.
	surcharge = 30
)

// An auction is a local search for a solution. A bin that lacks seats takes its
// cheapest cover, free resources or not; those that it robs bid again, and each
// resource fought over grows dearer. Routers of wires know this as negotiated
// congestion. It proves nothing when it fails.
type auction struct {
	owned   []int // by arc
	free    []int // by class
	price   []int // by class
	lack    []int // by bin
	bidders []int // the bins that lack seats
}

// openAuction gives each bin as much as it needs of what the Packer holds there.
// The network must have no gates.
func (n *network) openAuction() {
	u, nodes := &n.auction, len(n.nodes)
	u.owned, u.bidders = resized(u.owned, len(n.arcs)), u.bidders[:0]
	u.free, u.price, u.lack = resized(u.free, nodes), resized(u.price, nodes), resized(u.lack, n.bins)
	clear(u.owned)
	for v := n.bins; v <= n.token; v++ {
		u.free[v], u.price[v] = n.count[v], openingPrice+priceStep*n.size[v]
	}
	for bin := range n.bins {
		u.lack[bin] = -n.have[bin]
		for _, a := range n.in[bin] {
			v := n.arcs[a].tail
			if v != n.token && n.arcs[a].upper > 0 && u.lack[bin] > 0 {
				u.owned[a] = max(min(n.held[a]-n.arcs[a].placed, u.free[v]), 0)
				u.free[v] -= u.owned[a]
				u.lack[bin] -= u.owned[a] * n.size[v]
			}
		}
		if u.lack[bin] > 0 {
			u.bidders = append(u.bidders, bin)
		}
	}
	n.Steps += nodes + 2*len(n.arcs)
}

// holdAuction goes on for so many steps. If that finds a solution, it places it.
// The network must be as it was when the auction opened, and every bin coverable.
func (n *network) holdAuction(steps int) bool {
	u := &n.auction
	for limit := n.Steps + steps; len(u.bidders) > 0; {
		if n.Steps > limit || n.Cancelled() {
			return false
		}
		i, last := n.pick(len(u.bidders)), len(u.bidders)-1
		bin := u.bidders[i]
		u.bidders[i] = u.bidders[last]
		u.bidders = u.bidders[:last]
		n.bid(bin)
	}
	for a, owned := range u.owned {
		n.add(&n.arcs[a].placed, owned)
	}
	return true
}

func (n *network) pick(bound int) int { return int(n.dfs.random.Uint64() >> 32 * uint64(bound) >> 32) }

// bid gives a bin its cheapest cover.
func (n *network) bid(bin int) {
	u, need := &n.auction, -n.have[bin]
	bag := &n.knapsack
	bag.items = bag.items[:0]
	for _, a := range n.in[bin] {
		v := n.arcs[a].tail
		if n.arcs[a].upper == 0 {
			continue
		}
		u.free[v] += u.owned[a]
		u.owned[a] = 0
		for i := 0; i < n.count[v] && i*n.size[v] < need; i++ {
			bag.items = append(bag.items, item{a, n.size[v], u.price[v] * (100 + surcharge*one(i >= u.free[v]))})
		}
	}
	n.Steps += 20 + bag.solve(need)
	u.lack[bin] = need
	bag.unpack(need, n.take)
}

// take puts one more resource on an arc: a free one, or else another bin's.
func (n *network) take(a int) {
	u, v := &n.auction, n.arcs[a].tail
	u.owned[a]++
	u.lack[n.arcs[a].head] -= n.size[v]
	if u.free[v] > 0 {
		u.free[v]--
		return
	}
	u.price[v] += priceStep + n.pick(priceStep+1)
	arcs := n.out[v]
	for i := n.pick(len(arcs)); ; i++ {
		if b := arcs[i%len(arcs)]; b != a && u.owned[b] > 0 {
			robbed := n.arcs[b].head
			u.owned[b]--
			u.lack[robbed] += n.size[v]
			if u.lack[robbed] > 0 && u.lack[robbed] <= n.size[v] {
				u.bidders = append(u.bidders, robbed)
			}
			return
		}
	}
}
