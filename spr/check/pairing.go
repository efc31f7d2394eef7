package check

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"math"
	"sync"
)

// maxPaired is how many clauses a pairing holds at once. Tests lower it.
var maxPaired = 1 << 22

// A pairing matches the imports of a file with its exports. It is safe for
// concurrent use.
//
// It holds only the clauses whose keys lie in a range, which it halves whenever they
// are too many. The file is then read again for each further range, so that memory
// is bounded however long the proof is.
type pairing struct {
	salt [16]byte // so that nobody can prepare two clauses with one key

	mu          sync.Mutex
	first, last uint64 // the range, of the first word of a key
	clauses     map[clauseKey]uses
	unpaired    *Failure // the earliest in the ranges that are done
}

type clauseKey [2]uint64

// The uses of a clause are its export and its import of the earliest rounds.
type uses struct {
	exported, imported uint32 // rounds, or never
	log                int32  // of that import
	step               int
}

const never = math.MaxUint32

func newPairing() *pairing {
	p := &pairing{last: math.MaxUint64, clauses: map[clauseKey]uses{}}
	_, _ = rand.Read(p.salt[:]) // it cannot fail
	return p
}

// follow makes a replay tell p of its exports and imports.
func (p *pairing) follow(r *Replay) {
	var text []byte
	key := func(s Shared) clauseKey {
		text = binary.AppendVarint(append(text[:0], p.salt[:]...), int64(s.Part))
		text = append(append(text, s.Vocabulary[:]...), s.Clause...)
		sum := sha256.Sum256(text)
		return clauseKey{binary.BigEndian.Uint64(sum[:]), binary.BigEndian.Uint64(sum[8:])}
	}
	r.Exported = func(s Shared) { p.add(key(s), uses{exported: uint32(s.Round), imported: never}) }
	r.Imported = func(s Shared) error {
		p.add(key(s), uses{exported: never, imported: uint32(s.Round), log: int32(r.log), step: r.steps})
		return nil
	}
}

func (p *pairing) add(key clauseKey, u uses) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if key[0] < p.first || key[0] > p.last {
		return
	}
	if old, ok := p.clauses[key]; ok {
		exported := min(old.exported, u.exported)
		if cmp.Or(cmp.Compare(old.imported, u.imported), cmp.Compare(old.log, u.log), cmp.Compare(old.step, u.step)) < 0 {
			u = old
		}
		u.exported = exported
	}
	p.clauses[key] = u
	if len(p.clauses) > maxPaired {
		p.last = p.first + (p.last-p.first)/2
		maps.DeleteFunc(p.clauses, func(key clauseKey, _ uses) bool { return key[0] > p.last })
	}
}

// next judges the present range, once every log has been read, and moves on. It
// reports false if that range was the last.
func (p *pairing) next() bool {
	for _, u := range p.clauses {
		if u.exported <= u.imported {
			continue
		}
		f := &Failure{Log: int(u.log), Step: u.step, Reason: "no log exports the clause that it imports"}
		if u.exported != never {
			f.Reason = "the clause that it imports is exported only to a later round, so it may rest on itself"
		}
		if p.unpaired == nil || cmp.Or(cmp.Compare(f.Log, p.unpaired.Log), cmp.Compare(f.Step, p.unpaired.Step)) < 0 {
			p.unpaired = f
		}
	}
	if p.last == math.MaxUint64 {
		return false
	}
	clear(p.clauses)
	width := min(p.last-p.first, math.MaxUint64-p.last-1)
	p.first = p.last + 1
	p.last = p.first + width
	return true
}
