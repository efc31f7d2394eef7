package service

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/relay"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/spr/check"
)

// replayLife is how long the replay of a log is kept without being used.
const replayLife = time.Hour

// A replay is a log that has been checked so far.
type replay struct {
	*check.Replay
	audit  relay.Audit
	pieces int64 // fed so far
	slot   protocol.Slot
	bytes  int64 // when it was last put back
	used   time.Time
}

type logKey struct {
	run protocol.Run
	id  string
}

// replays holds the replays of every job between reports. It is safe for concurrent use.
//
// Invariant: their bytes add up to no more than the limit. One that is in use is taken
// out, and does not count.
type replays struct {
	limit int64

	mu   sync.Mutex
	kept map[logKey]*replay
}

func (r *replays) holds(key logKey) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.kept[key] != nil
}

// take returns the replay of a log, which has no pieces and no Replay if none was kept.
func (r *replays) take(key logKey) *replay {
	r.mu.Lock()
	defer r.mu.Unlock()
	rp := r.kept[key]
	if rp == nil {
		return new(replay)
	}
	delete(r.kept, key)
	return rp
}

// put keeps a replay if it can, and reports whether it did.
//
// Losing a replay unawares costs its slot a whole unit, but a slot that is told now
// loses only its searcher. So when memory is getting short, put refuses the larger
// replays, and it evicts others only if that is not enough.
func (r *replays) put(now time.Time, key logKey, rp *replay) (kept bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.kept, func(k logKey, old *replay) bool {
		return now.Sub(old.used) > replayLife || k.run == key.run && old.slot == rp.slot // a slot has one searcher for a run
	})
	total := rp.bytes
	for _, other := range r.kept {
		total += other.bytes
	}
	if total > r.limit/4*3 && rp.bytes >= total/int64(len(r.kept)+1) {
		return false
	}
	if total > r.limit {
		for _, k := range slices.SortedFunc(maps.Keys(r.kept), func(a, b logKey) int { return r.kept[a].used.Compare(r.kept[b].used) }) {
			if total > r.limit {
				total -= r.kept[k].bytes
				delete(r.kept, k)
			}
		}
	}
	rp.used, r.kept[key] = now, rp
	return true
}

func (r *replays) forget(run protocol.Run) {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.kept, func(k logKey, _ *replay) bool { return k.run == run })
}

// bytes returns the memory that the kept replays take.
func (r *replays) bytes() (total int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, rp := range r.kept {
		total += rp.bytes
	}
	return total
}
