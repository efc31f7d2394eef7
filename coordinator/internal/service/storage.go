package service

import (
	"context"
	"errors"
	"maps"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

const (
	sweepInterval = time.Hour
	// listTimeout bounds a listing of the questions, for which admissions wait.
	listTimeout = 15 * time.Second
	// measureWait is how long a list of jobs waits for their sizes before it makes do
	// with the last that are known.
	measureWait = time.Second
)

// An account may allow few consumers, and a listing takes one. So each bucket has a
// semaphore: admission for the questions, and sweeping for the pieces.

// remove takes a job out of the ledger, and then deletes its blobs. The hourly sweep
// finishes that if this coordinator does not.
//
// The questions are listed before the job goes, and a sweep deletes nothing newer
// than its list. So however late it runs, it spares the question of the same job
// submitted again, which the client is made to store afresh.
func (s *Service) remove(now time.Time, to string, q protocol.Query) {
	if err := s.state.Removable(q.Job); err != nil {
		s.answer(to, nil, err)
		return
	}
	s.removing[q.Job] = append(s.removing[q.Job], to)
	if len(s.removing[q.Job]) > 1 {
		return
	}
	s.helpers.Go(func() {
		done := false
		removeJob := func() {
			done = s.onLoop(func(now time.Time) {
				status, _ := s.state.Status(now, q.Job)
				err := s.state.Remove(q.Job)
				if err == nil {
					s.log.Info("job removed", "job", q.Job, "by", shown(q.By))
				}
				for _, to := range s.removing[q.Job] {
					s.answer(to, status, err)
				}
				delete(s.removing, q.Job)
			})
		}
		err := s.sweepQuestions(func() (map[protocol.Run]bool, error) { removeJob(); return s.runs() }, q.Job)
		if !done {
			removeJob()
		}
		s.noteSweep(errors.Join(err, s.sweepPieces()))
	})
}

func (s *Service) keepSweeping() {
	for {
		s.noteSweep(errors.Join(s.sweepQuestions(s.runs), s.sweepPieces()))
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(sweepInterval):
		}
	}
}

// runs is a [protocol.Runs]. Whatever the main loop did before it has been stored.
func (s *Service) runs() (runs map[protocol.Run]bool, err error) {
	if !s.onLoop(func(time.Time) { runs = s.state.Runs() }) {
		return nil, context.Cause(s.ctx)
	}
	return runs, s.checkLease()
}

// sweepQuestions makes admissions wait, so that no job opens on a question that is
// about to go.
func (s *Service) sweepQuestions(runs protocol.Runs, removed ...string) error {
	return s.exclusively(s.admission, listTimeout, func(ctx context.Context) error {
		return s.conn.SweepQuestions(ctx, runs, removed...)
	})
}

func (s *Service) sweepPieces() error {
	return s.exclusively(s.sweeping, sweepInterval, func(ctx context.Context) error { return s.conn.SweepPieces(ctx, s.runs) })
}

func (s *Service) exclusively(semaphore chan struct{}, timeout time.Duration, try func(context.Context) error) error {
	release, err := acquire(s.ctx, semaphore)
	if err != nil {
		return err
	}
	defer release()
	ctx, cancel := s.conn.Attempt(s.ctx, timeout)
	defer cancel()
	return try(ctx)
}

func (s *Service) noteSweep(err error) {
	if err != nil && s.ctx.Err() == nil {
		s.log.Warn("cannot delete unneeded blobs for now", "error", err)
	}
}

// A census is the last count of the bytes in each job's blobs.
type census struct {
	bytes map[string]int64
	fresh time.Time     // until when it will do
	done  chan struct{} // closed when the count in progress ends; nil if there is none
}

// withSizes calls then on the main loop, once the census is fresh or has taken too long.
func (s *Service) withSizes(now time.Time, then func(now time.Time)) {
	if now.Before(s.census.fresh) {
		then(now)
		return
	}
	if s.census.done == nil {
		s.census.done = make(chan struct{})
		s.helpers.Go(s.countBytes)
	}
	done := s.census.done
	s.helpers.Go(func() {
		select {
		case <-done:
		case <-time.After(measureWait):
		case <-s.ctx.Done():
		}
		s.onLoop(then)
	})
}

// countBytes takes a census. It stays fresh for so long that counting takes a
// twentieth of the time at most.
func (s *Service) countBytes() {
	var questions, pieces map[string]int64
	start := time.Now()
	err := s.exclusively(s.admission, listTimeout, func(ctx context.Context) (err error) {
		questions, err = s.conn.QuestionBytes(ctx)
		return err
	})
	if err == nil {
		err = s.exclusively(s.sweeping, time.Minute, func(ctx context.Context) (err error) {
			pieces, err = s.conn.PieceBytes(ctx)
			return err
		})
	}
	s.onLoop(func(now time.Time) {
		if err == nil {
			s.census.bytes = maps.Clone(questions)
			for job, bytes := range pieces {
				s.census.bytes[job] += bytes
			}
		}
		close(s.census.done)
		s.census.done, s.census.fresh = nil, now.Add(min(20*now.Sub(start), 10*time.Minute))
	})
}

// list describes every job, with its size as last counted.
func (s *Service) list(now time.Time) []protocol.Status {
	jobs := s.state.List(now)
	for i := range jobs {
		jobs[i].Bytes = s.journal.Bytes(jobs[i].Job) + s.census.bytes[jobs[i].Job]
	}
	return jobs
}
