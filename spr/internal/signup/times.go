package signup

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

var (
	datePattern  = regexp.MustCompile(`^(?:\pL+,? )?(\d{1,4})[-/. ]+(\d{1,2}|\pL{3,})[-/. ]+(\d{1,4})(?:$|[T,\s])`)
	monthFirst   = regexp.MustCompile(`^(?:\pL+, )?(\pL{3,})\.? (\d{1,2}),? (\d{4})`)
	clockPattern = regexp.MustCompile(`(?i)(?:(\d{1,2}):(\d\d)(?::(\d\d))?(?:\.\d+)?|\s(\d{1,2})\.(\d\d)\.(\d\d)$)[\s\x{202F}]*(?:([ap])\.? ?m)?`)
	// The halves of the day in Chinese, Japanese and Korean.
	halfDay = regexp.MustCompile(`(上午|午前|오전)|(下午|午後|오후)`)
)

// parseTime reads a date, with or without a time, as days. Time zones are left
// out, since one form has one.
func parseTime(text string, dayFirst bool) (days float64, ok bool) {
	if len(text) < 6 || len(text) > 60 || !strings.ContainsAny(text, "-/.,") && strings.Count(text, " ") < 2 {
		return 0, false
	}
	year, month, day := splitDate(text, dayFirst)
	if year == "" {
		return 0, false
	}
	number := atoi(month)
	if !isNumber(month) {
		number = 1 + slices.Index(strings.Fields("jan feb mar apr may jun jul aug sep oct nov dec"), strings.ToLower(month[:3]))
	}
	if number < 1 || number > 12 || atoi(day) < 1 || atoi(day) > 31 {
		return 0, false
	}
	var hour, minute, second int
	if m := clockPattern.FindStringSubmatch(text); m != nil {
		hour, minute, second = atoi(m[1]+m[4]), atoi(m[2]+m[5]), atoi(m[3]+m[6])
		if half := halfDay.FindStringSubmatch(text); half != nil {
			hour = hour%12 + 12*oneIf(half[2] != "")
		} else if m[7] != "" {
			hour = hour%12 + 12*oneIf(strings.EqualFold(m[7], "p"))
		}
	}
	return sheet.Days(time.Date(atoi(year)+2000*oneIf(len(year) == 2), time.Month(number), atoi(day), hour, minute, second, 0, time.UTC)), true
}

// splitDate returns the parts of the date that a text starts with, or "" for each.
func splitDate(text string, dayFirst bool) (year, month, day string) {
	if m := monthFirst.FindStringSubmatch(text); m != nil {
		return m[3], m[1], m[2]
	}
	m := datePattern.FindStringSubmatch(text)
	if m == nil {
		return "", "", ""
	}
	left, middle, right := m[1], m[2], m[3]
	hasYear := len(left) == 4 || len(right) == 2 || len(right) == 4
	isList := strings.HasPrefix(text, left+" "+middle) && isNumber(middle) // as "3 7 12" is
	switch {
	case !hasYear, isList:
		return "", "", ""
	case len(left) == 4:
		return left, middle, right
	case dayFirst && atoi(middle) <= 12, atoi(left) > 12, !isNumber(middle), strings.Contains(m[0], ".") && atoi(middle) <= 12:
		return right, middle, left
	}
	return right, left, middle
}

// atoi reads digits that a pattern has matched, and gives 0 for none.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func isDate(text string) bool {
	_, ok := parseTime(text, false)
	return ok
}

// isTime reports whether a column holds dates.
func (c *column) isTime() bool {
	sample := front(c.sample, 5)
	return 2*count(sample, isDate) > len(sample) || c.Is(vocab.Time) && c.isNumeric() && len(c.sample[0]) >= 5 && !c.Has(vocab.ID)
}

// isStamp reports whether a column holds dates that are no choices, as those of exams may be.
func (c *column) isStamp() bool {
	return c.isTime() && !c.isNumberedChoice() && (c.title != "" || c.mostly(clockPattern.MatchString))
}

// timeColumn returns the column that says when each row was sent, or nil.
func (t *table) timeColumn() *column {
	times := filter(t.columns, func(c *column) bool {
		isAlwaysTime := c.isTime() && 10*c.filled >= 9*len(t.rows)
		return isAlwaysTime && !c.Has(vocab.Other|vocab.Choice) && (c.Has(vocab.Time) || c.mostly(clockPattern.MatchString))
	})
	if len(times) == 0 {
		return nil
	}
	return times[len(times)-1] // a start comes before its end
}

// times returns the time of each row, or -1, under each reading of dates such as
// 3/4/2026 that the column allows. If only one has the rows in order, it is that one.
func (t *table) times(c *column) (readings [][]float64) {
	var allowed, sorted [][]float64
	for _, dayFirst := range []bool{false, true} {
		times, fits := make([]float64, len(t.rows)), true
		for i, row := range t.rows {
			cell := row.Cell(c.index)
			days, ok := cell.Stored()
			if !ok {
				days, ok = sheet.ParseNumber(cell.Text)
			}
			if !ok {
				days, ok = parseTime(cell.Text, dayFirst)
				m := datePattern.FindStringSubmatch(cell.Text)
				fits = fits && (m == nil || len(m[1]) == 4 || atoi(m[1+oneIf(dayFirst)]) <= 12)
			}
			times[i] = days
			if !ok {
				times[i] = -1
			}
		}
		readings = append(readings, times)
		if fits {
			allowed = append(allowed, times)
		}
		if fits && slices.IsSorted(times) {
			sorted = append(sorted, times)
		}
	}
	if sorted != nil {
		return sorted
	} else if allowed != nil {
		return allowed
	}
	return readings
}
