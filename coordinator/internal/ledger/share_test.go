package ledger_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/generate"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// grants returns an instance that takes just long enough for a few rounds of nogoods.
// Seeds 3 and 4 have stable matchings, and the others from 1 to 10 have none.
func grants(seed uint64) *spr.Instance {
	options := must(generate.Family("grants-80"))
	options.Students, options.Projects, options.Seed = 26, 13, seed
	return must(spr.New(must(generate.New(options))))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// hasty makes searchers offer as if they had done many times their work.
func hasty(p protocol.Prepared) protocol.Prepared {
	p.Problem = toy.Tamper(p.Problem, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		return honest.Run(ctx, toy.Tapped(task, toy.Tap{Haste: 16}))
	})
	return p
}

// sharingTrial is beyond brute force, but either verdict comes with a certificate.
func sharingTrial(w *world) trial {
	q := search.Question{Kind: search.StablePareto, Instance: grants(5 + w.rng.Uint64N(6)), Proof: true, Seed: w.rng.Uint64()}
	var truth []spr.Matching
	if w.rng.IntN(4) == 0 {
		q.Kind, q.Instance, truth = search.Stable, grants(3), []spr.Matching{nil}
	}
	return trial{hasty(prepared(w.tb, q)), truth}
}

// A forgery is a way in which a log may back a false clause.
type forgery int

const (
	unlogged forgery = iota // it does not
	unshown                 // it exports the clause out of the blue
	derived                 // it derives the clause from no hints
	imported                // it imports the clause, and exports it again
	forgeries
)

// forge makes an offer's clauses contradict each other.
func (w *world) forge(o *protocol.Offer, how forgery) {
	o.Batch.Data = append(toy.Contradiction(), o.Batch.Data...)
	piece := bytes.NewBuffer(bytes.Clone(w.pieces[o.Log]))
	var log proof.Encoder
	log.Begin(piece)
	for c := range nogood.Clauses(toy.Contradiction()) {
		fact, _ := proof.ParseClause(nil, c.Literals)
		switch how {
		case unlogged:
			continue
		case derived:
			log.Encode(&proof.Step{Op: proof.Derive, Literals: fact})
		case imported:
			log.Encode(&proof.Step{Op: proof.Import, Round: int(o.Seen.Round), Literals: fact})
		}
		log.Encode(&proof.Step{Op: proof.Export, Literals: fact})
	}
	if err := log.End(); err != nil {
		w.tb.Fatal(err)
	}
	w.pieces[o.Log] = piece.Bytes()
}

// newSharers returns a world with no faults, and so many workers whose time follows
// their work. Each unit of that takes so long.
func newSharers(tb testing.TB, config ledger.Config, workers int, perWork time.Duration) *world {
	w := newWorld(tb, 1, config)
	tb.Cleanup(w.close)
	w.delay, w.perWork = 100*time.Microsecond, perWork
	w.hire(workers)
	return w
}

// end runs a job until it has a verdict.
func (w *world) end(p protocol.Prepared) search.Verdict {
	var verdict search.Verdict
	w.onEnd = func(_ string, v search.Verdict) { verdict = v }
	w.submit("job", p, 0)
	if !w.runUntil(time.Hour, func() bool { return verdict != "" }) {
		w.tb.Fatalf("the job is %+v", w.status("job"))
	}
	return verdict
}

// Unless the coordinator certifies, a false clause is believed, and the proof fails.
func TestAFalseClause(t *testing.T) {
	p := prepared(t, search.Question{Kind: search.Stable, Instance: grants(5), Proof: true})
	for how := range forgeries {
		for _, certify := range []bool{false, true} {
			w := newSharers(t, ledger.Config{Lease: time.Second, Certify: certify}, 2, 10*time.Microsecond)
			w.slots[0].alter = func(o *protocol.Offer) { w.forge(o, how) }
			w.end(p)
			err := w.checkProof("job", w.cover("job"))
			if certify && err != nil || !certify && !errors.As(err, new(*check.Failure)) {
				t.Errorf("forgery %d, certified: %v: the proof's error is %v", how, certify, err)
			}
		}
	}
}

func TestTheExportsOfADeadWorkerStayInTheProof(t *testing.T) {
	p := prepared(t, search.Question{Kind: search.Stable, Instance: grants(5), Proof: true})
	for _, certify := range []bool{false, true} {
		w := newSharers(t, ledger.Config{Lease: time.Second, Certify: certify}, 3, 10*time.Microsecond)
		victim, last := w.slots[0], protocol.Log{}
		victim.alter = func(o *protocol.Offer) {
			if o.Work > 0 && len(o.Batch.Data) > 0 {
				last = o.Log
				w.after(0, victim.kill) // while the offer is on its way
			}
		}
		if verdict := w.end(p); verdict != search.None {
			t.Fatalf("got %s", verdict)
		}
		cover := w.cover("job")
		i := slices.Index(cover.Logs, last)
		if err := w.checkProof("job", cover); err != nil || i < 0 {
			t.Fatalf("the proof has the logs %v, and should have %v: %v", cover.Logs, last, err)
		}
		cover.Logs[i].Pieces--
		if err := w.checkProof("job", cover); err == nil || !strings.Contains(err.Error(), "that it imports") {
			t.Errorf("without the dead worker's last piece: %v", err)
		}
	}
}

// The ledger forgets a round, and with it a log that a living searcher has imported from.
func TestASearcherIsReplacedIfTheLedgerForgetsItsImports(t *testing.T) {
	w := newSharers(t, ledger.Config{Lease: time.Second}, 0, 0)
	for _, name := range []string{"survivor", "victim"} {
		w.addWorker(name, 1, func(*simSearcher) time.Duration { return 50 * time.Millisecond })
	}
	p := hasty(prepared(t, search.Question{Kind: search.Stable, Instance: grants(5), Proof: true}))
	survivor, victim := w.slots[0], w.slots[1]
	w.submit("job", p, 0)
	w.runUntil(time.Minute, func() bool { return len(w.stored["job"]) > 0 })
	opening := slices.Clip(w.stored["job"])
	rounds := 0
	survivor.alter = func(o *protocol.Offer) { rounds = int(o.Seen.Round) }
	if !w.runUntil(time.Minute, func() bool { return rounds >= 6 }) {
		t.Fatal("the search was too short")
	}
	victim.kill()
	w.crash()
	w.stored["job"] = opening
	w.restart()
	made := survivor.made
	w.end(p)
	if err := w.checkProof("job", w.cover("job")); err != nil || survivor.made == made {
		t.Errorf("it made %d more searchers, and the proof's error is %v", survivor.made-made, err)
	}
}

// Time is stretched, so that a little work takes many seconds.
func TestAKillLosesSecondsOfLearning(t *testing.T) {
	p := prepared(t, search.Question{Kind: search.Stable, Instance: oracle.Benchmark("grants-80-1"), Proof: true})
	w := newSharers(t, ledger.Config{Lease: time.Minute}, 2, 200*time.Microsecond)
	offered := map[string]time.Time{} // by clause
	for _, s := range w.slots {
		s.alter = func(o *protocol.Offer) {
			for c := range nogood.Clauses(o.Batch.Data) {
				offered[string(c.Literals)] = w.now
			}
		}
	}
	latest := func(batches []nogood.Batch) (at time.Time) {
		for _, b := range batches {
			for c := range nogood.Clauses(b.Data) {
				if offered[string(c.Literals)].After(at) {
					at = offered[string(c.Literals)]
				}
			}
		}
		return at
	}
	w.submit("job", p, 0)
	w.wait(15 * time.Second)
	killed := w.now
	w.close()
	w.crash()
	w.restart()
	var first []nogood.Batch
	w.onDelivery = func(d protocol.Delivery) { first = d.Batches }
	w.hire(1)
	w.runUntil(time.Minute, func() bool { return first != nil })
	if lost := killed.Sub(latest(first)); lost > 6*time.Second {
		t.Errorf("the first delivery to a new worker ends %v before the kill", lost)
	}
}

func TestSharingAgreesWithOneSearcherOnOtherQuestions(t *testing.T) {
	delivered := 0
	for _, seed := range []uint64{3, 4} {
		for _, q := range []search.Question{{Kind: search.Stable, All: true}, {Kind: search.Stable, Best: spr.Rank}} {
			q.Instance = grants(seed)
			p := prepared(t, q)
			var answers []string
			for _, sharing := range []bool{false, true} {
				w := newSharers(t, ledger.Config{Lease: time.Minute, NoSharing: !sharing}, 3, 10*time.Microsecond)
				w.onDelivery = func(d protocol.Delivery) { delivered += len(d.Batches) }
				w.end(p)
				answer := w.tally("job").Answer(true)
				if q.All {
					answers = append(answers, fmt.Sprint(len(answer.Solutions)))
				} else {
					answers = append(answers, fmt.Sprint(must(q.Instance.Scale(q.Best)).Score(q.Instance.Profile(answer.Matching))))
				}
			}
			if answers[0] != answers[1] {
				t.Errorf("seed %d, all: %v: %s without sharing, and %s with", seed, q.All, answers[0], answers[1])
			}
		}
	}
	if delivered == 0 {
		t.Error("nothing was shared")
	}
}
