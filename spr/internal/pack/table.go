package pack

import "slices"

const (
	smallTable    = 1000 // steps: about what a few nodes of the search cost
	maxTableBins  = 6
	maxLayerCells = 1 << 20  // bounds the time between two looks at the context
	maxTableCells = 16 << 20 // bounds the memory, at 4 bytes a cell
)

// A table is room for the dynamic program of one part.
type table struct {
	bins      []int // the neediest last
	cells     int   // of one layer
	resources int
	layers    []int32
}

// layOut sizes the table for a part, and returns the steps that filling it would
// take. They are unbounded if it has gates or is too large.
func (n *network) layOut(part []int) (steps int) {
	t := &n.table
	t.bins, t.cells, t.resources = t.bins[:0], 1, 0
	for _, v := range part {
		if v > n.token || v < n.bins && len(t.bins) == maxTableBins {
			return unbounded
		} else if v < n.bins {
			t.bins = append(t.bins, v)
		} else {
			t.resources += n.count[v]
		}
	}
	slices.SortFunc(t.bins, func(p, q int) int { return n.have[q] - n.have[p] })
	for _, p := range t.bins[:len(t.bins)-1] {
		t.cells *= 1 - n.have[p]
		if t.cells > maxLayerCells || t.cells*(t.resources+1) > maxTableCells {
			return unbounded
		}
	}
	return t.cells * t.resources * len(t.bins) / 4
}

// tabulate solves the part that was laid out by the paper's dynamic program, with compatibility,
// with "at least" for "exactly", and with one dimension folded into the value.
// A cell of layer i stands for a need at every bin but the last. It holds the
// most seats that the first i resources can give the last bin while meeting
// that need, or a negative number if they cannot meet it.
func (n *network) tabulate(part []int) bool {
	bins, cells, resources := n.table.bins, n.table.cells, n.table.resources
	last := bins[len(bins)-1]
	need, stride := -n.have[last], 1
	for _, p := range bins {
		n.note[p], stride = stride, stride*(1-n.have[p])
	}
	n.table.layers = resized(n.table.layers, cells*(resources+1))
	layer := func(i int) []int32 { return n.table.layers[i*cells:][:cells] }
	for i := range cells {
		layer(0)[i] = int32(-min(i, 1))
	}
	var order []int // the class of each resource
	for _, v := range part {
		for i := 0; n.isClass(v) && i < n.count[v]; i++ {
			before, after := layer(len(order)), layer(len(order)+1)
			order = append(order, v)
			copy(after, before)
			for _, a := range n.out[v] {
				if l := &n.arcs[a]; l.upper > 0 && l.head == last {
					giveLast(before, after, n.size[v], need)
				} else if l.upper > 0 {
					give(before, after, n.size[v], n.note[l.head], 1-n.have[l.head])
				}
			}
			n.Steps += cells * n.degree[v] / 4
			if n.Cancelled() {
				return false
			}
		}
	}
	cell := cells - 1
	if int(layer(resources)[cell]) < need {
		return false
	}
	for i, v := range slices.Backward(order) {
		for _, a := range n.out[v] {
			l, from, left := &n.arcs[a], cell, need
			if l.upper == 0 {
				continue
			}
			if l.head == last {
				left = max(need-n.size[v], 0)
			} else {
				from -= n.note[l.head] * min(n.size[v], cell/n.note[l.head]%(1-n.have[l.head]))
			}
			if int(layer(i)[from]) >= left {
				n.add(&l.placed, 1)
				cell, need = from, left
				break
			}
		}
	}
	return true
}

// giveLast lets a resource go to the last bin.
func giveLast(before, after []int32, size, need int) {
	for i, seats := range before {
		if seats >= 0 {
			after[i] = max(after[i], int32(min(int(seats)+size, need)))
		}
	}
}

// give lets a resource go to the bin whose dimension has the given stride and width.
func give(before, after []int32, size, stride, width int) {
	small := min(size, width) * stride // the cells whose need it meets alone
	for block := 0; block < len(before); block += stride * width {
		from, to := before[block:][:stride*width], after[block:][:stride*width]
		for at := 0; at < small; at += stride {
			for i, seats := range from[:stride] {
				to[at+i] = max(to[at+i], seats)
			}
		}
		for i, seats := range from[:len(from)-small] {
			to[small+i] = max(to[small+i], seats)
		}
	}
}
