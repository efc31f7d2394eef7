package layouts

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
)

// lists returns the list of each student, and notes the applicants of each project.
func (b *builder) lists() [][]string {
	liked, seen := make([][]entrant, len(b.Students)), make([]int, len(b.Projects))
	var silent, repeaters []string
	numbers := make(map[*signup.Project]int, len(b.Projects))
	for p, project := range b.Projects {
		numbers[project] = p
	}
	for s, student := range b.Students {
		wishes := slices.SortedStableFunc(slices.Values(student.Wishes), func(x, y signup.Entry) int { return cmp.Compare(x.Standing, y.Standing) })
		if student.Promised != nil {
			wishes = []signup.Entry{{Index: numbers[student.Promised]}}
		}
		for _, e := range wishes {
			if seen[e.Index] != s+1 {
				seen[e.Index] = s + 1
				liked[s] = append(liked[s], b.apply(s, e.Index, e.Standing))
			}
		}
		if len(liked[s]) == 0 {
			silent = append(silent, student.Name)
		} else if len(liked[s]) < len(wishes) {
			repeaters = append(repeaters, student.Name)
		}
		b.charge(len(liked[s]))
	}
	if len(repeaters) > 0 {
		b.Warnf(b.source, "a project is chosen twice, and keeps its first place, by %s: %s", words.Plural(len(repeaters), "student"), sheet.Some(repeaters))
	}
	if b.UnlistedLast {
		b.addUnlisted(liked)
	} else if len(silent) > 0 {
		b.Warnf(b.source, "%s chose nothing, and can get no place unless you give --unlisted last: %s", words.Plural(len(silent), "student"), sheet.Some(silent))
	}
	lists := make([][]string, len(liked))
	for s := range lists {
		lists[s] = b.rank(liked[s])
	}
	for _, least := range []int{1, 2} { // a longer list shows more
		if s := slices.IndexFunc(b.Students, func(s *signup.Student) bool { return len(s.Wishes) >= least && s.Promised == nil }); s >= 0 {
			b.example = spell(b.Students[s].Name, liked[s])
		}
	}
	return lists
}

// apply makes s an applicant of p, and returns p as an entry of her list.
func (b *builder) apply(s, p int, standing float64) entrant {
	b.applicants[p] = append(b.applicants[p], s)
	return entrant{b.Projects[p].Name, standing, b.ticket(b.Students[s].Name, b.Projects[p].Name)}
}

// addUnlisted extends the list of each student who could be left with no place by the
// projects that she left out, tied. There she comes after all who chose them, so she
// gets only a seat that would stay empty.
func (b *builder) addUnlisted(liked [][]entrant) {
	b.choosers = make([]int, len(b.Projects))
	sure := make([]bool, len(b.Students))
	for p, project := range b.Projects {
		b.choosers[p] = len(b.applicants[p])
		roomy := b.seatsAll(project, b.choosers[p])
		for _, s := range b.applicants[p] {
			sure[s] = sure[s] || roomy
		}
	}
	for s, student := range b.Students {
		sure[s] = sure[s] || student.Promised != nil
		if !sure[s] && !b.charge(len(b.Projects)-len(liked[s])) {
			return
		}
	}
	extended := 0
	for s, student := range b.Students {
		if sure[s] {
			continue
		}
		decided, before := make([]bool, len(b.Projects)), len(liked[s])
		for _, e := range student.Wishes {
			decided[e.Index] = true
		}
		for _, p := range student.Unwanted {
			decided[p] = true
		}
		for p := range b.Projects {
			if !decided[p] {
				liked[s] = append(liked[s], b.apply(s, p, math.Inf(1)))
			}
		}
		extended += min(len(liked[s])-before, 1)
	}
	b.notef("The projects that a student left out come last on her list, tied, unless she is sure of a place; that lengthens %s. Each project first takes those who chose it.",
		words.Plural(extended, "list"))
}

// seatsAll reports whether a project has seats of its own for so many students, and
// refuses none.
func (b *builder) seatsAll(p *signup.Project, students int) bool {
	size, ranking := cmp.Or(p.Size, b.Seats), rankingOf(p)
	shared := !b.ownResources() || p.Supervisor != nil && p.Supervisor.Load != nil
	if shared || len(p.Barred) > 0 || ranking != nil && ranking.Closed || size != nil && *size < students {
		return false
	}
	return size != nil && b.Rooms == nil || b.ownSeats[p] >= students
}

// spell writes out a student's list, which is in order, for the user to check.
func spell(name string, liked []entrant) string {
	const most = 8
	var b strings.Builder
	for i, e := range liked[:min(len(liked), most)] {
		if i > 0 && e.standing == liked[i-1].standing {
			b.WriteString(", tied with ")
		} else if i > 0 {
			b.WriteString(", then ")
		}
		b.WriteString(sheet.Some([]string{e.name}))
	}
	if len(liked) > most {
		b.WriteString(", and " + words.Number(len(liked)-most) + " more")
	}
	return "Check one: " + sheet.Some([]string{name}) + " wants " + b.String() + "."
}
