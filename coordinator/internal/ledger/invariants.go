package ledger

import (
	"errors"
	"fmt"
	"slices"
)

// CheckInvariants returns the first invariant of a slot, a node or a job that does not
// hold. It takes time in proportion to the whole state, and is for tests.
func (s *State) CheckInvariants() error {
	if len(s.slots) != len(s.roster) {
		return errors.New("the roster and the index of slots differ")
	}
	busy, guests := map[*job]int{}, map[*job]int{}
	for _, sl := range s.roster {
		if err := s.checkSlot(sl); err != nil {
			return fmt.Errorf("slot %v: %w", sl.Slot, err)
		}
		if sl.held != nil {
			busy[sl.job]++
		}
		if sl.guest {
			guests[sl.job]++
		}
	}
	for id, j := range s.jobs {
		if err := s.checkJob(j, busy[j], guests[j]); err != nil {
			return fmt.Errorf("job %s: %w", id, err)
		}
	}
	return nil
}

func (s *State) checkSlot(sl *slot) error {
	switch {
	case s.slots[sl.Slot] != sl:
		return errors.New("it is not in the index")
	case sl.left && sl.idle, sl.idle && sl.confirmed:
		return errors.New("it is idle, though it has left or is at work")
	case sl.job != nil && sl.job.tally == nil:
		return errors.New("its job is not active")
	case sl.guest && (sl.held != nil || sl.idle || sl.left || sl.job == nil):
		return errors.New("it is a guest, though it holds a unit, is not at work or has no job")
	case sl.held == nil:
		return nil
	case sl.idle || sl.left:
		return errors.New("it holds a unit, though it is idle or has left")
	case sl.job == nil || sl.job.root.find(sl.held.unit()) != sl.held || !sl.held.leaf():
		return errors.New("it holds what is no open leaf of its job")
	case sl.held.holder != sl:
		return errors.New("its unit names another holder")
	}
	return nil
}

func (s *State) checkJob(j *job, busy, guests int) (err error) {
	switch active := j.tally != nil; {
	case j.busy != busy || j.guests != guests:
		return fmt.Errorf("it counts %d busy slots and %d guests, and has %d and %d", j.busy, j.guests, busy, guests)
	case active != slices.Contains(s.active, j), active && j.verdict != "":
		return errors.New("it is active and not listed, or listed and not active, or has ended")
	case j.archived != nil && j.verdict == "":
		return errors.New("it is archived, though unfinished")
	case j.archived != nil:
		return nil
	case active && j.root.open == 0:
		return errors.New("it is covered, and has not ended")
	}
	j.root.visit(func(n *node) {
		if err == nil {
			err = n.check()
		}
	})
	return err
}

func (n *node) check() error {
	fresh := *n
	fresh.sum()
	switch {
	case !n.leaf() && (n.closed || n.yes.decision != -n.no.decision || n.yes.parent != n || n.no.parent != n):
		return fmt.Errorf("the children of unit %v do not divide it", n.unit())
	case n.holder != nil && n.holder.held != n:
		return fmt.Errorf("the holder of unit %v does not hold it", n.unit())
	case fresh.open != n.open || fresh.share != n.share || fresh.freeDepth != n.freeDepth:
		return fmt.Errorf("the sums of unit %v are out of date", n.unit())
	}
	return nil
}
