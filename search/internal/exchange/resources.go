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

// Connected returns the sets of projects that some resources join up, each in
// breadth-first order.
func Connected(in *spr.Instance, resources []int) (groups [][]int) {
	touching := map[int][]int{}
	for _, r := range resources {
		for _, p := range in.Fits(r) {
			touching[p] = append(touching[p], r)
		}
	}
	seen := map[int]bool{}
	for _, start := range resources {
		var group []int
		for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
			r := queue[0]
			if seen[r] {
				continue
			}
			seen[r] = true
			for _, p := range in.Fits(r) {
				if next, ok := touching[p]; ok {
					group, queue = append(group, p), append(queue, next...)
					delete(touching, p)
				}
			}
		}
		if group != nil {
			groups = append(groups, group)
		}
	}
	return groups
}
