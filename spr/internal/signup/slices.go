package signup

import (
	"cmp"
	"slices"
)

// distinct returns each of some values once, in ascending order.
func distinct[T cmp.Ordered](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

func count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func front[T any](items []T, n int) []T { return items[:min(len(items), n)] }

func mapped[T, U any](items []T, f func(T) U) (out []U) {
	for _, item := range items {
		out = append(out, f(item))
	}
	return out
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func every[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// inFourOfFive reports whether some of a count are as good as all.
func inFourOfFive(some, all int) bool { return all > 0 && 5*some >= 4*all }

func repeats[T cmp.Ordered](values []T) bool { return len(distinct(values)) < len(values) }

// itemsCompared bounds the lists that are given to [swaps], which tries each pair.
const itemsCompared = 30

// swaps counts the lists that have two items the other way round than they stood before.
func swaps[T comparable](lists [][]T) int {
	before := map[[2]T]bool{}
	return count(lists, func(list []T) (swapped bool) {
		for i, a := range list {
			for _, b := range list[i+1:] {
				before[[2]T{a, b}], swapped = true, swapped || a != b && before[[2]T{b, a}]
			}
		}
		return swapped
	})
}
