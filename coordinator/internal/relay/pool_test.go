package relay

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/nogood"
)

func batchOf(part int, rank byte, clauses ...string) nogood.Batch {
	b := nogood.Batch{Topic: nogood.Topic{Part: part}}
	for _, c := range clauses {
		b.Data = nogood.Append(b.Data, nogood.Clause{Rank: rank, Literals: []byte(c)})
	}
	return b
}

func clausesOf(batches []nogood.Batch) (clauses []string) {
	for _, b := range batches {
		for c := range nogood.Clauses(b.Data) {
			clauses = append(clauses, string(c.Literals))
		}
	}
	return clauses
}

func TestARoundIsTheBestWithoutRepeats(t *testing.T) {
	p := New(0, nil, false)
	p.Offer("a", batchOf(0, 3, "old"), 1)
	p.Seal(1000)
	p.Offer("a", batchOf(0, 9, "long"), 1)
	p.Offer("b", batchOf(0, 2, "old", "short", "short"), 1)
	p.Offer("c", batchOf(0, 0, "fact"), 1)
	p.Offer("d", batchOf(1, 2, "short"), 1)
	p.Seal(1000)
	for _, c := range []struct {
		part, after int
		searcher    string
		want        []string
	}{
		{0, 0, "new", []string{"fact", "short", "old"}},
		{0, 1, "new", []string{"fact", "short"}},
		{0, 2, "new", nil},
		{0, 0, "a", []string{"fact", "short"}},
		{1, 0, "a", []string{"short"}},
		{1, 0, "d", nil},
	} {
		if got := clausesOf(p.Since(c.part, c.after, c.searcher, 1<<20)); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

// The twin is a list of all that has gone out. Whatever the pool still hands out must be
// on it, in a round no earlier and under a bound no looser: a proof, or an optimum,
// rests on that. The pool and its answers stay bounded however many offer.
func TestAPoolKeepsItsRoundsAndItsBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	p := New(0, nil, false)
	type origin struct {
		round int
		bound []int
	}
	origins := map[string]origin{}
	for round := 1; round <= 40; round++ {
		searchers := 1 << random.IntN(11)
		for s := range searchers {
			b := nogood.Batch{Topic: nogood.Topic{Part: random.IntN(2)}}
			if random.IntN(2) == 0 {
				b.Bound = []int{random.IntN(3)}
			}
			for len(b.Data) < OfferBytes(searchers)/4 {
				text := fmt.Appendf(bytes.Repeat([]byte{' '}, 200), "%d", len(origins))
				origins[string(text)] = origin{round, b.Bound}
				b.Data = nogood.Append(b.Data, nogood.Clause{Rank: byte(random.IntN(9)), Literals: text})
			}
			p.Offer(fmt.Sprint(s), b, 1000)
		}
		p.Seal(1 << 20)
		if round%16 == 0 {
			p = New(p.Round(), p.Snapshot(), false)
		}
		room, given := random.IntN(1<<20), 0
		for _, b := range p.Since(0, random.IntN(2)*random.IntN(round), "new", room) {
			given += size(b)
			for _, c := range clausesOf([]nogood.Batch{b}) {
				o, ok := origins[c]
				if !ok || b.Topic.Part != 0 || b.Round < o.round || b.Round > round || !nogood.Covers(o.bound, b.Bound) {
					t.Fatalf("round %d: a clause of %+v is given in round %d, under %v", round, o, b.Round, b.Bound)
				}
			}
		}
		kept := 0
		for _, b := range p.Snapshot() {
			kept += size(b)
		}
		if given > room || kept == 0 || kept > 2*recentBytes+baseBytes {
			t.Fatalf("round %d: it gives %d bytes for a room of %d, and keeps %d", round, given, room, kept)
		}
	}
	if len(p.base) == 0 {
		t.Error("no round grew old")
	}
}

func TestAClauseCutShortIsDropped(t *testing.T) {
	p, cut := New(0, nil, false), batchOf(0, 0, "whole", "cut short")
	cut.Data = cut.Data[:len(cut.Data)-1]
	p.Offer("a", cut, 9)
	p.Offer("b", batchOf(0, 0, "next"), 9)
	p.Seal(1000)
	if got := clausesOf(p.Snapshot()); !slices.Equal(got, []string{"whole", "next"}) {
		t.Errorf("got %q", got)
	}
}
