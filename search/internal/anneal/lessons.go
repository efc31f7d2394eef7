package anneal

import (
	"context"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// maxLessons is how many are kept; each slows every step.
const maxLessons = 300

// A lesson is a claim that the paths do not show, and when it recurs.
type lesson struct {
	from, to int32
	places   []change // resources, and where they were
	spares   []change // projects, and the spare seats needed
}

// examine returns the matching if it has no claim at all, and otherwise learns.
func (a *Annealer) examine(ctx context.Context) (*spr.Solution, error) {
	a.promising = true
	spare := make([]int, len(a.wanters))
	var wanted []int
	for p, pr := range a.projects[:len(spare)] {
		if spare[p] = int(pr.seats - pr.load); a.wanters[p] > 0 && pr.load < pr.limit {
			wanted = append(wanted, p)
		}
	}
	edge := func(from, to int) bool { return a.edges.has(int32(from), int32(to)) }
	claims := a.finder.Shortest(a.where, spare, wanted, edge)
	if claims == nil {
		sol := a.solution()
		claim, err := a.allocator.FindClaim(ctx, sol)
		if err != nil {
			return nil, err
		}
		if claim == nil {
			return &sol, nil
		}
		claims = append(claims, exchange.Claim{From: sol.Matching[claim.Student], To: claim.Project, Moves: claim.Moves})
	}
	for _, c := range claims {
		a.learn(c)
	}
	a.reweigh()
	return nil, nil
}

func (a *Annealer) learn(c exchange.Claim) {
	l := lesson{from: int32(len(a.wanters)), to: int32(c.To)}
	needs := make([]int32, len(a.wanters))
	if needs[c.To]++; c.From != spr.Nowhere {
		l.from = int32(c.From)
		needs[c.From]--
	}
	for _, m := range c.Moves {
		if seats := int32(a.capacity[m.Resource]); seats > 0 {
			l.places = append(l.places, change{int32(m.Resource), int32(m.From)})
			needs[m.From], needs[m.To] = needs[m.From]+seats, needs[m.To]-seats
		}
	}
	for p, need := range needs {
		if need > 0 {
			l.spares = append(l.spares, change{int32(p), need})
		}
	}
	if len(a.lessons) >= maxLessons {
		a.lessons = a.lessons[1:]
	}
	a.lessons = append(a.lessons, l)
}
