package exchange

import (
	"maps"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// Capacities returns each resource's capacity, less the seats that no project
// that it fits could use. The same matchings are feasible under both.
func Capacities(in *spr.Instance) []int {
	capacity := make([]int, in.Resources())
	for r := range capacity {
		for _, p := range in.Fits(r) {
			capacity[r] = max(capacity[r], min(in.Capacity(r), in.Limit(p)))
		}
	}
	return capacity
}

// Classes returns, by ascending capacity, the resources that have seats and a
// choice of project.
func Classes(in *spr.Instance, capacity []int) (classes [][]int) {
	byCapacity := map[int][]int{}
	for r, seats := range capacity {
		if seats > 0 && len(in.Fits(r)) > 1 {
			byCapacity[seats] = append(byCapacity[seats], r)
		}
	}
	for _, seats := range slices.Sorted(maps.Keys(byCapacity)) {
		classes = append(classes, byCapacity[seats])
	}
	return classes
}
