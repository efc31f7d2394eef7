package cover

import (
	"cmp"
	"encoding/binary"
	"math/big"
	"math/bits"
)

// An amount is a whole number that never changes. The search is written once,
// and runs on the narrowest type that holds the problem. times, from and big
// are for numbers of 0 or more.
type amount[T any] interface {
	plus(T) T
	minus(T) T
	times(int) T
	compare(T) int
	// from ignores its receiver.
	from(*big.Int) T
	big() *big.Int
	// cost is roughly the time of an operation, in operations on words.
	cost() int
}

type word int64

func (x word) plus(y word) word   { return x + y }
func (x word) minus(y word) word  { return x - y }
func (x word) times(n int) word   { return x * word(n) }
func (x word) compare(y word) int { return cmp.Compare(x, y) }
func (word) from(x *big.Int) word { return word(x.Int64()) }
func (x word) big() *big.Int      { return big.NewInt(int64(x)) }
func (word) cost() int            { return 1 }

// A long is three words in two's complement, which is room for the numbers that
// encode a small three-dimensional matching, at no allocation.
type long struct{ high, middle, low uint64 }

func (x long) plus(y long) long {
	low, carry := bits.Add64(x.low, y.low, 0)
	middle, carry := bits.Add64(x.middle, y.middle, carry)
	return long{x.high + y.high + carry, middle, low}
}

func (x long) minus(y long) long {
	low, borrow := bits.Sub64(x.low, y.low, 0)
	middle, borrow := bits.Sub64(x.middle, y.middle, borrow)
	return long{x.high - y.high - borrow, middle, low}
}

func (x long) times(n int) long {
	overLow, low := bits.Mul64(x.low, uint64(n))
	overMiddle, middle := bits.Mul64(x.middle, uint64(n))
	return long{x.high * uint64(n), middle, low}.plus(long{overMiddle, overLow, 0})
}

func (x long) compare(y long) int {
	switch {
	case x.high != y.high:
		return cmp.Compare(int64(x.high), int64(y.high))
	case x.middle != y.middle:
		return cmp.Compare(x.middle, y.middle)
	}
	return cmp.Compare(x.low, y.low)
}

func (long) from(x *big.Int) long {
	b, order := x.FillBytes(make([]byte, 24)), binary.BigEndian
	return long{order.Uint64(b), order.Uint64(b[8:]), order.Uint64(b[16:])}
}

func (x long) big() *big.Int {
	order := binary.BigEndian
	return new(big.Int).SetBytes(order.AppendUint64(order.AppendUint64(order.AppendUint64(nil, x.high), x.middle), x.low))
}

func (long) cost() int { return 2 }

// A wide has no bound.
type wide struct{ n *big.Int }

func (x wide) plus(y wide) wide   { return wide{new(big.Int).Add(x.n, y.n)} }
func (x wide) minus(y wide) wide  { return wide{new(big.Int).Sub(x.n, y.n)} }
func (x wide) times(n int) wide   { return wide{new(big.Int).Mul(x.n, big.NewInt(int64(n)))} }
func (x wide) compare(y wide) int { return x.n.Cmp(y.n) }
func (wide) from(x *big.Int) wide { return wide{x} }
func (x wide) big() *big.Int      { return x.n }
func (wide) cost() int            { return 16 }

func least[T amount[T]](x, y T) T {
	if y.compare(x) < 0 {
		return y
	}
	return x
}
