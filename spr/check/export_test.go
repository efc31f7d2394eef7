package check

import "testing"

// PairFew makes the checker hold so few shared clauses at once until the test ends.
func PairFew(t *testing.T, n int) {
	before := maxPaired
	maxPaired = n
	t.Cleanup(func() { maxPaired = before })
}
