package search

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/skyline"
	"github.com/sprsearch/sprsearch/spr"
)

// A frontier can be astronomically long. The search gives up once it has found
// more than maxVectors vectors, or vectors whose projects and resources come to
// more than maxNumbers in all.
const (
	maxVectors = 2_000_000
	maxNumbers = 60_000_000
)

// sweepWorth is the work that a sweep must have cost before its box is cut for an
// idle worker.
const sweepWorth = 5000

// A frontierProblem is a question of kind Frontier. Its points are vectors of
// usable seats, and its own decisions say that a project has at least so many,
// so a unit is a box. Its findings are allocations. The tally drops those whose
// vectors another dominates.
type frontierProblem struct {
	in    *spr.Instance
	top   []int // the most usable seats of each project
	limit int   // on the vectors found
}

func prepareFrontier(q Question) (Problem, error) {
	if err := needsInstance(q); err != nil {
		return nil, err
	}
	in := q.Instance
	return frontierProblem{in, skyline.Top(in), min(maxVectors, maxNumbers/max(1, in.Projects()+in.Resources()))}, nil
}

func (p frontierProblem) atLeast(project, seats int) Decision {
	return ownDecisions + Decision(seats)*Decision(len(p.top)) + Decision(project)
}

func (p frontierProblem) box(unit Unit) skyline.Box {
	b := skyline.Box{Low: make([]int, len(p.top)), High: slices.Clone(p.top)}
	for _, d := range unit {
		n, projects := max(d, -d)-ownDecisions, Decision(len(p.top))
		if n < 0 || projects == 0 {
			continue // it is the allocator's
		}
		project, seats := n%projects, int(n/projects)
		if d > 0 {
			b.Low[project] = max(b.Low[project], seats)
		} else {
			b.High[project] = min(b.High[project], seats-1)
		}
	}
	return b
}

// usable returns the vector of a finding.
func (p frontierProblem) usable(f Finding) ([]int, error) {
	allocation, err := decodePlaces(p.in, f, p.in.Resources())
	if err != nil {
		return nil, err
	}
	for r, at := range allocation {
		if _, fits := slices.BinarySearch(p.in.Fits(r), at); !fits && at != spr.Nowhere {
			return nil, fmt.Errorf("the finding puts resource %d where it does not fit", r)
		}
	}
	seats := p.in.Seats(allocation)
	for project, n := range seats {
		seats[project] = min(n, p.top[project])
	}
	return seats, nil
}

func (p frontierProblem) Check(_ context.Context, f Finding) error {
	_, err := p.usable(f)
	return err
}

func (p frontierProblem) NewSearcher(uint64) Searcher {
	return frontierSearcher{p, p.in.NewAllocator()}
}

type frontierSearcher struct {
	frontierProblem
	allocator *spr.Allocator
}

func (s frontierSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	c, b := confined{s.allocator, task, s.allocator.Work()}, s.box(task.Unit)
	fullest, err := s.usable(task.Hint)
	dominated := task.Hint != nil && err == nil && skyline.Covers(fullest, b.High)
	if empty := !skyline.Covers(b.High, b.Low); empty || dominated {
		return c.end(nil, ctx.Err())
	}
	// If the top corner can be had, nothing else in the box matters. When that
	// is hard to tell, the corner is split off before it is split up.
	var corner Split
	for p, n := range b.High {
		if b.Low[p] < n {
			corner = append(corner, s.atLeast(p, n))
		}
	}
	if err := c.within(task.Unit); err != nil {
		return Outcome{}, err
	}
	allocation, ok, err := c.Allocate(ctx, b.High, nil)
	if ok {
		return c.end([]Finding{encodeSolution(spr.Solution{Allocation: allocation})}, nil)
	}
	if err != nil || corner == nil {
		return c.end(nil, err, corner...)
	}
	// If the bottom corner plainly cannot, the box is empty.
	_ = c.Confine(nil, atOnce) // only decisions can be refused
	if _, ok, err := c.Allocate(ctx, b.Low, nil); !ok && !errors.As(err, new(*spr.Unfinished)) {
		return c.end(nil, err)
	}
	swept, err := skyline.Sweep(ctx, s.in, s.top, b, func(spent uint64) bool {
		return task.Budget > 0 && spent+1 >= task.Budget || spent >= sweepWorth && task.SplitNow != nil && task.SplitNow()
	})
	if err != nil {
		return Outcome{}, err
	}
	out := Outcome{Closed: swept.Cut == nil, Work: c.Work() - c.began + swept.Work}
	if swept.Cut != nil {
		out.Split = Split{s.atLeast(swept.Cut.Project, swept.Cut.Seats)}
	}
	for _, allocation := range swept.Allocations {
		out.Findings = append(out.Findings, encodeSolution(spr.Solution{Allocation: allocation}))
	}
	return out, nil
}

func (p frontierProblem) tooLong() Answer {
	return Answer{Verdict: Unknown, Refusal: fmt.Sprintf(
		"the frontier is too long to list: the search passed %d vectors, which is the limit for an instance of this size", p.limit)}
}

func (p frontierProblem) NewTally() Tally {
	return &frontierTally{frontierProblem: p, seen: map[string]bool{}, fullest: -1}
}

type frontierTally struct {
	frontierProblem
	seen    map[string]bool // vectors, encoded as lists
	hint    Finding         // of the vector with the most seats
	fullest int
}

func (t *frontierTally) Add(f Finding) bool {
	vector, err := t.usable(f)
	key, _ := listField(0, &vector).encode() // a list always encodes
	if err != nil || t.Settled() || t.seen[string(key)] {
		return false
	}
	t.seen[string(key)] = true
	if seats := skyline.Sum(vector); seats > t.fullest {
		t.hint, t.fullest = f, seats
	}
	return true
}

func (t *frontierTally) Settled() bool { return len(t.seen) > t.limit }

func (t *frontierTally) Hint() Finding { return t.hint }

func (t *frontierTally) Answer(covered bool) Answer {
	if t.Settled() {
		return t.tooLong()
	}
	if !covered || len(t.seen) == 0 {
		return Answer{Verdict: Unknown}
	}
	vectors := make([][]int, 0, len(t.seen))
	for key := range t.seen {
		var vector []int
		_ = listField(0, &vector).decode([]byte(key)) // Add encoded it
		vectors = append(vectors, vector)
	}
	return Answer{Verdict: Found, Frontier: skyline.Maximal(vectors)}
}
