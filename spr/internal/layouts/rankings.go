package layouts

import (
	"cmp"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
)

func rankingOf(p *signup.Project) *signup.Ranking {
	if p.Ranking == nil && p.Supervisor != nil {
		return p.Supervisor.Ranking
	}
	return p.Ranking
}

// A claim is how strong a student's claim on a project is, before any ranking.
type claim int

const (
	promised claim = iota
	chosen
	leftOver
)

// claimOf returns the strongest claim of s on any project.
func (b *builder) claimOf(s int) claim {
	switch student := b.Students[s]; {
	case student.Promised != nil:
		return promised
	case b.UnlistedLast && len(student.Wishes) == 0:
		return leftOver
	}
	return chosen
}

// inOrder sorts students by their claims, their standing and then their tickets. It
// returns the ties among them, as [spr.Project] has them.
func (b *builder) inOrder(students []int, claimOf func(s int) claim, standing func(s int) float64) (ties [][2]int) {
	level := func(x, y int) int {
		return cmp.Or(cmp.Compare(claimOf(x), claimOf(y)), cmp.Compare(standing(x), standing(y)))
	}
	slices.SortFunc(students, func(x, y int) int {
		return cmp.Or(level(x, y), cmp.Compare(b.tickets[x], b.tickets[y]), cmp.Compare(b.Students[x].Name, b.Students[y].Name))
	})
	for i := 1; i < len(students); i++ {
		switch {
		case level(students[i-1], students[i]) != 0:
		case len(ties) > 0 && ties[len(ties)-1][1] == i:
			ties[len(ties)-1][1]++
		default:
			ties = append(ties, [2]int{i, i + 1})
		}
	}
	return ties
}

func (b *builder) priority(s int) float64 { return b.Students[s].Standing }

// order returns the students in the order that projects with no ranking go by, and
// its ties. If every project has a ranking, they keep the order of the file.
func (b *builder) order() (students []int, ties [][2]int) {
	for s := range b.Students {
		students = append(students, s)
	}
	if !slices.ContainsFunc(b.Projects, func(p *signup.Project) bool { return rankingOf(p) == nil }) {
		return students, nil
	}
	ties = b.inOrder(students, b.claimOf, b.priority)
	b.ties += len(ties)
	if slices.ContainsFunc(b.Students, func(s *signup.Student) bool { return s.Standing != 0 }) {
		b.notef("The students are written in that order of priority.")
	} else {
		b.notef("Projects with no ranking go by the lottery, and the students are written in its order (--priority COLUMN goes by a rank, a mark or a time).")
	}
	return students, ties
}

// addProjects adds the projects. One that goes by the order of the students and bars
// nobody needs no list. A supervisor's order goes whole into each of her projects,
// since it also decides who gets her last place.
func (b *builder) addProjects(orderTies [][2]int) {
	pools := map[*signup.Supervisor][]int{} // all who applied to her
	for p, project := range b.Projects {
		if project.Supervisor != nil {
			pools[project.Supervisor] = append(pools[project.Supervisor], b.applicants[p]...)
		}
	}
	for s, pool := range pools {
		pools[s] = slices.Compact(slices.Sorted(slices.Values(pool)))
	}
	counted := map[*signup.Ranking]bool{}
	for p, project := range b.Projects {
		out, ranking := spr.Project{Name: project.Name, Ties: orderTies}, rankingOf(project)
		pool := b.applicants[p]
		if project.Supervisor != nil {
			pool = pools[project.Supervisor]
		}
		late := b.latecomers(p)
		if (ranking != nil || len(project.Barred) > 0 || len(late) > 0) && b.charge(len(pool)) {
			out.Prefers, out.Ties = b.ranking(project, pool, late)
			if ranking != nil && !counted[ranking] {
				counted[ranking], b.ties = true, b.ties+len(out.Ties)
			}
		}
		b.charge(len(out.Ties))
		b.AddProject(out, project.From)
	}
}

// latecomers returns the applicants of p who chose only other projects. The order of
// the students does not put them last, as it does those who chose nothing.
func (b *builder) latecomers(p int) map[int]bool {
	if b.choosers == nil {
		return nil
	}
	late := map[int]bool{}
	for _, s := range b.applicants[p][b.choosers[p]:] {
		if b.claimOf(s) == chosen {
			late[s] = true
		}
	}
	return late
}

// ranking returns the list of a project over a pool of students, and its ties.
func (b *builder) ranking(project *signup.Project, pool []int, late map[int]bool) (names []string, ties [][2]int) {
	ranking, standing, barred := rankingOf(project), b.priority, map[int]bool{}
	claimOf := func(s int) claim {
		if late[s] {
			return leftOver
		}
		return b.claimOf(s)
	}
	for _, s := range project.Barred {
		barred[s] = true
	}
	if ranking != nil {
		given := make(map[int]float64, len(ranking.Entries))
		for _, e := range slices.Backward(ranking.Entries) {
			given[e.Index] = e.Standing
		}
		standing = func(s int) float64 {
			if x, ok := given[s]; ok {
				return x
			}
			return math.Inf(1)
		}
	}
	pool = slices.DeleteFunc(slices.Clone(pool), func(s int) bool {
		return b.Students[s].Promised != project && (barred[s] || ranking != nil && ranking.Closed && math.IsInf(standing(s), 1))
	})
	ties, names = b.inOrder(pool, claimOf, standing), make([]string, len(pool))
	for i, s := range pool {
		names[i] = b.Students[s].Name
	}
	return names, ties
}
