package service

import (
	"fmt"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/journal"
	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
)

// A retrieval is an archived job on its way back from the stored ledger.
type retrieval struct {
	started bool
	waiting []func(now time.Time)
}

// retrieve calls then on the main loop, once an archived job has been read back. The
// job may have changed meanwhile, so then must start afresh.
func (s *Service) retrieve(job string, then func(now time.Time)) {
	if s.retrievals[job] == nil {
		s.retrievals[job] = new(retrieval)
	}
	s.retrievals[job].waiting = append(s.retrievals[job].waiting, then)
}

// tendArchive archives the ended jobs that are not in use, and starts to read those
// that are wanted. It needs every change to be stored.
func (s *Service) tendArchive(now time.Time) {
	s.state.Archive(now)
	for job, r := range s.retrievals {
		if r.started {
			continue
		}
		r.started = true
		mark, archived := s.state.Archived(job)
		s.helpers.Go(func() {
			var stored ledger.Copy
			var err error
			if archived {
				stored, err = s.read(job)
			}
			s.onLoop(func(now time.Time) {
				if archived && err == nil {
					err = s.restore(now, mark, stored)
				}
				if err != nil {
					s.end(err)
					return
				}
				delete(s.retrievals, job)
				for _, then := range r.waiting {
					then(now)
				}
			})
		})
	}
}

// read rebuilds one job from the stored ledger, on any goroutine.
func (s *Service) read(job string) (stored ledger.Copy, err error) {
	release, err := acquire(s.ctx, s.reading)
	if err != nil {
		return stored, err
	}
	defer release()
	err = s.journal.Read(s.ctx, job, func() journal.Reader {
		stored = ledger.NewCopy()
		return stored.Replay
	})
	return stored, err
}

func (s *Service) restore(now time.Time, mark ledger.Mark, stored ledger.Copy) error {
	if !s.state.Restore(now, mark, stored) {
		return fmt.Errorf("job %s is not as it was stored: %w", mark.Job(), journal.ErrFenced)
	}
	return nil
}
