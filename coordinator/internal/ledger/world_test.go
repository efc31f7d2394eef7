package ledger_test

import (
	"bytes"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/coordinator/internal/relay"
	"github.com/sprsearch/sprsearch/internal/slot"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A world runs the real core and real searchers on a simulated clock and network.
type world struct {
	tb     testing.TB
	rng    *rand.Rand
	now    time.Time
	events eventQueue
	made   int // events, which breaks ties in time

	// The network, and the coordinator's speed.
	delay, jitter       time.Duration
	loss, duplication   float64
	perMessage, perSync time.Duration
	perWork             time.Duration // of the workers that hire adds
	renewal             float64       // the chance that it has dropped a log's replay
	renewals            int

	config   ledger.Config
	checked  bool          // its invariants, after every batch
	state    *ledger.State // nil while the coordinator is down
	inbox    []func()
	working  bool
	busyTime time.Duration
	stored   map[string][]ledger.Entry
	notices  []ledger.Notice
	onEnd    func(job string, verdict search.Verdict)

	jobs       map[string]protocol.Prepared
	priorities map[string]int64
	pieces     map[protocol.Log][]byte     // by the log that each ends
	snapshots  map[string]*ledger.Snapshot // by job
	inboxes    map[string]*slot.Inbox      // by worker
	onDelivery func(protocol.Delivery)
	slots      []*simSlot
	byID       map[protocol.Slot]*simSlot
}

type event struct {
	at    time.Time
	order int
	run   func()
}

type eventQueue []event

func (a eventQueue) Len() int      { return len(a) }
func (a eventQueue) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *eventQueue) Push(e any)   { *a = append(*a, e.(event)) }
func (a eventQueue) Less(i, j int) bool {
	return a[i].at.Before(a[j].at) || a[i].at.Equal(a[j].at) && a[i].order < a[j].order
}

func (a *eventQueue) Pop() any {
	e := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return e
}

func newWorld(tb testing.TB, seed uint64, config ledger.Config) *world {
	w := &world{
		tb: tb, rng: rand.New(rand.NewPCG(seed, 1)), now: time.Unix(1e9, 0), config: config, checked: true, state: ledger.New(config),
		stored: map[string][]ledger.Entry{}, onEnd: func(string, search.Verdict) {}, jobs: map[string]protocol.Prepared{},
		pieces: map[protocol.Log][]byte{}, byID: map[protocol.Slot]*simSlot{},
		snapshots: map[string]*ledger.Snapshot{}, inboxes: map[string]*slot.Inbox{}, onDelivery: func(protocol.Delivery) {},
	}
	w.every(200*time.Millisecond, func() bool {
		w.arrive(func() { w.state.Tick(w.now) })
		return true
	})
	return w
}

func (w *world) after(d time.Duration, run func()) {
	w.made++
	heap.Push(&w.events, event{w.now.Add(d), w.made, run})
}

// every calls run at intervals for as long as it returns true.
func (w *world) every(d time.Duration, run func() bool) {
	w.after(d, func() {
		if run() {
			w.every(d, run)
		}
	})
}

// runUntil reports whether done came true within the limit.
func (w *world) runUntil(limit time.Duration, done func() bool) bool {
	for end := w.now.Add(limit); !done(); {
		if w.events[0].at.After(end) {
			w.now = end
			return false
		}
		e := heap.Pop(&w.events).(event)
		w.now = e.at
		e.run()
	}
	return true
}

func (w *world) wait(d time.Duration) { w.runUntil(d, func() bool { return false }) }

func (w *world) close() {
	for _, s := range w.slots {
		s.kill()
	}
}

func (w *world) upTo(d time.Duration) time.Duration { return time.Duration(w.rng.Int64N(int64(d) + 1)) }

// send loses, delays and repeats a message. Unequal delays reorder it.
func (w *world) send(deliver func()) {
	if w.rng.Float64() >= w.loss {
		w.after(w.delay+w.upTo(w.jitter), deliver)
	}
	if w.rng.Float64() < w.duplication {
		w.after(w.delay+w.upTo(20*w.jitter), deliver)
	}
}

// arrive queues work for the coordinator, which takes it in batches as the shell does.
func (w *world) arrive(work func()) {
	if w.state != nil {
		w.inbox = append(w.inbox, work)
		w.work()
	}
}

func (w *world) work() {
	if w.working || len(w.inbox) == 0 {
		return
	}
	batch, state := w.inbox, w.state
	w.inbox, w.working = nil, true
	for _, work := range batch {
		work()
	}
	effects := state.Flush(w.now)
	if w.checked {
		if err := state.CheckInvariants(); err != nil {
			w.tb.Fatal(err)
		}
	}
	cost := time.Duration(len(batch)+len(effects.Assignments)+len(effects.Signals)) * w.perMessage
	w.busyTime += cost
	cost += time.Duration(len(effects.Changes)) * w.perSync
	var receipts []func()
	for _, s := range w.slots {
		if s.receipts != nil {
			receipts, s.receipts = append(receipts, s.receipts...), nil
		}
	}
	w.after(cost, func() {
		if w.state != state {
			return // it crashed before the write
		}
		w.carryOut(effects, receipts)
		w.saveNogoods(effects.Snapshots)
		state.Archive(w.now)
		w.working = false
		w.work()
	})
}

func (w *world) carryOut(effects ledger.Effects, receipts []func()) {
	for _, change := range effects.Changes {
		if change.Erase {
			delete(w.stored, change.Job)
		}
		for _, e := range change.Entries {
			w.stored[change.Job] = append(w.stored[change.Job], e)
			if e.Op == ledger.Ended {
				w.onEnd(change.Job, e.Verdict)
			}
		}
	}
	w.notices = append(w.notices, effects.Notices...)
	for _, receipt := range receipts {
		w.send(receipt)
	}
	for _, a := range effects.Assignments {
		s := w.byID[a.Turn.Slot]
		w.send(func() { s.core.Assign(a); s.flush() })
	}
	for _, signal := range effects.Signals {
		to := w.slots
		if s := w.byID[signal.Turn.Slot]; s != nil {
			to = []*simSlot{s}
		}
		for _, s := range to {
			w.send(func() { s.core.Obey(signal); s.flush() })
		}
	}
}

func (w *world) request(job string, timeout time.Duration) ledger.Request {
	p := w.jobs[job]
	return ledger.Request{
		Submission: protocol.Submission{Job: job, Timeout: timeout, Priority: w.priorities[job]},
		Question:   p.Question, Tally: p.Problem.NewTally(), Nonce: fmt.Sprint(w.rng.Uint64()), Stored: w.snapshots[job],
	}
}

func (w *world) submit(job string, p protocol.Prepared, timeout time.Duration) {
	w.jobs[job] = p
	w.arrive(func() {
		if mark, archived := w.state.Archived(job); archived {
			w.restore(w.state, mark)
		}
		if err := w.state.Submit(w.now, w.request(job, timeout)); err != nil {
			w.tb.Fatal(err)
		}
	})
}

func (w *world) status(job string) (status protocol.Status) {
	if w.state != nil {
		status, _ = w.state.Status(w.now, job)
	}
	return status
}

func (w *world) crash() { w.state, w.inbox, w.working = nil, nil, false }

func (w *world) restart() {
	w.state = ledger.New(w.config)
	for _, job := range slices.Sorted(maps.Keys(w.stored)) {
		for _, e := range w.stored[job] {
			if err := w.state.Replay(job, e); err != nil {
				w.tb.Fatalf("replaying %+v: %v", e, err)
			}
		}
	}
	for _, mark := range w.state.Behind() {
		w.restore(w.state, mark)
	}
	for _, job := range w.state.Dormant() {
		w.state.Attach(w.now, w.request(job, 0))
	}
}

// restore brings an archived job back from the stored entries.
func (w *world) restore(state *ledger.State, mark ledger.Mark) {
	stored := ledger.NewCopy()
	for _, e := range w.stored[mark.Job()] {
		if err := stored.Replay(mark.Job(), e); err != nil {
			w.tb.Fatalf("replaying %+v: %v", e, err)
		}
	}
	if !state.Restore(w.now, mark, stored) {
		w.tb.Fatalf("job %s is not as it was archived", mark.Job())
	}
}

// report does what the shell does with a report. Checking takes time.
func (w *world) report(s *simSlot, r protocol.Report) {
	state := w.state
	outdated := r.Closed && state.Outdated(r.Run, r.Seen)
	r, refutation := state.Screen(r)
	var refutations map[int]search.Unit
	var bounds []proof.Claim
	if refutation {
		refutations, bounds = state.Refutations(r), state.Bounds(r)
	}
	finish := func() {
		var receipt protocol.Receipt
		var audit relay.Audit
		err := w.verify(r, refutations, bounds, &audit)
		if outdated || audit.Forgotten || refutation && w.rng.Float64() < w.renewal {
			w.renewals++
			receipt.Renew = true
			state.Accept(w.now, protocol.Report{Turn: r.Turn, Leaving: r.Leaving})
		} else if err != nil {
			receipt.Rejected = err.Error()
			state.Reject(w.now, r, receipt.Rejected)
		} else {
			state.Accept(w.now, r)
		}
		s.receipts = append(s.receipts, func() { s.received(r.Turn, receipt) })
	}
	if len(r.Findings) == 0 && !refutation {
		finish()
		return
	}
	w.after(w.upTo(w.jitter), func() {
		if w.state == state {
			w.arrive(finish)
		}
	})
}

func (w *world) verify(r protocol.Report, refutations map[int]search.Unit, bounds []proof.Claim, audit *relay.Audit) error {
	p := w.jobs[r.Run.Job]
	for _, f := range r.Findings {
		if err := p.Problem.Check(context.Background(), f); err != nil {
			return err
		}
	}
	if refutations == nil {
		return nil
	}
	if p.Question.Instance == nil { // the toy has no proofs, so its checker searches
		out, _ := p.Problem.NewSearcher(0).Run(context.Background(), search.Task{Unit: r.Unit})
		if !out.Closed {
			return errors.New("the unit holds a target")
		}
		return nil
	}
	own := p.Problem.NewTally()
	for _, f := range r.Findings {
		own.Add(f)
	}
	replay, err := w.replay(r.Run, r.Log, audit, append(bounds, ledger.BoundsOf(own)...)...)
	for part, unit := range refutations {
		decisions := make([]int64, len(unit))
		for i, d := range unit {
			decisions[i] = int64(d)
		}
		if err == nil && !replay.RefutesPart(part, decisions) {
			err = errors.New("the log does not close the unit")
		}
	}
	return err
}

func (w *world) replay(run protocol.Run, log protocol.Log, audit *relay.Audit, bounds ...proof.Claim) (*check.Replay, error) {
	q := w.jobs[run.Job].Question
	replay, err := check.NewReplay(q.Instance, string(q.Kind))
	if err != nil {
		return nil, err
	}
	for _, bound := range bounds {
		if err := replay.Tighten(bound); err != nil {
			return nil, err
		}
	}
	audit.Follow(replay, w.state.View(run))
	return replay, replay.Feed(context.Background(), w.log(log))
}

func (w *world) log(log protocol.Log) *bytes.Buffer {
	var all bytes.Buffer
	for i := range log.Pieces {
		all.Write(w.pieces[protocol.Log{ID: log.ID, Pieces: i + 1}])
	}
	return &all
}
