package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sprsearch/sprsearch/cmd/spr/internal/trim"
	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A trimmedProof describes what "check --trim" wrote.
type trimmedProof struct {
	Steps int   `json:"steps"`
	Bytes int64 `json:"bytes"`
}

// trimProof writes the needed steps of a proof that holds to out, whose path is given.
// It checks them first, since the user may then delete the original.
func trimProof(ctx context.Context, in *spr.Instance, original *io.SectionReader, out *outfile.File, path string, threads int) (*trimmedProof, error) {
	file, err := proof.Open(original, original.Size())
	if err != nil {
		return nil, err
	}
	// The usual folder for such files may be in memory, and these are as large as the proof.
	parent := filepath.Dir(path)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		parent = os.TempDir()
	}
	dir, err := os.MkdirTemp(parent, ".spr-trim-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	notes, err := os.Create(filepath.Join(dir, "notes"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = notes.Close() }()
	trimmed, err := os.Create(filepath.Join(dir, "proof"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = trimmed.Close() }()
	if err := trim.Write(ctx, trimmed, in, file, notes); err != nil {
		return nil, err
	}
	size, err := trimmed.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, err
	}
	report, err := check.Proof(ctx, in, trimmed, size, threads)
	if err != nil {
		return nil, fmt.Errorf("the proof holds, but its trimmed copy was not written: %w", err)
	}
	if _, err := io.Copy(out, io.NewSectionReader(trimmed, 0, size)); err != nil {
		return nil, out.Wrap(err)
	}
	return &trimmedProof{report.Steps, size}, out.Commit()
}
