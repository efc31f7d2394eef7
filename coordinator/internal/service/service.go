// Package service is the shell around package ledger. It moves messages between
// NATS and the core, stores the core's changes before it sends anything that rests
// on them, and does off the main loop whatever may be slow.
package service

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator/internal/journal"
	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	tickInterval = 100 * time.Millisecond
	// backlog is how many messages may wait for the main loop. The rest are dropped,
	// and their senders repeat them.
	backlog = 8192
	// batch is the most messages that share one write to the ledger.
	batch               = 512
	defaultReplayMemory = 256 << 20
	// farewellTime is how long a coordinator that must stop goes on telling clients why.
	farewellTime = 500 * time.Millisecond
)

// A Config holds a service's settings.
type Config struct {
	ledger.Config
	// Replicas is how many servers hold the data; 0 keeps what a store has.
	Replicas int
	Storage  jetstream.StorageType
	// ReplayMemory bounds, in bytes, the replays that are kept between reports.
	ReplayMemory int64
	// Counters, if set, are kept up to date.
	Counters *Counters
	// CheckLease, if set, returns an error once another coordinator may be serving.
	CheckLease func() error
}

// A Service is one term of one coordinator. Its fields belong to the main loop.
type Service struct {
	config  Config
	conn    *protocol.Conn
	log     hclog.Logger
	journal *journal.Journal
	state   *ledger.State

	term     string          // a name for this one
	ctx      context.Context // of the term
	end      context.CancelCauseFunc
	sub      *nats.Subscription
	messages chan *nats.Msg
	events   chan func(now time.Time) // from the helpers
	helpers  sync.WaitGroup

	checkers   map[protocol.Run]*checker // of the active jobs
	checking   map[protocol.Turn]string  // reports being verified, and where to answer
	replays    replays
	replaying  map[logKey][]func(now time.Time) // the logs being replayed, and what waits for each
	retrievals map[string]*retrieval            // by job
	removing   map[string][]string              // where to answer, by job
	census     census
	watchers   []watcher
	replies    []reply

	// Semaphores, for the helpers.
	permits   chan struct{} // to verify, beyond the one that each job has
	fetching  chan struct{} // to fetch a large request
	reading   chan struct{} // to read an archived job
	admission chan struct{} // to admit a job, or to list or delete questions
	sweeping  chan struct{} // to list or delete pieces
	saving    chan struct{} // to store nogoods
}

type reply struct {
	to     string
	answer any
}

// Start rebuilds the jobs from the ledger and begins to listen. The caller must
// then call Run, which lasts until ctx ends.
func Start(ctx context.Context, conn *protocol.Conn, config Config) (*Service, error) {
	s := &Service{
		config: config, conn: conn, log: conn.Logger(), term: rand.Text(),
		messages: make(chan *nats.Msg, backlog), events: make(chan func(time.Time)),
		checkers: map[protocol.Run]*checker{}, checking: map[protocol.Turn]string{},
		replays:    replays{limit: cmp.Or(config.ReplayMemory, defaultReplayMemory), kept: map[logKey]*replay{}},
		retrievals: map[string]*retrieval{}, removing: map[string][]string{}, replaying: map[logKey][]func(time.Time){},
		permits:  make(chan struct{}, max(runtime.GOMAXPROCS(0)-1, 3)),
		fetching: make(chan struct{}, 4), reading: make(chan struct{}, 2),
		admission: make(chan struct{}, 1), sweeping: make(chan struct{}, 1), saving: make(chan struct{}, 1),
	}
	if s.config.Counters == nil {
		s.config.Counters = new(Counters)
	}
	s.ctx, s.end = conn.Bind(ctx)
	err := s.rebuild()
	if err == nil {
		s.sub, err = conn.JetStream().Conn().ChanSubscribe("spr.ask.>", s.messages)
	}
	if err != nil {
		s.end(err)
		return nil, err
	}
	return s, nil
}

// rebuild sets up the store, and makes the state from the ledger.
func (s *Service) rebuild() error {
	err := s.conn.Retry(s.ctx, "JetStream", func(ctx context.Context) (err error) {
		s.journal, err = journal.Open(ctx, s.conn, s.config.Replicas, s.config.Storage)
		if err == nil {
			err = s.conn.Provision(ctx, protocol.Layout{Replicas: s.config.Replicas, Private: s.config.Solo})
		}
		if err != nil {
			return err
		}
		ctx, cancel := s.conn.Attempt(s.ctx, 0) // a long ledger outlasts any timeout
		defer cancel()
		s.state = ledger.New(s.config.Config)
		return s.journal.Replay(ctx, s.state.Replay)
	})
	if err != nil {
		return err
	}
	for _, mark := range s.state.Behind() {
		stored, err := s.read(mark.Job())
		if err == nil {
			err = s.restore(time.Time{}, mark, stored)
		}
		if err != nil {
			return err
		}
		s.state.Archive(time.Now())
	}
	if s.config.Solo {
		return nil // a store's other jobs wait for their own commands
	}
	for _, id := range s.state.Dormant() {
		p, err := s.conn.Load(s.ctx, id)
		if s.ctx.Err() != nil {
			return context.Cause(s.ctx)
		}
		if err != nil {
			_ = s.state.Cancel(time.Now(), id, fmt.Sprintf("its question cannot be read: %v", err))
			continue
		}
		s.state.Attach(time.Now(), request(protocol.Submission{Job: id}, p, s.storedNogoods(s.state.Resumable(id))))
		s.follow(id, p)
		s.log.Info("job resumed", "job", id)
	}
	return nil
}

func request(submission protocol.Submission, p protocol.Prepared, stored *ledger.Snapshot) ledger.Request {
	return ledger.Request{Submission: submission, Question: p.Question, Tally: p.Problem.NewTally(), Nonce: rand.Text()[:12], Stored: stored}
}

// Run is the main loop. It returns the cause of the term's end.
func (s *Service) Run() error {
	defer s.helpers.Wait()
	defer func() { _ = s.sub.Unsubscribe() }()
	if !s.config.Solo {
		s.send(protocol.Signal{Order: protocol.RollCall})
	}
	if s.config.Storage == jetstream.FileStorage {
		s.helpers.Go(s.keepSweeping)
	}
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for s.ctx.Err() == nil {
		ticked := false
		select {
		case <-s.ctx.Done():
		case m := <-s.messages:
			s.receive(time.Now(), m)
		case event := <-s.events:
			event(time.Now())
		case <-ticker.C:
			ticked = true
		}
		// Whatever came during the last write shares the next one. It also comes
		// before the tick, so that a slow write makes no worker look silent.
		for i := 0; i < batch && len(s.messages) > 0; i++ {
			s.receive(time.Now(), <-s.messages)
		}
		if ticked {
			s.tick(time.Now())
		}
		if err := s.flush(time.Now(), ticked); err != nil {
			s.explain(err)
			s.end(err)
		}
	}
	return context.Cause(s.ctx)
}

// explain tells the clients that are waiting, or that ask in the next moments, that the
// store is full. They would otherwise wait for a coordinator that cannot start again.
func (s *Service) explain(err error) {
	if !errors.Is(err, protocol.ErrFull) || s.config.Solo {
		return
	}
	refusal := fmt.Errorf("%w, so the coordinator has stopped (%w)", protocol.ErrFull, err)
	for _, w := range s.watchers {
		s.note(s.conn.Reply(s.ctx, w.to, refusal))
	}
	for deadline := time.After(farewellTime); ; {
		select {
		case m := <-s.messages:
			if m.Subject != protocol.SubjectBeat && m.Subject != protocol.SubjectReport { // workers keep their results for a successor
				s.note(s.conn.Reply(s.ctx, m.Reply, refusal))
			}
		case <-deadline:
			return
		}
	}
}

func (s *Service) tick(now time.Time) {
	if s.conn.JetStream().Conn().IsConnected() { // or the silence is this coordinator's own
		s.state.Tick(now)
	}
	busy, idle := s.state.Slots(now)
	s.config.Counters.Busy.Store(int64(busy))
	s.config.Counters.Idle.Store(int64(idle))
	s.config.Counters.ReplayBytes.Store(s.replays.bytes())
	s.config.Counters.Unfinished.Store(int64(len(s.checkers)))
}

// checkLease comes before anything that rests on this term's picture of the jobs. A
// process that was paused wakes with old requests to hand, and no word of its successor.
func (s *Service) checkLease() error {
	if s.config.CheckLease == nil {
		return nil
	}
	return s.config.CheckLease()
}

func (s *Service) flush(now time.Time, ticked bool) error {
	if err := s.checkLease(); err != nil {
		return err
	}
	effects := s.state.Flush(now)
	for _, change := range effects.Changes {
		if err := s.journal.Store(s.ctx, change); err != nil {
			return fmt.Errorf("cannot write the ledger: %w", err)
		}
		s.observe(change)
	}
	for _, n := range effects.Notices {
		if !s.config.Solo {
			s.log.Info(n.Event, "worker", n.Worker, "host", n.Host, "version", n.Version)
		}
	}
	s.saveNogoods(now, effects.Snapshots, ticked)
	s.answerWatchers(now, ticked)
	s.tendArchive(now)
	for _, r := range s.replies {
		if _, small := r.answer.(protocol.Receipt); small {
			s.note(s.conn.Reply(s.ctx, r.to, r.answer))
		} else {
			s.helpers.Go(func() { s.note(s.conn.Reply(s.ctx, r.to, r.answer)) })
		}
	}
	s.replies = nil
	for _, a := range effects.Assignments {
		if len(a.Hint)+9*len(a.Unit) < s.conn.Room()/2 {
			s.note(s.conn.Post(s.ctx, a))
		} else {
			s.helpers.Go(func() { s.note(s.conn.Post(s.ctx, a)) })
		}
	}
	for _, signal := range effects.Signals {
		if signal.Order == protocol.Forget {
			s.unfollow(signal.Run)
		}
		s.send(signal)
	}
	return nil
}

func (s *Service) send(signal protocol.Signal) {
	subject := protocol.SubjectWorkers
	if worker := signal.Turn.Slot.Worker; worker != "" {
		subject = protocol.SignalSubject(worker)
	}
	data, err := protocol.Encode(signal)
	s.note(errors.Join(err, s.conn.JetStream().Conn().Publish(subject, data)))
}

// note logs a message that could not be sent, which is as harmless as any loss.
func (s *Service) note(err error) {
	if err != nil {
		s.log.Debug("a message was not sent", "error", err)
	}
}

// answer queues a reply until the ledger holds all that it rests on.
func (s *Service) answer(to string, answer any, err error) {
	if err != nil {
		answer = err
	}
	s.replies = append(s.replies, reply{to, answer})
}

// onLoop runs f on the main loop, for a helper. It reports whether it did.
func (s *Service) onLoop(f func(now time.Time)) bool {
	done := make(chan struct{})
	select {
	case s.events <- func(now time.Time) { f(now); close(done) }:
		<-done
		return true
	case <-s.ctx.Done():
		return false
	}
}

// acquire takes a place in a semaphore, unless ctx ends first.
func acquire(ctx context.Context, semaphore chan struct{}) (release func(), err error) {
	select {
	case semaphore <- struct{}{}:
		return func() { <-semaphore }, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
