package slot

import (
	"cmp"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// cacheLife is how long an unused searcher is kept, in case the signal to forget it
// was lost.
const cacheLife = time.Hour

// A searcher is what a slot has learnt about one run, and the log that says why.
//
// Invariant: between searches, every piece of log is stored, since the next piece
// may rest on any of them.
type searcher struct {
	search.Searcher
	run    protocol.Run
	log    protocol.Log
	work   uint64 // in all its tasks
	used   time.Time
	sharer sharer
}

// A cache holds the searchers that a slot is not using, at most one for each run.
type cache struct {
	searchers []*searcher
	full      bool // there is no memory for one more
}

func (c *cache) put(now time.Time, k *searcher) {
	k.used = now
	c.searchers = append(c.searchers, k)
}

// take removes a run's searcher and returns it, or nil.
func (c *cache) take(run protocol.Run) *searcher {
	i := slices.IndexFunc(c.searchers, func(k *searcher) bool { return k.run == run })
	if i < 0 {
		return nil
	}
	k := c.searchers[i]
	c.searchers = slices.Delete(c.searchers, i, i+1)
	return k
}

func (c *cache) drop(unwanted func(*searcher) bool) {
	c.searchers = slices.DeleteFunc(c.searchers, unwanted)
}

// jobs returns the jobs for which the slot has a searcher, in use or not.
func (s *State) jobs() []string {
	var jobs []string
	for _, k := range s.cache.searchers {
		jobs = append(jobs, k.run.Job)
	}
	if s.phase == searching {
		jobs = append(jobs, s.search.Run.Job)
	}
	return jobs
}

// Searchers returns how many searchers the slot has.
func (s *State) Searchers() int { return len(s.jobs()) }

func (s *State) keptIfFull() []string {
	if !s.cache.full {
		return nil
	}
	return s.jobs()
}

// Weigh says how many bytes the slot's searchers take, and how many they may. If
// they take too many it drops one, and reports that it did, so that the caller can
// weigh them again. It never drops the last, nor one that is in use.
//
// The one to go is the cheapest to make again. Dropping the least recently used
// would be the worst choice: jobs take turns, so that one is the next to be needed.
func (s *State) Weigh(used, allowed uint64) (dropped bool) {
	count := uint64(s.Searchers())
	s.cache.full = count > 0 && used+used/count > allowed
	if used <= allowed || count <= 1 {
		return false
	}
	cheapest := slices.MinFunc(s.cache.searchers, func(a, b *searcher) int { return cmp.Compare(a.work, b.work) })
	s.cache.take(cheapest.run)
	return true
}
