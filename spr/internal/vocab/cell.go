package vocab

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

var fillers = phrases(`n/a, na, nan, none, null, nil, no, nothing, blank, empty, x, 0, -1, tbd, tbc, not applicable, no choice, no preference, no preferences, no pref, no prefs, undecided, no other, no other choice,
	none of these, none of the above, no answer, not answered, not answered yet, unanswered, no second choice, no third choice, no response, unrated, unranked, not ranked, not selected, select, select one, please select, choose, choose one, skip,
	kein, keine, keins, nichts, keine angabe, keine wahl, k.a., bitte wählen, aucun, aucune, néant, ninguno, ninguna, nenhum, nenhuma, nessuno, nessuna, geen, nvt, ingen, brak, нет, 无, なし`)

var unlimited = phrases(`unlimited, no limit, no max, no maximum, any, inf, infinite, infinity, unbegrenzt, illimité, ilimitado`)

// IsFiller reports whether a cell stands for a blank, as "N/A" and "--" do.
func IsFiller(text string) bool {
	if len(text) > 40 || text == "1" || text == "#N/A" {
		return false
	}
	return strings.Trim(text, "-–—_./?()[] ") == "" || fillers()[phrase(text)]
}

// IsUnlimited reports whether a size says that there is none.
func IsUnlimited(text string) bool {
	return text == "∞" || len(text) < 40 && unlimited()[phrase(text)]
}

func phrase(text string) string {
	if !HasLetter(text) {
		return strings.TrimSuffix(text, ".0")
	}
	return Loose(text)
}

func phrases(list string) func() map[string]bool {
	return sync.OnceValue(func() map[string]bool {
		set := map[string]bool{}
		for text := range strings.SplitSeq(list, ",") {
			set[phrase(strings.TrimSpace(text))] = true
		}
		return set
	})
}

// liking holds the answers of scales in words, from the least liked, which is a no.
var liking = []func() map[string]bool{
	phrases(`no, n, f, false, off, unchecked, unselected, not selected, not interested, not at all, not at all interested, no interest, uninterested, unacceptable, not acceptable, not wanted, never, no way,
		cannot, conflict, busy, impossible, unavailable, not available, ineligible, deny, nein, falsch, non, faux, não, falso, nee, nej, ☐, ✗, ✘, ❌`),
	phrases(`strongly dislike, very low, strongly disagree, last resort`),
	phrases(`dislike, disagree, low, poor, rather not, not preferred, available but not preferred, less interested, not very interested, not so interested, if need be, if needed, if necessary, notfalls`),
	phrases(`slightly interested, a little interested`),
	phrases(`neutral, maybe, indifferent, ok, okay, medium, acceptable, willing, vielleicht, peut-être, quizás`),
	phrases(`somewhat interested, moderately interested, fairly interested`),
	phrases(`yes, y, t, x, true, on, checked, selected, accept, available, eligible, interested, like, agree, good, high, ja, wahr, oui, vrai, sí, sim, verdadero, ✓, ✔, ✔️, ☑, ✅`),
	phrases(`very interested, highly interested, preferred, prefer, very good, great, excellent`),
	phrases(`extremely interested, strongly agree, strongly like, strongly prefer, very high, love, love it, favourite, favorite, most preferred, top choice`),
}

// Liking returns the score of an answer such as "yes" or "very interested". A no is 0.
func Liking(text string) (score int, ok bool) {
	if len(text) > 40 {
		return 0, false
	}
	key := phrase(text)
	score = slices.IndexFunc(liking, func(answers func() map[string]bool) bool { return answers()[key] })
	return score, score >= 0
}

// Place returns the place that a cell such as "2nd", "Second choice" or "Rank 2"
// gives, or 0.
func Place(text string) int {
	if len(text) > 60 {
		return 0
	}
	h := Parse(text)
	if n := Ordinal(h.Words); n > 0 && (h.Is(Choice|Rank|Priority) || len(h.Words) == 1 || len(h.Words) == 2 && IsNumber(h.Words[0])) {
		return n
	}
	if i := slices.IndexFunc(h.Words, IsNumber); i >= 0 && len(h.Words) <= 3 && h.Is(Choice|Rank|Priority) {
		n, _ := strconv.Atoi(h.Words[i]) // too long a number is no place
		return min(n, 1<<30)
	}
	return 0
}

// A Direction says which end of a scale is better.
type Direction int

// The directions.
const (
	Unstated Direction = iota
	LowIsBetter
	HighIsBetter
)

var (
	legend = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`\b(\d+) ?(?:[=:(–-]|(?:is|being|for|as|means|ist|est|es)\b)([^\d,;)\]]{1,40})`)
	})
	bestWords  = strings.Fields("best most top highest high first favourite favorite very extremely love beste besten liebsten hochste sehr meilleur prefere mejor favorito")
	worstWords = strings.Fields("worst least lowest low last not no dislike hate schlecht schlechteste wenigsten nicht gar pire moins pas peor menos")
)

// Legend returns the direction that a text states, as "1 = best" does.
func Legend(text string) (d Direction) {
	for _, m := range legend().FindAllStringSubmatch(strings.ToLower(text), 8) {
		words := Words(m[2])
		worst := slices.ContainsFunc(words, func(w string) bool { return slices.Contains(worstWords, w) })
		best := slices.ContainsFunc(words, func(w string) bool { return slices.Contains(bestWords, w) })
		if !best && !worst || m[1] == "0" && worst { // "0 = not wanted" goes with either
			continue
		}
		stated := HighIsBetter
		if isLowEnd := m[1] == "0" || m[1] == "1"; isLowEnd != worst {
			stated = LowIsBetter
		}
		if d != Unstated && d != stated {
			return Unstated
		}
		d = stated
	}
	return d
}
