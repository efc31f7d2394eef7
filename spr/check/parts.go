package check

import (
	"fmt"
	"slices"
	"sync"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A subject is an instance and a goal. It makes the model of each part when a
// log first speaks of it, and is safe for concurrent use.
type subject struct {
	in     *spr.Instance
	pareto bool

	mu      sync.Mutex
	members map[int]*members // by first project; nil until a part is named
	models  map[int]*model   // by part
}

// The members of a part are listed by their numbers in the whole, ascending.
type members struct{ students, projects, resources []int }

// An instance is a part by itself, or the whole. It has the accessors of the same
// names as a [spr.Instance], in its own numbers.
type instance struct {
	members
	whole                       *spr.Instance
	wants, ranks, ranking, fits [][]int
	limits                      []int
}

func (in *instance) Students() int       { return len(in.wants) }
func (in *instance) Projects() int       { return len(in.ranking) }
func (in *instance) Resources() int      { return len(in.fits) }
func (in *instance) Wants(s int) []int   { return in.wants[s] }
func (in *instance) Ranks(s int) []int   { return in.ranks[s] }
func (in *instance) Ranking(p int) []int { return in.ranking[p] }
func (in *instance) Fits(r int) []int    { return in.fits[r] }
func (in *instance) Limit(p int) int     { return in.limits[p] }

func newSubject(in *spr.Instance, goal string) (*subject, error) {
	if goal != "stable" && goal != "stable-pareto" {
		return nil, fmt.Errorf("there are no proof rules for the goal %q", goal)
	}
	return &subject{in: in, pareto: goal == "stable-pareto", models: map[int]*model{}}, nil
}

// model returns the model of a part, or of [proof.Whole].
func (s *subject) model(part int) (*model, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if m := s.models[part]; m != nil {
		return m, nil
	}
	in, err := s.restrict(part)
	if err != nil {
		return nil, err
	}
	m, err := newModel(in, s.pareto)
	if err != nil {
		return nil, err
	}
	s.models[part] = m
	return m, nil
}

// restrict returns the instance of a part. Its lists are those of the whole with
// other numbers, as no list of a member names anyone outside.
func (s *subject) restrict(part int) (*instance, error) {
	var of *members
	if part == proof.Whole {
		of = &members{upTo(s.in.Students()), upTo(s.in.Projects()), upTo(s.in.Resources())}
	} else {
		if s.members == nil {
			s.members = findParts(s.in)
		}
		of = s.members[part]
	}
	if of == nil {
		return nil, fmt.Errorf("no part of the instance starts with project %d", part)
	}
	sub := &instance{members: *of, whole: s.in}
	for _, student := range of.students {
		sub.wants = append(sub.wants, renumber(s.in.Wants(student), of.projects))
		sub.ranks = append(sub.ranks, s.in.Ranks(student))
	}
	for _, p := range of.projects {
		sub.ranking = append(sub.ranking, renumber(s.in.Ranking(p), of.students))
		sub.limits = append(sub.limits, s.in.Limit(p))
	}
	for _, r := range of.resources {
		sub.fits = append(sub.fits, renumber(s.in.Fits(r), of.projects))
	}
	return sub, nil
}

func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// renumber returns the position in members of each item of a list.
func renumber(list, members []int) []int {
	if len(list) == 0 || members[len(members)-1] == len(members)-1 {
		return list // every member keeps its number
	}
	positions := make([]int, len(list))
	for i, item := range list {
		positions[i], _ = slices.BinarySearch(members, item)
	}
	return positions
}

// findParts returns the connected components, by first project.
func findParts(in *spr.Instance) map[int]*members {
	// A union-find forest, in which the root of each tree is its first project.
	parent, count := upTo(in.Projects()), in.Projects()
	first := func(p int) int {
		for parent[p] != p {
			parent[p] = parent[parent[p]]
			p = parent[p]
		}
		return p
	}
	join := func(projects []int) {
		for i := 1; i < len(projects) && count > 1; i++ {
			a, b := first(projects[0]), first(projects[i])
			if a != b {
				parent[max(a, b)] = min(a, b)
				count--
			}
		}
	}
	for s := range in.Students() {
		join(in.Wants(s))
	}
	for r := range in.Resources() {
		join(in.Fits(r))
	}
	parts := make(map[int]*members, count)
	for p := range in.Projects() {
		if first(p) == p {
			parts[p] = new(members)
		}
		part := parts[first(p)]
		part.projects = append(part.projects, p)
	}
	for s := range in.Students() {
		if wants := in.Wants(s); len(wants) > 0 {
			part := parts[first(wants[0])]
			part.students = append(part.students, s)
		}
	}
	for r := range in.Resources() {
		if fits := in.Fits(r); len(fits) > 0 {
			part := parts[first(fits[0])]
			part.resources = append(part.resources, r)
		}
	}
	return parts
}
