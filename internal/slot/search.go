package slot

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// A Host gives a search what it needs from outside. Only the search's own goroutine
// calls it.
type Host interface {
	// Load returns a job's question.
	Load(ctx context.Context, job string) (protocol.Prepared, error)
	// SplitNow returns [State.SplitNow] for the present time.
	SplitNow() bool
	// NewHint returns [State.NewHint].
	NewHint() search.Finding
	// NewLogID returns a name that no log has had.
	NewLogID() string
	// ExtendLog returns a writer of the pieces that follow those of log. It stores
	// nothing more once ctx has ended.
	ExtendLog(ctx context.Context, run protocol.Run, log protocol.Log) LogWriter

	// Exchange sends an offer once, without waiting, and may be called from any goroutine.
	// It calls answered once, with the zero delivery if none comes soon enough.
	Exchange(offer protocol.Offer, answered func(protocol.Delivery))
	// Await returns once done is closed, or ctx has ended.
	Await(ctx context.Context, done <-chan struct{})
	// Room returns the most bytes of nogoods that should go in one message, either way.
	Room() int
	// Inbox returns the one that the worker's slots have in common.
	Inbox() *Inbox
	// Leaving and Yielding return those of the [State].
	Leaving() bool
	Yielding() bool
}

// A LogWriter stores the pieces of one log in order, while the search goes on.
type LogWriter interface {
	// Write adds to the present piece. It blocks while too much is waiting to be stored.
	io.Writer
	// EndPiece ends the present piece without waiting; what is written next begins
	// another. Once that piece and all before it are stored, it calls stored with the
	// log that they make up. The call may come from another goroutine, must not
	// block, and never comes if the storing fails or is called off.
	EndPiece(stored func(protocol.Log))
	// Close ends the last piece, and returns the whole log once it is stored.
	Close() (protocol.Log, error)
}

// A Search is the work of one turn. It shares nothing with its [State], so it may
// run on a goroutine of its own.
type Search struct {
	protocol.Assignment
	searcher *searcher // nil if the slot has none for the run
}

// A Result is what came of a [Search].
type Result struct {
	Report protocol.Report
	// Err says why the search failed or stopped.
	Err error

	searcher *searcher // nil unless it can be used again
}

// Do searches the unit, and returns once its pieces of proof are stored.
func (s *Search) Do(ctx context.Context, host Host) (result Result) {
	defer func() {
		if fault := recover(); fault != nil {
			result = s.failure(fmt.Errorf("internal fault: %v", fault))
		}
	}()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	k, err := s.takeSearcher(ctx, host)
	if err != nil {
		return s.failure(err)
	}
	task := search.Task{Unit: s.Unit, Budget: s.Budget, Hint: s.Hint, Apart: true, SplitNow: host.SplitNow, NewHint: host.NewHint}
	var log LogWriter
	if s.Log {
		log = host.ExtendLog(ctx, s.Run, k.log)
		task.Log = log
	}
	if s.Sharing.Period > 0 {
		task.Link = k.sharer.begin(ctx, s, host, k.log.ID, log)
		task.SplitNow = func() bool { return host.SplitNow() || k.sharer.renew }
	}
	outcome, err := k.Run(ctx, task)
	if err != nil {
		return s.failure(err)
	}
	spare := s.Guest || host.Yielding()
	if spare && len(outcome.Split) > 0 {
		outcome.Split, outcome.Paused = nil, true
	}
	report := s.report(outcome)
	report.Spare = spare
	if !outcome.Closed && !outcome.Paused && len(outcome.Split) == 0 {
		return Result{Report: report} // its findings settle the job, so no proof is needed
	}
	if s.Log {
		k.log, err = log.Close()
		if err != nil {
			return s.failure(fmt.Errorf("cannot store a piece of proof: %w", err))
		}
		report.Log = k.log
	}
	k.sharer.end()
	report.Seen = k.sharer.seen
	if k.sharer.renew {
		return Result{Report: report}
	}
	k.work += outcome.Work
	return Result{Report: report, searcher: k}
}

// takeSearcher returns the searcher that the slot kept, or else a new one, whose
// seed comes from the assignment's serial.
func (s *Search) takeSearcher(ctx context.Context, host Host) (*searcher, error) {
	if k := s.searcher; k != nil {
		s.searcher = nil
		return k, nil
	}
	p, err := host.Load(ctx, s.Run.Job)
	if err != nil {
		return nil, err
	}
	const stride = 0x9e3779b97f4a7c15 // odd, so that no two serials share a seed
	seed := p.Question.Seed + s.Serial*stride
	return &searcher{Searcher: p.Problem.NewSearcher(seed), run: s.Run, log: protocol.Log{ID: host.NewLogID()}}, nil
}

func (s *Search) report(outcome search.Outcome) protocol.Report {
	report := protocol.Report{
		Turn: s.Turn, Run: s.Run, Unit: s.Unit,
		Findings: outcome.Findings, Closed: outcome.Closed, Split: outcome.Split, Paused: outcome.Paused, Work: outcome.Work,
	}
	if len(s.Hint) > 0 {
		sum := sha256.Sum256(s.Hint)
		report.HintSum = sum[:]
	}
	return report
}

func (s *Search) failure(err error) Result {
	return Result{Report: protocol.Report{Turn: s.Turn, Run: s.Run, Unit: s.Unit, Failure: err.Error()}, Err: err}
}
