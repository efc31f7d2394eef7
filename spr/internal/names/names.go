// Package names looks up the names that people type, and suggests the nearest
// when one is unknown.
package names

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Normal returns name with its accents composed (Unicode NFC).
func Normal(name string) string {
	for i := range len(name) {
		if name[i] >= utf8.RuneSelf {
			return norm.NFC.String(name)
		}
	}
	return name
}

// Quote returns name fit for a message: quoted, with control codes escaped, and
// cut short if it is long.
func Quote(name string) string {
	const most = 80
	if utf8.RuneCountInString(name) > most {
		return fmt.Sprintf("%.*q...", most, name)
	}
	return strconv.Quote(name)
}

// An Index numbers names in the order in which they are added.
type Index struct {
	Names  []string
	number map[string]int32
	spent  int // by Hint, in steps of the edit distance
}

// NewIndex returns an empty Index with room for n names.
func NewIndex(n int) *Index {
	return &Index{Names: make([]string, 0, n), number: make(map[string]int32, n)}
}

// IndexOf returns the Index of a list of names.
func IndexOf(list ...string) *Index {
	x := NewIndex(len(list))
	for _, name := range list {
		x.Add(name)
	}
	return x
}

// Add gives name the next number, and returns the number of its first
// appearance. It keeps a copy, so that name can be part of a large file.
func (x *Index) Add(name string) (first int) {
	name = strings.Clone(Normal(name))
	x.Names = append(x.Names, name)
	if i, ok := x.number[name]; ok {
		return int(i)
	}
	x.number[name] = int32(len(x.Names) - 1)
	return len(x.Names) - 1
}

// Find returns the number of name.
func (x *Index) Find(name string) (int, bool) {
	i, ok := x.number[name]
	if !ok {
		i, ok = x.number[Normal(name)]
	}
	return int(i), ok
}

// hintBudget bounds the work of all of an Index's hints, so that many unknown
// names among many known ones are still refused quickly.
const hintBudget = 100_000_000

// Hint returns `; did you mean "nearest"?`, or "" if no name is near. Case and
// the spaces around a name count for nothing.
func (x *Index) Hint(name string) string {
	fold := func(to []rune, s string) []rune {
		to = to[:0]
		for _, r := range strings.ToLower(strings.TrimSpace(s)) {
			to = append(to, r)
		}
		return to
	}
	x.spent += len(name)
	if x.spent > hintBudget {
		return ""
	}
	typed := fold(nil, Normal(name))
	best, bound := -1, max(2, len(typed)/2)+1
	var known []rune
	var rows []int
	for i, candidate := range x.Names {
		x.spent += 8 + len(candidate)
		if x.spent > hintBudget {
			break
		}
		known = fold(known, candidate)
		if len(known) == 0 || max(len(known)-len(typed), len(typed)-len(known)) >= bound {
			continue
		}
		x.spent += len(known) * len(typed)
		if len(rows) < 3*(len(known)+1) {
			rows = make([]int, 3*(len(known)+1))
		}
		if d := distance(typed, known, rows); d < bound {
			best, bound = i, d
		}
	}
	if best < 0 {
		return ""
	}
	return "; did you mean " + Quote(x.Names[best]) + "?"
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b. rows is room for three rows of its table.
func distance(a, b []rune, rows []int) int {
	n := len(b) + 1
	older, old, row := rows[:n], rows[n:2*n], rows[2*n:3*n]
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
