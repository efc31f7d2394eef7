package ledger_test

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A trial is a question, and every answer to it by brute force.
type trial struct {
	protocol.Prepared
	truth []spr.Matching
}

func toyTrial(w *world) trial {
	p := &toy.Problem{Bits: 3 + w.rng.IntN(3), All: w.rng.IntN(2) == 0}
	var truth []spr.Matching
	for _, number := range w.rng.Perm(1 << p.Bits)[:w.rng.IntN(3)] {
		p.Targets, truth = append(p.Targets, number), append(truth, spr.Matching{number})
	}
	return trial{protocol.Prepared{Question: search.Question{Kind: search.Stable, All: p.All}, Problem: p}, truth}
}

func engineTrial(w *world) trial {
	return stableTrial(w, search.Question{Instance: oracle.Random(w.rng.Uint64()), All: w.rng.IntN(3) == 0})
}

// partsTrial asks for one matching, all of them or the best, of several parts.
func partsTrial(w *world) trial {
	q := search.Question{Instance: oracle.RandomUnion(w.rng.Uint64())}
	switch w.rng.IntN(4) {
	case 0:
		q.All = true
	case 1, 2:
		q.Best = spr.Objectives()[w.rng.IntN(len(spr.Objectives()))]
	}
	return stableTrial(w, q)
}

func stableTrial(w *world, q search.Question) trial {
	q.Kind, q.Proof = search.Stable, !q.All
	problem, err := q.Prepare()
	if err != nil {
		w.tb.Fatal(err)
	}
	brute := oracle.New(q.Instance)
	return trial{protocol.Prepared{Question: q, Problem: problem}, brute.All(brute.Stable)}
}

// storm runs one seeded schedule of faults, and returns what was wrong with the
// verdicts. A liar claims to close units, and forges findings; beside it is a forger of
// nogoods.
func storm(t *testing.T, seed uint64, newTrial func(*world) trial, certify, liar bool, seen map[string]int) (wrong error) {
	w := newWorld(t, seed, ledger.Config{Lease: time.Duration(2+seed%8) * time.Second, Certify: certify})
	defer w.close()
	w.delay, w.jitter, w.perSync = time.Millisecond, w.upTo(600*time.Millisecond), w.upTo(200*time.Millisecond)
	w.loss, w.duplication = w.rng.Float64()*0.3, w.rng.Float64()*0.3
	w.renewal = w.rng.Float64() * 0.3
	slowest := w.upTo(time.Second)
	pace := func(*simSearcher) time.Duration { return w.upTo(slowest) }
	hire := func() {
		for _, s := range w.addWorker(fmt.Sprint("w", len(w.slots)), 1+w.rng.IntN(2), pace) {
			s.room = w.rng.Uint64N(3)
		}
	}
	for range 2 + w.rng.IntN(2) {
		hire()
	}
	if liar {
		for _, s := range w.addWorker("liar", 2, pace) {
			s.lie = func(r *protocol.Report) {
				r.Findings = nil
				if w.rng.IntN(8) == 0 {
					r.Findings = []search.Finding{{1, 2, 3}}
				}
				r.Closed, r.Split = true, nil
			}
		}
		for _, s := range w.addWorker("forger", 2, pace) {
			s.alter = func(o *protocol.Offer) { w.forge(o, forgery(w.rng.IntN(int(forgeries)))) }
		}
	}
	w.onDelivery = func(d protocol.Delivery) {
		seen["batch"] += len(d.Batches)
		if d.Receipt.Rejected != "" {
			seen["rejected offer"]++
		}
		for _, b := range d.Batches {
			if bytes.Contains(b.Data, toy.Contradiction()) {
				t.Fatalf("seed %d: a forged clause was passed on", seed)
			}
		}
	}
	trials := map[string]trial{}
	for i := range 1 + w.rng.IntN(3) {
		trials[fmt.Sprint("job", i)] = newTrial(w)
	}
	names := slices.Sorted(maps.Keys(trials))
	w.priorities = map[string]int64{"job0": w.rng.Int64N(4)}
	// Each verdict is judged as it is stored, so an early one cannot be taken back.
	w.onEnd = func(job string, verdict search.Verdict) {
		seen[string(verdict)]++
		if verdict != search.Unknown && wrong == nil {
			wrong = judge(w, job, trials[job], verdict)
		}
	}
	resubmit := func() bool {
		for _, job := range names {
			if state := w.status(job).State; state == "" || state == protocol.Stopped {
				w.submit(job, trials[job].Prepared, 0)
			}
		}
		return true
	}
	resubmit()
	w.every(3*time.Second, resubmit)

	for range 12 {
		w.wait(w.upTo(2 * time.Second))
		job, victim := names[w.rng.IntN(len(names))], w.slots[w.rng.IntN(len(w.slots))]
		switch fault := w.rng.IntN(7); {
		case fault <= 1:
			for _, s := range w.slots {
				if s.id.Worker == victim.id.Worker {
					[]func(){s.kill, s.leave}[fault]()
				}
			}
			hire()
		case fault <= 3:
			w.crash()
			if entries := w.stored[job]; fault == 3 && len(entries) > 0 { // its disk forgot the last writes
				w.stored[job] = slices.Clip(entries[:w.rng.IntN(len(entries))])
			}
			w.wait(w.upTo(2 * w.config.Lease))
			w.restart()
		case fault == 4:
			w.arrive(func() { _ = w.state.Cancel(w.now, job, "cancelled") })
		case fault == 5:
			w.arrive(func() { _ = w.state.Remove(job) })
		default: // a partition
			loss := w.loss
			w.loss = 1
			w.wait(w.upTo(2 * w.config.Lease))
			w.loss = loss
		}
	}
	w.wait(time.Second)
	if !w.runUntil(time.Hour, func() bool {
		return !w.working && !slices.ContainsFunc(names, func(job string) bool { return w.status(job).State != protocol.Done })
	}) {
		t.Fatalf("seed %d: unfinished after an hour: %+v", seed, w.state.List(w.now))
	}
	seen["renewal"] += w.renewals
	for _, entries := range w.stored {
		for _, e := range entries {
			seen[fmt.Sprint("op", e.Op)]++
		}
	}
	return wrong
}

// judge compares a verdict with brute force, using only the stored entries.
func judge(w *world, job string, tr trial, verdict search.Verdict) error {
	tally, replayed := w.tally(job), ledger.New(w.config)
	var closed []search.Unit
	for _, e := range w.stored[job] {
		if err := replayed.Replay(job, e); err != nil {
			return err
		}
		if e.Op == ledger.Closed {
			closed = append(closed, e.Unit)
		}
	}
	if (verdict == search.None) != (len(tr.truth) == 0) {
		return fmt.Errorf("%s is %s, but has %d answers", job, verdict, len(tr.truth))
	}
	if !tally.Settled() && !covers(closed, 0) {
		return fmt.Errorf("%s is %s too early: %v leave a gap", job, verdict, closed)
	}
	if tr.Question.All {
		var found []spr.Matching
		for _, s := range tally.Answer(true).Solutions {
			found = append(found, s.Matching)
		}
		if !slices.EqualFunc(oracle.Sorted(found), oracle.Sorted(tr.truth), slices.Equal) {
			return fmt.Errorf("%s lists %v, want %v", job, found, tr.truth)
		}
	}
	q := tr.Question
	if q.Best != "" && verdict == search.Found {
		got, want := tally.Answer(true).Matching, oracle.Best(q.Instance, q.Best, tr.truth)
		if !slices.Equal(oracle.Merit(q.Instance, q.Best, got), oracle.Merit(q.Instance, q.Best, want)) {
			return fmt.Errorf("%s calls %v the best, want %v", job, got, want)
		}
	}
	if verdict != search.None && q.Best == "" || !q.Proof {
		return nil
	}
	return w.checkProof(job, w.cover(job))
}

// tally returns one that has a job's stored findings.
func (w *world) tally(job string) search.Tally {
	tally := w.jobs[job].Problem.NewTally()
	for _, e := range w.stored[job] {
		if e.Op == ledger.Found || len(e.Finding) > 0 {
			tally.Add(e.Finding)
		}
	}
	return tally
}

// cover returns what the stored entries of a job that has ended say of its proof.
func (w *world) cover(job string) protocol.Cover {
	replayed := ledger.New(w.config)
	for _, e := range w.stored[job] {
		if err := replayed.Replay(job, e); err != nil {
			w.tb.Fatal(err)
		}
	}
	mark, _ := replayed.Archived(job)
	w.restore(replayed, mark)
	return must(replayed.Cover(w.now, job))
}

func (w *world) checkProof(job string, cover protocol.Cover) error {
	q := w.jobs[job].Question
	var logs []io.Reader
	for _, log := range cover.Logs {
		logs = append(logs, w.log(log))
	}
	claims := []proof.Claim{{Part: proof.Whole, Tree: cover.Tree}}
	if tally, ok := w.tally(job).(interface{ Claims([]int64) []proof.Claim }); ok {
		claims = tally.Claims(cover.Tree)
	}
	var file bytes.Buffer
	if err := proof.WriteClaims(&file, q.Instance, string(q.Kind), claims, logs); err != nil {
		return err
	}
	_, err := check.Proof(w.tb.Context(), q.Instance, bytes.NewReader(file.Bytes()), int64(file.Len()), 1)
	return err
}

// covers reports whether units that agree before depth leave no gap beyond it.
func covers(units []search.Unit, depth int) bool {
	if len(units) == 0 || slices.ContainsFunc(units, func(u search.Unit) bool { return len(u) == depth }) {
		return len(units) > 0
	}
	side := func(d search.Decision) []search.Unit {
		return slices.DeleteFunc(slices.Clone(units), func(u search.Unit) bool { return u[depth] != d })
	}
	d := units[0][depth]
	return covers(side(d), depth+1) && covers(side(-d), depth+1)
}

func TestVerdictsSurviveFaults(t *testing.T) {
	for _, c := range []struct {
		name      string
		newTrial  func(*world) trial
		schedules uint64
		events    []any // that some schedule must have, beside the verdicts
	}{
		{"toy", toyTrial, 2000, []any{ledger.Voted, ledger.Lost}},
		{"engine", engineTrial, 150, []any{ledger.Voted, ledger.Lost}},
		{"parts", partsTrial, 150, []any{ledger.Voted, ledger.Divided}},
		{"sharing", sharingTrial, 21, []any{ledger.Shared, "batch", "rejected offer"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() {
				c.schedules = max(3, c.schedules/20)
			}
			seen := map[string]int{}
			for seed := range c.schedules {
				if err := storm(t, seed, c.newTrial, seed%3 > 0, seed%3 == 2, seen); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			t.Log(seen)
			for _, what := range append(c.events, "renewal", search.Found, search.None, search.Unknown, ledger.Closed, ledger.Resumed) {
				if seen[fmt.Sprint(what)]+seen[fmt.Sprint("op", what)] == 0 && !testing.Short() {
					t.Errorf("no schedule had a %T %[1]v", what)
				}
			}
		})
	}
}

// Without certifying, a liar does get a wrong verdict through. So the schedules
// above are able to catch one.
func TestAnUncheckedLiarIsBelieved(t *testing.T) {
	for seed := range uint64(200) {
		if storm(t, seed, toyTrial, false, true, map[string]int{}) != nil {
			return
		}
	}
	t.Error("every verdict was right")
}
