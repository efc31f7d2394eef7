package check

import (
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A model is what the logs of one proof share about a part: the range of each
// variable and the equations between them.
type model struct {
	proof.Variables
	in        *instance
	pareto    bool
	capacity  []int   // by resource
	choice    [][]int // by project and rank: where that student lists the project
	ranges    []span  // by variable
	equations []equation
	incumbent *incumbent // nil unless its claim has a bound
}

// A span is the values that a variable may take, both ends included.
type span struct{ lo, hi int }

// An equation says that its terms add up to total.
type equation struct {
	terms []term
	total int
}

type term struct {
	times int
	v     proof.Var
}

func newModel(in *instance, pareto bool) (*model, error) {
	m := &model{Variables: proof.NumberVariables(in.Students(), in.Projects(), in.Resources(), in.Fits), in: in, pareto: pareto}
	if m.Len() > maxMemory/32 {
		return nil, errors.New("the instance has too many variables for a proof")
	}
	m.ranges = slices.Repeat([]span{{0, 1}}, m.Len())
	seats, total := make([]int, in.Projects()), 0
	supply, placed := make([]equation, in.Projects()), make([]equation, in.Resources())
	for r := range placed {
		// Seats beyond the limit of every project that r fits change nothing.
		most := 0
		for _, p := range in.Fits(r) {
			most = max(most, in.Limit(p))
		}
		capacity := min(in.whole.Capacity(in.resources[r]), most)
		m.capacity, total = append(m.capacity, capacity), total+capacity
		for i, p := range in.Fits(r) {
			seats[p] += capacity
			supply[p].terms = append(supply[p].terms, term{capacity, m.At(r, i)})
			placed[r] = equation{append(placed[r].terms, term{1, m.At(r, i)}), 1}
		}
	}
	allSeats, allStudents := equation{total: total}, equation{total: in.Students() - total}
	balance := make([]equation, in.Projects())
	for p := range balance {
		m.choice = append(m.choice, make([]int, len(in.Ranking(p))))
		m.ranges[m.Cutoff(p)].hi, m.ranges[m.Load(p)].hi = len(in.Ranking(p)), in.Limit(p)
		m.ranges[m.Seats(p)].hi, m.ranges[m.Spare(p)].hi = seats[p], seats[p]
		allSeats.terms = append(allSeats.terms, term{1, m.Seats(p)})
		allStudents.terms = append(allStudents.terms, term{-1, m.Spare(p)})
		balance[p].terms = []term{{1, m.Seats(p)}, {-1, m.Load(p)}, {-1, m.Spare(p)}}
		supply[p].terms = append(supply[p].terms, term{-1, m.Seats(p)})
	}
	for s := range in.Students() {
		m.ranges[m.Choice(s)].hi = len(in.Wants(s))
		allStudents.terms = append(allStudents.terms, term{1, m.Out(s)})
		for i, p := range in.Wants(s) {
			m.choice[p][in.Ranks(s)[i]] = i
		}
	}
	m.equations = slices.Concat([]equation{allSeats, allStudents}, balance, supply, placed)
	return m, nil
}
