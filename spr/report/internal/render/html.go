package render

import (
	"crypto/sha256"
	_ "embed" // the page's parts
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strconv"

	"github.com/sprsearch/sprsearch/internal/words"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed search.js
	searchJS string
)

// mostBars is how many choices get a bar each; the rest share the last.
const mostBars = 10

type page struct {
	*Report
	Style      template.CSS
	Script     template.JS
	ScriptHash string // the page's security policy lets no other script run
	Figures    []figure
	Bars       []bar
	scale      int // the seats that fill the width of a project's gauge
}

type figure struct {
	Label     string
	Count, Of int
}

type bar struct {
	Label, Width, Share string
	Count               int
	Unplaced            bool
}

// HTML writes one page that needs no other file and no network.
func (r *Report) HTML(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{
		"number": words.Number, "plural": words.Plural, "ordinal": words.Ordinal,
	}).Parse(pageHTML)
	if err != nil {
		return err
	}
	return t.Execute(w, r.page())
}

func (r *Report) page() *page {
	hash := sha256.Sum256([]byte(searchJS))
	p := &page{
		Report: r, Style: template.CSS(pageCSS), Script: template.JS(searchJS),
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]), Bars: r.bars(),
	}
	students, placed := len(r.Students), len(r.Students)-r.Unplaced
	seats, mostSeats, mostPeople := 0, 1, 1
	for _, project := range r.Projects {
		seats += project.Seats
		mostSeats, mostPeople = max(mostSeats, project.Seats), max(mostPeople, project.Placed, project.First)
	}
	// One vast room must not flatten every other bar, so it runs off the edge.
	p.scale = max(mostPeople, min(mostSeats, 3*mostPeople))
	p.Figures = []figure{
		{"Students placed", placed, students},
		{"Seats filled", placed, seats},
		{"First choice", sum(r.Profile[:min(1, len(r.Profile))]), students},
		{"First three choices", sum(r.Profile[:min(3, len(r.Profile))]), students},
	}
	return p
}

func (r *Report) bars() []bar {
	var bars []bar
	for i, n := range r.Profile {
		if i == mostBars-1 && len(r.Profile) > mostBars {
			bars = append(bars, bar{Label: words.Ordinal(i+1) + " or lower", Count: sum(r.Profile[i:])})
			break
		}
		bars = append(bars, bar{Label: words.Ordinal(i+1) + " choice", Count: n})
	}
	bars = append(bars, bar{Label: "No place", Count: r.Unplaced, Unplaced: true})
	most := 1
	for _, b := range bars {
		most = max(most, b.Count)
	}
	for i, b := range bars {
		bars[i].Width, bars[i].Share = width(b.Count, most), share(b.Count, len(r.Students))
	}
	return bars
}

// Width returns the percentage of a gauge that n seats or students take.
func (p *page) Width(n int) string { return width(n, p.scale) }

func width(n, whole int) string {
	return strconv.FormatFloat(100*float64(min(n, whole))/float64(whole), 'f', 3, 64)
}

// share never rounds some to 0% or most to 100%.
func share(n, whole int) string {
	switch {
	case n == 0:
		return "0%"
	case 100*n < whole:
		return "<1%"
	case n < whole && 100*n > 99*whole:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*float64(n)/float64(whole))
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}
