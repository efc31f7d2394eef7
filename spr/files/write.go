package files

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// WriteInstance stores spec in the form that the name of path asks for: .json,
// .yaml, .xlsx, .ods, or no extension for a folder of CSV files. [ReadInstance]
// reads it back as the same Spec. Nothing is replaced until every file is ready,
// and never one of the paths to keep.
func WriteInstance(path string, spec spr.Spec, keep ...string) error {
	out, err := tables.Encode(spec, path)
	if err != nil {
		return err
	}
	if len(out) > 1 {
		if err := outfile.MakeFolder(filepath.Dir(out[0].Path), keep...); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
	}
	var pending []*outfile.File
	for _, file := range out {
		p, err := outfile.Create(file.Path, keep...)
		if err != nil {
			return err
		}
		defer p.Discard()
		_, _ = p.Write(file.Data) // Flush reports a failed write
		if err := p.Flush(); err != nil {
			return p.Wrap(err)
		}
		pending = append(pending, p)
	}
	for _, p := range pending {
		if err := p.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// WriteTemplate is [WriteInstance] for a few rows of example to type over. It
// never replaces a file: its error then wraps [os.ErrExist].
func WriteTemplate(path string) error {
	info, err := os.Stat(path)
	if entries, _ := os.ReadDir(path); len(entries) > 0 || err == nil && !info.IsDir() {
		return fmt.Errorf("%s: %w", path, os.ErrExist)
	}
	return WriteInstance(path, Template())
}

// Template returns a small instance that shows each feature of the tables.
func Template() spr.Spec { return tables.Example() }

// WriteResult stores a solution at path as JSON, whole or not at all.
// [ReadResult] and the commands that take a RESULT read it.
func WriteResult(path string, in *spr.Instance, sol spr.Solution) error {
	return outfile.Write(path, func(w io.Writer) error { return in.WriteSolution(w, sol) })
}
