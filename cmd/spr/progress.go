package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sprsearch/sprsearch/internal/words"
)

const (
	progressDelay = 500 * time.Millisecond // quick work shows no line at all
	progressTick  = 200 * time.Millisecond
	eraseLine     = "\r\x1b[K"
)

// A statusLine is the last line of a terminal, redrawn in place. All else that
// goes to that terminal passes through [statusLine.above], so that the two never
// mix.
type statusLine struct {
	terminal io.Writer
	width    func() int

	mu      sync.Mutex
	showing bool
	midLine bool // other output has left a line unfinished, which a draw would erase
}

// draw replaces the line with ASCII text, or removes it if the text is empty.
func (l *statusLine) draw(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.drawLocked(text)
}

func (l *statusLine) drawLocked(text string) {
	if l.midLine || text == "" && !l.showing {
		return
	}
	const margin = 3 // a line that wraps cannot be erased, and the terminal may add ^C
	if width := l.width(); width > 0 && len(text) > width-margin {
		text = text[:max(width-margin, 0)]
	}
	_, _ = io.WriteString(l.terminal, eraseLine+text)
	l.showing = text != ""
}

// above returns a writer to w that first takes the line out of the way.
func (l *statusLine) above(w io.Writer) io.Writer { return aboveStatus{l, w} }

type aboveStatus struct {
	line *statusLine
	w    io.Writer
}

func (a aboveStatus) Write(b []byte) (int, error) {
	a.line.mu.Lock()
	defer a.line.mu.Unlock()
	a.line.drawLocked("")
	if len(b) > 0 {
		a.line.midLine = b[len(b)-1] != '\n'
	}
	return a.w.Write(b)
}

// showProgress keeps a description of long work on the terminal, if there is one,
// until stop is called. describe is called from another goroutine.
func (c *console) showProgress(describe func(elapsed time.Duration) string) (stop func()) {
	if c.status == nil {
		return func() {}
	}
	start, quit := time.Now(), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for wait := progressDelay; ; wait = progressTick {
			select {
			case <-quit:
				c.status.draw("")
				return
			case <-time.After(wait):
				c.status.draw(describe(time.Since(start)))
			}
		}
	})
	return sync.OnceFunc(func() {
		close(quit)
		drawing.Wait()
	})
}

// showBusy is showProgress for work that has no measure but time.
func (c *console) showBusy(doing string) (stop func()) {
	return c.showProgress(func(elapsed time.Duration) string { return doing + ", " + elapsed.Truncate(time.Second).String() })
}

// progressLine is showProgress for a search. elapsed is the job's age, which
// keeps running between updates. best describes the best matching so far, if there is one.
func (c *console) progressLine() (update func(share float64, units, threads int, elapsed time.Duration, best string), stop func()) {
	type state struct {
		share          float64
		units, threads int
		began          time.Time
		best           string
	}
	var latest atomic.Pointer[state]
	latest.Store(&state{began: time.Now()})
	update = func(share float64, units, threads int, elapsed time.Duration, best string) {
		latest.Store(&state{share, units, threads, time.Now().Add(-elapsed), best})
	}
	return update, c.showProgress(func(time.Duration) string {
		s := latest.Load()
		if s.best != "" {
			return fmt.Sprintf("%s; %s, %.1f%% closed, %s", s.best, time.Since(s.began).Truncate(time.Second),
				math.Floor(s.share*1000)/10, words.Plural(s.threads, "thread"))
		}
		return searchProgress(s.share, s.units, s.threads, time.Since(s.began))
	})
}

func searchProgress(share float64, units, threads int, elapsed time.Duration) string {
	const barWidth = 20
	share = min(max(share, 0), 1)
	filled := int(share * barWidth)
	return fmt.Sprintf("[%s%s] %.1f%% closed, %s, %s, %s",
		strings.Repeat("#", filled), strings.Repeat("-", barWidth-filled), math.Floor(share*1000)/10,
		words.Plural(units, "unit"), words.Plural(threads, "thread"), elapsed.Truncate(time.Second))
}
