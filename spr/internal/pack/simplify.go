package pack

// simplify applies the local rules to some nodes, which no live arc joins to
// others, until none applies. It reports whether a solution may remain.
func (n *network) simplify(nodes []int) bool {
	for done := -1; done != len(n.trail); {
		// The slack is what all nodes together are left with in the end. No
		// rule raises it, so this value stays an upper bound for the sweep.
		slack, largest := 0, 1
		for _, v := range nodes {
			if n.degree[v] > 0 {
				slack, largest = slack+n.have[v], max(largest, n.size[v])
			}
		}
		if slack < 0 {
			n.bumpWeights(nodes)
			return false
		}
		done = len(n.trail)
		for _, v := range nodes {
			n.Steps++
			ok := true
			switch {
			case n.degree[v] == 0:
				ok = n.have[v] >= 0
			case v < n.bins:
				ok = n.simplifyBin(v, slack, largest)
			case v <= n.token:
				n.simplifyClass(v)
			case len(n.out[v]) > 0:
				n.simplifyGate(v)
			default:
				ok = n.simplifyGroup(v)
			}
			if !ok || n.Cancelled() {
				n.weight[v] += n.dfs.bump
				return false
			}
		}
	}
	return true
}

func (n *network) simplifyBin(v, slack, largest int) bool {
	usableSeats := n.usableSeats(v)
	if usableSeats <= 0 {
		n.kill(n.in[v]) // whatever it got could as well go elsewhere
		return true
	}
	// A sum that passes the need by a whole resource can do without one, so a
	// wider window than that would show nothing new.
	need := max(-n.have[v], 0)
	window := min(usableSeats+slack-need, largest)
	if n.summed[v] == window {
		return true
	}
	n.set(&n.summed[v], window)
	return n.propagateSums(v, need, need+window)
}

func (n *network) simplifyClass(v int) {
	if n.degree[v] == 1 {
		n.place(n.live(n.out[v]), n.count[v]) // it has no other use
		return
	}
	// Seats that no bin could use may be cut off each resource.
	useful := 1
	for _, a := range n.out[v] {
		if useful >= n.size[v] {
			return
		}
		n.Steps++
		if l := &n.arcs[a]; l.upper > 0 {
			useful = max(useful, n.usableSeats(l.head))
		}
	}
	if useful < n.size[v] {
		n.restock(v, n.count[v], useful)
	}
}

// simplifyGate lets no more through a gate than its groups need.
func (n *network) simplifyGate(v int) {
	entry := n.in[v][0]
	if n.arcs[entry].upper == 0 {
		n.kill(n.out[v])
		return
	}
	students := 0
	for _, a := range n.out[v] {
		if l := &n.arcs[a]; l.upper > 0 {
			students -= n.have[l.head]
		}
	}
	n.Steps += len(n.out[v])
	n.narrow(entry, students)
}

// simplifyGroup seats a group that has one project left.
func (n *network) simplifyGroup(v int) bool {
	students := -n.have[v]
	if students == 0 {
		n.kill(n.in[v])
	}
	if n.degree[v] != 1 {
		return true
	}
	a := n.live(n.in[v])
	if n.arcs[a].tail == n.token {
		return true
	}
	entry := n.in[n.arcs[a].tail][0]
	l := &n.arcs[entry]
	if l.upper < students {
		return false
	}
	n.deliver(a, students, students)
	n.narrow(a, 0)
	n.add(&n.have[l.tail], -students)
	n.set(&l.flow, max(l.flow-students, 0))
	n.narrow(entry, l.upper-students)
	return true
}
