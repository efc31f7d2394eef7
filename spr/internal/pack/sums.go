package pack

import "math/bits"

// maxSumSteps bounds the subset sums of one bin; past it only totals are used.
const maxSumSteps = 1 << 17

// sums is room for subset sums, as rows of bits.
type sums struct {
	arcs []int
	rows []uint64
}

// propagateSums reasons about a bin that must get between lo and hi seats. It bans
// the classes that are in no such sum, places the resources that are in every
// one, and raises the need to the least sum. It reports whether there is one.
func (n *network) propagateSums(bin, lo, hi int) bool {
	arcs, total, shifts, largest := n.sums.arcs[:0], 0, 0, 1
	for _, a := range n.in[bin] {
		if l := &n.arcs[a]; l.upper > 0 {
			arcs, total, largest = append(arcs, a), total+n.have[l.tail], max(largest, n.size[l.tail])
			shifts += min(n.count[l.tail], hi)
		}
	}
	n.sums.arcs = arcs
	n.Steps += len(n.in[bin])
	if total < lo {
		return false
	}
	words := hi/64 + 1
	if largest == 1 || (shifts+1)*words > maxSumSteps {
		for _, a := range arcs {
			if v := n.arcs[a].tail; total-n.have[v] < lo {
				n.place(a, (lo-total+n.have[v]+n.size[v]-1)/n.size[v])
			}
		}
		return true
	}
	n.Steps += 4 * (shifts + len(arcs)) * words

	// Row i holds the sums from which arcs i and later can reach the window.
	n.sums.rows = resized(n.sums.rows, (len(arcs)+3)*words)
	row := func(i int) []uint64 { return n.sums.rows[i*words:][:words] }
	fill(row(len(arcs)), lo, hi)
	for i := len(arcs) - 1; i >= 0; i-- {
		v, r := n.arcs[arcs[i]].tail, row(i)
		copy(r, row(i+1))
		for j, size := 1, n.size[v]; j <= n.count[v] && j*size <= hi; j++ {
			orLowered(r, size)
		}
	}
	if row(0)[0]&1 == 0 {
		return false
	}

	// reached holds the sums of the arcs before i, and with holds those sums
	// plus j resources of arc i.
	reached, with := row(len(arcs)+1), row(len(arcs)+2)
	fill(reached, 0, 0)
	got := 0
	for i, a := range arcs {
		v, rest := n.arcs[a].tail, row(i+1)
		least, possible := -1, false
		if meets(reached, rest) {
			least = 0
		}
		copy(with, reached)
		for j, size := 1, n.size[v]; j <= n.count[v] && j*size <= hi; j++ {
			raise(with, size, reached)
			if !possible && meets(with, rest) {
				possible = true
				if least < 0 {
					least = j
				}
			}
		}
		if least > 0 {
			got += least * n.size[v]
			n.place(a, least)
		} else if !possible && !n.ban(a) {
			return false
		}
	}
	if n.gate(bin) == nil { // a gate would have a use for the seats over
		n.set(&n.have[bin], got-firstFrom(reached, lo))
	}
	return true
}

// fill sets bits lo to hi, and no others.
func fill(row []uint64, lo, hi int) {
	clear(row)
	for w := lo / 64; w <= hi/64; w++ {
		row[w] = ^uint64(0)
	}
	row[lo/64] &= ^uint64(0) << (lo % 64)
	row[hi/64] &= ^uint64(0) >> (63 - hi%64)
}

// orLowered does row |= row >> by.
func orLowered(row []uint64, by int) {
	skip, s := by>>6, uint(by&63)
	for w := skip; w < len(row); w++ {
		x := row[w] >> s
		if w+1 < len(row) {
			x |= row[w+1] << (64 - s)
		}
		row[w-skip] |= x
	}
}

// raise does row <<= by, and then union |= row.
func raise(row []uint64, by int, union []uint64) {
	skip, s := by>>6, uint(by&63)
	for w := len(row) - 1; w >= 0; w-- {
		var x uint64
		if w >= skip {
			x = row[w-skip] << s
		}
		if w > skip {
			x |= row[w-skip-1] >> (64 - s)
		}
		row[w] = x
		union[w] |= x
	}
}

func meets(a, b []uint64) bool {
	for w, x := range a {
		if x&b[w] != 0 {
			return true
		}
	}
	return false
}

// firstFrom returns the lowest set bit from lo on; there must be one.
func firstFrom(row []uint64, lo int) int {
	for row[lo/64]>>(lo%64) == 0 {
		lo += 64 - lo%64
	}
	return lo + bits.TrailingZeros64(row[lo/64]>>(lo%64))
}
