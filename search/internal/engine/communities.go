package engine

import (
	"maps"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// A community is a set of projects that shares no resource with the rest, and few
// students: a department of a university, say.
type community struct{ projects, resources []int }

// looseLinks is the share of its applicants that a community may have in common
// with the rest.
const looseLinks = 0.25

// findCommunities divides the projects into one community or more. Any division
// that keeps each movable resource within one would be correct; this one is a guess
// at what makes the search short.
func findCommunities(in *spr.Instance, capacity []int) []community {
	group := make([]int, in.Projects()) // by project: the first project of its group
	for p := range group {
		group[p] = p
	}
	for _, projects := range exchange.Connected(in, slices.Concat(exchange.Classes(in, capacity)...)) {
		for _, p := range projects {
			group[p] = projects[0]
		}
	}
	joinCloseGroups(in, group)
	// The groups that still have many students in common with others make one community.
	const rest = -1
	numbers := map[int]int{}
	var communities []community
	links := countLinks(in, group)
	of := make([]int, len(group))
	for p, g := range group {
		if float64(links[g].shared) > looseLinks*float64(links[g].applicants) {
			g = rest
		}
		if _, ok := numbers[g]; !ok {
			numbers[g], communities = len(communities), append(communities, community{})
		}
		of[p] = numbers[g]
		communities[of[p]].projects = append(communities[of[p]].projects, p)
	}
	for r := range capacity {
		if fits := in.Fits(r); len(fits) > 0 {
			c := &communities[of[fits[0]]]
			c.resources = append(c.resources, r)
		}
	}
	return communities
}

// links counts the students who want a project of one group.
type links struct {
	applicants int
	shared     int         // those who also want a project of another
	with       map[int]int // by other group: how often it is next to this one in a list
}

func countLinks(in *spr.Instance, group []int) []links {
	all := make([]links, len(group))
	counted := make([]int, len(group)) // by group: one more than the last student
	var groups []int
	for s := range in.Students() {
		groups = groups[:0]
		for _, p := range in.Wants(s) {
			if g := group[p]; counted[g] <= s {
				counted[g], groups = s+1, append(groups, g)
			}
		}
		for i, g := range groups {
			l := &all[g]
			l.applicants++
			if len(groups) == 1 {
				continue
			}
			if l.with == nil {
				l.with = map[int]int{}
			}
			l.shared++
			l.with[groups[(i+1)%len(groups)]]++
		}
	}
	return all
}

// joinCloseGroups joins each group to the one with which it has most students in
// common, if those are many. That puts together a department whose resources fall
// into several sets.
func joinCloseGroups(in *spr.Instance, group []int) {
	parent := slices.Clone(group)
	root := func(g int) int {
		for parent[g] != g {
			parent[g] = parent[parent[g]]
			g = parent[g]
		}
		return g
	}
	for g, l := range countLinks(in, group) {
		closest := g
		for _, other := range slices.Sorted(maps.Keys(l.with)) {
			if l.with[other] > l.with[closest] {
				closest = other
			}
		}
		if float64(l.with[closest]) > looseLinks*float64(l.applicants) {
			parent[root(g)] = root(closest)
		}
	}
	for p, g := range group {
		group[p] = root(g)
	}
}
