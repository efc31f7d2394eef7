package generate

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A ranker fills a list with distinct projects, best first.
type ranker func(random *rand.Rand, list []int)

// heaviest is the weight that stands for 1. Weights are whole numbers worked out
// by products, quotients and square roots alone, which every platform rounds
// alike. That is not so of math.Pow, nor of a product added to something.
const heaviest = 1 << 44

func (o Options) ranker(projects int) ranker {
	if o.Model == Mallows {
		return byMallows(projects, o.Dispersion)
	}
	return byPopularity(projects, o.Skew, o.Offset)
}

func byMallows(projects int, dispersion float64) ranker {
	upToHere, total := make([]int64, projects), int64(0)
	for j, weight := 0, float64(heaviest); j < projects; j, weight = j+1, weight*dispersion {
		total += int64(weight)
		upToHere[j] = total
	}
	u := newUrn(slices.Repeat([]int64{1}, projects))
	return func(random *rand.Rand, list []int) {
		u.draw(list, func(left int64) int64 {
			j, _ := slices.BinarySearch(upToHere, 1+random.Int64N(upToHere[left-1]))
			return int64(j)
		})
	}
}

func byPopularity(projects int, skew float64, offset int) ranker {
	weights := make([]int64, projects)
	for p := range weights {
		weights[p] = max(1, int64(heaviest/power(float64(p+1+offset), skew)))
	}
	u := newUrn(weights)
	return func(random *rand.Rand, list []int) { u.draw(list, random.Int64N) }
}

// power returns x to an exponent below 16, one binary digit of it at a time.
func power(x, exponent float64) float64 {
	const fraction = 30 // binary digits after the point
	for range 3 {
		x *= x
	}
	result, digits := 1.0, int64(exponent*(1<<fraction))
	for digit := fraction + 3; digit >= 0; digit-- {
		if digits>>digit&1 == 1 {
			result *= x
		}
		x = math.Sqrt(x)
	}
	return result
}

// normal returns a whole number that is close to normally distributed. Unlike
// rand.NormFloat64, it is the same on every platform.
func normal(random *rand.Rand) (sum int64) {
	for range 12 {
		sum += random.Int64N(1<<24) - 1<<23
	}
	return sum
}

// An urn lays weights end to end in a Fenwick tree, so that finding the one at
// a given offset and taking it out both take logarithmic time.
type urn struct {
	weights, sums []int64
	total         int64
}

func newUrn(weights []int64) *urn {
	u := &urn{weights: weights, sums: make([]int64, len(weights)+1)}
	for i, w := range weights {
		u.add(i, w)
	}
	return u
}

func (u *urn) add(i int, weight int64) {
	u.total += weight
	for i++; i < len(u.sums); i += i & -i {
		u.sums[i] += weight
	}
}

// draw fills list without replacement, and then puts everything back. offset
// chooses a point below the weight that is left.
func (u *urn) draw(list []int, offset func(left int64) int64) {
	for k := range list {
		i, x := 0, offset(u.total)
		for step := 1 << bits.Len(uint(len(u.weights))); step > 0; step >>= 1 {
			if i+step < len(u.sums) && u.sums[i+step] <= x {
				i += step
				x -= u.sums[i]
			}
		}
		list[k] = i
		u.add(i, -u.weights[i])
	}
	for _, i := range list {
		u.add(i, u.weights[i])
	}
}
