package vocab

import (
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A Heading is a heading or a file's name, with what its words suggest.
type Heading struct {
	Words []string
	Sense Sense
	// Plain says that it has some sense, and no word without one but small words
	// and a remark in brackets: "Student ID" is plain, and "Time Series" is not.
	Plain bool
}

// longestHeading bounds the bytes of a heading that are looked at, from each end.
const longestHeading = 400

// Parse finds the senses of a heading.
func Parse(text string) Heading {
	if len(text) > 2*longestHeading {
		text = text[:longestHeading] + " " + text[len(text)-longestHeading:]
	}
	h := Heading{Words: Words(text)}
	senses := lexicon().senses(h.Words)
	outside := len(h.Words)
	if before, _, found := strings.Cut(text, "("); found && HasLetter(before) {
		outside = min(outside, len(Words(before)))
	}
	h.Plain = true
	for i, sense := range senses {
		h.Sense |= sense &^ small
		h.Plain = h.Plain && (sense != 0 || i >= outside || IsNumber(h.Words[i]) || Ordinal(h.Words[i:i+1]) > 0)
	}
	h.Plain = h.Plain && h.Sense != 0
	return h
}

// Has reports whether h has any of some senses.
func (h Heading) Has(senses Sense) bool { return h.Sense&senses != 0 }

// Is reports whether h is plain, and has any of some senses.
func (h Heading) Is(senses Sense) bool { return h.Plain && h.Has(senses) }

// IsSize reports whether h heads the most students that something takes.
func (h Heading) IsSize() bool {
	switch {
	case h.Has(Minimum) && !h.Has(Maximum), h.Has(Taken), h.Has(Mark | Other | Time | Score | Several):
		return false
	case h.Has(Size):
		return true
	}
	return h.Has(Maximum|Count) && (h.Has(Student|Team) || !h.Has(Project|Choice|Room|Rank) && h.Plain)
}

// IsVeto reports whether h heads what a student does not want. "Leave it blank if
// you do not want a third" is no veto.
func (h Heading) IsVeto() bool {
	condition := slices.Index(h.Words, "if")
	isCondition := condition >= 0 && !slices.Equal(h.Words[condition+1:min(condition+2, len(h.Words))], []string{"any"})
	return h.Has(Unwanted) && !isCondition
}

// IsPromise reports whether h heads places promised in advance. A "manual score" is
// something else that was set by hand.
func (h Heading) IsPromise() bool {
	return h.Has(Promised) && !h.Is(Score|Mark|Grade)
}

// Unsupported says what a column asks for that no instance can state, or is "".
func (h Heading) Unsupported() string {
	switch {
	case h.Has(Minimum) && !h.Has(Mark|Other|Time|Score):
		return "a minimum size, which spr cannot keep to: a project may get fewer students"
	case h.Has(Several), h.Has(Maximum|Count) && h.Has(Project|Choice) && !h.Has(Student|Size):
		return "several places for a student, or a bound on a number of projects, which spr cannot do: a student gets one place, and only students are counted"
	case h.Has(Team):
		return "teams, or students kept together or apart, which spr cannot do: each student is placed alone"
	}
	return ""
}

// Ordinal returns the highest place that some words name as "second" or "2nd"
// do, or 0. "If you miss your first choice, which is your second?" names 2.
func Ordinal(words []string) (place int) {
	for i, word := range words {
		if n, err := strconv.Atoi(word); err == nil && i+1 < len(words) && slices.Contains(ordinalEndings, words[i+1]) {
			place = max(place, n)
		}
		if n := ordinals().senses(words[i : i+1])[0]; n != 0 {
			place = max(place, int(n))
		}
	}
	return place
}

// A dictionary gives senses to words and phrases.
type dictionary struct {
	phrases map[string]Sense // of up to longestPhrase words
	parts   []part
}

// A part is a piece of a word. A space at either end stands for the word's edge.
type part struct {
	text  string
	sense Sense
}

const longestPhrase = 4

var (
	lexicon  = sync.OnceValue(func() *dictionary { return compile(headings) })
	ordinals = sync.OnceValue(func() *dictionary { return compile(ordinalWords) })
)

// compile reads lists of entries. In an entry, _ joins the words of a phrase, and
// * stands for any start or end of a word.
func compile(lists map[Sense]string) *dictionary {
	d := &dictionary{phrases: map[string]Sense{}}
	for sense, list := range lists {
		for entry := range strings.FieldsSeq(list) {
			text := strings.Join(Words(entry), " ")
			if !strings.Contains(entry, "*") {
				d.phrases[text] |= sense
				continue
			}
			if entry[0] != '*' {
				text = " " + text
			}
			if entry[len(entry)-1] != '*' {
				text += " "
			}
			d.parts = append(d.parts, part{text, sense})
		}
	}
	return d
}

// senses returns those of each word. The longest phrase speaks for its words, so
// that "first name" is not also any name.
func (d *dictionary) senses(words []string) []Sense {
	senses := make([]Sense, len(words))
	for i := 0; i < len(words); {
		n := min(longestPhrase, len(words)-i)
		for n > 1 && d.phrases[strings.Join(words[i:i+n], " ")] == 0 {
			n--
		}
		sense := d.phrases[strings.Join(words[i:i+n], " ")]
		if sense == 0 && !IsNumber(words[i]) {
			padded := " " + words[i] + " "
			for _, p := range d.parts {
				if strings.Contains(padded, p.text) {
					sense |= p.sense
				}
			}
		}
		for range n {
			senses[i] = sense
			i++
		}
	}
	return senses
}
