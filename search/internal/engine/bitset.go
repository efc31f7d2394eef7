package engine

import (
	"iter"
	"math/bits"
)

// A bitset is a set of small numbers, of fixed size.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (b bitset) flip(i int32)     { b[i>>6] ^= 1 << (i & 63) }
func (b bitset) has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }

func (b bitset) add(i int32) { b[i>>6] |= 1 << (i & 63) }

func (b bitset) size() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// between yields the members from first to last, in ascending order.
func (b bitset) between(first, last int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for w := int(first >> 6); w <= int(last>>6); w++ {
			for word := b[w] & prefix(w, last+1) &^ prefix(w, first); word != 0; word &= word - 1 {
				if !yield(lowest(w, word)) {
					return
				}
			}
		}
	}
}

// prefix masks word w to the members below n.
func prefix(w int, n int32) uint64 {
	if left := n - int32(w)<<6; left < 64 {
		return 1<<max(left, 0) - 1
	}
	return ^uint64(0)
}

// lowest returns the least member that word w holds.
func lowest(w int, word uint64) int32 { return int32(w<<6 + bits.TrailingZeros64(word)) }

// nth returns the member of word w that has n others below it.
func nth(w int, word uint64, n int32) int32 {
	for ; n > 0; n-- {
		word &= word - 1
	}
	return lowest(w, word)
}

func ones(word uint64) int32 { return int32(bits.OnesCount64(word)) }
