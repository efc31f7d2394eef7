package pack

import "slices"

// place returns where the allocation puts r, or its first project if the
// allocation is nil or puts it where it does not fit, with that project's
// position among those that it fits.
func (k *Packer) place(allocation []int, r int) (project, position int) {
	fits := k.stock.Fits(r)
	if len(fits) == 0 {
		return Nowhere, 0
	}
	if r < len(allocation) {
		if i, ok := slices.BinarySearch(fits, allocation[r]); ok {
			return fits[i], i
		}
	}
	return fits[0], 0
}

// Load makes allocation the current one, as far as it is valid, and the base
// that [Packer.Revert], [Packer.Tidy] and [Packer.Moves] refer to.
func (k *Packer) Load(allocation []int) {
	clear(k.held)
	copy(k.seats, k.fixed)
	for _, c := range k.classes {
		for _, r := range c.members {
			p, i := k.place(allocation, r)
			k.held[c.first+i]++
			k.seats[p] += c.size
		}
	}
	k.rebase()
}

// Spread is like Load, with an allocation that roughly follows the needs: each
// resource in turn goes where the most seats are lacking.
func (k *Packer) Spread() {
	clear(k.held)
	copy(k.seats, k.fixed)
	lack := func(a int) int { return k.need[k.arcs[a].project] - k.seats[k.arcs[a].project] }
	for _, c := range k.classes {
		for range c.members {
			best := c.first
			for a := c.first + 1; a < c.end; a++ {
				if lack(a) > lack(best) {
					best = a
				}
			}
			k.held[best]++
			k.seats[k.arcs[best].project] += c.size
		}
		k.meter.Steps += len(c.members) * (c.end - c.first)
	}
	k.rebase()
}

func (k *Packer) rebase() {
	copy(k.base, k.held)
	k.moved.clear()
	k.suspects.clear()
	for p := range k.seats {
		k.suspect(p)
	}
	k.meter.Steps += len(k.held) + len(k.seats)
}

// hold puts so many resources on an arc. The caller must make up the difference
// on the other arcs of its class.
func (k *Packer) hold(a, resources int) {
	if resources == k.held[a] {
		return
	}
	c, p := k.arcs[a].class, k.arcs[a].project
	k.seats[p] += (resources - k.held[a]) * k.classes[c].size
	k.held[a] = resources
	k.moved.add(c)
	k.suspect(p)
}

// Commit makes the current allocation the base.
func (k *Packer) Commit() {
	for _, c := range k.moved.list {
		first, end := k.classes[c].first, k.classes[c].end
		k.meter.Steps += copy(k.base[first:end], k.held[first:end])
	}
	k.moved.clear()
}

// Revert goes back to the base allocation.
func (k *Packer) Revert() {
	for _, c := range k.moved.list {
		for a := k.classes[c].first; a < k.classes[c].end; a++ {
			k.meter.Steps++
			k.hold(a, k.base[a])
		}
	}
	k.moved.clear()
}

// Allocation returns the current allocation. Of identical resources, it leaves
// as many as it can where near has them.
func (k *Packer) Allocation(near []int) []int {
	allocation := make([]int, len(k.classOf))
	for r := range allocation {
		allocation[r], _ = k.place(near, r)
	}
	for _, c := range k.classes {
		k.displaced(c, near, func(r, to int) { allocation[r] = to })
	}
	return allocation
}

// Moves visits each resource that Allocation(base) would put elsewhere than base
// does, in no set order. base must be what was last loaded.
func (k *Packer) Moves(base []int, visit func(r, to int)) {
	for _, c := range k.moved.list {
		k.displaced(k.classes[c], base, visit)
	}
}

// displaced visits the members of c that cannot stay where near has them, with
// their new projects.
func (k *Packer) displaced(c class, near []int, visit func(r, to int)) {
	var room [8]int
	left := append(room[:0], k.held[c.first:c.end]...)
	var leaving []int
	for _, r := range c.members {
		if _, i := k.place(near, r); left[i] > 0 {
			left[i]--
		} else {
			leaving = append(leaving, r)
		}
	}
	i := 0
	for _, r := range leaving {
		for left[i] == 0 {
			i++
		}
		left[i]--
		visit(r, k.arcs[c.first+i].project)
	}
	k.meter.Steps += 2 * len(c.members)
}
