package engine

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

func seeds(n uint64) uint64 {
	if testing.Short() {
		return 1 + n/12
	}
	return n
}

func enter(t *testing.T, e *Engine, log io.Writer, unit ...int64) {
	t.Helper()
	if err := e.Enter(t.Context(), unit, log); err != nil {
		t.Fatal(err)
	}
}

// finish searches the unit for so much work, and ends its piece.
func finish(t *testing.T, e *Engine, work uint64) (*spr.Solution, bool) {
	t.Helper()
	sol, refuted, err := e.Search(t.Context(), work)
	err = errors.Join(err, e.Leave(), e.checkInvariants())
	if err != nil {
		t.Fatal(err)
	}
	return sol, refuted
}

// pointsOf returns an instance's points, and whether they are to be Pareto efficient.
func pointsOf(in *spr.Instance, seed uint64) ([]oracle.Point, bool) {
	b := oracle.New(in)
	if seed%3 == 0 {
		return oracle.Points(in, b.Solutions(b.StablePareto)), true
	}
	return oracle.Points(in, b.Solutions(b.Stable)), false
}

// randomUnit returns decisions that a point meets or, with none, any decisions.
func randomUnit(e *Engine, random *rand.Rand, point *oracle.Point) (unit []int64) {
	for range random.IntN(4) * min(e.Len(), 1) {
		v := proof.Var(random.IntN(e.Len()))
		if top := e.vars[v].top; top > 0 {
			l := proof.Literal{Var: v, Bound: 1 + random.Int32N(top), Below: random.IntN(2) == 0}
			if point != nil && !point.Meets(l) {
				l = l.Not()
			}
			unit = append(unit, l.Decision())
		}
	}
	return unit
}

func TestNoNogoodRemovesAPoint(t *testing.T) {
	steps := 0
	for seed := range seeds(600) {
		in := oracle.Random(seed)
		points, pareto := pointsOf(in, seed)
		keepsPoints(t, New(in, pareto, seed), seed, points, func(*proof.Step) { steps += len(points) })
	}
	if steps < 1000 {
		t.Errorf("only %d steps were tried", steps)
	}
}

// keepsPoints searches the whole and some random units, and fails if a step of the log
// removes a point. It shows each step to seen, and returns the log.
func keepsPoints(t *testing.T, e *Engine, seed uint64, points []oracle.Point, seen func(*proof.Step)) io.Reader {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	var log bytes.Buffer
	var unit []int64
	for range 6 {
		enter(t, e, &log, unit...)
		finish(t, e, math.MaxUint64)
		unit = randomUnit(e, random, nil)
	}
	decoder, err := proof.NewDecoder(bytes.NewReader(log.Bytes()))
	for step := new(proof.Step); err == nil && len(points) > 0; {
		err = decoder.Decode(step)
		for i := 0; i < len(points) && err == nil; i++ {
			point := &points[i]
			point.Declare(step)
			denied := step.Op == proof.Derive || step.Op == proof.Forbid
			if denied && !slices.ContainsFunc(step.Literals, point.Meets) ||
				step.Op == proof.Close && !slices.ContainsFunc(step.Literals, func(l proof.Literal) bool { return !point.Meets(l) }) {
				t.Fatalf("seed %d: %+v removes %+v", seed, step, point.Solution)
			}
		}
		seen(step)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return &log
}

func TestNoPropagationRemovesAPoint(t *testing.T) {
	for seed := range seeds(1000) {
		in, random := oracle.Random(seed), rand.New(rand.NewPCG(seed, 0))
		points, pareto := pointsOf(in, seed)
		e := New(in, pareto, seed)
		for _, point := range points {
			enter(t, e, nil)
			for range 20 {
				if e.empty || !e.propagate() {
					t.Fatalf("seed %d: a conflict around %+v", seed, point.Solution)
				}
				if err := e.checkInvariants(); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				for v, value := range point.Values {
					if x := e.vars[v]; value < int(x.lo) || value > int(x.hi) {
						t.Fatalf("seed %d: variable %d is %d in %+v, but bounded by %d and %d", seed, v, value, point.Solution, x.lo, x.hi)
					}
				}
				for _, d := range randomUnit(e, random, &point) {
					if l, _ := e.decision(d); e.value[l] == 0 {
						e.decide(l)
					}
				}
			}
		}
	}
}

// Past the reach of brute force, the checker is the twin: whatever the engine
// learns must replay, whether or not it ends in a refutation.
func TestLargerLogsReplay(t *testing.T) {
	var instances []*spr.Instance
	for seed := range seeds(150) {
		instances = append(instances, oracle.Shape{Students: 40, Projects: 9, Resources: 16, Capacity: 4, Contested: seed%2 == 0}.Random(seed))
	}
	for seed := range seeds(2) {
		for _, name := range []string{"rooms-70", "labs-60", "grants-80", "campus-400"} {
			instances = append(instances, oracle.Generated(name, seed))
		}
	}
	conflicts := 0
	for i, in := range instances {
		goal, random := []string{"stable", "stable", "stable-pareto"}[i%3], rand.New(rand.NewPCG(uint64(i), 0))
		e := New(in, goal != "stable", uint64(i))
		replay, err := check.NewReplay(in, goal)
		if err != nil {
			t.Fatal(err)
		}
		var unit []int64
		for range 4 {
			var piece bytes.Buffer
			enter(t, e, &piece, unit...)
			e.clauses.forgetAt = min(e.clauses.forgetAt, e.conflicts+10)
			_, refuted := finish(t, e, e.Work()+20_000)
			if err := replay.Feed(t.Context(), &piece); err != nil || refuted && !replay.Refutes(unit) {
				t.Fatalf("instance %d: the log does not replay: %v", i, err)
			}
			unit = randomUnit(e, random, nil)
		}
		conflicts += e.conflicts
	}
	if conflicts < 500 {
		t.Errorf("only %d conflicts were replayed", conflicts)
	}
}

// Each fault makes the engine say "none" of some instance that has a stable matching.
func TestCheckerCatchesAnUnsoundEngine(t *testing.T) {
	faults := map[string]func(e *Engine){
		"every edge is a claim": func(e *Engine) {
			for _, x := range e.edges {
				claim := e.claimOn(int(x.from), int(x.to))
				e.step.Exchange = claim
				e.addAtRoot(proof.Forbid, []lit{x.lit.not()})
			}
		},
		"the best-ranked student surely comes": func(e *Engine) {
			for p := range e.projects {
				if pr := &e.projects[p]; len(pr.ranking) > 0 && e.bids[pr.ranking[0]].choice > 0 {
					pr.sure.flip(0)
					e.bids[pr.ranking[0]].reaches = e.atLeast(e.Cutoff(p), 0)
				}
			}
		},
		"a seat is missing from the total": func(e *Engine) { e.equations[allSeats].total-- },
	}
	for name, inject := range faults {
		caught := 0
		for _, c := range oracle.Cases()[:100] {
			var log bytes.Buffer
			e := New(c.Instance, false, 0)
			enter(t, e, &log)
			inject(e)
			if !falselyRefuted(t, e) || len(c.Stable) == 0 {
				continue
			}
			var file bytes.Buffer
			if err := proof.Write(&file, c.Instance, "stable", []int64{0}, []io.Reader{&log}); err != nil {
				t.Fatal(err)
			}
			_, err := check.Proof(t.Context(), c.Instance, bytes.NewReader(file.Bytes()), int64(file.Len()), 1)
			if failure, ok := errors.AsType[*check.Failure](err); !ok || failure.Step == 0 {
				t.Errorf("%s, on %s: got %v, want a bad step", name, c.Name, err)
			}
			caught++
		}
		if caught == 0 {
			t.Errorf("%s: the fault never gave a false none", name)
		}
	}
}

// falselyRefuted searches with a faulty engine, which may also lose its way.
func falselyRefuted(t *testing.T, e *Engine) (refuted bool) {
	defer func() { _ = recover() }()
	_, refuted, err := e.Search(t.Context(), 100_000)
	return refuted && err == nil && e.Leave() == nil
}

func TestLoggingAndPausingChangeNothing(t *testing.T) {
	in := oracle.Generated("rooms-70", 2)
	plain, logged := New(in, false, 7), New(in, false, 7)
	enter(t, plain, nil)
	want, _ := finish(t, plain, math.MaxUint64)
	enter(t, logged, io.Discard)
	var got *spr.Solution
	for refuted := false; got == nil && !refuted; {
		got, refuted, _ = logged.Search(t.Context(), logged.Work()+1)
	}
	if (got == nil) != (want == nil) || plain.Work() != logged.Work() || plain.conflicts != logged.conflicts || plain.conflicts == 0 {
		t.Errorf("%d conflicts and %d work plainly; %d and %d with a log and pauses", plain.conflicts, plain.Work(), logged.conflicts, logged.Work())
	}
}

// A watchfulContext notes the most work that passes between looks at it.
type watchfulContext struct {
	context.Context
	e            *Engine
	last, widest uint64
}

func (c *watchfulContext) Err() error {
	work := c.e.Work()
	c.widest, c.last = max(c.widest, work-c.last), work
	if work > 300_000 {
		return context.Canceled
	}
	return nil
}

func TestLooksOftenForACancel(t *testing.T) {
	e := New(oracle.Generated("grants-80", 1), false, 0)
	enter(t, e, nil)
	ctx := &watchfulContext{Context: t.Context(), e: e}
	if _, _, err := e.Search(ctx, math.MaxUint64); !errors.Is(err, context.Canceled) || ctx.widest > 20_000 {
		t.Errorf("got %v, with up to %d work between looks", err, ctx.widest)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestStopsIfTheLogFails(t *testing.T) {
	e := New(oracle.Generated("grants-80", 1), false, 0)
	enter(t, e, fullDisk{})
	if _, _, err := e.Search(t.Context(), math.MaxUint64); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
}
