package engine

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// trade exports all that an engine has learnt, and imports all that has come.
func trade(t *testing.T, e *Engine, link nogood.Link) {
	t.Helper()
	e.KeepForExport(true)
	quota, _ := link.Due(e.Work())
	if err := e.Export(link, quota); err != nil {
		t.Fatal(err)
	}
	for _, b := range link.Receive() {
		e.Import(b)
	}
}

// together lets three engines take turns at the whole of an instance until one is
// done, and returns that one's work. The proof of a refutation must hold.
func together(t *testing.T, hub *oracle.Hub, in *spr.Instance, pareto bool, turn uint64, logged bool) (sol *spr.Solution, work uint64) {
	var engines []*Engine
	var links []nogood.Link
	var logs []io.Reader
	for seed := range uint64(3) {
		e, log := New(in, pareto, seed), new(bytes.Buffer)
		if logged {
			enter(t, e, log)
		} else {
			enter(t, e, nil)
		}
		engines, links, logs = append(engines, e), append(links, hub.Link()), append(logs, log)
	}
	for i, refuted := 0, false; sol == nil && !refuted; i++ {
		e := engines[i%3]
		trade(t, e, links[i%3])
		if i%7 == 0 {
			e.clauses.forgetAt = e.conflicts // so that slots are used again
		}
		var err error
		sol, refuted, err = e.Search(t.Context(), e.Work()+turn)
		if err != nil {
			t.Fatal(err)
		}
		work = e.Work()
	}
	if sol != nil || !logged {
		return sol, work
	}
	for _, e := range engines {
		if err := e.Leave(); err != nil {
			t.Fatal(err)
		}
	}
	var file bytes.Buffer
	goal := map[bool]string{false: "stable", true: "stable-pareto"}[pareto]
	if err := proof.Write(&file, in, goal, []int64{0}, logs); err != nil {
		t.Fatal(err)
	}
	if _, err := check.Proof(t.Context(), in, bytes.NewReader(file.Bytes()), int64(file.Len()), 1); err != nil {
		t.Fatal(err)
	}
	return nil, work
}

func TestSharingAgreesWithBruteForce(t *testing.T) {
	for seed := range seeds(150) {
		in := oracle.Random(seed)
		points, pareto := pointsOf(in, seed)
		if sol, _ := together(t, &oracle.Hub{Vivify: seed%3 > 0}, in, pareto, 0, true); (sol == nil) != (len(points) == 0) {
			t.Fatalf("seed %d has %d points, and the engines found %v", seed, len(points), sol)
		}
	}
}

func TestSharedRefutationsCheckAndSaveWork(t *testing.T) {
	var alone, shared uint64
	for _, name := range []string{"labs-skewed-100-4", "labs-skewed-100-1", "rooms-70-2"} {
		in := oracle.Benchmark(name)
		sol, work := together(t, new(oracle.Hub), in, false, 1000, true)
		if _, unlogged := together(t, new(oracle.Hub), in, false, 1000, false); sol != nil || unlogged != work {
			t.Errorf("%s: found %v; the work is %d with a proof, and %d without", name, sol, work, unlogged)
		}
		e := New(in, false, 0)
		enter(t, e, nil)
		finish(t, e, math.MaxUint64)
		alone, shared = alone+e.Work(), shared+work
	}
	if shared > alone*3/4 {
		t.Errorf("each of three engines did %d work, and one alone %d", shared, alone)
	}
}

func TestVivifiedClausesCheckAndAreShorter(t *testing.T) {
	length := func(hub *oracle.Hub) float64 {
		if sol, _ := together(t, hub, oracle.Benchmark("labs-skewed-100-4"), false, 1000, true); sol != nil {
			t.Fatalf("found %v", sol)
		}
		bytes, clauses := 0, 0
		for _, b := range hub.Batches {
			for c := range nogood.Clauses(b.Data) {
				if c.Rank > 0 {
					bytes, clauses = bytes+len(c.Literals), clauses+1
				}
			}
		}
		return float64(bytes) / float64(clauses)
	}
	if plain, vivified := length(new(oracle.Hub)), length(&oracle.Hub{Vivify: true}); vivified >= plain {
		t.Errorf("a clause takes %.1f bytes, and %.1f if vivified", plain, vivified)
	}
}

func TestExportingLeavesTheSearchAsItWas(t *testing.T) {
	in := oracle.Benchmark("labs-skewed-100-4")
	quiet, loud, hub := New(in, false, 1), New(in, false, 1), new(oracle.Hub)
	link := hub.Link()
	enter(t, quiet, nil)
	enter(t, loud, nil)
	for until := uint64(0); until < 10_000; until += 500 {
		trade(t, loud, link) // which gives it back its own clauses
		finish(t, quiet, until)
		finish(t, loud, until)
	}
	if quiet.conflicts == 0 || quiet.conflicts != loud.conflicts || !slices.Equal(quiet.trail, loud.trail) {
		t.Errorf("%d conflicts alone, and %d when exporting", quiet.conflicts, loud.conflicts)
	}
}

// What rests on a listed matching or on an incumbent must not reach an engine that
// still wants those matchings.
func TestExclusionsAndBoundsStayAtHome(t *testing.T) {
	tried := 0
	for seed := range seeds(150) {
		in := oracle.Random(seed)
		points, pareto := pointsOf(in, seed)
		scale, err := in.Scale(spr.Rank)
		if err != nil || len(points) == 0 {
			continue
		}
		hub := new(oracle.Hub)
		first, link := New(in, pareto, seed), hub.Link()
		enter(t, first, nil)
		for trade(t, first, link); ; trade(t, first, link) {
			sol, _ := finish(t, first, math.MaxUint64)
			if sol == nil {
				break
			}
			if seed%2 == 0 {
				first.Exclude()
			} else {
				first.Beat(scale, scale.Score(in.Profile(sol.Matching)))
			}
		}
		trade(t, first, link)
		found := listAfterTrade(t, New(in, pareto, seed), hub)
		if found != len(points) {
			t.Fatalf("seed %d: the second engine lists %d of %d matchings", seed, found, len(points))
		}
		tried++
	}
	if tried == 0 {
		t.Error("no instance had a matching")
	}
}

// listAfterTrade counts the matchings that a new engine lists once it has the hub's clauses.
func listAfterTrade(t *testing.T, e *Engine, hub *oracle.Hub) (found int) {
	enter(t, e, nil)
	trade(t, e, hub.Link())
	for sol, _ := finish(t, e, math.MaxUint64); sol != nil; sol, _ = finish(t, e, math.MaxUint64) {
		found++
		e.Exclude()
	}
	return found
}

// Clauses learnt before an exclusion may still go out after it, so it must not shorten
// them: the report of the excluded matching may never arrive.
func TestVivifyingLeavesExclusionsAtHome(t *testing.T) {
	late := 0
	for seed := range seeds(300) {
		in, hub := oracle.Crowded(seed), &oracle.Hub{Vivify: true}
		first, link := New(in, true, seed), hub.Link()
		enter(t, first, nil)
		trade(t, first, link)
		if sol, _ := finish(t, first, math.MaxUint64); sol == nil || len(first.fresh) == 0 {
			continue
		}
		first.Exclude()
		trade(t, first, link)
		found := listAfterTrade(t, New(in, true, seed), hub)
		if want := len(oracle.Points(in, oracle.StableParetoByAllocation(in))); found != want {
			t.Errorf("seed %d: the second engine lists %d of %d matchings", seed, found, want)
		}
		late++
	}
	if late == 0 {
		t.Error("no engine had a clause to export after its exclusion")
	}
}

// A faulty worker's clauses may be false or garbled. The engine must still end, and
// with a matching only if that is stable.
func TestImportSurvivesAnyBytes(t *testing.T) {
	for seed := range seeds(250) {
		in, random := oracle.Random(seed), rand.New(rand.NewPCG(seed, 0))
		e := New(in, false, seed)
		enter(t, e, io.Discard)
		var sol *spr.Solution
		for refuted := false; sol == nil && !refuted; {
			b := nogood.Batch{Topic: nogood.Topic{Vocabulary: e.vocabulary}, Round: 1}
			for range random.IntN(6) {
				clause := make([]proof.Literal, 1+random.IntN(5))
				for i := range clause {
					clause[i] = proof.Literal{Var: proof.Var(random.IntN(len(e.vars) + 1)), Bound: max(1, random.Int32N(8)-4), Below: random.IntN(2) == 0}
				}
				b.Data = nogood.Append(b.Data, nogood.Clause{Literals: proof.AppendClause(nil, clause)})
			}
			if len(b.Data) > 0 && random.IntN(3) == 0 {
				b.Data[random.IntN(len(b.Data))] = byte(random.Uint32())
			}
			e.Import(b)
			var err error
			sol, refuted, err = e.Search(t.Context(), 0)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		if b := oracle.New(in); sol != nil && !slices.ContainsFunc(b.All(b.Stable), func(m spr.Matching) bool { return slices.Equal(m, sol.Matching) }) {
			t.Fatalf("seed %d: %+v is not stable", seed, sol)
		}
	}
}
