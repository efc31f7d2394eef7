package layouts

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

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
