package check

import (
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// exchange checks that every point of the box can be changed by x into a
// feasible pair that rules the point out.
func (r *state) exchange(x *proof.Exchange) error {
	joins, err := r.moveStudents(x)
	if err != nil {
		return err
	}
	seats, err := r.moveResources(x)
	if err != nil {
		return err
	}
	if x.Afresh {
		for p := range r.in.Projects() {
			if min(r.box[r.Load(p)].hi+joins[p], len(r.in.Ranking(p))) > seats[p] {
				return errors.New("the allocation may leave a project short of seats")
			}
		}
	}
	for _, touched := range []map[int]int{joins, seats} {
		for p := range touched {
			if !x.Afresh && r.box[r.Spare(p)].lo+seats[p] < joins[p] {
				return errors.New("the exchange may leave a project short of seats")
			}
			if min(r.box[r.Load(p)].hi+joins[p], len(r.in.Ranking(p))) > r.in.Limit(p) {
				return errors.New("the exchange may take a project past its limit")
			}
		}
	}
	return nil
}

// moveStudents returns at least the net number of students that each project
// gains.
func (r *state) moveStudents(x *proof.Exchange) (map[int]int, error) {
	joins := map[int]int{}
	switch x.Gain {
	case proof.Nobody:
		// Resources come in ascending order, so the first decides dictionary order.
		if x.Afresh || len(x.Paths) > 0 || len(x.Resources) == 0 || x.Resources[0].To >= x.Resources[0].From {
			return nil, errors.New("the exchange gives no earlier allocation")
		}
	case proof.Anybody:
		if x.Project >= r.in.Projects() || !r.wanted(x.Project) {
			return nil, errors.New("the exchange's project may not be wanted")
		}
		joins[x.Project]++
	case proof.Listed:
		return joins, r.moveListed(x, joins)
	}
	return joins, nil
}

// moveListed moves students who are surely different people: the named ones come
// in ascending order, and each edge counts more students than may have been taken
// from it by then.
func (r *state) moveListed(x *proof.Exchange, joins map[int]int) error {
	if n := len(x.Students) + len(x.Edges); n == 0 || n > 1 && !r.pareto {
		return fmt.Errorf("the goal does not forbid a move of %d students", n)
	}
	named := map[[2]int]int{} // by edge: the named students who make it
	unnamed := map[int]int{}  // by project: the students who have left it along edges
	previous := -1
	for _, m := range x.Students {
		if m.Who <= previous || m.Who >= r.in.Students() || m.To >= m.From || r.box[r.Choice(m.Who)] != (span{m.From, m.From}) {
			return fmt.Errorf("student %d may not gain by the exchange", m.Who)
		}
		previous = m.Who
		wants := r.in.Wants(m.Who)
		joins[wants[m.To]]++
		if m.From < len(wants) {
			joins[wants[m.From]]--
			for _, p := range wants[:m.From] {
				named[[2]int{wants[m.From], p}]++
			}
		}
	}
	for _, v := range x.Edges {
		edge, ok := r.declaredAs(proof.DeclareEdge, int(v))
		if !ok || r.box[v].lo <= named[[2]int{edge.from, edge.to}]+unnamed[edge.from] {
			return fmt.Errorf("the exchange cannot count on edge %d", v)
		}
		joins[edge.to]++
		joins[edge.from]--
		unnamed[edge.from]++
	}
	return nil
}

// moveResources returns the net number of seats that each project gains or, for
// an allocation made afresh, has.
func (r *state) moveResources(x *proof.Exchange) (map[int]int, error) {
	seats := map[int]int{}
	used := map[int]bool{} // capacities
	previous := -1
	for _, m := range x.Resources {
		if m.Who <= previous || m.Who >= r.in.Resources() || max(m.From, m.To) >= len(r.in.Fits(m.Who)) {
			return nil, fmt.Errorf("resource %d cannot make that move", m.Who)
		}
		previous = m.Who
		fits, capacity := r.in.Fits(m.Who), r.capacity[m.Who]
		used[capacity] = true
		seats[fits[m.To]] += capacity
		if x.Afresh {
			continue
		}
		if r.box[r.At(m.Who, m.From)].lo == 0 {
			return nil, fmt.Errorf("resource %d may not be where the exchange takes it from", m.Who)
		}
		seats[fits[m.From]] -= capacity
	}
	// A path may use any resources of its capacity, so nothing else may move one.
	for _, v := range x.Paths {
		path, ok := r.pathOrRelay(int(v))
		if !ok || x.Afresh || used[path.capacity] || r.box[v].lo == 0 || path.op == proof.DeclareRelay && !r.mayRelay(x, path) {
			return nil, fmt.Errorf("the exchange cannot count on path %d", v)
		}
		used[path.capacity] = true
		seats[path.from] -= path.capacity
		seats[path.to] += path.capacity
	}
	return seats, nil
}

// mayRelay reports whether an exchange leaves to a relay all that it may move. A
// shortest relay moves no student from its first project, and none into its last.
// Those whom it moves gain, so it shows only that a matching is not Pareto efficient.
func (r *state) mayRelay(x *proof.Exchange, relay declaration) bool {
	if !r.pareto || len(x.Paths) > 1 || len(x.Resources) > 0 {
		return false
	}
	if x.Gain == proof.Anybody {
		return x.Project == relay.to
	}
	if len(x.Students) > 0 || len(x.Edges) != 1 {
		return false
	}
	edge, _ := r.declaredAs(proof.DeclareEdge, int(x.Edges[0]))
	return edge.from == relay.from && edge.to == relay.to
}
