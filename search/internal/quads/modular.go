package quads

import "slices"

// modulus is divisible by every number up to 16.
const modulus = 720720

// modularCost estimates the work of [search.indivisible].
func modularCost(classes, quads int) uint64 {
	return uint64(classes)*uint64(classes)*uint64(classes)/400 + uint64(quads)/50
}

// indivisible reports whether counting modulo some small number shows that the
// quads alive cannot cover what is left: for one, if each takes an even number
// of weights from a set that has an odd number. Fractions are blind to that.
//
// It keeps labellings of the classes under which every quad seen so far sums to
// 0. The weights left must then sum to 0 as well, if they are made of quads.
func (s *search) indivisible(alive []quad) bool {
	var labellings [][]int64
	for class, count := range s.counts {
		if count > 0 {
			labels := make([]int64, len(s.counts))
			labels[class] = 1
			labellings = append(labellings, labels)
		}
	}
	for i := range alive {
		if i%64 == 0 && !s.traversal.Spend(1+uint64(len(labellings))/4) {
			return false
		}
		labellings = s.annul(labellings, &alive[i])
	}
	return !s.traversal.Halted() && slices.ContainsFunc(labellings, func(labels []int64) bool {
		sum := int64(0)
		for class, count := range s.counts {
			sum += labels[class] * int64(count)
		}
		return sum%modulus != 0
	})
}

// annul returns labellings that generate every combination of those given under
// which q sums to 0. Euclid's algorithm on their sums leaves one with a sum that
// is not 0, and that one gives way to its least multiple that will do.
func (s *search) annul(labellings [][]int64, q *quad) [][]int64 {
	odd, oddSum := -1, int64(0)
	for i := range labellings {
		sum := dot(labellings[i], q) % modulus
		if sum != 0 && odd < 0 {
			odd, oddSum = i, sum
			continue
		}
		for sum != 0 {
			times := modulus - sum/oddSum
			for class, x := range labellings[odd] {
				labellings[i][class] = (labellings[i][class] + times*x) % modulus
			}
			sum %= oddSum
			if sum != 0 {
				labellings[i], labellings[odd], sum, oddSum = labellings[odd], labellings[i], oddSum, sum
			}
			if !s.traversal.Spend(1 + uint64(len(s.counts))/400) {
				return nil
			}
		}
	}
	if odd < 0 {
		return labellings
	}
	divisor := int64(modulus)
	for oddSum != 0 {
		divisor, oddSum = oddSum, divisor%oddSum
	}
	for class, x := range labellings[odd] {
		labellings[odd][class] = x * (modulus / divisor) % modulus
	}
	if slices.Max(labellings[odd]) == 0 {
		return slices.Delete(labellings, odd, odd+1)
	}
	return labellings
}
