package layouts

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
)

// A lottery breaks ties. A ticket depends on the seed and on names alone, so
// neither the order of the rows nor who else takes part changes it.
//
// Each student holds one ticket, which every project goes by. She also draws one
// for each project, to order those that she likes equally.
type lottery struct {
	seed uint64
	ties int // groups of equals put in order
}

// ticket returns the first 64 bits of a SHA-256 digest of the seed and the names.
func (l *lottery) ticket(names ...string) uint64 {
	b := binary.BigEndian.AppendUint64(make([]byte, 0, 128), l.seed)
	for _, name := range names {
		b = append(binary.BigEndian.AppendUint64(b, uint64(len(name))), name...)
	}
	sum := sha256.Sum256(b)
	return binary.BigEndian.Uint64(sum[:])
}

// An entrant is a name to be ranked: by the lower standing, then the lower ticket.
type entrant struct {
	name     string
	standing float64
	ticket   uint64
}

// rank returns the names in order, best first, as a list that is never nil.
func (l *lottery) rank(entrants []entrant) []string {
	slices.SortFunc(entrants, func(a, b entrant) int {
		if order := cmp.Or(cmp.Compare(a.standing, b.standing), cmp.Compare(a.ticket, b.ticket)); order != 0 {
			return order
		}
		return cmp.Compare(a.name, b.name)
	})
	list := make([]string, len(entrants))
	for i, e := range entrants {
		list[i] = e.name
		if i > 0 && e.standing == entrants[i-1].standing && (i == 1 || e.standing != entrants[i-2].standing) {
			l.ties++
		}
	}
	return list
}

// account says what the lottery did.
func (l *lottery) account() string {
	if l.ties == 0 {
		return fmt.Sprintf("There were no ties, so the lottery (--seed %d) changed nothing.", l.seed)
	}
	return fmt.Sprintf(`A lottery (--seed %d) broke %s. Any answer, and a "none" too, holds for this tie-break only.`, l.seed, words.Plural(l.ties, "tie"))
}
