package relay

import (
	"errors"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/spr/check"
)

// maxExports bounds the exports that an audit holds for an offer to come.
const maxExports = 1 << 16

// An Audit ties the replay of one log to a pool, for a coordinator that certifies. The
// log may import only what the pool has passed on, and the pool is offered only what
// the log has been seen to export. So no clause goes out before it has been replayed.
type Audit struct {
	history *history
	latest  int // round of the pool, when the replay was last asked for
	exports map[key]bool
	// Forgotten says that the replay failed on an import so old that it may be honest.
	Forgotten bool
}

// A View lets an audit consult a pool from another goroutine.
type View struct {
	history *history
	round   int
}

// View returns one for a log that has imported nothing later than the present round.
func (p *Pool) View() View { return View{p.history, p.round} }

// Follow must come before each time that the log's replay is fed. With the zero
// view, the log may import nothing.
func (a *Audit) Follow(replay *check.Replay, v View) {
	if a.history != v.history || a.exports == nil {
		a.exports = map[key]bool{}
	}
	a.history, a.latest = v.history, v.round
	replay.Exported, replay.Imported = nil, nil
	if a.history != nil {
		replay.Exported, replay.Imported = a.exported, a.imported
	}
}

func (a *Audit) key(s check.Shared) key {
	return a.history.key(nogood.Topic{Part: s.Part, Vocabulary: s.Vocabulary}, s.Clause)
}

func (a *Audit) exported(s check.Shared) {
	if len(a.exports) == maxExports {
		clear(a.exports) // their offers were lost
	}
	a.exports[a.key(s)] = true
}

// imported holds a log to rounds that have been. Its exports, which go out in a round
// to come, then pair with their imports when the whole proof is checked.
func (a *Audit) imported(s check.Shared) error {
	k, r := a.key(s), a.history
	r.mu.Lock()
	defer r.mu.Unlock()
	round := int(r.roundOf(k))
	if round != 0 && round <= s.Round && s.Round <= a.latest {
		return nil
	}
	a.Forgotten = s.Round <= r.complete
	return errors.New("it imports a clause that was not passed on in that round")
}

// Filter returns the clauses of a batch that the log has exported since the last call.
func (a *Audit) Filter(b nogood.Batch) nogood.Batch {
	offered := b.Data
	b.Data = nil
	for c := range nogood.Clauses(offered) {
		if a.history != nil && a.exports[a.history.key(b.Topic, c.Literals)] {
			b.Data = nogood.Append(b.Data, c)
		}
	}
	a.exports = nil
	return b
}
