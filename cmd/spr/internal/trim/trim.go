// Package trim drops from a proof the steps that its claims do not rest on.
//
// It reads each log once to note what each step rests on, goes through those notes
// backwards to mark what is needed, and reads the logs again to copy that. It does
// no reasoning and is not trusted: what it writes is a proof like any other.
package trim

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// Write writes the needed steps of a proof that holds. It keeps its notes, which are
// about as large as the proof, in scratch; that must be empty.
func Write(ctx context.Context, w io.Writer, in *spr.Instance, file *proof.File, scratch *os.File) error {
	g := newGraph(file.Claims, scratch)
	for _, log := range file.Logs {
		if err := g.read(ctx, log); err != nil {
			return err
		}
	}
	if err := g.mark(ctx); err != nil {
		return err
	}
	var logs []io.Reader
	for i, log := range file.Logs {
		if g.needed[i].any {
			kept := &copier{ctx: ctx, source: log, needed: &g.needed[i]}
			defer kept.close()
			logs = append(logs, kept)
		}
	}
	return proof.WriteClaims(w, in, file.Goal, file.Claims, logs)
}

// eachStep calls f on every step of a log but About, with its number from 0 and its part.
func eachStep(ctx context.Context, log *io.SectionReader, f func(number, part int, s *proof.Step) error) error {
	decoder, err := proof.NewDecoder(io.NewSectionReader(log, 0, log.Size()))
	var step proof.Step
	part := proof.Whole
	for number := 0; err == nil; number++ {
		err = errors.Join(decoder.Decode(&step), ctx.Err())
		switch {
		case errors.Is(err, io.EOF):
			return ctx.Err()
		case err != nil:
		case step.Op == proof.About:
			part = step.Part
		default:
			err = f(number, part, &step)
		}
	}
	return err
}

// fillsSlot reports whether a step keeps a clause in its slot.
func fillsSlot(s *proof.Step) bool {
	return (s.Op == proof.Derive || s.Op == proof.Forbid || s.Op == proof.Import) && len(s.Literals) > 1
}

// A copier reads as the needed steps of a log. It starts work when it is first read.
type copier struct {
	ctx    context.Context
	source *io.SectionReader
	needed *stepSet
	out    *io.PipeReader
}

func (c *copier) Read(p []byte) (int, error) {
	if c.out == nil {
		var w *io.PipeWriter
		c.out, w = io.Pipe()
		go func() { w.CloseWithError(c.copy(w)) }()
	}
	return c.out.Read(p)
}

func (c *copier) close() {
	if c.out != nil {
		_ = c.out.Close()
	}
}

// copy numbers the slots afresh, in the order of their first use, as a log must.
func (c *copier) copy(w io.Writer) error {
	encoder := proof.Encoder{Tight: true}
	encoder.Begin(w)
	about := proof.Whole
	slotsByPart := map[int]map[int]int{proof.Whole: {}}
	slots := slotsByPart[about]
	err := eachStep(c.ctx, c.source, func(number, part int, s *proof.Step) error {
		if !c.needed.has(number) {
			return nil
		}
		if part != about {
			encoder.Encode(&proof.Step{Op: proof.About, Part: part})
			if slotsByPart[part] == nil {
				slotsByPart[part] = map[int]int{}
			}
			about, slots = part, slotsByPart[part]
		}
		for i := range s.Hints {
			if h := &s.Hints[i]; h.Rule == proof.Clause && hasHints(s) {
				h.A = int32(slots[int(h.A)])
			}
		}
		if _, used := slots[s.Slot]; fillsSlot(s) && !used {
			slots[s.Slot] = len(slots)
		}
		s.Slot = slots[s.Slot]
		encoder.Encode(s)
		return encoder.Err()
	})
	return errors.Join(err, encoder.End())
}

func hasHints(s *proof.Step) bool { return s.Op == proof.Derive || s.Op == proof.Close }
