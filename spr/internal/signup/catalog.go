package signup

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/names"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A catalog finds the students, the projects or the supervisors that cells and
// headings speak of.
type catalog struct {
	*vocab.Index
	noun   string
	sense  vocab.Sense
	titles []string
	// facts holds what else is known of each, which a form may show beside its name.
	facts [][]string
	// filler is what a form has for no choice, beside the usual words.
	filler string
	hints  *names.Index
	lists  map[string][]mention
}

// A mention is a piece of a cell, and the thing that it names or -1. Its extra is
// what it has beside the name, unless that is known of the thing.
type mention struct {
	thing       int
	text, extra string
}

func newCatalog(noun string, sense vocab.Sense, titles []string) *catalog {
	return &catalog{Index: vocab.NewIndex(titles), noun: noun, sense: sense, titles: titles, lists: map[string][]mention{}, hints: &names.Index{Names: titles}}
}

func projectCatalog(titles []string) *catalog { return newCatalog("project", vocab.Project, titles) }

// marks holds what stands between a name and its code, its supervisor or its size.
var marks = []string{" - ", " – ", " — ", ":", "(", "[", ". ", ") ", "] ", " | ", " by "}

// find returns what a text names, perhaps among other words: "P1 - Optics",
// "Optics (Dr Vale)" and "Project 3" name one thing each.
func (cat *catalog) find(text string) (m mention, ok bool) {
	m = mention{text: text}
	m.thing, ok = cat.Find(text)
	if ok || len(text) > 2000 {
		return m, ok
	}
	best := ""
	for _, mark := range marks {
		for at, tries := 0, 0; tries < 4; tries++ {
			i := strings.Index(text[at:], mark)
			if i < 0 {
				break
			}
			left, right := strings.Trim(text[:at+i], " ([#"), strings.Trim(text[at+i+len(mark):], " )]")
			at += i + len(mark)
			for side, piece := range []string{left, right} {
				thing, found := cat.Find(piece)
				if found && (side == 0 || vocab.HasLetter(piece)) && weight(piece) > weight(best) {
					best, m.thing, m.extra = piece, thing, []string{right, left}[side]
				}
			}
		}
	}
	if best != "" {
		if cat.isKnownOf(m.thing, m.extra) {
			m.extra = ""
		}
		return m, true
	}
	h := vocab.Parse(text)
	if endsInNumber := len(h.Words) == 2 && vocab.IsNumber(h.Words[1]); endsInNumber && (h.Is(cat.sense) || h.Words[0] == cat.initial()) {
		m.thing, ok = cat.Find(h.Words[1])
	}
	return m, ok
}

// has reports whether a text is just the name of a thing.
func (cat *catalog) has(text string) bool {
	_, ok := cat.Find(text)
	return ok
}

// hasInWords is has for a text with a letter. A bare number may name a thing by chance.
func (cat *catalog) hasInWords(text string) bool { return vocab.HasLetter(text) && cat.has(text) }

// nearlyHas reports whether a text could be a slip for the name of a thing.
func (cat *catalog) nearlyHas(text string) bool {
	return cat.hints.Hint(text) != "" && slices.ContainsFunc(cat.titles, func(name string) bool { return len(name) > 2 && sheet.Near(name, text) })
}

// resembles reports whether a text could be another way to write someone's name.
func (cat *catalog) resembles(text string) bool {
	return slices.ContainsFunc(front(cat.titles, 50*sampleSize), func(name string) bool { return couldBeOneName(name, text) })
}

// initial returns the letter that may stand before a number, as in P3 or S12.
func (cat *catalog) initial() string { return cat.noun[:min(len(cat.noun), 1)] }

// weight prefers a longer name, and any name to a number.
func weight(piece string) int { return len(piece) + 1000*oneIf(vocab.HasLetter(piece)) }

// isKnownOf reports whether some words only repeat what is known of a thing, or
// give a number.
func (cat *catalog) isKnownOf(thing int, text string) bool {
	known := vocab.Words(cat.titles[thing])
	if cat.facts != nil {
		known = append(known, vocab.Words(strings.Join(front(cat.facts[thing], 20), " "))...)
	}
	return every(vocab.Words(text), func(word string) bool {
		return slices.Contains(known, word) || vocab.IsNumber(word) || vocab.Parse(word).Has(vocab.Size|vocab.Maximum|vocab.Taken|cat.sense)
	})
}

// separators holds what may stand between the names of a list in one cell.
var separators = []string{";", "\n", "|", ">", "→", "#", ",", "/", " "}

// itemNumber starts an item of a list such as "1. Optics 2. Soil".
var itemNumber = regexp.MustCompile(`[,;]?\s+\d+[.)] `)

// mentions returns what a cell lists, less its fillers.
func (cat *catalog) mentions(text string) []mention {
	if text == "" || text == cat.filler {
		return nil
	}
	all, cached := cat.lists[text]
	if !cached {
		all = cat.split(text)
		if len(cat.lists) < 1<<16 {
			cat.lists[text] = all
		}
	}
	return all
}

func (cat *catalog) split(text string) (best []mention) {
	if thing, ok := cat.Find(text); ok {
		return []mention{{thing: thing, text: text}}
	} else if vocab.IsFiller(text) {
		return nil
	}
	if inner, ok := strings.CutPrefix(text, "["); ok && strings.HasSuffix(inner, "]") && !strings.Contains(inner, "[") {
		text = strings.TrimSuffix(inner, "]")
	}
	if strings.HasPrefix(text, "1. ") || strings.HasPrefix(text, "1) ") {
		if items := itemNumber.Split(text[3:], -1); len(items) > 1 {
			return cat.splitAt(strings.Join(items, "\n"), "\n")
		}
	}
	whole, isOne := cat.find(text)
	best, most := []mention{whole}, oneIf(isOne)
	for _, separator := range separators {
		if !strings.Contains(text, separator) {
			continue
		}
		all := cat.splitAt(text, separator)
		known := count(all, isKnown)
		isBetter := known > 1 || !isOne || whole.extra != ""
		if known > 0 && known == len(all) && isBetter {
			return all
		} else if known > most && (separator != " " || !vocab.HasLetter(text)) {
			best, most = all, known
		}
	}
	return best
}

func isKnown(m mention) bool { return m.thing >= 0 }

// splitAt cuts a text at a separator, but not within a name such as "Chess, advanced".
func (cat *catalog) splitAt(text, separator string) (all []mention) {
	const mostPieces = 8 // of one name
	pieces := strings.Split(text, separator)
	join := func(n int) string { return strings.Trim(sheet.Trim(strings.Join(pieces[:n], separator)), `'"`) }
	for len(pieces) > 0 {
		m, n := mention{thing: -1}, 1
		longest := 1
		if vocab.HasLetter(pieces[0]) {
			longest = min(mostPieces, len(pieces))
		}
		for k := longest; k > 1 && !isKnown(m); k-- {
			if thing, ok := cat.Find(join(k)); ok {
				m, n = mention{thing: thing, text: join(k)}, k
			}
		}
		for !isKnown(m) && n < longest && strings.Count(join(n), "(") > strings.Count(join(n), ")") {
			n++
		}
		if !isKnown(m) {
			m, _ = cat.find(join(n))
		}
		if isKnown(m) || !vocab.IsFiller(m.text) {
			all = append(all, m)
		}
		pieces = pieces[n:]
	}
	return all
}

// share returns the part of a column's sample that lists things, and whether any
// cell lists several.
func (cat *catalog) share(c *column) (part float64, several bool) {
	const patience = 20 // cells, after which a column with no name in it has none
	hits, cells := 0, 0
	for _, text := range c.sample {
		if cells == patience && hits == 0 {
			break
		}
		if all := cat.mentions(text); len(all) > 0 {
			known := count(all, isKnown)
			cells, hits = cells+1, hits+oneIf(2*known >= len(all))
			several = several || known > 1
		}
	}
	return float64(hits) / float64(max(cells, 1)), several
}

// things returns what a cell lists. A name that is unknown is a fault, unless it is a
// choice that the options skip, or a student who may have sent no answer.
func (r *reader) things(cat *catalog, c sheet.Cell) (things []int) {
	for _, m := range cat.mentions(c.Text) {
		switch {
		case isKnown(m):
			things = append(things, m.thing)
		case r.choosing && r.SkipUnknown:
			r.skipped = append(r.skipped, m.text)
		case r.mayBeAbsent && len(r.absent) < 10*sampleSize && !cat.resembles(m.text):
			r.absent = append(r.absent, m.text)
		case r.Full():
			r.Faultf(c, "") // only counted
		case r.choosing && !r.Failed():
			r.Faultf(c, "unknown project %s%s (--unknown skip passes over such choices)", names.Quote(m.text), cat.hints.Hint(m.text))
		default:
			r.Faultf(c, "unknown %s %s%s", cat.noun, names.Quote(m.text), cat.hints.Hint(m.text))
		}
	}
	return things
}

// inHeading returns the thing that a heading names, and the rest of its words,
// which all columns of one question share.
func (cat *catalog) inHeading(c *column) (thing int, stem string, ok bool) {
	if m, ok := cat.find(c.title); ok {
		title := cat.titles[m.thing]
		mayNumberQuestion := m.extra != "" && vocab.IsNumber(cmp.Or(c.Words...)) // as in "3. Your age"
		if !mayNumberQuestion || vocab.HasLetter(title) && strings.Contains(vocab.Loose(c.title), vocab.Loose(title)) {
			return m.thing, stemOf(vocab.Words(m.extra)), true
		}
	}
	if _, inner, found := strings.Cut(c.title, "["); found { // a number may name a project here
		if m, ok := cat.find(strings.TrimSuffix(inner, "]")); ok && (vocab.HasLetter(inner) || c.isGraded()) {
			return m.thing, stemOf(vocab.Words(strings.TrimSuffix(c.title, inner))), true
		}
	}
	words := c.Words[max(0, len(c.Words)-30):]
	for n := min(len(words)-1, 12); n > 0; n-- {
		for i := len(words) - n; i >= 0; i-- {
			name := strings.Join(words[i:i+n], " ")
			if thing, ok := cat.Find(name); ok && vocab.HasLetter(name) && (len(name) > 2 || i+n == len(words)) {
				return thing, stemOf(slices.Concat(words[:i], words[i+n:])), true
			}
		}
	}
	return -1, "", false
}

func stemOf(words []string) string {
	return strings.Join(filter(words, func(word string) bool { return !vocab.IsNumber(word) }), " ")
}
