package service

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/protocol"
)

const (
	sweepInterval        = time.Hour
	questionSweepTimeout = 15 * time.Second
)

// A watcher is a client that waits for an update.
type watcher struct {
	to    string
	query protocol.Query
}

func (s *Service) receive(now time.Time, m *nats.Msg) {
	switch m.Subject {
	case protocol.SubjectBeat:
		handle(s, now, m, func(now time.Time, _ string, b protocol.Beat) { s.state.Beat(now, b) })
	case protocol.SubjectReport:
		handle(s, now, m, s.report)
	case protocol.SubjectSubmit:
		handle(s, now, m, s.submit)
	case protocol.SubjectWatch:
		handle(s, now, m, func(_ time.Time, to string, q protocol.Query) { s.watchers = append(s.watchers, watcher{to, q}) })
	case protocol.SubjectCover:
		handle(s, now, m, func(_ time.Time, to string, q protocol.Query) {
			cover, err := s.state.Cover(q.Job)
			s.answer(to, cover, err)
		})
	case protocol.SubjectCancel:
		handle(s, now, m, func(now time.Time, to string, q protocol.Query) {
			err := s.state.Cancel(now, q.Job, "it was cancelled")
			status, _ := s.state.Status(now, q.Job)
			s.answer(to, status, err)
		})
	case protocol.SubjectRemove:
		handle(s, now, m, s.remove)
	case protocol.SubjectList:
		handle(s, now, m, func(now time.Time, to string, _ struct{}) { s.answer(to, s.state.List(now), nil) })
	default:
		s.answer(m.Reply, nil, errors.New("the coordinator does not know this request: upgrade it"))
	}
}

// handle decodes a request and passes it to f, on the main loop.
func handle[T any](s *Service, now time.Time, m *nats.Msg, f func(now time.Time, to string, request T)) {
	var request T
	proceed := func(now time.Time, err error) {
		if err == nil {
			f(now, m.Reply, request)
			return
		}
		s.config.Counters.Refused.Add(1)
		s.log.Warn("refused a message", "subject", m.Subject, "error", err)
		s.answer(m.Reply, nil, err)
	}
	if !protocol.InBlob(m.Data) {
		proceed(now, protocol.Decode(m.Data, &request))
		return
	}
	s.helpers.Go(func() {
		if release, err := acquire(s.ctx, s.permits); err == nil {
			defer release()
			err := s.conn.Unpack(s.ctx, m.Data, &request)
			s.onLoop(func(now time.Time) { proceed(now, err) })
		}
	})
}

func (s *Service) answerWatchers(now time.Time, all bool) {
	s.watchers = slices.DeleteFunc(s.watchers, func(w watcher) bool {
		due := all || s.state.HasNews(w.query)
		if due {
			update, err := s.state.Update(now, w.query)
			update.Term += s.term
			s.answer(w.to, update, err)
		}
		return due
	})
}

func (s *Service) submit(now time.Time, to string, submission protocol.Submission) {
	if err := s.state.Admits(submission.Job); err != nil {
		s.answer(to, nil, err)
		return
	}
	if _, err := s.state.Status(now, submission.Job); err != nil && !submission.Uploaded {
		s.answer(to, protocol.Admission{Missing: true}, nil)
		return
	}
	s.helpers.Go(func() {
		release, err := acquire(s.ctx, s.admission)
		if err != nil {
			return
		}
		defer release()
		p, err := s.conn.Load(s.ctx, submission.Job)
		if s.ctx.Err() != nil {
			return
		}
		s.onLoop(func(now time.Time) {
			if errors.Is(err, protocol.ErrMissing) && !submission.Uploaded {
				s.answer(to, protocol.Admission{Missing: true}, nil)
				return
			}
			if err == nil {
				err = s.state.Submit(now, request(submission, p))
			}
			s.follow(submission.Job, p)
			s.answer(to, protocol.Admission{}, err)
		})
	})
}

// remove answers once the job has left the ledger, and then deletes its blobs. The
// hourly sweep finishes that if this coordinator does not.
func (s *Service) remove(now time.Time, to string, q protocol.Query) {
	status, _ := s.state.Status(now, q.Job)
	err := s.state.Remove(q.Job)
	if s.answer(to, status, err); err == nil {
		s.helpers.Go(func() { s.sweep(q.Job) })
	}
}

func (s *Service) keepSweeping() {
	for {
		s.sweep()
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(sweepInterval):
		}
	}
}

func (s *Service) sweep(removed ...string) {
	runs := func() (runs map[protocol.Run]bool, err error) {
		if !s.onLoop(func(time.Time) { runs = s.state.Runs() }) {
			return nil, context.Cause(s.ctx)
		}
		return runs, s.checkLead()
	}
	// One sweep at a time: a list never ends if its objects are purged as it starts.
	done, err := acquire(s.ctx, s.sweeping)
	if err != nil {
		return
	}
	defer done()
	// Admissions wait, so that no job opens on a question that is about to go.
	release, err := acquire(s.ctx, s.admission)
	if err != nil {
		return
	}
	ctx, cancel := s.conn.Attempt(s.ctx, questionSweepTimeout)
	err = s.conn.SweepQuestions(ctx, runs, removed...)
	cancel()
	release()

	ctx, cancel = s.conn.Attempt(s.ctx, sweepInterval)
	defer cancel()
	if err = errors.Join(err, s.conn.SweepPieces(ctx, runs)); err != nil && s.ctx.Err() == nil {
		s.log.Warn("cannot delete unneeded blobs for now", "error", err)
	}
}
