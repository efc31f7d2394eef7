package exchange

import (
	"iter"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// An Improvement is a change that leaves some students better off and none worse.
type Improvement struct {
	// Entered takes a student. She comes from From, or from anywhere if that is
	// spr.Nowhere; she is then not among Students, and is needed only if they are none.
	Entered, From int
	Students      []Transfer
	Moves         []spr.Move
}

// A Transfer takes a student to a project that she prefers.
type Transfer struct{ Student, From, To int }

// A View is what is known for sure of a feasible pair.
type View interface {
	// Choice returns the position of a student's project among her wants.
	Choice(s int) (i int, known bool)
	// Place returns a resource's project, or spr.Nowhere if it is not known.
	Place(r int) int
	Project(p int) Occupancy
}

// An Occupancy bounds a project's students, and its spare seats from below.
type Occupancy struct {
	Least, Most, Spare int
	Wanted             bool // some student prefers it to what she has
}

// maxImproverSteps bounds the search of one view, which then yields nothing more.
const maxImproverSteps = 500_000

// An Improver looks for Pareto improvements among a few dozen projects. Students and
// resources of one seat are moved by augmenting paths. Where those run out they leave a
// minimum cut, which some larger resource must cross; it branches on which, and so finds
// an improvement whenever one moves few enough of those. It is for one goroutine.
type Improver struct {
	network
	in       *spr.Instance
	projects []int // by node
	places   []int // the nodes that hold students
	seatsOf  []int // by such a node: the one that holds its project's resources

	applicants []applicant
	resources  []resource

	wanted nodeSet
	tried  []step // moves that an earlier branch has covered
	end    uint64 // the steps at which the search of this view stops
}

// An applicant has, for each of her wants, its node and those that she prefers to it.
type applicant struct {
	student int
	nodes   []int8 // -1 for a project outside
	better  []nodeSet
}

type resource struct {
	id, seats int
	fits      nodeSet
}

// NewImprover returns an improver for some projects of an instance with the given
// [Capacities], or nil if they are too many. It moves nothing to or from any other.
//
// A project whose limit may bind has two nodes, one for students and one for resources.
// Tokens carry its seats from the second to the first, and there are only so many.
func NewImprover(in *spr.Instance, capacity, projects []int) *Improver {
	v := &Improver{in: in, seatsOf: make([]int, maxNodes)}
	placeOf, students := map[int]int{}, []int{}
	for _, p := range projects {
		place := len(v.projects)
		v.projects = append(v.projects, p)
		if in.Limit(p) < len(in.Ranking(p)) {
			v.projects = append(v.projects, p)
		}
		if len(v.projects) > maxNodes {
			return nil
		}
		v.places, v.seatsOf[place], placeOf[p] = append(v.places, place), len(v.projects)-1, place
		students = append(students, in.Ranking(p)...)
	}
	slices.Sort(students)
	for _, s := range slices.Compact(students) {
		a, better := applicant{student: s}, nodeSet(0)
		for _, p := range in.Wants(s) {
			place, inside := placeOf[p]
			a.better = append(a.better, better)
			if inside {
				a.nodes, better = append(a.nodes, int8(place)), better|only(place)
			} else {
				a.nodes = append(a.nodes, -1)
			}
		}
		v.applicants = append(v.applicants, a)
	}
	for id, seats := range capacity {
		r := resource{id: id, seats: seats}
		for _, p := range in.Fits(id) {
			if place, inside := placeOf[p]; inside {
				r.fits |= only(v.seatsOf[place])
			}
		}
		if seats > 0 && r.fits.size() > 1 {
			v.resources = append(v.resources, r)
		}
	}
	return v
}

// Work returns the work done so far, in units of about a microsecond.
func (v *Improver) Work() uint64 { return v.steps / 250 }

// maxTokens is how many students a project with a limit may gain, or lose.
const maxTokens = 32

// Load takes up a view.
func (v *Improver) Load(view View) {
	v.reset(len(v.projects))
	v.wanted = 0
	for i := range v.applicants {
		a := &v.applicants[i]
		choice, known := view.Choice(a.student)
		if known && choice < len(a.nodes) && a.nodes[choice] >= 0 && a.better[choice] != 0 {
			v.add(mover{id: a.student, seats: student, options: a.better[choice], home: int(a.nodes[choice])})
		}
	}
	for _, r := range v.resources {
		p := view.Place(r.id)
		for rest := r.fits; rest != 0; rest &= rest - 1 {
			if v.projects[rest.first()] == p {
				v.add(mover{id: r.id, seats: r.seats, options: r.fits, home: rest.first()})
			}
		}
	}
	for _, place := range v.places {
		p, seats := v.projects[place], v.seatsOf[place]
		o := view.Project(p)
		v.credit(seats, o.Spare)
		if o.Wanted {
			v.wanted |= only(place)
		}
		if seats == place {
			continue
		}
		for range min(o.Least, maxTokens) {
			v.add(mover{id: token, seats: 1, options: only(place) | only(seats), home: place})
		}
		for range min(v.in.Limit(p)-o.Most, maxTokens) {
			v.add(mover{id: token, seats: 1, options: only(place) | only(seats), home: seats})
		}
	}
	v.steps += 3 * uint64(len(v.applicants)+3*len(v.resources)+len(v.places))
	v.end = v.steps + maxImproverSteps
}

// Improvements yields those that move at most depth resources of several seats. After
// each it drops from the view the edge that it entered by, so that their number says
// how far the pair is from having none.
func (v *Improver) Improvements(depth int) iter.Seq[Improvement] {
	return func(yield func(Improvement) bool) {
		// A project closes once no improvement can enter it. Those whose students have
		// nowhere to go come first, as they close soonest and then shrink the network.
		for v.open = v.wanted; v.open != 0 && v.steps < v.end; {
			v.entered = v.sink()
			m, found := v.enter(depth)
			switch {
			case !found:
				v.open &^= only(v.entered)
			case !yield(m):
				return
			case m.From == spr.Nowhere:
				v.open &^= only(v.entered)
				v.wanted &^= only(v.entered)
			default:
				v.dropEdge(slices.Index(v.projects, m.From), v.entered)
			}
		}
	}
}

// enter looks for an improvement in which a student joins v.entered.
func (v *Improver) enter(depth int) (m Improvement, found bool) {
	v.credit(v.entered, -1)
	v.credit(entry, 1)
	found = v.repair(depth)
	if found {
		m = v.improvement()
	}
	v.rewind(0)
	v.credit(v.entered, 1)
	v.credit(entry, -1)
	return m, found
}

// repair reports whether everyone can be seated by moving so many more large resources.
// The caller must rewind the moves that it leaves.
func (v *Improver) repair(depth int) bool {
	cut := v.augment()
	if cut == 0 || depth == 0 || v.steps >= v.end {
		return cut == 0
	}
	givers := ^cut
	if depth == 1 {
		// The nodes that no spare seat reaches are short in all, so the last move enters them too.
		givers = v.supplied()
	}
	moved, tried, found := len(v.log), len(v.tried), false
	for rest := cut &^ only(entry); rest != 0 && !found; rest &= rest - 1 {
		to := rest.first()
		v.steps += uint64(len(v.nodes[to].large))
		for _, i := range v.nodes[to].large {
			m := &v.movers[i]
			if m.at != m.home || !givers.has(m.at) || !m.options.has(to) {
				continue
			}
			v.move(i, to)
			found = v.repair(depth - 1)
			if found {
				break
			}
			v.rewind(moved)
			m.options &^= only(to)
			v.tried = append(v.tried, step{i, to})
		}
	}
	for _, s := range v.tried[tried:] {
		v.movers[s.mover].options |= only(s.node)
	}
	v.tried = v.tried[:tried]
	return found
}

// improvement reads off what has moved.
func (v *Improver) improvement() Improvement {
	m := Improvement{Entered: v.projects[v.entered], From: spr.Nowhere}
	for i := range v.movers {
		x := &v.movers[i]
		from := v.projects[x.home]
		switch {
		case x.at == x.home || x.id == token:
		case x.seats != student:
			m.Moves = append(m.Moves, spr.Move{Resource: x.id, From: from, To: v.projects[x.at]})
		case x.at == entry:
			m.From, m.Students = from, append(m.Students, Transfer{x.id, from, m.Entered})
		default:
			m.Students = append(m.Students, Transfer{x.id, from, v.projects[x.at]})
		}
	}
	v.steps += 30 + uint64(len(v.movers))
	return m
}
