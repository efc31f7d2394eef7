package check

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A forger makes up steps that deny a box around a pair.
type forger struct {
	*state
	*rand.Rand
	point        oracle.Point
	edges, paths []proof.Var
	relays       []proof.Var // which are among the paths too
}

func newForger(t *testing.T, m *model, point oracle.Point, random *rand.Rand) *forger {
	f := &forger{state: m.newState(), Rand: random, point: point}
	for from := range m.in.Projects() {
		for to := range m.in.Projects() {
			declare := func(list *[]proof.Var, op proof.Op, capacity int) {
				step := proof.Step{Op: op, Capacity: capacity, From: from, To: to}
				*list = append(*list, proof.Var(len(f.box)))
				f.point.Declare(&step)
				if f.apply(t.Context(), &step) != nil {
					t.Fatalf("%+v is refused", step)
				}
			}
			for capacity := range 4 {
				declare(&f.paths, proof.DeclarePath, capacity)
			}
			declare(&f.relays, proof.DeclareRelay, 0)
			if from != to {
				declare(&f.edges, proof.DeclareEdge, 0)
				declare(&f.edges, proof.DeclareCount, 2)
			}
		}
	}
	f.paths = append(f.paths, f.relays...)
	return f
}

// around returns a clause that the point breaks, mostly with tight bounds.
func (f *forger) around() (clause []proof.Literal) {
	loose := f.IntN(3) * f.IntN(3)
	for v, value := range f.point.Values {
		clause = append(clause, proof.Literal{Var: proof.Var(v), Bound: int32(max(0, value-f.IntN(1+loose)/2)), Below: true},
			proof.Literal{Var: proof.Var(v), Bound: int32(value + 1 + f.IntN(1+loose)/2)})
	}
	return clause
}

func (f *forger) some(vars []proof.Var, most int) (picked []proof.Var) {
	for range f.IntN(most+1) * min(len(vars), 1) {
		v := vars[f.IntN(len(vars))]
		for try := 0; try < 8 && f.point.Values[v] == 0; try++ {
			v = vars[f.IntN(len(vars))]
		}
		picked = append(picked, v)
	}
	return picked
}

func (f *forger) exchange() proof.Exchange {
	x := proof.Exchange{Gain: proof.Gain(f.IntN(3)), Project: f.IntN(f.in.Projects() + 1), Afresh: f.IntN(4) == 0,
		Edges: f.some(f.edges, 3), Paths: f.some(f.paths, 2)}
	if f.IntN(4) == 0 {
		x.Paths = f.some(f.relays, 2)
		return x
	}
	for s := range f.in.Students() {
		for f.IntN(6) == 0 {
			from := f.point.Values[f.Choice(s)]
			x.Students = append(x.Students, proof.Move{Who: s, From: from, To: f.IntN(from + 1)})
		}
	}
	for r, at := range f.point.Allocation {
		for fits := f.in.Fits(r); f.IntN(5) < 2; {
			x.Resources = append(x.Resources, proof.Move{Who: r, From: max(0, slices.Index(fits, at)), To: f.IntN(max(1, len(fits)))})
		}
	}
	return x
}

func (f *forger) step(clause []proof.Literal) *proof.Step {
	if f.IntN(3) > 0 {
		return &proof.Step{Op: proof.Forbid, Literals: clause, Exchange: f.exchange()}
	}
	h := proof.Hint{Rule: proof.Rule(1 + f.IntN(int(proof.Vacate))), A: f.Int32N(int32(len(f.equations)))}
	if edges := f.some(f.edges, 6); h.Rule >= proof.Movers && len(edges) > 0 {
		h.A = int32(edges[0])
		if h.Rule == proof.Vacate {
			h.A, h.B = int32(f.relays[f.IntN(len(f.relays))]), h.A
		}
	} else if paths := f.some(f.paths, 6); h.Rule >= proof.Chain && len(paths) > 1 {
		h.A, h.B, h.C = int32(paths[0]), int32(paths[1]), int32(f.paths[f.IntN(len(f.paths))])
		if h.Rule == proof.Link {
			h.A, h.B = h.C, f.Int32N(int32(f.in.Resources())+1)
		}
	}
	return &proof.Step{Op: proof.Derive, Literals: clause, Hints: []proof.Hint{h}}
}

// No step may deny a box that holds a point. The same forgeries must often
// succeed against pairs that are no points, or they would show nothing.
func TestNoRuleRemovesAPoint(t *testing.T) {
	seeds := uint64(500)
	if testing.Short() {
		seeds = 60
	}
	accepted := map[[2]int]int{}
	for seed := range seeds {
		in, random := oracle.Random(seed), rand.New(rand.NewPCG(seed, 0))
		b := oracle.New(in)
		goal, property := "stable", b.Stable
		if seed%3 == 0 {
			goal, property = "stable-pareto", b.StablePareto
		}
		s, err := newSubject(in, goal)
		if err != nil {
			t.Fatal(err)
		}
		m, err := s.model(proof.Whole)
		if err != nil {
			t.Fatal(err)
		}
		for _, point := range oracle.Points(in, b.Solutions(property)) {
			f := newForger(t, m, point, random)
			for range 20 {
				clause := f.around()
				for range 50 {
					if step := f.step(clause); f.refute(t.Context(), step) == nil {
						t.Fatalf("seed %d: %+v %+v removes %+v", seed, step.Hints, step.Exchange, point.Solution)
					}
				}
			}
		}
		if feasible := b.Solutions(b.Feasible); len(feasible) > 0 {
			f := newForger(t, m, oracle.Points(in, feasible[random.IntN(len(feasible)):][:1])[0], random)
			clause := f.around()
			for range 200 {
				if step := f.step(clause); f.refute(t.Context(), step) == nil && step.Op == proof.Forbid {
					accepted[[2]int{0, int(step.Exchange.Gain)}]++
				} else if f.refute(t.Context(), step) == nil {
					accepted[[2]int{1, int(step.Hints[0].Rule)}]++
				}
			}
		}
	}
	if len(accepted) < 6 {
		t.Errorf("the forgeries are too weak to test much: %v", accepted)
	}
}

// A named student may move beside one of her own edge only if that counts two.
func TestNobodyMovesTwice(t *testing.T) {
	tried := map[int]int{} // by the edge's count
	for seed := range uint64(30) {
		in := oracle.Random(seed)
		s, err := newSubject(in, "stable-pareto")
		if err != nil {
			t.Fatal(err)
		}
		m, err := s.model(proof.Whole)
		if err != nil {
			t.Fatal(err)
		}
		b := oracle.New(in)
		for _, point := range oracle.Points(in, b.Solutions(b.Fair)) {
			for student, own := range point.Matching {
				if own == spr.Nowhere || own == in.Wants(student)[0] {
					continue
				}
				r, edge := m.newState(), proof.Var(m.Len())
				step := proof.Step{Op: proof.DeclareCount, Capacity: 2, From: own, To: in.Wants(student)[0]}
				point.Values = point.Values[:edge]
				point.Declare(&step)
				if err := r.declare(&step); err != nil {
					t.Fatal(err)
				}
				for v, value := range point.Values {
					r.box[v] = span{value, value}
				}
				x := proof.Exchange{Gain: proof.Listed, Edges: []proof.Var{edge}, Students: []proof.Move{{Who: student, From: point.Values[m.Choice(student)]}}}
				count := point.Values[edge]
				tried[count]++
				if _, err := r.moveStudents(&x); (err == nil) != (count == 2) {
					t.Fatalf("seed %d: got %v for %+v, where the edge counts %d", seed, err, x, count)
				}
			}
		}
	}
	if tried[1] == 0 || tried[2] == 0 {
		t.Errorf("the counts tried were %v", tried)
	}
}

// An edge with a top of 0 would be absent from the start, and bar students who make it.
func TestDeclarations(t *testing.T) {
	in := oracle.Generated("labs-60", 1)
	for _, test := range []struct {
		step    proof.Step
		allowed bool
	}{
		{proof.Step{Op: proof.DeclareCount, Capacity: 1, To: 1}, true},
		{proof.Step{Op: proof.DeclareCount, Capacity: 0, To: 1}, false},
		{proof.Step{Op: proof.DeclareCount, Capacity: 1}, false},
		{proof.Step{Op: proof.DeclareEdge}, false},
		{proof.Step{Op: proof.DeclarePath}, true},
		{proof.Step{Op: proof.DeclareRelay}, true},
		{proof.Step{Op: proof.DeclareRelay, To: in.Projects()}, false},
	} {
		replay, err := NewReplay(in, "stable")
		if err == nil {
			err = replay.apply(t.Context(), &test.step)
		}
		if (err == nil) != test.allowed {
			t.Errorf("%+v: got %v", test.step, err)
		}
	}
}
