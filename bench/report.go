package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A report is Markdown that also reads well as plain text.
type report struct{ strings.Builder }

func render(r *results) string {
	var out report
	for _, run := range slices.Compact(slices.Clone(r.Runs)) {
		out.say("Measured on %s.", run)
	}
	var missing []string
	for _, s := range sections() {
		if rows := r.section(s.name); len(rows) > 0 {
			out.say("## %s", s.title)
			s.render(&out, rows)
		} else {
			missing = append(missing, s.name)
		}
	}
	if faults := r.faults(); len(faults) > 0 {
		out.say("## Faults\n\n- %s", strings.Join(faults, "\n- "))
	}
	if len(missing) > 0 {
		out.say("Sections not measured: %s.", listed(missing))
	}
	return strings.TrimSuffix(out.String(), "\n")
}

func (r *report) say(format string, args ...any) { _, _ = fmt.Fprintf(r, format+"\n\n", args...) }

// table aligns the first column to the left and the others to the right.
func (r *report) table(header []string, rows [][]string) {
	rule, widths := make([]string, len(header)), make([]int, len(header))
	for i := range header {
		widths[i] = max(3, len(header[i]))
		for _, row := range rows {
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
		rule[i] = strings.Repeat("-", widths[i]-1) + ":"
	}
	rule[0], widths[0] = strings.Repeat("-", widths[0]), -widths[0]
	for _, row := range slices.Concat([][]string{header, rule}, rows) {
		for i, cell := range row {
			_, _ = fmt.Fprintf(r, "| %*s ", widths[i], strings.ReplaceAll(cell, "|", `\|`))
		}
		r.WriteString("|\n")
	}
	r.WriteString("\n")
}

// figure writes three significant digits, or all those before the point. It
// writes "-" for 0 and NaN, which stand for something not measured.
func figure(x float64) string {
	if !(x > 0) || math.IsInf(x, 0) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
}

func megabytes(bytes int64) string { return figure(float64(bytes) / 1e6) }
func kilobytes(bytes int64) string { return figure(float64(bytes) / 1e3) }

// ratio marks one that is only a bound, because a run was cut short.
func ratio(x, y measure) string {
	text := figure(x.Seconds / y.Seconds)
	switch {
	case x.decided() && y.decided():
		return text
	case x.Verdict == unknown && y.decided():
		return ">" + text
	case x.decided() && y.Verdict == unknown:
		return "<" + text
	}
	return "-"
}

func listed(names []string) string {
	if len(names) == 0 {
		return "none"
	}
	return strings.Join(names, ", ")
}

func (m measure) time() string {
	if m.Verdict == unknown {
		return fmt.Sprintf(">%g", m.Seconds)
	}
	return figure(m.Seconds)
}

// median is NaN for no values.
func median(values []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	if n == 0 {
		return math.NaN()
	}
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}

// geometricMean is NaN for no values.
func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(values)))
}
