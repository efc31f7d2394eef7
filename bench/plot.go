package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The plot's frame, in pixels, and its shortest time, in seconds.
const (
	plotLeft, plotRight = 60.0, 610.0
	plotTop, plotBottom = 40.0, 340.0
	plotFrom            = 0.005
)

// plot draws, in SVG, how many rows each solver decides within each time.
func plot(rows []*row) string {
	longest := 30.0
	for _, r := range rows {
		longest = max(longest, r.Measures["spr"].Seconds, r.Measures["clingo"].Seconds)
	}
	x := func(seconds float64) float64 {
		return plotLeft + (plotRight-plotLeft)*math.Log(max(seconds, plotFrom)/plotFrom)/math.Log(longest/plotFrom)
	}
	y := func(count int) float64 { return plotBottom - (plotBottom-plotTop)*float64(count)/float64(len(rows)) }
	var b strings.Builder
	draw := func(format string, args ...any) { _, _ = fmt.Fprintf(&b, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" width="720" height="400" viewBox="0 0 720 400" font-family="sans-serif" font-size="13" fill="#333" role="img">`)
	draw(`<title>Instances solved against time</title><rect width="720" height="400" fill="#fff"/>`)
	draw(`<text x="%g" y="22" font-size="15">Instances solved within a time, of %d, on one thread</text>`, plotLeft, len(rows))
	draw(`<text x="%g" y="385" text-anchor="middle">seconds from start to exit (log scale)</text>`, (plotLeft+plotRight)/2)
	for _, seconds := range []float64{0.01, 0.1, 1, 10, longest} {
		draw(`<path d="M%.1f %gV%g" stroke="#ddd"/><text x="%.1[1]f" y="360" text-anchor="middle">%.3[4]g</text>`, x(seconds), plotTop, plotBottom, seconds)
	}
	for count := 0; count <= len(rows); count += max(1, min(len(rows)/5, 10), len(rows)/100*20) {
		draw(`<path d="M%g %.1fH%g" stroke="#ddd"/><text x="52" y="%.1[2]f" dy="4" text-anchor="end">%[4]d</text>`, plotLeft, y(count), plotRight, count)
	}
	label := math.Inf(-1)
	for _, line := range [][2]string{{"spr", `stroke="#0072b2"`}, {"clingo", `stroke="#d55e00" stroke-dasharray="6 3"`}} {
		solver, style := line[0], line[1]
		if !slices.ContainsFunc(rows, func(r *row) bool { return r.Measures[solver].Verdict != "" }) {
			continue
		}
		times := solvedTimes(rows, solver)
		path := fmt.Sprintf("M%g %g", plotLeft, plotBottom)
		for i, seconds := range times {
			path += fmt.Sprintf("H%.1fV%.1f", x(seconds), y(i+1))
		}
		if end := y(len(times)); math.Abs(end-label) < 16 {
			label += 16
		} else {
			label = end
		}
		draw(`<path d="%sH%g" fill="none" stroke-width="2.5" %s/>`, path, plotRight, style)
		draw(`<text x="%g" y="%.1f" dy="4">%s: %d</text>`, plotRight+8, label, solver, len(times))
	}
	draw(`</svg>`)
	return b.String()
}

// solvedTimes returns the times of the rows that a solver decided, in order.
func solvedTimes(rows []*row, solver string) (times []float64) {
	for _, r := range rows {
		if m := r.Measures[solver]; m.decided() {
			times = append(times, m.Seconds)
		}
	}
	slices.Sort(times)
	return times
}
