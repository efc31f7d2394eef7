// Package relay is the hub of clause sharing. It merges the nogoods that the searchers
// of a job offer into numbered rounds, and keeps the recent ones to hand out. Like
// package ledger, which holds a Pool for each job, it does no I/O and reads no clock.
package relay

import (
	"cmp"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/internal/nogood"
)

const (
	// spread × √N searchers' worth of clauses go out in a round of N searchers, as in
	// Schreiber and Sanders's Mallob. Twice as many cost more to take in than they save.
	spread = 0.75
	// A round has at most bytesPerWork for each unit of its period, and roundBytes in all.
	bytesPerWork = 4
	roundBytes   = 384 << 10
	// These bound what is kept: the recent rounds, and the best of the older ones.
	recentBytes = 2 * roundBytes
	baseBytes   = roundBytes / 2
)

// Fraction returns how much of what it learns each of so many searchers should offer.
// It is twice what will go out, so that there is a choice.
func Fraction(searchers int) float64 {
	return min(1, 2*spread/math.Sqrt(float64(searchers)))
}

// OfferBytes bounds the offer of each of so many searchers, likewise.
func OfferBytes(searchers int) int { return min(roundBytes, max(2*roundBytes/searchers, 1<<10)) }

// A Pool holds the nogoods of one job. It is not safe for concurrent use.
//
// Invariant: base and then recent are in the order of their rounds, and the history
// knows every clause in them.
type Pool struct {
	round   int
	open    []*draft // of the next round, by topic
	offered map[string]bool
	base    []nogood.Batch // the best of the older rounds, for a searcher that is new
	recent  []kept
	history *history
}

type kept struct {
	nogood.Batch
	sole string // the searcher that offered all of it, if one did
}

// A draft is what has been offered on one topic for the next round.
type draft struct {
	kept
	offers, learnt int
}

// New returns a pool whose next round follows the given one. It starts with some
// batches, which a [Pool.Snapshot] returned. If audited is set, it remembers more.
func New(round int, batches []nogood.Batch, audited bool) *Pool {
	p := &Pool{round: round, offered: map[string]bool{}, base: batches, history: newHistory(round, audited)}
	p.history.renew(batches)
	return p
}

// Round returns the number of the latest round.
func (p *Pool) Round() int { return p.round }

// Offers returns how many searchers have made an offer for the next round.
func (p *Pool) Offers() int { return len(p.offered) }

// HasOffered reports whether a searcher is one of those.
func (p *Pool) HasOffered(searcher string) bool { return p.offered[searcher] }

// Offer adds the best of so many clauses that a searcher has learnt to the next round.
func (p *Pool) Offer(searcher string, b nogood.Batch, learnt int) {
	p.offered[searcher] = true
	i := slices.IndexFunc(p.open, func(d *draft) bool { return d.Topic == b.Topic && slices.Equal(d.Bound, b.Bound) })
	if i < 0 {
		i = len(p.open)
		p.open = append(p.open, &draft{kept: kept{nogood.Batch{Topic: b.Topic, Bound: b.Bound}, searcher}})
	}
	d := p.open[i]
	if d.sole != searcher {
		d.sole = ""
	}
	d.offers, d.learnt = d.offers+1, d.learnt+learnt
	d.Data = append(d.Data, nogood.Prefix(b.Data, roundBytes)...) // a clause cut short must not swallow the next
}

// Seal makes a round of the best that has been offered, without repeats. The period is
// the work that each searcher has in a round.
func (p *Pool) Seal(period uint64) {
	p.round++
	for _, d := range p.open {
		most := int(math.Ceil(spread * float64(d.learnt) / math.Sqrt(float64(d.offers))))
		if d.offers == 1 {
			most = d.learnt // there is nothing to choose between
		}
		room := min(roundBytes, bytesPerWork*int(period)) * d.offers / max(len(p.offered), d.offers)
		clauses := ranked(d.Data)
		d.Data, d.Round = nil, p.round
		for _, c := range clauses {
			if most <= 0 && c.Rank > 0 || len(d.Data)+len(c.Literals) > room {
				break
			}
			if p.history.add(d.Topic, c.Literals, p.round) {
				d.Data = nogood.Append(d.Data, c)
				most--
			}
		}
		if d.Data != nil {
			p.recent = append(p.recent, d.kept)
		}
	}
	p.open = nil
	clear(p.offered)
	p.shrink()
	if p.history.full() {
		p.history.forget(p.round)
		p.history.renew(p.Snapshot())
	}
}

// ranked returns the clauses of a batch, best first.
func ranked(data []byte) []nogood.Clause {
	clauses := slices.Collect(nogood.Clauses(data))
	slices.SortStableFunc(clauses, func(a, b nogood.Clause) int { return cmp.Compare(a.Rank, b.Rank) })
	return clauses
}

// size counts a batch as a message does.
func size(b nogood.Batch) int { return batchOverhead + 9*len(b.Bound) + len(b.Data) }

const batchOverhead = 96

// shrink moves the oldest rounds into the base, if they are too many.
func (p *Pool) shrink() {
	total := 0
	for _, k := range p.recent {
		total += size(k.Batch)
	}
	if total <= recentBytes {
		return
	}
	old := p.base
	for len(p.recent) > 1 && total > recentBytes*3/4 {
		old, total = append(old, p.recent[0].Batch), total-size(p.recent[0].Batch)
		p.recent = p.recent[1:]
	}
	p.recent, p.base = slices.Clone(p.recent), best(old, baseBytes)
}

// best returns the clauses of the least ranks that fit the room, in one batch for
// each topic. That has the latest round and the tightest bound of those merged.
func best(batches []nogood.Batch, room int) (merged []nogood.Batch) {
	type item struct {
		nogood.Clause
		from *nogood.Batch
	}
	var items []item
	for i := range slices.Backward(batches) { // of equals, the latest stay
		for c := range nogood.Clauses(batches[i].Data) {
			items = append(items, item{c, &batches[i]})
		}
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(a.Rank, b.Rank) })
	index := map[nogood.Topic]int{}
	for _, it := range items {
		i, ok := index[it.from.Topic]
		if !ok {
			room -= batchOverhead
		}
		room -= 2 + len(it.Literals)
		if room < 0 {
			break
		}
		if !ok {
			i, index[it.from.Topic] = len(merged), len(merged)
			merged = append(merged, nogood.Batch{Topic: it.from.Topic})
		}
		b := &merged[i]
		b.Data, b.Round = nogood.Append(b.Data, it.Clause), max(b.Round, it.from.Round)
		if !nogood.Covers(it.from.Bound, b.Bound) {
			b.Bound = it.from.Bound
		}
	}
	return merged
}

// Since returns the batches about a part from the rounds after one, for a searcher
// that did not offer them all by itself. If they take more than the room, it leaves
// out the oldest, and then the worst. After round 0 comes the base.
func (p *Pool) Since(part, after int, searcher string, room int) (batches []nogood.Batch) {
	take := func(b nogood.Batch) {
		if size(b) > room {
			b.Data = nogood.Prefix(b.Data, room-(size(b)-len(b.Data)))
		}
		if len(b.Data) > 0 {
			batches, room = append(batches, b), room-size(b)
		}
	}
	for _, b := range p.base {
		if after == 0 && b.Topic.Part == part {
			take(b)
		}
	}
	for _, k := range slices.Backward(p.recent) {
		if k.Round <= after {
			break
		}
		if k.Topic.Part == part && k.sole != searcher {
			take(k.Batch)
		}
	}
	return batches
}

// Snapshot returns all that the pool keeps. The caller must not change the batches.
func (p *Pool) Snapshot() []nogood.Batch {
	batches := slices.Clone(p.base)
	for _, k := range p.recent {
		batches = append(batches, k.Batch)
	}
	return batches
}
