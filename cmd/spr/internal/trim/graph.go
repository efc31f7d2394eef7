package trim

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"os"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// blockBytes is about the most notes that are in memory at once, for each part.
const blockBytes = 1 << 16

// A graph says what each step of a proof rests on.
type graph struct {
	claimed map[int]bool
	open    map[key]bool // the leaves that no step read so far closes
	scratch *os.File
	size    int64
	blocks  []block   // those of each strand in order
	needed  []stepSet // by log
}

// A key stands for a unit, or for a clause that logs share.
type key [16]byte

func keyOf(text []byte) key {
	sum := sha256.Sum256(text)
	return key(sum[:])
}

// A strand is the steps of one log about one part.
type strand struct {
	log int
	// used says that a step is needed which is later than the one being marked.
	used bool
}

// A block is the notes on some consecutive steps of a strand, at each of which the
// latest round that it had imported from was the same.
type block struct {
	*strand
	round  int
	at     int64 // in the scratch file
	length int
}

// A role says when a step is needed, if no needed step names its clause.
type role byte

const (
	named      role = iota // never
	background             // if a later step of its strand is: rules read facts and declarations without naming them
	closing                // always: it is the first to close a leaf
	exporting              // if a needed import has its key
)

// A note is what marking needs to know of one step.
type note struct {
	step     int
	role     role
	imported int // the round, if it is an import
	key      key // if it is that or an export
	premises []int
}

// A reader is the state of a strand while its notes are made.
type reader struct {
	block
	notes      []byte
	vocabulary proof.Vocabulary
	steps      []int             // by slot: the step that filled it
	clauses    [][]proof.Literal // by slot
}

func newGraph(claims []proof.Claim, scratch *os.File) *graph {
	g := &graph{claimed: map[int]bool{}, open: map[key]bool{}, scratch: scratch}
	for _, claim := range claims {
		g.claimed[claim.Part] = true
		pending := []key{wholeOf(claim.Part)}
		for _, d := range claim.Tree {
			unit := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if d == 0 {
				g.open[unit] = true
			} else {
				pending = append(pending, unit.then(-d), unit.then(d))
			}
		}
	}
	return g
}

// wholeOf returns the key of a part's unit with no decisions, and then adds one.
func wholeOf(part int) key            { return key{}.then(int64(part)) }
func (k key) then(decision int64) key { return keyOf(binary.AppendVarint(k[:], decision)) }

// read makes the notes on the next log.
func (g *graph) read(ctx context.Context, log *io.SectionReader) error {
	g.needed = append(g.needed, stepSet{})
	readers := map[int]*reader{}
	var order []*reader
	var n note
	err := eachStep(ctx, log, func(number, part int, s *proof.Step) error {
		if !g.claimed[part] {
			return nil
		}
		r := readers[part]
		if r == nil {
			r = &reader{block: block{strand: &strand{log: len(g.needed) - 1}}}
			readers[part], order = r, append(order, r)
		}
		n = note{step: number, premises: n.premises[:0]}
		g.describe(&n, r, part, s)
		if n.imported > r.round || len(r.notes) > blockBytes {
			if err := g.store(r); err != nil {
				return err
			}
			r.round = max(r.round, n.imported)
		}
		r.notes = n.append(r.notes)
		return nil
	})
	for i := 0; i < len(order) && err == nil; i++ {
		err = g.store(order[i])
	}
	return err
}

// describe fills in the note on a step, and brings its reader up to date.
func (g *graph) describe(n *note, r *reader, part int, s *proof.Step) {
	clauseKey := func(clause []proof.Literal) key {
		return keyOf(proof.AppendClause(binary.AppendVarint(slices.Clone(r.vocabulary[:]), int64(part)), clause))
	}
	for _, h := range s.Hints {
		// A hint that the checker never reaches may name any slot.
		if hasHints(s) && h.Rule == proof.Clause && int(h.A) < len(r.steps) {
			n.premises = append(n.premises, r.steps[h.A])
		}
	}
	switch {
	case s.Op.Declares():
		n.role = background
		r.vocabulary.Declare(s)
	case s.Op == proof.Close:
		unit := wholeOf(part)
		for _, l := range s.Literals {
			unit = unit.then(l.Decision())
		}
		if g.open[unit] {
			n.role = closing
			delete(g.open, unit)
		}
	case s.Op == proof.Export && len(s.Literals) == 0:
		n.role, n.key, n.premises = exporting, clauseKey(r.clauses[s.Slot]), append(n.premises, r.steps[s.Slot])
	case s.Op == proof.Export:
		n.role, n.key = exporting, clauseKey(s.Literals)
	case !fillsSlot(s):
		n.role = background
	default:
		if s.Slot == len(r.steps) {
			r.steps, r.clauses = append(r.steps, 0), append(r.clauses, nil)
		}
		r.steps[s.Slot], r.clauses[s.Slot] = n.step, slices.Clone(s.Literals)
	}
	if s.Op == proof.Import {
		n.imported, n.key = s.Round, clauseKey(s.Literals)
	}
}

// store ends a reader's block.
func (g *graph) store(r *reader) error {
	r.at, r.length = g.size, len(r.notes)
	_, err := g.scratch.WriteAt(r.notes, r.at)
	g.blocks, g.size, r.notes = append(g.blocks, r.block), g.size+int64(r.length), r.notes[:0]
	return err
}

// mark finds the needed steps. It goes backwards through each strand, and through all
// of them together by round: an export that pairs with an import from some round comes
// where its strand has imported only from earlier ones, so it is marked after it.
func (g *graph) mark(ctx context.Context) error {
	slices.SortStableFunc(g.blocks, func(a, b block) int { return a.round - b.round })
	wanted := map[key]int{} // the earliest round that a needed import names, until an export serves it
	for _, b := range slices.Backward(g.blocks) {
		data := make([]byte, b.length)
		if _, err := g.scratch.ReadAt(data, b.at); err != nil {
			return err
		}
		needed := &g.needed[b.log]
		for _, n := range slices.Backward(parseNotes(data)) {
			serves := n.role == exporting && wanted[n.key] > b.round
			if !serves && n.role != closing && (n.role != background || !b.used) && !needed.has(n.step) {
				continue
			}
			b.used = true
			needed.add(n.step)
			for _, step := range n.premises {
				needed.add(step)
			}
			if serves {
				delete(wanted, n.key)
			}
			if round := wanted[n.key]; n.imported > 0 && (round == 0 || n.imported < round) {
				wanted[n.key] = n.imported
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (n *note) hasKey() bool { return n.role == exporting || n.imported > 0 }

func (n *note) append(b []byte) []byte {
	for _, number := range [...]int{n.step, int(n.role), n.imported, len(n.premises)} {
		b = binary.AppendUvarint(b, uint64(number))
	}
	for _, step := range n.premises {
		b = binary.AppendUvarint(b, uint64(n.step-step))
	}
	if n.hasKey() {
		b = append(b, n.key[:]...)
	}
	return b
}

func parseNotes(b []byte) (notes []note) {
	next := func() int {
		number, size := binary.Uvarint(b)
		b = b[size:]
		return int(number)
	}
	for len(b) > 0 {
		n := note{step: next(), role: role(next()), imported: next(), premises: make([]int, next())}
		for i := range n.premises {
			n.premises[i] = n.step - next()
		}
		if n.hasKey() {
			b = b[copy(n.key[:], b):]
		}
		notes = append(notes, n)
	}
	return notes
}

// A stepSet is a set of the steps of one log.
type stepSet struct {
	words []uint64
	any   bool
}

func (s *stepSet) has(step int) bool {
	return step/64 < len(s.words) && s.words[step/64]>>(step%64)&1 != 0
}

func (s *stepSet) add(step int) {
	if grow := step/64 + 1 - len(s.words); grow > 0 {
		s.words = append(s.words, make([]uint64, grow)...)
	}
	s.words[step/64] |= 1 << (step % 64)
	s.any = true
}
