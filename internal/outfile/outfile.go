// Package outfile writes files whole or not at all.
package outfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

var errInput = errors.New("it is an input of this command; choose another name")

// A File takes its path's place whole, on Commit, or not at all. What is
// written goes to a hidden file beside that path until then. A device or a pipe
// cannot be replaced, so it is written to directly.
type File struct {
	*bufio.Writer
	file   *os.File
	path   string // as the user gave it
	target string // what Commit replaces; empty for a device or a pipe
}

// Create fails now if path could not be written later. It refuses to
// replace any of the command's inputs. The caller must defer Discard.
func Create(path string, inputs ...string) (*File, error) {
	p := &File{path: path}
	if err := p.open(inputs); err != nil {
		return nil, p.Wrap(err)
	}
	p.Writer = bufio.NewWriterSize(p.file, 64<<10)
	return p, nil
}

func (p *File) open(inputs []string) error {
	p.target = p.path
	old, err := os.Stat(p.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && p.path != "":
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("it is a folder")
	default:
		if isInput(old, inputs) {
			return errInput
		}
		p.file, err = os.OpenFile(p.path, os.O_WRONLY, 0)
		if err != nil || !old.Mode().IsRegular() {
			p.target = ""
			return err
		}
		_ = p.file.Close() // it was opened only to respect a read-only file
		p.target, err = filepath.EvalSymlinks(p.path)
		if err != nil {
			return err
		}
	}
	hidden := filepath.Join(filepath.Dir(p.target), ".spr-"+rand.Text()[:12]+".tmp")
	p.file, err = os.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && old != nil {
		_ = p.file.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return err
}

// isInput reports whether file is one of the inputs, or a table of one that is a
// folder.
func isInput(file fs.FileInfo, inputs []string) bool {
	for _, input := range inputs {
		for _, table := range []string{"", "students.csv", "projects.csv", "resources.csv"} {
			if info, err := os.Stat(filepath.Join(input, table)); err == nil && os.SameFile(file, info) {
				return true
			}
		}
	}
	return false
}

// Commit puts what was written in the place of the path.
func (p *File) Commit() error {
	err := p.Flush()
	if err == nil && p.target != "" {
		err = p.file.Sync()
	}
	if err == nil {
		err = p.file.Close()
	}
	if err == nil && p.target != "" {
		err = os.Rename(p.file.Name(), p.target)
	}
	return p.Wrap(err)
}

// Discard leaves the path as it was. After Commit it does nothing.
func (p *File) Discard() {
	_ = p.file.Close()
	if p.target != "" {
		_ = os.Remove(p.file.Name())
	}
}

// Wrap names the user's path in an error, in place of the hidden one.
func (p *File) Wrap(err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", p.path, err)
}

// Write replaces path with what write produces, unless that fails.
func Write(path string, write func(io.Writer) error, inputs ...string) error {
	p, err := Create(path, inputs...)
	if err != nil {
		return err
	}
	defer p.Discard()
	if err := write(p); err != nil {
		return p.Wrap(err)
	}
	return p.Commit()
}

// MakeFolder makes a folder to write in, unless it is one of the inputs.
func MakeFolder(path string, inputs ...string) error {
	if info, err := os.Stat(path); err == nil && isInput(info, inputs) {
		return errInput
	}
	return os.MkdirAll(path, 0o777)
}
