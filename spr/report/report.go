// Package report writes a result up for an organiser to hand round, with the
// reason for every student's place: as one web page, a workbook or a CSV table.
package report

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/explain"
	"github.com/sprsearch/sprsearch/spr/report/internal/render"
)

// A Format is a kind of file, named by its extension.
type Format string

// The formats.
const (
	HTML Format = "html" // one page that needs no other file and no network
	XLSX Format = "xlsx" // sheets of students, projects and resources, and a summary
	ODS  Format = "ods"  // the same, for LibreOffice
	CSV  Format = "csv"  // the table of students
)

var writers = map[Format]func(*render.Report, io.Writer) error{
	HTML: (*render.Report).HTML, XLSX: (*render.Report).XLSX, ODS: (*render.Report).ODS, CSV: (*render.Report).CSV,
}

// FormatOf returns the format that the name of a file asks for, if any.
func FormatOf(path string) (f Format, ok bool) {
	f = Format(strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), "."))
	if f == "htm" {
		f = HTML
	}
	return f, writers[f] != nil
}

// Options holds what a report says of itself.
type Options struct {
	Title   string
	Version string // of the program, for the foot of the page
}

// A Report is a result with every student's place explained.
type Report struct{ content *render.Report }

// New explains sol, which needs no allocation. If its matching is not feasible,
// the error is an [*explain.InfeasibleError].
func New(ctx context.Context, in *spr.Instance, sol spr.Solution, o Options) (*Report, error) {
	sol, _, err := explain.Seat(ctx, in, sol)
	if err != nil {
		return nil, err
	}
	content, err := render.New(ctx, in, sol, o.Title, o.Version)
	if err != nil {
		return nil, err
	}
	return &Report{content}, nil
}

// Stable reports whether no student has a justified complaint.
func (r *Report) Stable() bool { return r.content.Stable() }

// Verdict says in one line which properties the matching has.
func (r *Report) Verdict() string { return r.content.Verdict() }

// Write writes the report in a format.
func (r *Report) Write(w io.Writer, f Format) error {
	write := writers[f]
	if write == nil {
		return fmt.Errorf("a report cannot be written as %q; use .html, .xlsx, .ods or .csv", f)
	}
	return write(r.content, w)
}

// WriteFile stores the report at path, whole or not at all, in the format that
// its name asks for.
func (r *Report) WriteFile(path string) error {
	f, _ := FormatOf(path)
	return outfile.Write(path, func(w io.Writer) error { return r.Write(w, f) })
}
