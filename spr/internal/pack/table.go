package pack

import "slices"

// maxTableCells bounds the memory of the dynamic program, at 4 bytes a cell.
const maxTableCells = 16 << 20

// maxLayerCells bounds the cells between two looks at the context.
const maxLayerCells = 1 << 20

// layout returns the bins of a part, the neediest last, the cells of one layer
// of its table, and its resources. With gates, or too many cells, bins is nil.
func (n *network) layout(part []int) (bins []int, cells, resources int) {
	for _, v := range part {
		switch {
		case v < n.bins:
			bins = append(bins, v)
		case v <= n.token:
			resources += n.count[v]
		default:
			return nil, 0, 0
		}
	}
	slices.SortFunc(bins, func(p, q int) int { return n.have[q] - n.have[p] })
	cells = 1
	for _, p := range bins[:len(bins)-1] {
		if cells *= 1 - n.have[p]; cells > maxLayerCells || cells*(resources+1) > maxTableCells {
			return nil, 0, 0
		}
	}
	return bins, cells, resources
}

// tableSteps returns what tabulate would cost. The search turns to it once it
// has spent that much, and so never takes much over twice the better of the two.
func (n *network) tableSteps(part []int) int {
	bins, cells, resources := n.layout(part)
	if bins == nil {
		return unbounded
	}
	return cells * resources * len(bins) / 4
}

// tabulate solves a part by the paper's dynamic program, with compatibility,
// with "at least" for "exactly", and with one dimension folded into the value.
// A cell of layer i stands for a need at every bin but the last. It holds the
// most seats that the first i resources can give the last bin while meeting
// that need, or a negative number if they cannot meet it.
func (n *network) tabulate(part []int) bool {
	bins, cells, resources := n.layout(part)
	last := bins[len(bins)-1]
	need, stride := -n.have[last], 1
	for _, p := range bins {
		n.note[p], stride = stride, stride*(1-n.have[p])
	}
	table := make([]int32, cells*(resources+1))
	for i := 1; i < cells; i++ {
		table[i] = -1
	}
	layer := func(i int) []int32 { return table[i*cells:][:cells] }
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
			if n.steps += cells * n.degree[v] / 4; n.cancelled() {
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
