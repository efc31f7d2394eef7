package layouts

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// A builder turns sign-ups into an instance, with the lottery breaking their ties.
type builder struct {
	*importer
	*signup.Signups
	tickets    []uint64 // by student
	applicants [][]int  // by project
	// choosers counts the first applicants of each project, who chose it themselves.
	// It is nil if all did.
	choosers []int
	ownSeats map[*signup.Project]int // in the rooms that fit no other project
	entries  int                     // of all lists so far
}

func (im *importer) build(read *signup.Signups) (spr.Spec, error) {
	im.notes = append(im.notes, read.Notes...)
	b := &builder{importer: im, Signups: read, applicants: make([][]int, len(read.Projects))}
	for _, s := range b.Students {
		b.tickets = append(b.tickets, im.ticket(s.Name))
	}
	b.guessSeats()
	b.ownSeats = map[*signup.Project]int{}
	for _, room := range b.Rooms {
		if len(room.Fits) == 1 {
			b.ownSeats[b.Projects[room.Fits[0]]] += room.Seats
		}
	}
	lists := b.lists()
	if im.Failed() {
		return spr.Spec{}, im.Err()
	}
	order, ties := b.order()
	for _, s := range order {
		im.AddStudent(spr.Student{Name: b.Students[s].Name, Prefers: lists[s]}, b.Students[s].From)
	}
	b.addProjects(ties)
	b.addSeats()
	b.checkPromises()
	if im.Failed() {
		return spr.Spec{}, im.Err()
	}
	in, err := im.check()
	if err != nil {
		return spr.Spec{}, err
	}
	// A ranking may name students who did not apply, and that is no slip here.
	im.Warnings = slices.DeleteFunc(im.Warnings, func(w string) bool { return strings.HasPrefix(w, "dropped ") })
	var refused []string
	for s := range in.Students() {
		if len(in.Wants(s)) < len(in.Choices(s)) {
			refused = append(refused, in.StudentName(s))
		}
	}
	if len(refused) > 0 {
		im.Warnf(im.source, "a project does not accept a student who lists it: %s", sheet.Some(refused))
	}
	return in.Spec(), nil
}

// guessSeats shares the students evenly among the projects, if nothing gives any seats.
func (b *builder) guessSeats() {
	limited := func(p *signup.Project) bool { return p.Size != nil || p.Supervisor != nil && p.Supervisor.Load != nil }
	if b.Seats == nil && b.Rooms == nil && b.ownResources() && !b.MayHaveSizes && !slices.ContainsFunc(b.Projects, limited) {
		b.shareEvenly(len(b.Students), len(b.Projects))
	}
}

// shareEvenly gives each project the fewest seats that are enough for all students.
func (im *importer) shareEvenly(students, projects int) {
	im.Seats = new((students + projects - 1) / max(projects, 1))
	im.Warnf(im.source, "nothing says how many students a project takes, so each is GUESSED to take %s, the fewest that could seat everyone; give --seats N, or a table of the projects with a column \"capacity\"",
		words.Number(*im.Seats))
}

// charge counts list entries, and reports whether they are within the limit.
func (b *builder) charge(entries int) bool {
	if b.entries <= spr.MaxEntries && b.entries+entries > spr.MaxEntries {
		b.Faultf(b.source, "the instance would have more than %d list entries, which is the limit", spr.MaxEntries)
	}
	b.entries += entries
	return b.entries <= spr.MaxEntries
}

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

// addSeats gives the projects their seats: from the rooms if there are any, else from
// their supervisors' loads, else from their own sizes.
func (b *builder) addSeats() {
	shared := b.Rooms != nil || !b.ownResources()
	st, byOwner := &staff{title: "supervisor"}, map[*signup.Supervisor]*supervisor{}
	for _, s := range b.Supervisors {
		if s.Load != nil {
			// A load such as 999 stands for none, and needs no more places than students.
			byOwner[s] = &supervisor{s.Name, min(*s.Load, max(len(b.Students), 100)), []string{}, s.From}
			st.all = append(st.all, byOwner[s])
		}
	}
	var unsized []string
	for p, project := range b.Projects {
		size, owner := cmp.Or(project.Size, b.Seats), byOwner[project.Supervisor]
		if owner != nil {
			owner.projects = append(owner.projects, project.Name)
		}
		if shared || owner != nil {
			b.Spec.Projects[p].Limit = size
			continue
		} else if size == nil {
			size, unsized = new(len(b.Students)), append(unsized, project.Name)
		}
		b.AddResource(tables.OwnSeats(project.Name, *size), project.From)
	}
	st.all = slices.DeleteFunc(st.all, func(s *supervisor) bool { return len(s.projects) == 0 })
	switch {
	case len(unsized) == len(b.Projects):
		b.Fail(signup.Undecided(b.source, "found no size for any project; name its column with --size, give --seats N, or add a table of the projects with a column \"capacity\""))
	case len(unsized) > 0:
		b.Warnf(b.source, "these have no size, so they take any number unless you give --seats N: %s", sheet.Some(unsized))
	}
	if len(st.all) > 0 && b.Rooms != nil && b.ownResources() {
		b.Warnf(b.source, "keeping to both rooms and supervisors' loads is more than spr can do, so the loads are ignored")
	} else if len(st.all) > 0 {
		b.addPlaces(st)
	}
	for _, room := range b.Rooms {
		resource := spr.Resource{Name: room.Name, Capacity: room.Seats}
		if room.Fits != nil {
			resource.Compatible = []string{}
		}
		for _, p := range room.Fits {
			resource.Compatible = append(resource.Compatible, b.Projects[p].Name)
		}
		if b.ownResources() {
			b.AddResource(resource, room.From)
		}
	}
}

// checkPromises refuses more promised places than there are.
func (b *builder) checkPromises() {
	byProject, bySupervisor, total := map[*signup.Project]int{}, map[*signup.Supervisor]int{}, 0
	for _, s := range b.Students {
		p := s.Promised
		if p == nil {
			continue
		}
		total++
		byProject[p]++
		bySupervisor[p.Supervisor]++
		if size := cmp.Or(p.Size, b.Seats); size != nil && byProject[p] == *size+1 {
			b.Faultf(p.From.Row, "%.80q takes %s, but is promised to more", p.Name, words.Plural(*size, "student"))
		} else if owner := p.Supervisor; owner != nil && owner.Load != nil && bySupervisor[owner] == *owner.Load+1 {
			b.Faultf(owner.From.Row, "%.80q takes %s, but her projects are promised to more", owner.Name, words.Plural(*owner.Load, "student"))
		}
	}
	if total == 0 {
		return
	}
	b.notef("A student who was promised a place (%d in all) lists only that project, and comes first there, so no fair or stable matching gives her seat to another.", total)
	if slices.ContainsFunc(b.Spec.Resources, func(r spr.Resource) bool { return len(r.Compatible) != 1 }) {
		b.Warnf(b.source, "a promised place still needs its project to get a seat from the shared resources; look for these students in the result")
	}
}
