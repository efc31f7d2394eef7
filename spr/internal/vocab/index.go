package vocab

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// An Index finds things by their names as people type them: as they are, else in
// any case and spacing, else with any accents and punctuation. A spelling that
// would fit two things finds neither. A thing may have several names, such as a
// title and a code.
type Index struct {
	layers []*layer // the first speaks first
}

// A layer holds one name of each thing. The looser spellings are made on demand.
type layer struct {
	names    []string
	spelling [len(spellings)]map[string]int
}

// spellings holds the ways to spell a name, from the strictest. Each gives "" for
// a name that it does not apply to.
var spellings = [...]func(string) string{
	norm.NFC.String,
	func(name string) string {
		name = sheet.Unescape(name, true)
		if digits := strings.TrimLeft(name, "0"); digits != "" && strings.Trim(digits, "0123456789") == "" {
			return digits
		}
		return Key(name)
	},
	func(name string) string {
		if !HasLetter(name) {
			return ""
		}
		return Join(slices.DeleteFunc(Words(name), func(word string) bool { return word == "and" })) // for which "&" stands
	},
}

const twoThings = -1

// NewIndex returns the Index of things with these names, numbered from 0.
func NewIndex(names []string) *Index {
	x := &Index{}
	x.Add(names)
	return x
}

// Add gives each thing a further name, or none where it is "".
func (x *Index) Add(names []string) { x.layers = append(x.layers, &layer{names: names}) }

func (l *layer) in(way int) map[string]int {
	if l.spelling[way] != nil {
		return l.spelling[way]
	}
	things := make(map[string]int, len(l.names))
	for i, name := range l.names {
		spelt := spellings[way](name)
		if first, seen := things[spelt]; !seen && spelt != "" {
			things[spelt] = i
		} else if seen && first != i {
			things[spelt] = twoThings
		}
	}
	l.spelling[way] = things
	return things
}

// Find returns the thing that a cell names, or -1.
func (x *Index) Find(text string) (thing int, ok bool) {
	if text == "" || len(text) > 2000 {
		return -1, false
	}
	if text[0] == '\'' {
		text = sheet.Unescape(text, false)
	}
	for way, spell := range spellings {
		spelt := spell(text)
		for _, l := range x.layers {
			if thing, ok := l.in(way)[spelt]; ok {
				return thing, thing != twoThings
			}
		}
	}
	return -1, false
}
