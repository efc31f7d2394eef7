package service

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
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
	case protocol.SubjectOffer:
		handle(s, now, m, s.offer)
	case protocol.SubjectSubmit:
		handle(s, now, m, s.submit)
	case protocol.SubjectWatch:
		handle(s, now, m, func(_ time.Time, to string, q protocol.Query) { s.watchers = append(s.watchers, watcher{to, q}) })
	case protocol.SubjectCover:
		handle(s, now, m, s.cover)
	case protocol.SubjectCancel:
		handle(s, now, m, s.cancel)
	case protocol.SubjectRemove:
		handle(s, now, m, s.remove)
	case protocol.SubjectList:
		handle(s, now, m, func(now time.Time, to string, _ struct{}) {
			s.withSizes(now, func(now time.Time) { s.answer(to, s.list(now), nil) })
		})
	case protocol.SubjectRoster:
		handle(s, now, m, func(now time.Time, to string, _ struct{}) { s.answer(to, s.state.Workers(now), nil) })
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
		if release, err := acquire(s.ctx, s.fetching); err == nil {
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
			s.update(now, w)
		}
		return due
	})
}

func (s *Service) update(now time.Time, w watcher) {
	update, err := s.state.Update(now, w.query)
	if errors.Is(err, ledger.ErrArchived) {
		s.retrieve(w.query.Job, func(now time.Time) { s.update(now, w) })
		return
	}
	update.Term += s.term
	s.answer(w.to, update, err)
}

func (s *Service) submit(now time.Time, to string, submission protocol.Submission) {
	if err := s.state.Admits(submission.Job); err != nil && !errors.Is(err, ledger.ErrArchived) {
		s.answer(to, nil, err)
		return
	}
	if _, err := s.state.Status(now, submission.Job); err != nil && !submission.Uploaded {
		s.answer(to, protocol.Admission{Missing: true}, nil)
		return
	}
	resumable := s.state.Resumable(submission.Job)
	s.helpers.Go(func() {
		stored := s.storedNogoods(resumable)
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
			switch {
			case errors.Is(err, protocol.ErrMissing) && !submission.Uploaded:
				s.answer(to, protocol.Admission{Missing: true}, nil)
			case err != nil:
				s.answer(to, nil, err)
			default:
				s.admit(now, to, submission, p, stored)
			}
		})
	})
}

func (s *Service) admit(now time.Time, to string, submission protocol.Submission, p protocol.Prepared, stored *ledger.Snapshot) {
	err := s.state.Submit(now, request(submission, p, stored))
	if errors.Is(err, ledger.ErrArchived) {
		s.retrieve(submission.Job, func(now time.Time) { s.submit(now, to, submission) })
		return
	}
	if err == nil {
		status, _ := s.state.Status(now, submission.Job)
		s.log.Info("job submitted", "job", status.Job, "by", shown(submission.By), "name", shown(status.Name), "priority", status.Priority)
	}
	s.follow(submission.Job, p)
	s.answer(to, protocol.Admission{}, err)
}

func (s *Service) cover(now time.Time, to string, q protocol.Query) {
	cover, err := s.state.Cover(now, q.Job)
	if errors.Is(err, ledger.ErrArchived) {
		s.retrieve(q.Job, func(now time.Time) { s.cover(now, to, q) })
		return
	}
	s.answer(to, cover, err)
}

func (s *Service) cancel(now time.Time, to string, q protocol.Query) {
	before, _ := s.state.Status(now, q.Job)
	err := s.state.Cancel(now, q.Job, "it was cancelled")
	if err == nil && !before.State.Ended() {
		s.log.Info("job cancelled", "job", q.Job, "by", shown(q.By))
	}
	status, _ := s.state.Status(now, q.Job)
	s.answer(to, status, err)
}

// shown returns a client's text as it may go in the log.
func shown(text string) hclog.Quote { return hclog.Quote(fmt.Sprintf("%.*s", protocol.MaxName, text)) }
