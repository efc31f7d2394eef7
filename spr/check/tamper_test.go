package check_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A refutation is a proof taken apart, so that a test can alter it and seal it again.
type refutation struct {
	in    *spr.Instance
	goal  search.Kind
	tree  []int64
	steps []proof.Step
}

// refute proves that there is no matching, on both sides of one decision.
func refute(t testing.TB, in *spr.Instance, goal search.Kind) refutation {
	problem, err := search.Question{Kind: goal, Instance: in, Proof: true}.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	d := proof.Literal{Var: 0, Bound: 1}.Decision()
	var log bytes.Buffer
	searcher := problem.NewSearcher(0)
	for _, side := range []int64{d, -d} {
		if out, err := searcher.Run(t.Context(), search.Task{Unit: search.Unit{search.Decision(side)}, Log: &log}); !out.Closed {
			t.Fatalf("not refuted: %v", err)
		}
	}
	r := refutation{in: in, goal: goal, tree: []int64{d, 0, 0}}
	for decoder, err := proof.NewDecoder(&log); err == nil; {
		var step proof.Step
		err = decoder.Decode(&step)
		if err == nil {
			r.steps = append(r.steps, step)
		}
	}
	return r
}

var encoder proof.Encoder

func (r refutation) log(t testing.TB) *bytes.Buffer {
	var log bytes.Buffer
	encoder.Begin(&log)
	for i := range r.steps {
		encoder.Encode(&r.steps[i])
	}
	if err := encoder.End(); err != nil {
		t.Fatal(err)
	}
	return &log
}

func (r refutation) file(t testing.TB, logs ...io.Reader) []byte {
	if logs == nil {
		logs = []io.Reader{r.log(t)}
	}
	var file bytes.Buffer
	if err := proof.Write(&file, r.in, string(r.goal), r.tree, logs); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// verdict returns nil if the file holds, and otherwise its failure.
func verdict(t testing.TB, in *spr.Instance, file []byte) *check.Failure {
	_, err := check.Proof(t.Context(), in, bytes.NewReader(file), int64(len(file)), 2)
	failure, ok := errors.AsType[*check.Failure](err)
	if err != nil && !ok {
		t.Fatalf("got %v, want a failure", err)
	}
	return failure
}

func (r refutation) verdict(t testing.TB) *check.Failure { return verdict(t, r.in, r.file(t)) }

// refutations returns some tiny cases that have no stable matching.
func refutations(t testing.TB, most int) (list []refutation) {
	if testing.Short() {
		most = 1 + most/10
	}
	for _, c := range oracle.Cases() {
		if len(c.Stable) == 0 && len(list) < most {
			r := refute(t, c.Instance, search.Stable)
			if failure := r.verdict(t); failure != nil {
				t.Fatalf("%s: %v", c.Name, failure)
			}
			list = append(list, r)
		}
	}
	return list
}

// neighbours returns the instances that differ by one swap in a list, or one seat.
func neighbours(t *testing.T, in *spr.Instance) (list []*spr.Instance) {
	spec := in.Spec()
	add := func() {
		near, err := spr.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, near)
	}
	swap := func(names []string) {
		for i := 1; i < len(names); i++ {
			slices.Reverse(names[i-1 : i+1])
			add()
			slices.Reverse(names[i-1 : i+1])
		}
	}
	for _, s := range spec.Students {
		swap(s.Prefers)
	}
	for _, p := range spec.Projects {
		swap(p.Prefers)
	}
	for r := range spec.Resources {
		spec.Resources[r].Capacity++
		add()
		spec.Resources[r].Capacity--
	}
	return list
}

func TestReboundToAnInstanceWithAStableMatching(t *testing.T) {
	tried := 0
	for _, r := range refutations(t, 40) {
		for _, near := range neighbours(t, r.in) {
			if b := oracle.New(near); len(b.All(b.Stable)) > 0 {
				tried++
				rebound := r
				rebound.in = near
				if failure := rebound.verdict(t); failure == nil || failure.Step == 0 {
					t.Fatalf("%+v: got %v, want a bad step", near.Spec(), failure)
				}
			}
		}
	}
	if tried < 5 {
		t.Errorf("only %d neighbours have a stable matching", tried)
	}
}

func TestReboundToAWeakerGoal(t *testing.T) {
	tried := 0
	for _, c := range oracle.Cases() {
		if len(c.Stable) > 0 && len(c.StablePareto) == 0 {
			tried++
			r := refute(t, c.Instance, search.StablePareto)
			if failure := r.verdict(t); failure != nil {
				t.Fatalf("%s: %v", c.Name, failure)
			}
			r.goal = search.Stable
			if r.verdict(t) == nil {
				t.Errorf("%s: a proof about Pareto efficiency passes for stability", c.Name)
			}
		}
	}
	if tried == 0 {
		t.Error("no case has stable matchings, none of them efficient")
	}
}

func TestDroppedStep(t *testing.T) {
	for _, r := range refutations(t, 10) {
		// Cut off any unneeded steps; what cannot go must be named or missed.
		needed := 0
		for i := len(r.steps) - 1; i >= 0; i-- {
			less := r
			less.steps = slices.Delete(slices.Clone(r.steps), i, i+1)
			switch failure := less.verdict(t); {
			case failure == nil && r.steps[i].Op == proof.Close:
				t.Fatalf("the proof holds without step %d, which closes a unit", i+1)
			case failure == nil:
				r = less
			case failure.Step > 0 && failure.Step <= i:
				t.Fatalf("without step %d, the earlier %v", i+1, failure)
			case r.steps[i].Op == proof.Derive || r.steps[i].Op == proof.Forbid:
				needed++
			}
		}
		if needed == 0 {
			t.Error("the proof holds with no reasoning at all")
		}
	}
}

func TestBadTree(t *testing.T) {
	r := refutations(t, 1)[0]
	d := r.tree[0]
	for _, r.tree = range [][]int64{nil, {0}, {d}, {d, 0}, {-d, 0}, {d, 0, 0, 0}, {d + 1, 0, 0}, {d, d, 0, 0, 0}} {
		if r.verdict(t) == nil {
			t.Errorf("the tree %v passes", r.tree)
		}
	}
}

func TestForgedExchange(t *testing.T) {
	forged := 0
	for _, r := range refutations(t, 10) {
		for i, step := range r.steps {
			if step.Op != proof.Forbid || len(step.Exchange.Paths) == 0 {
				continue
			}
			// Nothing fixed so far rules the gain out, so it needs the moves.
			alone := r
			alone.steps = slices.DeleteFunc(slices.Clone(r.steps[:i]), func(s proof.Step) bool { return !s.Op.Declares() })
			step.Slot, step.Exchange.Paths = 0, nil
			alone.steps = append(alone.steps, step)
			if failure := alone.verdict(t); failure == nil || failure.Step != len(alone.steps) || !strings.Contains(failure.Reason, "exchange") {
				t.Fatalf("%+v: got %v", step, failure)
			}
			forged++
		}
	}
	if forged == 0 {
		t.Error("found no exchange to forge")
	}
}

func TestDamagedOrForeignFile(t *testing.T) {
	list := refutations(t, 20)
	in, file := list[0].in, list[0].file(t)
	for i := range file {
		altered := slices.Clone(file)
		altered[i] ^= 4
		if verdict(t, in, file[:i]) == nil || verdict(t, in, altered) == nil {
			t.Fatalf("damage at byte %d passes", i)
		}
	}
	if failure := verdict(t, list[1].in, file); failure == nil || !strings.Contains(failure.Reason, "another instance") {
		t.Errorf("a foreign proof: got %v", failure)
	}
}

func TestFirstBadLogIsNamed(t *testing.T) {
	r := refutations(t, 1)[0]
	bad := r
	bad.steps = append(slices.Clone(r.steps[:2]), proof.Step{Op: proof.Derive})
	failure := verdict(t, r.in, r.file(t, r.log(t), bad.log(t), strings.NewReader("junk")))
	if failure == nil || failure.Log != 2 || failure.Step != 3 {
		t.Errorf("got %v, want log 2, step 3", failure)
	}
}

func TestCancelIsNoVerdict(t *testing.T) {
	r := refutations(t, 1)[0]
	file := r.file(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := check.Proof(ctx, r.in, bytes.NewReader(file), int64(len(file)), 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// A stopsAfter context ends at the nth look at it.
type stopsAfter struct {
	context.Context
	looks int
}

func (c *stopsAfter) Err() error {
	c.looks--
	if c.looks < 0 {
		return context.Canceled
	}
	return nil
}

// One step can ask for 10¹² comparisons, so a cancel cannot wait for its end.
func TestCancelWithinAStep(t *testing.T) {
	const most = 1 << 20
	never, sometimes := proof.Literal{Below: true}, proof.Literal{Bound: 1}
	r := refutation{in: withStable(), steps: []proof.Step{
		{Op: proof.Derive, Literals: append(slices.Repeat([]proof.Literal{never}, most-2), sometimes, sometimes.Not())},
		{Op: proof.Derive, Literals: []proof.Literal{sometimes}, Hints: make([]proof.Hint, most)},
	}}
	replay, err := check.NewReplay(r.in, "stable")
	if err != nil {
		t.Fatal(err)
	}
	if err := replay.Feed(&stopsAfter{t.Context(), 10}, r.log(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestLogThatHoardsMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("needs half a gigabyte")
	}
	r := refutation{in: withStable(), goal: search.Stable, tree: []int64{0}}
	always := slices.Repeat([]proof.Literal{{}}, 1<<20)
	for slot := range 50 {
		r.steps = append(r.steps, proof.Step{Op: proof.Derive, Slot: slot, Literals: always})
	}
	if failure := r.verdict(t); failure == nil || !strings.Contains(failure.Reason, "512 MB") {
		t.Errorf("got %v", failure)
	}
}

// withStable is an instance on which every proof must fail.
func withStable() *spr.Instance { return oracle.Cases()[0].Instance }

// FuzzSteps gets past the digest and the compression, to the steps themselves.
func FuzzSteps(f *testing.F) {
	packer, _ := zstd.NewWriter(nil)
	unpacker, _ := zstd.NewReader(nil)
	list := refutations(f, 10)
	for _, r := range list {
		steps, err := unpacker.DecodeAll(r.log(f).Bytes(), nil)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(steps)
	}
	f.Add([]byte{3, 0, 0xff, 0xff, 0xff, 0xff, 7})
	f.Fuzz(func(t *testing.T, steps []byte) {
		r, log := list[0], packer.EncodeAll(steps, nil)
		_ = verdict(t, r.in, r.file(t, bytes.NewReader(log))) // either will do, but no panic
		r.in = withStable()
		if verdict(t, r.in, r.file(t, bytes.NewReader(log))) == nil {
			t.Error("a stable matching was refuted")
		}
	})
}

// FuzzFile seals what it is given, to get past the digest to the index.
func FuzzFile(f *testing.F) {
	r := refutations(f, 1)[0]
	r.in = withStable()
	file := r.file(f)
	f.Add(file[:len(file)-sha256.Size])
	f.Fuzz(func(t *testing.T, body []byte) {
		digest := sha256.Sum256(body)
		if verdict(t, r.in, slices.Concat(body, digest[:])) == nil {
			t.Error("a stable matching was refuted")
		}
	})
}
