package ledger

import (
	"crypto/sha256"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/oracle/agree"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// A partsRun takes a real question through the ledger, on searchers that are asked
// to split at random. Reports get lost, and the coordinator restarts from a prefix
// of its entries.
type partsRun struct {
	t       *testing.T
	random  *rand.Rand
	request Request
	problem search.Problem
	state   *State
	entries []Entry
	now     time.Time
	turns   []protocol.Turn
	workers []search.Searcher
	// chaos is the chance of each mishap, and of a request to split.
	chaos float64
}

func newPartsRun(t *testing.T, q search.Question, threads int, chaos float64) *partsRun {
	problem, err := q.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	r := &partsRun{t: t, random: rand.New(rand.NewPCG(q.Seed, 7)), problem: problem, now: time.Unix(1, 0), chaos: chaos,
		request: Request{Submission: protocol.Submission{Job: "job"}, Question: q, Nonce: "nonce"}}
	for i := range threads {
		r.turns = append(r.turns, protocol.Turn{Slot: protocol.Slot{Worker: "worker", Index: int64(i)}})
		r.workers = append(r.workers, problem.NewSearcher(uint64(i)))
	}
	r.restart()
	return r
}

func (r *partsRun) restart() {
	r.state = New(Config{Lease: time.Hour})
	for _, e := range r.entries {
		if err := r.state.Replay("job", e); err != nil {
			r.t.Fatal(err)
		}
	}
	r.request.Tally = r.problem.NewTally()
	if r.entries != nil {
		r.state.Attach(r.now, r.request)
	} else if err := r.state.Submit(r.now, r.request); err != nil {
		r.t.Fatal(err)
	}
	r.now = r.now.Add(time.Minute)
}

func (r *partsRun) happens() bool { return r.random.Float64() < r.chaos }

// round gives every slot a unit, and reports whether the job goes on.
func (r *partsRun) round() bool {
	for i := range r.turns {
		r.turns[i].Number += 2
		r.state.Beat(r.now, protocol.Beat{Turn: r.turns[i]})
	}
	effects := r.state.Flush(r.now)
	if err := r.state.CheckInvariants(); err != nil {
		r.t.Fatal(err)
	}
	for _, change := range effects.Changes {
		r.entries = append(r.entries, change.Entries...)
	}
	if _, active := r.state.Active("job"); !active {
		return false
	}
	for _, a := range effects.Assignments {
		r.search(a)
	}
	if r.happens() {
		r.entries = r.entries[:max(1, len(r.entries)-r.random.IntN(3))]
		r.restart()
	}
	return true
}

func (r *partsRun) search(a protocol.Assignment) {
	eager := r.random.Float64() < 2*r.chaos
	out, err := r.workers[a.Turn.Slot.Index].Run(r.t.Context(),
		search.Task{Unit: a.Unit, Budget: a.Budget, Hint: a.Hint, Apart: true, SplitNow: func() bool { return eager }})
	if err != nil {
		r.t.Fatal(err)
	}
	report := protocol.Report{Turn: a.Turn, Run: a.Run, Unit: a.Unit,
		Findings: out.Findings, Closed: out.Closed, Split: out.Split, Paused: out.Paused, Work: out.Work}
	if a.Log {
		report.Log = protocol.Log{ID: "log", Pieces: 1}
	}
	if a.Hint != nil {
		sum := sha256.Sum256(a.Hint)
		report.HintSum = sum[:]
	}
	report, _ = r.state.Screen(report)
	for _, f := range report.Findings {
		if err := r.problem.Check(r.t.Context(), f); err != nil {
			r.t.Fatal(err)
		}
	}
	if !r.happens() {
		r.state.Accept(r.now, report)
	}
}

// answer returns what a client would make of the job.
func (r *partsRun) answer() (search.Answer, error) {
	update, err := r.state.Update(r.now, protocol.Query{Job: "job"})
	tally := r.problem.NewTally()
	for _, f := range update.Findings {
		tally.Add(f)
	}
	answer := tally.Answer(update.Status.Covered)
	if answer.Verdict != update.Status.Verdict {
		r.t.Fatalf("the ledger says %+v, and its findings %s", update.Status, answer.Verdict)
	}
	return answer, err
}

func TestPartsAgreeWithBruteForceUnderFaults(t *testing.T) {
	for seed := range uint64(120) {
		agree.OnEveryQuestion(t, oracle.RandomUnion(seed), seed, func(q search.Question) (search.Answer, error) {
			r := newPartsRun(t, q, []int{1, 2, 8}[seed/3%3], 0.25)
			for r.round() {
			}
			return r.answer()
		})
	}
}

// With no budget to speak of, nearly every exact check for claims becomes units.
func TestSharedChecksAgreeWithPlainOnesUnderFaults(t *testing.T) {
	shared := 0
	for seed := range uint64(48) {
		in := oracle.Small("labs-60", seed, 16, 6)
		if seed%2 == 0 {
			in = oracle.Union(seed, in, oracle.Small("rooms-70", seed, 20, 4))
		}
		q := search.Question{Kind: search.Stable, Instance: in, Seed: seed}
		r := newPartsRun(t, q, []int{1, 2, 8}[seed%3], 0.2)
		r.problem.(interface{ DoubtBeyond(uint64) }).DoubtBeyond(1)
		for r.round() {
		}
		got, err := r.answer()
		want, _ := search.Solve(t.Context(), q)
		if err != nil || got.Verdict != want.Verdict {
			t.Fatalf("seed %d: got %s, %v; want %s", seed, got.Verdict, err, want.Verdict)
		}
		if got.Verdict == search.Found {
			if _, witness, err := in.NewAllocator().Verify(t.Context(), got.Solution, spr.Stable); witness != nil || err != nil {
				t.Fatalf("seed %d: the matching is not stable: %+v, %v", seed, witness, err)
			}
		}
		tally := r.problem.NewTally().(regions)
		if slices.ContainsFunc(r.entries, func(e Entry) bool { return e.Op == Closed && tally.Refutations(e.Unit) == nil }) {
			shared++
		}
	}
	if shared < 20 {
		t.Errorf("too few jobs shared a check: %v", shared)
	}
}

// unstableCase returns one of the tiny cases that have no stable matching.
func unstableCase() oracle.Case {
	cases := oracle.Cases()
	return cases[slices.IndexFunc(cases, func(c oracle.Case) bool { return len(c.Stable) == 0 })]
}

func TestAnEasyNoneIsNotHeldUpByAHardPart(t *testing.T) {
	for seed := range uint64(4) {
		in := oracle.Union(seed, oracle.Generated("grants-80", 1), oracle.Generated("grants-80", 2), unstableCase().Instance)
		r := newPartsRun(t, search.Question{Kind: search.StablePareto, Instance: in}, 1, 0)
		for r.round() {
		}
		status, _ := r.state.Status(r.now, "job")
		if status.Verdict != search.None || status.Work > 200_000 {
			t.Errorf("seed %d: got %+v", seed, status)
		}
	}
}

func TestAPartStaysDoneAcrossARestart(t *testing.T) {
	in := oracle.Union(0, oracle.Generated("grants-80", 1), oracle.Generated("labs-60", 2))
	r := newPartsRun(t, search.Question{Kind: search.Stable, Instance: in}, 1, 0)
	r.round()
	for _, change := range r.state.Flush(r.now).Changes {
		r.entries = append(r.entries, change.Entries...)
	}
	r.restart()
	status, _ := r.state.Status(r.now, "job")
	if status.Findings != 1 || status.Closed != 1 || status.Open != 1 {
		t.Errorf("got %+v", status)
	}
}

func TestNoWorkerCanSayThatARegionIsCovered(t *testing.T) {
	r := newPartsRun(t, search.Question{Kind: search.Stable, Instance: oracle.RandomUnion(1)}, 1, 0)
	marker := r.problem.NewTally().(regions).Covered(nil, 0)
	if marker == nil || r.problem.Check(t.Context(), marker) == nil {
		t.Errorf("the finding %v passed", marker)
	}
}

// manyLists returns an instance of so many parts, each with two stable matchings.
func manyLists(parts int) *spr.Instance {
	cases := oracle.Cases()
	two := cases[slices.IndexFunc(cases, func(c oracle.Case) bool { return len(c.Stable) == 2 && c.Instance.Parts() == nil })]
	return oracle.Union(0, slices.Repeat([]*spr.Instance{two.Instance}, parts)...)
}

// splitRoot reports a split of the root, as a faulty worker might.
func (r *partsRun) splitRoot(split search.Split) {
	run, _ := r.state.Active("job")
	report, _ := r.state.Screen(protocol.Report{Turn: r.turns[0], Run: run, Split: split})
	r.state.Accept(r.now, report)
}

// Below a split that mixes the parts' own decisions with those between parts, closed
// units would not cover what the tally takes them to.
func TestASplitMustReachOnePartBeforeItDividesIt(t *testing.T) {
	const fromPart, check, cutoff search.Decision = 1 << 62, 1<<61 + 5, 1 << 32
	for _, test := range []struct {
		split search.Split
		taken bool
	}{
		{search.Split{fromPart + 1}, true},
		{search.Split{fromPart + 2, check, cutoff}, true},
		{search.Split{fromPart + 1, -(fromPart + 2), cutoff}, true},
		{search.Split{cutoff}, false},
		{search.Split{fromPart + 1, check, cutoff, -(fromPart + 2)}, false},
	} {
		r := newPartsRun(t, search.Question{Kind: search.Stable, Instance: manyLists(3)}, 1, 0)
		r.splitRoot(test.split)
		if status, _ := r.state.Status(r.now, "job"); (status.Splits == 1) != test.taken {
			t.Errorf("split %x: got %+v", test.split, status)
		}
	}
}

// The units of a store of version 1 are about the whole, so they cover no part.
func TestAFindingAboutAPartCannotCutShortAListOfTheWhole(t *testing.T) {
	r := newPartsRun(t, search.Question{Kind: search.Stable, Instance: manyLists(2), All: true}, 1, 0)
	out, err := r.workers[0].Run(t.Context(), search.Task{Apart: true, Budget: 1})
	if err != nil || len(out.Findings) != 1 || out.Closed {
		t.Fatalf("want the matchings of one part, got %+v, %v", out, err)
	}
	tally := r.problem.NewTally()
	tally.Add(out.Findings[0])
	if answer := tally.Answer(true); answer.Verdict != search.Unknown {
		t.Errorf("got %s with %d of the 4 matchings", answer.Verdict, len(answer.Solutions))
	}
}

// The leaves of a part that is done are closed unsearched, so the one that completes
// it must not be left open: its piece of proof would be lost.
func TestNoPrefixOfTheLedgerHasAPartDoneAndItsUnitOpen(t *testing.T) {
	q := search.Question{Kind: search.Stable, Instance: manyLists(3), Best: spr.Rank, Proof: true}
	r := newPartsRun(t, q, 1, 0)
	r.splitRoot(search.Split{1<<62 + 1, 1<<62 + 2})
	for r.round() {
	}
	entries := r.entries
	for end := 1; end < len(entries); end++ {
		r.entries = slices.Clone(entries[:end])
		r.restart()
		for r.round() {
		}
		r.state.jobs["job"].root.visit(func(n *node) {
			if n.leaf() && n.log.Pieces == 0 {
				t.Fatalf("after %d entries, no log refutes unit %x", end, n.unit())
			}
		})
	}
}

func TestTheCoordinatorDoesNotCombineTheListsOfParts(t *testing.T) {
	r := newPartsRun(t, search.Question{Kind: search.Stable, Instance: manyLists(16), All: true}, 1, 0)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for r.round() {
	}
	runtime.ReadMemStats(&after)
	status, _ := r.state.Status(r.now, "job")
	if allocated := after.TotalAlloc - before.TotalAlloc; status.Verdict != search.Found || allocated > 16<<20 {
		t.Errorf("got %+v, having allocated %d MB", status, allocated>>20)
	}
}
