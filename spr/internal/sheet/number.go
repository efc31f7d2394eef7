package sheet

import (
	"math"
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
)

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return false
		}
	}
	return s != ""
}

// ParseNumber reads a decimal number, with a point or a comma before its fraction.
func ParseNumber(text string) (float64, bool) {
	if strings.TrimLeft(text, "0123456789+-.,eE") != "" {
		return 0, false // ParseFloat would take NaN, Inf and hexadecimals
	}
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return x, err == nil
}

// mayBeThousands reports whether the mark in a number such as 1,200 could stand
// either between its thousands or before its fraction.
func mayBeThousands(text, mark string) bool {
	head, tail, _ := strings.Cut(strings.TrimLeft(text, "+-"), mark)
	return len(tail) == 3 && len(head) <= 3 && isDigits(head) && isDigits(tail) && head[0] != '0'
}

// UsesDecimalComma reports whether some number in s has a comma that can only
// stand before a fraction.
func (s *Sheet) UsesDecimalComma() bool {
	for _, row := range s.Rows {
		for _, text := range row.Cells {
			if strings.Contains(text, ",") && !mayBeThousands(text, ",") {
				if _, ok := ParseNumber(text); ok {
					return true
				}
			}
		}
	}
	return false
}

// Number returns the number in a cell, which messages call what. Of the point
// and the comma, the one that is not the table's decimal mark is refused where
// it could stand between thousands.
func (l *Log) Number(c Cell, what string, decimalComma bool) (float64, bool) {
	if decimalComma {
		return l.number(c, what, ".")
	}
	return l.number(c, what, ",")
}

// Count returns the whole number in a cell, from 0 to [spr.MaxCapacity].
func (l *Log) Count(c Cell, what string) int {
	x, ok := l.number(c, what, ".", ",")
	switch {
	case !ok:
	case x < 0:
		l.Faultf(c, "the %s %.40s is negative; it must be 0 or more", what, c.Text)
	case x != math.Trunc(x):
		l.Faultf(c, "the %s must be a whole number, not %v", what, x)
	case x > spr.MaxCapacity:
		l.Faultf(c, "the %s %.40s is more than %d, which is the limit", what, c.Text, spr.MaxCapacity)
	default:
		return int(x)
	}
	return 0
}

func (l *Log) number(c Cell, what string, doubtfulMarks ...string) (float64, bool) {
	if x, ok := ParseNumber(c.stored); ok {
		if c.showsNumber() {
			return x, true
		}
		l.Faultf(c, "the %s must be a number, but the cell shows %.40q, as for a date; format it as a number and type it again", what, c.Text)
		return 0, false
	}
	for _, mark := range doubtfulMarks {
		if mayBeThousands(c.Text, mark) {
			l.Faultf(c, "the %s %s is ambiguous: %q may mark thousands or decimals; write %s, or fewer decimals", what, c.Text, mark, strings.Replace(c.Text, mark, "", 1))
			return 0, false
		}
	}
	x, ok := ParseNumber(c.Text)
	switch {
	case ok:
	case c.Text == "":
		l.Faultf(c, "the %s is missing", what)
	default:
		l.Faultf(c, "the %s must be a number, not %.40q", what, c.Text)
	}
	return x, ok
}

// showsNumber reports whether a formatted cell shows one number, perhaps with a
// unit, rather than a date, a time or a truth value.
func (c Cell) showsNumber() bool {
	isDigit := func(r rune) bool { return '0' <= r && r <= '9' }
	core := strings.TrimFunc(c.Text, func(r rune) bool { return !isDigit(r) })
	if core == "" {
		return c.stored == "0" && c.Text != "FALSE" // accountants show 0 as a dash
	}
	shown, ok := ParseNumber(strings.ReplaceAll(core, ",", ""))
	stored, _ := ParseNumber(c.stored)
	if strings.Contains(c.Text, "%") {
		shown /= 100
	}
	return ok && math.Abs(shown-math.Abs(stored)) <= max(1, shown/100)
}
