package relay

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"sync"

	"github.com/sprsearch/sprsearch/internal/nogood"
)

// A history surely knows so many of the latest clauses: enough to keep out repeats
// or, if logs are audited, for their imports to arrive.
const (
	remembered        = 1 << 14
	rememberedToAudit = 1 << 18
)

// A history knows the clauses that have gone out lately, and in which round each
// first did. It is safe for concurrent use.
type history struct {
	salt [16]byte // so that nobody can prepare two clauses with one key
	most int

	mu sync.Mutex
	// rounds has two generations, the latest first.
	rounds [2]map[key]int32
	// It has every clause from the rounds after complete; in the latest generation,
	// every one from those after turned.
	complete, turned int
	renewed          int // clauses that the latest generation began with
}

type key [16]byte

func newHistory(round int, audited bool) *history {
	r := &history{most: remembered, rounds: [2]map[key]int32{{}}, complete: round, turned: round}
	if audited {
		r.most = rememberedToAudit
	}
	_, _ = rand.Read(r.salt[:]) // it cannot fail
	return r
}

func (r *history) key(topic nogood.Topic, clause []byte) key {
	var room [256]byte
	text := binary.AppendVarint(append(room[:0], r.salt[:]...), int64(topic.Part))
	sum := sha256.Sum256(append(append(text, topic.Vocabulary[:]...), clause...))
	return key(sum[:])
}

// roundOf returns the round of a clause, or 0. The caller holds the lock.
func (r *history) roundOf(k key) int32 {
	if round, ok := r.rounds[0][k]; ok {
		return round
	}
	return r.rounds[1][k]
}

// add records a clause, and reports whether it is new.
func (r *history) add(topic nogood.Topic, clause []byte, round int) (fresh bool) {
	k := r.key(topic, clause)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.roundOf(k) != 0 {
		return false
	}
	r.rounds[0][k] = int32(round)
	return true
}

func (r *history) full() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.rounds[0])-r.renewed > r.most
}

// forget drops the older generation, at the end of a round.
func (r *history) forget(round int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.rounds, r.complete, r.turned = [2]map[key]int32{{}, r.rounds[0]}, r.turned, round
}

// renew puts in the latest generation the clauses that can still be handed out.
func (r *history) renew(batches []nogood.Batch) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, b := range batches {
		for c := range nogood.Clauses(b.Data) {
			k := r.key(b.Topic, c.Literals)
			round := r.roundOf(k)
			if round == 0 {
				round = int32(b.Round)
			}
			r.rounds[0][k] = round
		}
	}
	r.renewed = len(r.rounds[0])
}
