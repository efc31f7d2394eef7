package anneal

import "math/bits"

// A bitset is a set of small numbers, of fixed size.
type bitset []uint64

func (b bitset) has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }
func (b bitset) add(i int32)      { b[i>>6] |= 1 << (i & 63) }
func (b bitset) remove(i int32)   { b[i>>6] &^= 1 << (i & 63) }
func (b bitset) flip(i int32)     { b[i>>6] ^= 1 << (i & 63) }

func (b bitset) addAll(other bitset) {
	for w, word := range other {
		b[w] |= word
	}
}

// lowest returns the least member that word number w holds.
func lowest(w int, word uint64) int32 { return int32(w<<6 + bits.TrailingZeros64(word)) }

// A matrix is rows of bits.
type matrix struct {
	words int32
	bits  bitset
}

func newMatrix(rows, columns int) matrix {
	words := (columns + 63) / 64
	return matrix{int32(words), make(bitset, rows*words)}
}

func (m matrix) row(a int32) bitset  { return m.bits[a*m.words:][:m.words] }
func (m matrix) has(a, b int32) bool { return m.bits[a*m.words+b>>6]>>(b&63)&1 != 0 }
