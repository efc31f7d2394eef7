package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/search"
)

// A console is a command's standard streams, and how the user wants them used.
type console struct {
	in io.Reader
	// out is flushed when the command ends. It remembers a failed write, which
	// is reported then, so single writes need no check.
	out *bufio.Writer
	// err takes progress, warnings and logs.
	err io.Writer
	// status is nil unless err is a terminal.
	status *statusLine
	// onLostOutput is called when a write to out fails.
	onLostOutput func()
	// began is when the command did; its timeout counts from there.
	began time.Time

	json    bool // --json
	colour  bool // out is a terminal that wants colour
	started bool // the command line was accepted
}

func newConsole(in io.Reader, out, err io.Writer) *console {
	c := &console{in: in, err: err, onLostOutput: func() {}, began: time.Now()}
	_, outIsTerminal := terminal(out)
	c.colour = outIsTerminal && os.Getenv("NO_COLOR") == ""
	if fd, ok := terminal(err); ok {
		c.status = &statusLine{terminal: err, width: func() int {
			width, _, _ := term.GetSize(fd)
			return width
		}}
		c.err = c.status.above(err)
		if outIsTerminal {
			out = c.status.above(out)
		}
	}
	c.out = bufio.NewWriterSize(watched{out, c}, 64<<10)
	return c
}

type watched struct {
	w io.Writer
	c *console
}

func (w watched) Write(b []byte) (int, error) {
	n, err := w.w.Write(b)
	if err != nil {
		w.c.onLostOutput()
	}
	return n, err
}

// terminal reports whether w is a terminal that understands control codes.
func terminal(w io.Writer) (fd int, ok bool) {
	f, ok := w.(*os.File)
	if !ok {
		return 0, false
	}
	fd = int(f.Fd())
	return fd, term.IsTerminal(fd) && os.Getenv("TERM") != "dumb" && enableControlCodes(fd)
}

// printf writes to standard output. Users' text must go through [safe] first.
func (c *console) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(c.out, format, args...)
}

// notef writes a message to standard error, made safe line by line.
func (c *console) notef(format string, args ...any) {
	lines := strings.Split(fmt.Sprintf(format, args...), "\n")
	for i, line := range lines {
		lines[i] = safe(strings.ReplaceAll(line, "\t", "  "))
	}
	_, _ = fmt.Fprintln(c.err, strings.Join(lines, "\n"))
}

// warnf writes a warning to standard error.
func (c *console) warnf(format string, args ...any) {
	c.notef("warning: "+format, args...)
}

func (c *console) fail(err error) exitCode {
	c.notef("spr: %v", err)
	return exitFault
}

// stopped gives the verdict of a command that was stopped before it had any.
func (c *console) stopped() error {
	if c.json {
		c.printf("{\n  \"verdict\": %q\n}\n", search.Unknown)
	} else {
		stoppedText(c)
	}
	return exitUnknown
}

// headline writes the first line of an answer for people.
func (c *console) headline(v search.Verdict, format string, args ...any) {
	const green, red, yellow = "1;32", "1;31", "1;33"
	style := yellow
	switch v {
	case search.Found, search.Holds:
		style = green
	case search.None, search.Fails:
		style = red
	}
	c.printf("%s: %s\n", c.styled(style, string(v)), fmt.Sprintf(format, args...))
}

// styled sets text in an ANSI style, if the output is in colour.
func (c *console) styled(style, text string) string {
	if !c.colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

// safe makes a user's text fit for a terminal.
func safe(text string) string { return words.Safe(text) }
