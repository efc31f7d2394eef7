package sheet

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// None is the lone entry that stands for an empty list.
const None = "-"

// PlainID returns 12 for 12.0, as programs write a whole number in a column with
// blanks, and any other text as it is.
func PlainID(text string) string {
	if whole, fraction, ok := strings.Cut(text, "."); ok && isDigits(whole) && fraction != "" && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return text
}

// HasFraction reports whether text is a number such as 1.2. Where names are
// numbered like that, 1.0 is a name in its own right.
func HasFraction(text string) bool {
	whole, fraction, _ := strings.Cut(text, ".")
	return isDigits(whole) && isDigits(fraction) && PlainID(text) == text
}

// notAName says what a cell holds if it is unlikely to be a name, and what to do.
func notAName(text string) string {
	switch text {
	case "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!":
		return "a formula's error; mend the formula"
	case "Total", "TOTAL", "total", "Totals", "Total:", "Grand Total", "Grand total":
		return "a row of sums; remove the row"
	case "```":
		return "Markdown's fence; remove the row"
	}
	if isShortened(text) {
		return "a long number that a spreadsheet has shortened; format the column as text and enter it again"
	}
	return ""
}

// isShortened reports whether text is a number in the form 1.23457E+11.
func isShortened(text string) bool {
	digits, power, ok := strings.Cut(text, "E+")
	return ok && (len(power) == 2 || len(power) == 3) && isDigits(power) && HasFraction(strings.Replace(digits, ",", ".", 1))
}

// Name returns the name in a cell that defines one, with 12.0 read as 12 if plain.
func (l *Log) Name(c Cell, plain bool) string {
	if cause := notAName(c.Text); cause != "" {
		l.Faultf(c, "%.80q looks like %s (if it is a name, put an apostrophe before it)", c.Text, cause)
	}
	return Unescape(c.Text, plain)
}

// Escape returns a cell that [Unescape] reads as name. A name that would be read
// as something else gets an apostrophe in front, as does, in CSV, one that a
// spreadsheet would run as a formula. One that no cell can hold, because of
// control codes or spaces at its ends, is put in quotes after the apostrophe.
func Escape(name string, csv bool) string {
	switch {
	case name != Trim(name) || strings.ContainsFunc(name, unfit) || !csv && hasXMLEscape(name):
		return "'" + strings.ReplaceAll(strconv.Quote(name), "_x", `\x5fx`)
	case special(name) && (csv || name == None || !isFormula(name)):
		return "'" + name
	}
	return name
}

// Unescape returns the name that a cell stands for, with 12.0 read as 12 if plain.
func Unescape(text string, plain bool) string {
	rest, marked := strings.CutPrefix(text, "'")
	switch {
	case marked && special(rest):
		return rest
	case marked && strings.HasPrefix(rest, `"`):
		if name, err := strconv.Unquote(rest); err == nil {
			return name
		}
	case plain:
		return PlainID(text)
	}
	return text
}

// special reports whether a name needs an apostrophe in CSV.
func special(name string) bool {
	bare := strings.TrimLeft(name, "'")
	return isFormula(bare) || PlainID(bare) != bare || notAName(bare) != "" || bare != name && strings.HasPrefix(bare, `"`)
}

func isFormula(text string) bool { return text != "" && strings.IndexByte("=+-@", text[0]) >= 0 }

func unfit(r rune) bool { return unicode.IsControl(r) || r == '\uFFFE' || r == '\uFFFF' }

// hasXMLEscape reports whether name holds a workbook's own escape, like _x000D_.
func hasXMLEscape(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "_")[1:], func(part string) bool { return len(part) == 5 && part[0] == 'x' })
}

// Near reports whether one slip of the keyboard, or none, turns a into b.
func Near(a, b string) bool {
	x, y := []rune(strings.ToLower(a)), []rune(strings.ToLower(b))
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		x, y = x[1:], y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		x, y = x[:len(x)-1], y[:len(y)-1]
	}
	return len(x) <= 1 && len(y) <= 1 || len(x) == 2 && len(y) == 2 && x[0] == y[1] && x[1] == y[0]
}
