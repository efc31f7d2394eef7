package signup

import (
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// readRooms reads a table of resources. Each lists the projects that it fits, or is
// named by them, or else fits them all.
func (r *reader) readRooms(t *table, projects keyed) bool {
	seats := t.first((*column).isSize)
	if seats == nil && t.isOf(vocab.Room) {
		seats = t.first(func(c *column) bool { return c.isNumeric() && c.index > 0 && !c.Has(vocab.ID|vocab.Project) })
	}
	name := t.first(func(c *column) bool { return c.Is(vocab.Room|vocab.Name) && c != seats }, func(c *column) bool { return c != seats })
	if seats == nil || name == nil || r.Rooms != nil || !t.isOf(vocab.Room) && t.keyOf(r.projects) == name {
		return false
	}
	use(name, seats)
	isList := among(t.shape(r.projects, "projects").lists)
	lists := t.where(func(c *column) bool { return isList(c) || c.Is(vocab.Project) })
	var l link
	if projects.table != nil && len(lists) == 0 {
		unuse(name)
		l = bestLink(projects.table, []*table{t}, vocab.Room)
	}
	namesRooms := every(name.sample, func(text string) bool { return vocab.Parse(text).Has(vocab.Room) })
	if !t.isOf(vocab.Room) && !namesRooms && len(lists) == 0 && l.from == nil {
		r.Faultf(t, "this table gives sizes, but of nothing that the projects name. If its rows are rooms, head their column \"room\"; if not, leave it out")
		return true
	}
	use(append(lists, name)...)
	r.Rooms = []Room{}
	for i, text := range t.names(name, r.Log) {
		row := t.rows[i]
		room := Room{Name: text, From: tables.Origin{Row: row, Name: name.index}, Seats: r.Count(row.Cell(seats.index), "capacity")}
		if l.from != nil || len(lists) > 0 && lists[0].in(row) == sheet.None {
			room.Fits = []int{}
		}
		for _, e := range r.entries(r.projects, row, lists, false) {
			room.Fits = append(room.Fits, e.Index)
		}
		r.Rooms = append(r.Rooms, room)
	}
	how := "each fits them all"
	if len(lists) > 0 {
		how = "it fits those in " + list(lists) + ", or all if it lists none"
	}
	if l.from != nil {
		use(l.from)
		how = "it fits the projects that name it in " + l.from.String()
		rooms := newCatalog("room", vocab.Room, t.names(l.key, r.Log))
		for p, row := range projects.rows {
			named := r.things(rooms, row.Cell(l.from.index))
			if len(named) == 0 {
				named = upTo(len(r.Rooms))
			}
			for _, room := range named {
				r.Rooms[room].Fits = append(r.Rooms[room].Fits, p)
			}
		}
	}
	r.notef(t, "%s, each of which gives the seats in %s to one project; %s", words.Plural(len(r.Rooms), "resource"), seats, how)
	r.checkAbove(t, func(row sheet.Row) bool { return name.in(row) != "" && isNumber(seats.in(row)) })
	return true
}
