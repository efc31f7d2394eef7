package proof

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// Imports pair with exports by this form, so equal sets must have equal bytes, and no
// others.
func TestAClauseHasOneForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (clause []Literal, set map[Literal]bool) {
		set = map[Literal]bool{}
		for range random.IntN(4) {
			l := Literal{Var: Var(random.IntN(2) * 300), Bound: random.Int32N(3), Below: random.IntN(2) == 0}
			clause, set[l] = append(clause, l), true
		}
		return clause, set
	}
	for range 20_000 {
		a, setA := draw()
		b, setB := draw()
		form := AppendClause(nil, a)
		if bytes.Equal(form, AppendClause(nil, b)) != maps.Equal(setA, setB) {
			t.Fatalf("%v and %v", a, b)
		}
		if parsed, ok := ParseClause(nil, form); !ok || !slices.Equal(parsed, slices.Compact(a)) {
			t.Fatalf("%v is read back as %v", a, parsed)
		}
	}
}
