package pack

import (
	"encoding/binary"
	"slices"
)

const (
	// maxMemoBytes bounds the memo; it starts afresh when full.
	maxMemoBytes = 32 << 20
	// entryBytes is about what an entry takes beside its description.
	entryBytes = 64
)

// A memo holds parts of networks that have no solution. A description is
// complete, so it holds for any later question too. Digests only find the entry
// to compare with: a collision can lose an entry, never give a wrong answer.
type memo struct {
	failed map[uint64]string
	bytes  int
	sorted []int
	text   []byte
}

// digest hashes a part, whatever the order of its nodes.
func (n *network) digest(part []int) uint64 {
	var sum uint64
	for _, v := range part {
		x := uint64(v)<<40 ^ uint64(n.degree[v])<<28 ^ uint64(n.have[v])
		for _, a := range n.out[v] {
			if n.arcs[a].upper > 0 {
				x = x*0x100000001b3 + uint64(a)
			}
		}
		x = (x ^ x>>31) * 0x9e3779b97f4a7c15
		sum += (x ^ x>>29) * 0xbf58476d1ce4e5b9
		n.Steps += len(n.out[v])
	}
	return sum
}

// describe writes out all that decides whether a part has a solution.
func (n *network) describe(part []int) []byte {
	m := &n.memo
	m.sorted = append(m.sorted[:0], part...)
	slices.Sort(m.sorted)
	text := m.text[:0]
	put := func(x int) { text = binary.AppendVarint(text, int64(x)) }
	for _, v := range m.sorted {
		put(v)
		put(n.have[v])
		put(n.size[v])
		for _, a := range n.out[v] {
			if l := &n.arcs[a]; l.upper > 0 {
				put(l.head)
				if v < n.bins {
					put(l.upper)
				}
			}
		}
		put(-1)
	}
	m.text = text
	n.Steps += 2 * len(text)
	return text
}

func (n *network) recall(digest uint64, part []int) bool {
	text, ok := n.memo.failed[digest]
	return ok && text == string(n.describe(part))
}

func (n *network) remember(digest uint64, part []int) {
	m := &n.memo
	if m.failed == nil || m.bytes > maxMemoBytes {
		m.failed, m.bytes = map[uint64]string{}, 0
	}
	m.failed[digest] = string(n.describe(part))
	m.bytes += len(m.text) + entryBytes
}
