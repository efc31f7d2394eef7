package main

import "testing"

// A live heap of 158 MiB under a limit of 192 is mostly the store's blocks, which would
// follow a raised limit upwards.
func TestOnlyJobsRaiseTheMemoryLimit(t *testing.T) {
	const budget = 192 << 20
	if limit := softLimit(budget, 158<<20); limit != budget {
		t.Errorf("the store's blocks raise the limit to %d", limit)
	}
	for live := int64(0); live < 4*budget; live += 1 << 20 {
		if limit := softLimit(budget, live); limit < max(budget, live+live/10) {
			t.Fatalf("a live heap of %d gets a limit of %d", live, limit)
		}
	}
}
