package proof

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
)

// A Vocabulary is a digest of the declarations that a log has made about a part, in
// order. Where two are equal, each variable means the same in both logs. The zero
// value stands for no declarations.
type Vocabulary [sha256.Size]byte

// Declare adds a declaration.
func (v *Vocabulary) Declare(s *Step) {
	var room [2 * sha256.Size]byte
	b := numbers(append(room[:0], v[:]...), int(s.Op), s.From, s.To)
	if s.Op == DeclarePath || s.Op == DeclareCount {
		b = numbers(b, s.Capacity)
	}
	*v = sha256.Sum256(b)
}

func compareLiterals(a, b Literal) int {
	if a.Var != b.Var {
		return int(a.Var) - int(b.Var)
	}
	return cmp.Or(cmp.Compare(a.Bound, b.Bound), bit(a.Below)-bit(b.Below))
}

// AppendClause appends the one form that a set of literals has, whatever their order
// and repeats. It sorts them in place.
func AppendClause(b []byte, clause []Literal) []byte {
	slices.SortFunc(clause, compareLiterals)
	var previous Var
	for i, l := range clause {
		if i == 0 || l != clause[i-1] {
			b = literal(b, Literal{l.Var - previous, l.Bound, l.Below})
			previous = l.Var
		}
	}
	return b
}

// ParseClause appends the literals of what [AppendClause] wrote, in ascending order
// and without repeats. It reports false if b is not such a list.
func ParseClause(clause []Literal, b []byte) ([]Literal, bool) {
	previous := Literal{Bound: -1}
	for len(b) > 0 {
		head, size := binary.Uvarint(b)
		if size <= 0 || head>>2 > uint64(math.MaxInt32-previous.Var) {
			return clause, false
		}
		b = b[size:]
		l := Literal{Var: previous.Var + Var(head>>2), Bound: 1, Below: head&2 != 0}
		if head&1 != 0 {
			bound, size := binary.Uvarint(b)
			if size <= 0 || bound > math.MaxInt32 {
				return clause, false
			}
			l.Bound, b = int32(bound), b[size:]
		}
		if compareLiterals(previous, l) >= 0 {
			return clause, false
		}
		clause, previous = append(clause, l), l
	}
	return clause, true
}
