package anneal

import "github.com/sprsearch/sprsearch/spr"

const (
	memorySize = 1 << 13
	// stuckAfter is the steps in one block from which the walk uses its memory.
	stuckAfter = 500
	// One step in retryEvery is tried whatever is remembered of it.
	retryEvery = 32
	// margin is how far past the allowed rise a step is weighed, so that what is
	// remembered of it still serves once the weights have risen.
	margin = 2
)

// A memory holds the least that some allocations of blocks cost when they were last
// tried. A walk that is stuck keeps one step in forty, and proposes most steps again
// and again; those that it remembers as too costly, it skips. Weights and other
// blocks change, so an entry may be wrong; it can then delay a step, but not bar it.
type memory struct{ trials []trial } // by key; nil until the first is noted

type trial struct {
	key  uint64
	cost float32
}

// recall returns what an allocation cost, or 0.
func (m *memory) recall(key uint64) float32 {
	if m.trials == nil || m.trials[key%memorySize].key != key {
		return 0
	}
	return m.trials[key%memorySize].cost
}

func (m *memory) note(key uint64, cost float32) {
	if m.trials == nil {
		m.trials = make([]trial, memorySize)
	}
	m.trials[key%memorySize] = trial{key, cost}
}

// keyAfter returns the key that an allocation has after some moves (Zobrist hashing).
func keyAfter(key uint64, moves []spr.Move) uint64 {
	for _, m := range moves {
		key ^= placeKey(m.Resource, m.From) ^ placeKey(m.Resource, m.To)
	}
	return key
}

func placeKey(r, p int) uint64 { return scramble(uint64(r)<<32 | uint64(p)) }

func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return x ^ x>>32
}
