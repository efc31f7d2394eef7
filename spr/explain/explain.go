// Package explain says in plain words why a student has no better place, and
// what is wrong with a result. Its sentences quote names as they are.
package explain

import (
	"context"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
)

// Nobody is the Envied of a student who envies no one.
const Nobody = -1

// A Cause is the short form of a [Reason].
type Cause string

// The causes. Under the last two the student has a justified complaint.
const (
	NotListed Cause = "not-listed" // the project does not accept her
	AtLimit   Cause = "at-limit"   // it is at its limit, with students it ranks higher
	NoSeat    Cause = "no-seat"    // it holds only such students, and can get no seat more
	Envy      Cause = "envy"       // it holds a student it ranks lower; she may have a claim too
	Claim     Cause = "claim"      // a seat is free, or can be freed
)

// A Reason says why a student is not at one project that she prefers.
type Reason struct {
	Project int
	Cause   Cause
	// Envied is the project's lowest student if it ranks her higher, or Nobody.
	Envied int
	// Claims says that she could move there once the Moves are made.
	Claims bool
	Moves  []spr.Move
	// Text gives all the above in sentences about the project, called "it".
	Text string
}

// Justified reports whether the reason shows that the result is not stable.
func (r Reason) Justified() bool { return r.Envied != Nobody || r.Claims }

// An edge is a move from one place to another. Whether it is feasible does not
// depend on which student makes it.
type edge struct{ from, to int }

type explainer struct {
	in       *spr.Instance
	sol      spr.Solution
	counts   []int
	lastRank []int               // by project: the rank of its lowest student, or -1
	open     map[edge][]spr.Move // the feasible edges of the students to explain
	grounds  []*grounds          // by project, once needed
}

func newExplainer(in *spr.Instance, sol spr.Solution) *explainer {
	e := &explainer{in, sol, in.Counts(sol.Matching), slices.Repeat([]int{-1}, in.Projects()), map[edge][]spr.Move{}, make([]*grounds, in.Projects())}
	for s, p := range sol.Matching {
		if p != spr.Nowhere {
			e.lastRank[p] = max(e.lastRank[p], in.Ranks(s)[slices.Index(in.Wants(s), p)])
		}
	}
	return e
}

// Student returns a reason for each project that s listed above her own, best
// first. sol must be feasible, and have its allocation. It asks only about her
// own moves, so a hard question about someone else does not hold it up.
func Student(ctx context.Context, in *spr.Instance, sol spr.Solution, s int) ([]Reason, error) {
	e, allocator, from := newExplainer(in, sol), in.NewAllocator(), sol.Matching[s]
	for _, p := range in.Prefers(s, from) {
		need := slices.Clone(e.counts)
		need[p]++
		if from != spr.Nowhere {
			need[from]--
		}
		allocation, ok, err := allocator.Allocate(ctx, need, sol.Allocation)
		if err != nil {
			return nil, err
		}
		if ok {
			e.open[edge{from, p}] = sol.Allocation.MovesTo(allocation)
		}
	}
	return e.reasons(s), nil
}

// Everyone is [Student] for each student, at the cost of at most one question of
// feasibility for each pair of projects.
func Everyone(ctx context.Context, in *spr.Instance, sol spr.Solution) ([][]Reason, error) {
	claims, err := in.NewAllocator().Claims(ctx, sol)
	if err != nil {
		return nil, err
	}
	e := newExplainer(in, sol)
	for _, c := range claims {
		e.open[edge{sol.Matching[c.Student], c.Project}] = c.Moves
	}
	all := make([][]Reason, in.Students())
	for s := range all {
		all[s] = e.reasons(s)
	}
	return all, ctx.Err()
}

func (e *explainer) reasons(s int) (reasons []Reason) {
	wants, ranks := e.in.Wants(s), e.in.Ranks(s) // her Choices, less those that refuse her
	for _, p := range e.in.Choices(s) {
		switch {
		case p == e.sol.Matching[s]:
			return reasons
		case len(wants) == 0 || wants[0] != p:
			text := fmt.Sprintf("It did not list %s.", e.in.StudentName(s))
			reasons = append(reasons, Reason{Project: p, Cause: NotListed, Envied: Nobody, Text: text})
		default:
			reasons = append(reasons, e.reason(s, p, ranks[0]))
			wants, ranks = wants[1:], ranks[1:]
		}
	}
	return reasons
}

// reason is for a project p that accepts s, at the given rank.
func (e *explainer) reason(s, p, rank int) Reason {
	r, name, last := Reason{Project: p, Envied: Nobody}, e.in.StudentName(s), e.lastRank[p]
	r.Moves, r.Claims = e.open[edge{e.sol.Matching[s], p}]
	switch {
	case last > rank:
		r.Cause, r.Envied = Envy, e.in.Ranking(p)[last]
		r.Text = e.groundsOf(p).passedOver(name, e.in.StudentName(r.Envied), rank, last)
		if r.Claims {
			r.Text += " " + e.freeSeat(s, r.Moves)
		}
	case r.Claims:
		r.Cause, r.Text = Claim, e.freeSeat(s, r.Moves)
	case e.counts[p] == e.in.Limit(p):
		// It accepts her and does not hold her, so this limit is one that it stated.
		r.Cause, r.Text = AtLimit, "Its limit is 0, so it takes no one."
		if e.counts[p] > 0 {
			r.Text = fmt.Sprintf("It is at its limit of %s. %s", words.Number(e.counts[p]), e.groundsOf(p).outranked(name, rank))
		}
	default:
		r.Cause, r.Text = NoSeat, "It has no seats, and no reallocation frees one for it."
		if e.counts[p] > 0 {
			r.Text = "It is full, and no reallocation frees a seat. " + e.groundsOf(p).outranked(name, rank)
		}
	}
	return r
}

func (e *explainer) groundsOf(p int) *grounds {
	if e.grounds[p] == nil {
		e.grounds[p] = groundsOf(e.in, e.sol.Matching, p)
	}
	return e.grounds[p]
}

func (e *explainer) freeSeat(s int, moves []spr.Move) string {
	if len(moves) == 0 {
		return fmt.Sprintf("It has a free seat, which %s could take.", e.in.StudentName(s))
	}
	return fmt.Sprintf("Moving %s would free a seat for %s, and cost no one else a place.", Moves(e.in, moves), e.in.StudentName(s))
}

// Moves writes "lab from optics to robots and hall from robots to optics".
func Moves(in *spr.Instance, moves []spr.Move) string {
	list := make([]string, len(moves))
	for i, m := range moves {
		list[i] = fmt.Sprintf("%s from %s to %s", in.ResourceName(m.Resource), in.ProjectName(m.From), in.ProjectName(m.To))
	}
	return words.List(list)
}
