package cover

import (
	"cmp"
	"math/big"
)

// An amount is a whole number that never changes. The search is written once,
// for machine words and for numbers of any size.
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

// A word holds the amounts of a problem in which nothing passes 62 bits.
type word int64

func (x word) plus(y word) word   { return x + y }
func (x word) minus(y word) word  { return x - y }
func (x word) times(n int) word   { return x * word(n) }
func (x word) compare(y word) int { return cmp.Compare(x, y) }
func (word) from(x *big.Int) word { return word(x.Int64()) }
func (x word) big() *big.Int      { return big.NewInt(int64(x)) }
func (word) cost() int            { return 1 }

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
