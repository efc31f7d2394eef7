// Package vocab knows the words that people put in the headings, file names and
// cells of sign-up sheets, in the commoner languages. Content decides what a column
// holds wherever it can; these words settle what content leaves open.
package vocab

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Key returns a name less its case and its spacing.
func Key(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return strings.ToLower(name)
	}
	return strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(name))), " ")
}

// Loose returns a name less its case, spaces, accents and punctuation. Two
// numbers stay apart, so "1.2" is not "12".
func Loose(name string) string { return Join(Words(name)) }

// Join is [Loose] for a name that is in [Words] already.
func Join(words []string) string {
	var b strings.Builder
	for i, word := range words {
		if i > 0 && IsNumber(word) && IsNumber(words[i-1]) {
			b.WriteByte(' ')
		}
		b.WriteString(word)
	}
	return b.String()
}

// IsNumber reports whether one of some [Words] is a number.
func IsNumber(word string) bool { return word != "" && '0' <= word[0] && word[0] <= '9' }

// Words splits a text into words and numbers, in lower case and without accents.
// "MaxSize2" is three. A sign that ends a word, as in C++ and C#, is part of it.
func Words(text string) (words []string) {
	var word []rune
	last := ' '
	for _, r := range norm.NFKD.String(text) {
		if '\u0300' <= r && r <= '\u036F' {
			continue
		}
		isDigit := '0' <= r && r <= '9'
		isSign := (r == '+' || r == '#') && len(word) > 0 && len(word) < 3 && !unicode.IsDigit(last)
		inWord := isDigit || isSign || unicode.IsLetter(r) || unicode.IsMark(r)
		if len(word) > 0 && (!inWord || isDigit != unicode.IsDigit(last) || unicode.IsUpper(r) && unicode.IsLower(last)) {
			words, word = append(words, string(word)), word[:0]
		}
		if inWord {
			word = append(word, unicode.ToLower(r))
		}
		last = r
	}
	if len(word) > 0 {
		words = append(words, string(word))
	}
	return words
}

// HasLetter reports whether a text is more than numbers and signs.
func HasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }
