package layouts

import (
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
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

// charge counts list entries, and reports whether they are within the limit.
func (b *builder) charge(entries int) bool {
	if b.entries <= spr.MaxEntries && b.entries+entries > spr.MaxEntries {
		b.Faultf(b.source, "the instance would have more than %d list entries, which is the limit", spr.MaxEntries)
	}
	b.entries += entries
	return b.entries <= spr.MaxEntries
}
