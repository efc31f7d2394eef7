package main

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func TestProgressLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		width := 80
		c := newConsole(nil, io.Discard, io.Discard)
		c.status = &statusLine{terminal: &screen, width: func() int { return width }}
		c.err = c.status.above(&screen)
		expect := func(after time.Duration, want string) {
			t.Helper()
			time.Sleep(after)
			c.status.mu.Lock()
			defer c.status.mu.Unlock()
			if screen.String() != want {
				t.Errorf("the terminal got %q, want %q", screen.String(), want)
			}
			screen.Reset()
		}
		update, stop := c.progressLine()
		update(0.99999, 1200, 1, time.Minute, "")
		expect(progressDelay-progressTick/2, "")
		expect(progressTick, eraseLine+"[###################-] 99.9% closed, 1,200 units, 1 thread, 1m0s")
		c.warnf("careful")
		expect(0, eraseLine+"warning: careful\n")

		_, _ = io.WriteString(c.err, "half a ")
		expect(progressTick, "half a ")
		width = 8
		_, _ = io.WriteString(c.err, "line\n")
		expect(progressTick, "line\n"+eraseLine+"[####")
		stop()
		expect(time.Minute, eraseLine)
	})
}

func TestTableAlignsWideNames(t *testing.T) {
	var out strings.Builder
	c := newConsole(nil, &out, io.Discard)
	c.table([]string{"A", "B", "C"}, [][]string{{"李明", "x", ""}, {"Zoe\u0308", "", "y"}, {"a\n", "z", ""}})
	must(t, c.out.Flush())
	if want := "\nA     B  C\n李明  x\nZoe\u0308      y\na\\n   z\n"; out.String() != want {
		t.Errorf("got%s\nwant%s", out.String(), want)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

// The listing would never end by itself.
func TestLostOutputIsAFault(t *testing.T) {
	var stderr strings.Builder
	code := run(t.Context(), newConsole(strings.NewReader(pairs(60)), fullDisk{}, &stderr), []string{"solve", "-", "--all"})
	if code != exitFault || stderr.String() != "spr: cannot write the output: no space left\n" {
		t.Errorf("exit %d: %s", code, stderr.String())
	}
}

func TestClosedPipeLeavesNothingBehind(t *testing.T) {
	var stderr strings.Builder
	temp := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "spr", "solve", "-", "--all")
	cmd.Stdin, cmd.Stderr, cmd.Env = strings.NewReader(pairs(60)), &stderr, append(os.Environ(), "TMPDIR="+temp)
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	must(t, stdout.Close())
	_ = cmd.Wait() // its exit code is checked next
	if left, _ := os.ReadDir(temp); cmd.ProcessState.ExitCode() != int(exitFault) || len(left) > 0 || stderr.Len() > 0 {
		t.Errorf("%v, leaving %v: %s", cmd.ProcessState, left, stderr.String())
	}
}

type panickingReader struct{}

func (panickingReader) Read([]byte) (int, error) { panic("boom") }

func TestPanicShowsNoStackTrace(t *testing.T) {
	var stderr strings.Builder
	code := run(t.Context(), newConsole(panickingReader{}, io.Discard, &stderr), []string{"solve", "-"})
	if code != exitFault || stderr.String() != "spr: internal fault: boom; please report it with the input\n" {
		t.Errorf("exit %d: %s", code, stderr.String())
	}
}

func TestListingCutShortIsStillOneObject(t *testing.T) {
	in, _, err := spr.ReadInstance(strings.NewReader(pairs(1)), "pairs")
	must(t, err)
	var out strings.Builder
	c, fault := newConsole(nil, &out, io.Discard), errors.New("fault")
	c.json = true
	l := c.startListing(search.Question{Kind: search.Stable, Instance: in, All: true})
	l.add(spr.Solution{Matching: spr.Matching{0, 1}, Allocation: spr.Allocation{0, 1}})
	if err := l.abandon(fault, nil); !errors.Is(err, fault) {
		t.Errorf("abandon returned %v", err)
	}
	must(t, c.out.Flush())
	if a := parseAnswer(t, out.String(), exitUnknown); len(a.Solutions) != 1 {
		t.Error(a.text)
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	err := outfile.Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return errors.New("no space left")
	})
	entries, _ := os.ReadDir(dir)
	if err == nil || err.Error() != "cannot write "+path+": no space left" || readFile(t, path) != "old" || len(entries) != 1 {
		t.Errorf("error %v, and the folder holds %v", err, entries)
	}
}
