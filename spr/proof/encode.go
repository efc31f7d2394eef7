package proof

import (
	"encoding/binary"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// The compression of a piece refers back this far as a rule, and at most this far.
const (
	window    = 1 << 20
	maxWindow = 8 << 20
)

// An Encoder writes the pieces of a log. Its zero value is ready for Begin.
type Encoder struct {
	// Tight asks for smaller pieces, which take several times as long to write.
	Tight bool

	frame *zstd.Encoder // from Begin to End
	buf   []byte
	err   error
}

// idle holds the compressors that are between pieces, by whether they are tight. Each
// takes megabytes, and a searcher may have an Encoder for each of many parts.
var idle [2]sync.Pool

// Begin starts a piece on w.
func (e *Encoder) Begin(w io.Writer) {
	e.buf = e.buf[:0]
	if e.frame == nil {
		e.frame, _ = idle[bit(e.Tight)].Get().(*zstd.Encoder)
	}
	if e.frame != nil {
		e.frame.Reset(w)
		return
	}
	level, reach := zstd.SpeedDefault, window
	if e.Tight {
		level, reach = zstd.SpeedBestCompression, maxWindow
	}
	e.frame, e.err = zstd.NewWriter(w, zstd.WithEncoderLevel(level), zstd.WithWindowSize(reach),
		zstd.WithEncoderConcurrency(1), zstd.WithAllLitEntropyCompression(true))
}

// End completes the piece, and returns the first error in writing it.
func (e *Encoder) End() error {
	if e.frame == nil {
		return e.err
	}
	e.flush()
	if e.err == nil {
		e.err = e.frame.Close()
	}
	e.frame.Reset(nil)
	idle[bit(e.Tight)].Put(e.frame)
	e.frame = nil
	return e.err
}

// Err returns the first error in writing, so that a search can stop early.
func (e *Encoder) Err() error { return e.err }

func (e *Encoder) flush() {
	if e.err == nil {
		_, e.err = e.frame.Write(e.buf)
	}
	e.buf = e.buf[:0]
}

// Encode appends a step to the piece.
func (e *Encoder) Encode(s *Step) {
	b := e.buf
	switch s.Op {
	case DeclareEdge:
		b = numbers(b, codeEdge, s.From, s.To)
	case DeclarePath:
		b = numbers(b, codePath, s.Capacity, s.From, s.To)
	case DeclareCount:
		b = numbers(b, codeCount, s.Capacity, s.From, s.To)
	case DeclareRelay:
		b = numbers(b, codeRelay, s.From, s.To)
	case Derive:
		b = hints(literals(numbers(b, codeDerive, s.Slot), s.Literals), s.Hints)
	case Forbid:
		b = exchange(literals(numbers(b, codeForbid, s.Slot), s.Literals), &s.Exchange)
	case Close:
		b = hints(literals(numbers(b, codeClose), s.Literals), s.Hints)
	case About:
		b = numbers(b, codeAbout, s.Part-Whole)
	case Export:
		if len(s.Literals) == 1 {
			b = literal(numbers(b, codeExportFact), s.Literals[0])
		} else {
			b = numbers(b, codeExport, s.Slot)
		}
	case Import:
		b = literals(numbers(b, codeImport, s.Round, s.Slot), s.Literals)
	default:
		b = numbers(b, 0) // which no decoder accepts
	}
	e.buf = b
	if len(b) >= 1<<16 {
		e.flush()
	}
}

// WriteAbout writes an About step as a frame of its own, which may go ahead of
// what an [Encoder] writes for that part.
func WriteAbout(w io.Writer, part int) error {
	step := numbers(nil, codeAbout, part-Whole)
	size := byte(len(step))
	// Zstandard's magic; a single segment of this size; its last block, not compressed.
	head := []byte{0x28, 0xb5, 0x2f, 0xfd, 0x20, size, size<<3 | 1, 0, 0}
	_, err := w.Write(append(head, step...))
	return err
}

func numbers(b []byte, list ...int) []byte {
	for _, n := range list {
		b = binary.AppendUvarint(b, uint64(n))
	}
	return b
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func literal(b []byte, l Literal) []byte {
	b = binary.AppendUvarint(b, uint64(int(l.Var)<<2|bit(l.Below)<<1|bit(l.Bound != 1)))
	if l.Bound != 1 {
		b = binary.AppendUvarint(b, uint64(l.Bound))
	}
	return b
}

func literals(b []byte, list []Literal) []byte {
	b = numbers(b, len(list))
	for _, l := range list {
		b = literal(b, l)
	}
	return b
}

func hints(b []byte, list []Hint) []byte {
	b = numbers(b, len(list))
	for i := range list {
		h := &list[i]
		if h.Rule < ruleMask {
			b = binary.AppendUvarint(b, uint64(h.A)<<ruleBits|uint64(h.Rule))
			if h.Rule == Chain {
				b = numbers(b, int(h.B), int(h.C))
			}
		} else {
			b = numbers(b, int(h.Rule)<<ruleBits|ruleMask)
			if int(h.Rule) < len(arguments) {
				b = numbers(b, []int{int(h.A), int(h.B), int(h.C)}[:arguments[h.Rule]]...)
			}
		}
		if h.Rule.Spelt() && i < len(list)-1 {
			b = literal(b, h.Implied)
		}
	}
	return b
}

func exchange(b []byte, x *Exchange) []byte {
	b = numbers(b, int(x.Gain), x.Project, bit(x.Afresh))
	for _, moves := range [][]Move{x.Students, x.Resources} {
		b = numbers(b, len(moves))
		for _, m := range moves {
			b = numbers(b, m.Who, m.From, m.To)
		}
	}
	for _, vars := range [][]Var{x.Edges, x.Paths} {
		b = numbers(b, len(vars))
		for _, v := range vars {
			b = numbers(b, int(v))
		}
	}
	return b
}
