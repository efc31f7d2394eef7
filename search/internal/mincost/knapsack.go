package mincost

import (
	"math"
	"math/bits"
	"slices"
)

const noOption = -1

// A knapsack is one project's problem under prices: which resources to buy, when
// each seat earns the gain of the next best student.
type knapsack struct {
	ticks *uint64
	// gains holds the best students who gain it anything, best first. Each is her
	// gain negated, with the number of her bid in the low bits.
	gains   []int
	bidBits int
	earns   []int // by seats: the sum of so many gains; more seats earn no more
	sure    int   // the seats that it has already
	items   []item
	// least holds, by seats bought, the least price of at least so many. took holds,
	// by item and seats, whether that item lowered it.
	least  []int
	took   []bool
	basket []int
}

// An item is one resource that an option may add.
type item struct{ option, seats, price int }

func (k *knapsack) bidOf(gain int) int { return gain & (1<<k.bidBits - 1) }

// load sets up project p's problem in a box.
func (k *knapsack) load(l *lagrangian, p int, box []span, at prices) {
	limit := l.in.Limit(p)
	k.sure, k.items = l.sureSeats(box, p), k.items[:0]
	cheapest, largest, offered := math.MaxInt, 0, k.sure // cheapest is the price of a seat
	for _, o := range l.offers[p] {
		seats, price := l.capacityOf(o), at[l.in.Students()+l.options[o].class]
		for range min(box[o].hi-box[o].lo, (limit-k.sure+seats-1)/seats) {
			k.items = append(k.items, item{o, seats, price})
			cheapest, largest, offered = min(cheapest, price/seats), max(largest, seats), offered+seats
		}
	}
	k.gains, k.bidBits = k.gains[:0], bits.Len(uint(len(l.bids[p])))
	paying := 0
	for i, b := range l.bids[p] {
		if gain := at[b.student] - b.cost; gain > 0 {
			k.gains = append(k.gains, -gain<<k.bidBits|i)
			if gain > cheapest {
				paying++
			}
		}
	}
	// A resource none of whose seats pays for itself can go at no loss. So some best
	// purchase ends within one resource of the students who pay for a seat.
	k.gains = smallest(k.gains, min(max(paying, k.sure)+largest, offered, limit))
	k.earns = append(k.earns[:0], 0)
	for i, g := range k.gains {
		k.earns = append(k.earns, k.earns[i]-g>>k.bidBits)
	}
	*k.ticks += uint64(6*len(l.bids[p]) + 40*len(k.gains) + 20*len(l.offers[p]) + 50)
}

// smallest returns the n least of a list of distinct numbers, in order. It reorders
// the list.
func smallest(list []int, n int) []int {
	lo, hi := 0, len(list) // the first n are among those before hi, and include those before lo
	for rounds := 0; hi > n+8 && hi-lo > 8 && rounds < 32; rounds++ {
		a, b, c := list[lo], list[(lo+hi)/2], list[hi-1]
		pivot, end := max(min(a, b), min(max(a, b), c)), lo
		for i := lo; i < hi; i++ {
			x := list[i]
			list[i], list[end] = list[end], x
			if x < pivot {
				end++
			}
		}
		if end >= n {
			hi = end
		} else {
			lo = end
		}
	}
	slices.Sort(list[:hi])
	return list[:min(n, hi)]
}

// solve returns the most profit, and the seats that give it, when the project has
// some seats for nothing and may not buy from one option.
func (k *knapsack) solve(barred, gift int) (profit, seats int) {
	const unreachable = math.MaxInt / 2
	from := k.sure + gift
	size := max(len(k.gains)-from, 0) + 1 // a purchase past the last gain counts as ending there
	k.least = slices.Grow(k.least[:0], size)[:size]
	k.took = slices.Grow(k.took[:0], size*len(k.items))[:size*len(k.items)]
	least := k.least
	for n := range least {
		least[n] = unreachable
	}
	least[0] = 0
	for i, it := range k.items {
		took := k.took[i*size:][:size]
		if it.option == barred {
			clear(took)
			continue
		}
		for n := size - 1; n >= 0; n-- {
			price := least[max(n-it.seats, 0)] + it.price
			took[n] = price < least[n]
			least[n] = min(least[n], price)
		}
	}
	profit = -1
	for n, price := range least {
		if net := k.earns[min(from+n, len(k.gains))] - price; net > profit {
			profit, seats = net, from+n
		}
	}
	*k.ticks += uint64(2 * size * (len(k.items) + 1))
	return profit, seats
}

// bought returns an option for each resource that the last solve bought, given the
// seats that it returned. That solve must have had no gift.
func (k *knapsack) bought(seats int) []int {
	k.basket = k.basket[:0]
	n := seats - k.sure
	for i, it := range slices.Backward(k.items) {
		if k.took[i*len(k.least)+n] {
			k.basket, n = append(k.basket, it.option), max(n-it.seats, 0)
		}
	}
	return k.basket
}
