package pack

import "slices"

// maxRefusals bounds each list of refusals, so that consulting them stays
// cheaper than the search that they save.
const maxRefusals = 64

// refusals holds what unmet demands have shown, most recently useful first.
type refusals struct {
	// shortages are sets of projects with all the seats that can reach them.
	shortages []shortage
	// needs cannot be met, so nor can any that is as large everywhere.
	needs [][]int
}

type shortage struct {
	projects []int // ascending
	seats    int
}

// imply reports whether d is known to be impossible.
func (r *refusals) imply(d Demand, m *meter) bool {
	return promote(r.shortages, func(s shortage) bool {
		m.steps += len(s.projects)/4 + 1
		lack := -s.seats
		for _, p := range s.projects {
			lack += d.Need[p]
		}
		return lack > 1 || lack == 1 && !slices.ContainsFunc(d.Relief, func(p int) bool {
			_, in := slices.BinarySearch(s.projects, p)
			return in
		})
	}) || promote(r.needs, func(need []int) bool {
		m.steps += len(need)/4 + 1
		for p, n := range need {
			if d.Need[p] < n {
				return false
			}
		}
		return !slices.ContainsFunc(d.Relief, func(p int) bool { return d.Need[p] == need[p] })
	})
}

func (r *refusals) addShortage(projects []int, seats int) {
	r.shortages = push(r.shortages, shortage{projects, seats}, maxRefusals)
}

func (r *refusals) addNeed(d Demand) {
	r.needs = push(r.needs, slices.Clone(d.Need), maxRefusals)
}

// promote moves the first entry that passes test to the front, if there is one.
func promote[T any](list []T, test func(T) bool) bool {
	i := slices.IndexFunc(list, test)
	if i > 0 {
		found := list[i]
		copy(list[1:], list[:i])
		list[0] = found
	}
	return i >= 0
}

// push puts an entry at the front of a list of at most so many.
func push[T any](list []T, entry T, most int) []T {
	return slices.Insert(list[:min(len(list), most-1)], 0, entry)
}
