// Package nogood is the form in which the searchers of one job pass each other the
// clauses that they learn: clause sharing, as in parallel SAT solvers. docs/cluster.md
// describes the exchange.
package nogood

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A Topic is what gives a clause its meaning.
type Topic struct {
	// Part is named as in a proof.
	Part       int
	Vocabulary proof.Vocabulary
}

// A Batch is some clauses on one topic.
type Batch struct {
	Topic Topic
	// Round is when the coordinator passed it on, from 1; it is 0 until then.
	Round int
	// Bound, if set, is a score. The clauses then hold only of matchings that beat it.
	Bound []int
	// Data holds the clauses end to end, as [Append] writes them.
	Data []byte
}

// A Clause is one item of a batch.
type Clause struct {
	// Rank is less for a clause that is likely to be of more use.
	Rank byte
	// Literals is as [proof.AppendClause] writes it.
	Literals []byte
}

// Append adds a clause to the data of a batch.
func Append(data []byte, c Clause) []byte {
	data = binary.AppendUvarint(append(data, c.Rank), uint64(len(c.Literals)))
	return append(data, c.Literals...)
}

// Clauses returns the clauses in the data of a batch, up to the first that is cut short.
func Clauses(data []byte) iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		for rest := data; len(rest) > 0; {
			length, size := binary.Uvarint(rest[1:])
			if size <= 0 || length > uint64(len(rest)-1-size) {
				return
			}
			start, end := 1+size, 1+size+int(length)
			if !yield(Clause{rest[0], rest[start:end:end]}) {
				return
			}
			rest = rest[end:]
		}
	}
}

// Prefix returns the whole clauses in the first so many bytes of data.
func Prefix(data []byte, room int) []byte {
	var prefix []byte
	for c := range Clauses(data[:min(max(room, 0), len(data))]) {
		prefix = Append(prefix, c)
	}
	return prefix
}

// Covers reports whether clauses that rest on a bound hold for a searcher with this
// incumbent. Either is nil if there is none.
func Covers(bound, incumbent []int) bool {
	return len(bound) == 0 || len(incumbent) > 0 && slices.Compare(incumbent, bound) <= 0
}

// A Quota says how much a searcher may export.
type Quota struct {
	// Fraction is of the clauses that it has learnt since its last export.
	Fraction float64
	Bytes    int
	// Vivify asks it to shorten the clauses first, which restarts its search.
	Vivify bool
}

// A Link joins one engine to the others of its job. Only the goroutine of the search
// calls it.
type Link interface {
	// About returns the link of the same searcher's engine for a part.
	About(part int) Link
	// Receive returns the batches that have come since the last call.
	Receive() []Batch
	// Due reports whether an engine that has done so much work in all should Send now.
	Due(work uint64) (Quota, bool)
	// Send passes on the best of so many learnt clauses. The task's log, if there is
	// one, must be at the end of a frame, and have a step that exports each of them.
	Send(b Batch, learnt int)

	// Searchers returns about how many are at work on the job.
	Searchers() int
	// Ending says how a task should end that is due to, after so much work.
	Ending(spent uint64) Ending
}

// An Ending is a way for a task to end short of closing its unit.
type Ending int

// The endings.
const (
	Split  Ending = iota
	NotYet        // other searchers can be of use without a split
	Pause         // no split is wanted
)
