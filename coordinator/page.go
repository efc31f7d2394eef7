package coordinator

import (
	"bytes"
	"context"
	_ "embed" // for the page
	"fmt"
	"html/template"
	"math"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/coordinator/internal/service"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	// endedShown is how many of the jobs that have ended the status page lists.
	endedShown = 50
	// choicesShown is how many of the first choices it counts one by one.
	choicesShown = 3
	// viewTimeout is how long it waits for a coordinator that is held up.
	viewTimeout = 3 * time.Second
)

//go:embed page.html
var pageSource string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"safe": words.Safe, "bytes": words.Bytes, "plural": words.Plural, "gist": gist, "best": describeBest,
		"percent": func(share float64) string { return fmt.Sprintf("%.1f", math.Floor(share*1000)/10) },
		"round":   func(d time.Duration) time.Duration { return d.Round(time.Second) },
		"since":   func(at int64) time.Duration { return max(time.Since(time.Unix(0, at)), 0) },
		"clock":   func(at int64) string { return time.Unix(0, at).Format("2 Jan 15:04") },
	}).Parse(pageSource))
})

// A page is what the status page shows.
type page struct {
	Condition        string
	Healthy, Serving bool
	Time             string

	Jobs              []service.JobView // the unfinished, oldest first, and then the latest to be submitted
	Unfinished, Older int
	Names             map[string]string // of the jobs that have one
	Workers           []protocol.WorkerStatus
	Threads, Busy     int64
}

func (m *monitor) page(w http.ResponseWriter, r *http.Request) {
	p := page{Time: time.Now().Format("2 Jan 2006, 15:04:05 MST")}
	p.Condition, p.Healthy = m.condition()
	if s := m.serving.Load(); s != nil {
		ctx, cancel := context.WithTimeout(r.Context(), viewTimeout)
		defer cancel()
		if view, err := s.View(ctx); err == nil {
			p.fill(view)
		}
	}
	var body bytes.Buffer
	if err := pageTemplate().Execute(&body, p); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
	w.Header().Set("Cache-Control", "no-store")
	_, _ = body.WriteTo(w)
}

func (p *page) fill(view service.View) {
	p.Serving, p.Workers, p.Names = true, view.Workers, map[string]string{}
	var ended []service.JobView
	for _, j := range view.Jobs {
		p.Names[j.Job] = j.Name
		if j.State.Ended() {
			ended = append(ended, j)
		} else {
			p.Jobs = append(p.Jobs, j)
		}
	}
	slices.Reverse(ended)
	p.Unfinished, p.Older = len(p.Jobs), max(len(ended)-endedShown, 0)
	p.Jobs = append(p.Jobs, ended[:len(ended)-p.Older]...)
	for _, w := range view.Workers {
		if !w.Silent {
			p.Threads += w.Threads
			p.Busy += w.Busy
		}
	}
}

// gist returns a job's cause without the error that it quotes, which may name a student.
func gist(cause string) string {
	own, _, cut := strings.Cut(cause, ": ")
	if cut {
		return own + " (spr jobs says more)"
	}
	return own
}

// A bestText is a matching in two lines.
type bestText struct{ Placed, Choices string }

func describeBest(best *ledger.Best) bestText {
	var placed, lower int
	var choices []string
	for k, count := range best.Counts {
		placed += count
		if k < choicesShown {
			choices = append(choices, words.Ordinal(k+1)+" "+words.Number(count))
		} else {
			lower += count
		}
	}
	if lower > 0 {
		choices = append(choices, "lower "+words.Number(lower))
	}
	text := bestText{fmt.Sprintf("%s of %s placed", words.Number(placed), words.Number(placed+best.Unplaced)), strings.Join(choices, " · ")}
	if best.Optimal {
		text.Placed += ", optimal"
	}
	return text
}
