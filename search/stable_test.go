package search_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A stableRun shares the units of a question among searchers at random. It cuts
// units on decisions of its own, besides the splits that it asks for.
type stableRun struct {
	t         *testing.T
	q         search.Question
	problem   search.Problem
	random    *rand.Rand
	searchers []search.Searcher
	logs      []bytes.Buffer
	tally     search.Tally
	tree      []int64
}

func newStableRun(t *testing.T, q search.Question, seed uint64) *stableRun {
	t.Helper()
	problem, err := q.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	r := &stableRun{t: t, q: q, problem: problem, random: rand.New(rand.NewPCG(seed, 0)), tally: problem.NewTally()}
	for i := range 1 + seed%3 {
		r.searchers, r.logs = append(r.searchers, problem.NewSearcher(seed+i)), append(r.logs, bytes.Buffer{})
	}
	r.visit(nil)
	return r
}

func runStable(t *testing.T, q search.Question, seed uint64) search.Answer {
	t.Helper()
	r := newStableRun(t, q, seed)
	answer := r.tally.Answer(true)
	if q.Proof && answer.Verdict == search.None {
		if _, err := r.check(proof.Claim{Part: proof.Whole, Tree: r.tree}); err != nil {
			t.Fatalf("seed %d: the proof fails: %v", seed, err)
		}
	}
	return answer
}

// check replays the run's logs as a proof of a claim.
func (r *stableRun) check(claim proof.Claim) (check.Report, error) {
	var logs []io.Reader
	for i := range r.logs {
		logs = append(logs, bytes.NewReader(r.logs[i].Bytes()))
	}
	var file bytes.Buffer
	if err := proof.WriteClaims(&file, r.q.Instance, string(r.q.Kind), []proof.Claim{claim}, logs); err != nil {
		r.t.Fatal(err)
	}
	return check.Proof(r.t.Context(), r.q.Instance, bytes.NewReader(file.Bytes()), int64(file.Len()), 2)
}

func (r *stableRun) visit(unit search.Unit) {
	if r.tally.Settled() {
		return
	}
	split := r.ownSplit(unit)
	if split == nil {
		out := r.run(unit)
		if r.random.IntN(4) == 0 { // the outcome was lost
			out = r.run(unit)
		}
		for _, f := range out.Findings {
			if err := r.problem.Check(r.t.Context(), f); err != nil {
				r.t.Fatal(err)
			}
			r.tally.Add(f)
		}
		if split = out.Split; split == nil {
			if !out.Closed && !r.tally.Settled() {
				r.t.Fatal("a task ended with neither an answer, a split nor a closed unit")
			}
			r.tree = append(r.tree, 0)
			return
		}
	}
	for _, d := range split {
		r.tree = append(r.tree, int64(d))
	}
	for _, child := range slices.Backward(split.Children(unit)) {
		r.visit(child)
	}
}

func (r *stableRun) ownSplit(unit search.Unit) search.Split {
	in := r.q.Instance
	if byEngine := r.q.Kind != search.Pareto && r.q.Kind != search.Nonwasteful; !byEngine || len(unit) > 3 || in.Projects() == 0 || in.Resources() == 0 || r.random.IntN(3) > 0 {
		return nil
	}
	vars, p, res := proof.NewVariables(in), r.random.IntN(in.Projects()), r.random.IntN(in.Resources())
	l := proof.Literal{Var: vars.Cutoff(p), Bound: 1 + r.random.Int32N(int32(len(in.Ranking(p)))+1)}
	if fits := len(in.Fits(res)); fits > 0 && r.random.IntN(2) == 0 {
		l = proof.Literal{Var: vars.At(res, r.random.IntN(fits)), Bound: 1}
	}
	return search.Split{search.Decision(l.Decision())}
}

func (r *stableRun) run(unit search.Unit) search.Outcome {
	i := r.random.IntN(len(r.searchers))
	task := search.Task{Unit: unit, Hint: r.tally.Hint(), SplitNow: func() bool { return len(unit) < 6 }}
	if r.q.Proof {
		task.Log = &r.logs[i]
	}
	out, err := r.searchers[i].Run(r.t.Context(), task)
	if err != nil {
		r.t.Fatal(err)
	}
	return out
}

// agreeOnStable asks for one matching, with a proof if there is none, and for all.
func agreeOnStable(t *testing.T, in *spr.Instance, kind search.Kind, want []spr.Matching, seed uint64) {
	t.Helper()
	one := runStable(t, search.Question{Kind: kind, Instance: in, Proof: true}, seed)
	listed := slices.ContainsFunc(want, func(m spr.Matching) bool { return slices.Equal(m, one.Matching) })
	if len(want) == 0 && one.Verdict != search.None || len(want) > 0 && (one.Verdict != search.Found || !listed) {
		t.Fatalf("seed %d, %s: got %s %v, want one of %v", seed, kind, one.Verdict, one.Matching, want)
	}
	var got []spr.Matching
	for _, sol := range runStable(t, search.Question{Kind: kind, Instance: in, All: true}, seed).Solutions {
		got = append(got, sol.Matching)
	}
	if len(got)+len(want) > 0 && !reflect.DeepEqual(oracle.Sorted(got), oracle.Sorted(want)) {
		t.Fatalf("seed %d, %s: listed %v, want %v", seed, kind, got, want)
	}
}

func TestStableOnTinyCases(t *testing.T) {
	for i, c := range oracle.Cases() {
		agreeOnStable(t, c.Instance, search.Stable, c.Stable, uint64(i))
		agreeOnStable(t, c.Instance, search.StablePareto, c.StablePareto, uint64(i))
	}
}

func TestStableAgainstBruteForce(t *testing.T) {
	seeds := uint64(1500)
	if testing.Short() {
		seeds = 100
	}
	for seed := range seeds {
		in := oracle.Random(seed)
		b := oracle.New(in)
		agreeOnStable(t, in, search.Stable, b.All(b.Stable), seed)
		agreeOnStable(t, in, search.StablePareto, b.All(b.StablePareto), seed)
	}
}

func TestStableRefusesForeignDecisions(t *testing.T) {
	problem, err := search.Question{Kind: search.StablePareto, Instance: oracle.Cases()[0].Instance}.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range []search.Decision{1, -1 << 63, 1<<32 | 9999, 9999 << 32, 1<<32 | 1<<31} {
		if _, err := problem.NewSearcher(0).Run(t.Context(), search.Task{Unit: search.Unit{d}}); err == nil || errors.Is(err, context.Canceled) {
			t.Errorf("decision %d: got error %v", d, err)
		}
	}
}
