package worker

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// How many searchers a slot keeps between units, and for how long.
const (
	shelfSize = 3
	shelfLife = 10 * time.Minute
)

// kept is a searcher, with what it has learnt and the log that says why.
type kept struct {
	run      protocol.Run
	searcher search.Searcher
	log      protocol.Log
	used     time.Time
}

// A shelf holds the searchers that a slot is not using, the latest last.
type shelf struct {
	mu   sync.Mutex
	kept []*kept
}

func (s *shelf) put(k *kept) {
	s.mu.Lock()
	defer s.mu.Unlock()
	k.used = time.Now()
	if s.kept = append(s.kept, k); len(s.kept) > shelfSize {
		s.kept = slices.Delete(s.kept, 0, 1)
	}
}

func (s *shelf) take(run protocol.Run) (taken *kept) {
	s.drop(func(k *kept) bool {
		if k.run == run {
			taken = k
		}
		return k.run == run
	})
	return taken
}

func (s *shelf) drop(unwanted func(*kept) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.kept = slices.DeleteFunc(s.kept, unwanted)
}

// search runs an assignment. There is no report if it was called off.
func (s *slot) search(ctx context.Context, a *protocol.Assignment, patience time.Duration) (protocol.Report, bool) {
	report := protocol.Report{Turn: a.Turn, Run: a.Run, Unit: a.Unit}
	outcome, log, err := s.runTask(ctx, a, patience)
	switch {
	case err != nil && ctx.Err() != nil:
		return report, false
	case err != nil:
		s.log.Error("cannot search a unit", "job", a.Run.Job, "error", err)
		report.Failure = err.Error()
		return report, true
	}
	s.log.Debug("searched a unit", "job", a.Run.Job, "depth", len(a.Unit), "closed", outcome.Closed,
		"split", len(outcome.Split), "findings", len(outcome.Findings), "work", outcome.Work)
	report.Findings, report.Closed, report.Split = outcome.Findings, outcome.Closed, outcome.Split
	report.Paused, report.Work, report.Log = outcome.Paused, outcome.Work, log
	if len(a.Hint) > 0 {
		sum := sha256.Sum256(a.Hint)
		report.HintSum = sum[:]
	}
	return report, true
}

// runTask puts the searcher back on the shelf only if all went well, the storing
// of its piece included: each later piece may rest on this one.
func (s *slot) runTask(ctx context.Context, a *protocol.Assignment, patience time.Duration) (outcome search.Outcome, log protocol.Log, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault: %v", fault)
		}
	}()
	k := s.shelf.take(a.Run)
	if k == nil {
		p, err := s.conn.Load(ctx, a.Run.Job)
		if err != nil {
			return outcome, log, err
		}
		const stride = 0x9e3779b97f4a7c15 // odd, so that no two serials share a seed
		k = &kept{run: a.Run, searcher: p.Problem.NewSearcher(p.Question.Seed + a.Serial*stride), log: protocol.Log{ID: rand.Text()}}
	}
	start, leaving := time.Now(), new(atomic.Bool)
	defer context.AfterFunc(s.leaving, func() { leaving.Store(true) })()
	task := search.Task{Unit: a.Unit, Budget: a.Budget, Hint: a.Hint, Apart: true, SplitNow: func() bool {
		return leaving.Load() || s.splitIn.Load() == a.Turn.Number && time.Since(start) >= patience
	}}
	var piece io.WriteCloser
	if a.Log {
		piece = s.conn.CreatePiece(ctx, a.Run, k.log)
		task.Log = piece
	}
	if outcome, err = k.searcher.Run(ctx, task); err != nil || !outcome.Closed && !outcome.Paused && len(outcome.Split) == 0 {
		return outcome, log, err
	}
	if a.Log {
		if err := piece.Close(); err != nil {
			return outcome, log, fmt.Errorf("cannot store a piece of proof: %w", err)
		}
		k.log.Pieces++
		log = k.log
	}
	s.shelf.put(k)
	return outcome, log, nil
}
