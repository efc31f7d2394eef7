package proof

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"
)

// maxList bounds each list of a step, so that a few compressed bytes cannot
// claim much memory.
const maxList = 1 << 20

var errTooLarge = errors.New("a number is too large")

// A Decoder reads the steps of a log. It checks their form, not their sense:
// any number in a step may be out of range for the instance.
type Decoder struct {
	frames    *zstd.Decoder
	buf, rest []byte
	err       error
}

// NewDecoder reads one or more whole pieces from r.
func NewDecoder(r io.Reader) (*Decoder, error) {
	// With a concurrency of one it starts no goroutine, and needs no closing.
	frames, err := zstd.NewReader(struct{ io.Reader }{r}, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	return &Decoder{frames: frames, buf: make([]byte, 1<<16)}, err
}

// Decode reads the next step into s, reusing its lists. It returns io.EOF at
// the end of the last piece.
func (d *Decoder) Decode(s *Step) error {
	if len(d.rest) == 0 && !d.fill() {
		return d.err
	}
	switch code := d.number(); code {
	case codeEdge:
		s.Op, s.Capacity, s.From, s.To = DeclareEdge, 0, d.number(), d.number()
	case codePath:
		s.Op, s.Capacity, s.From, s.To = DeclarePath, d.number(), d.number(), d.number()
	case codeCount:
		s.Op, s.Capacity, s.From, s.To = DeclareCount, d.number(), d.number(), d.number()
	case codeRelay:
		s.Op, s.Capacity, s.From, s.To = DeclareRelay, 0, d.number(), d.number()
	case codeDerive, codeDerive1:
		s.Op, s.Slot, s.Literals = Derive, d.number(), d.literals(s.Literals[:0])
		s.Hints = d.hints(s.Hints[:0], code == codeDerive)
	case codeForbid:
		s.Op, s.Slot, s.Literals = Forbid, d.number(), d.literals(s.Literals[:0])
		d.exchange(&s.Exchange)
	case codeClose, codeClose1:
		s.Op, s.Literals = Close, d.literals(s.Literals[:0])
		s.Hints = d.hints(s.Hints[:0], code == codeClose)
	case codeAbout:
		s.Op, s.Part = About, d.number()+Whole
	case codeExport:
		s.Op, s.Slot, s.Literals = Export, d.number(), s.Literals[:0]
	case codeExportFact:
		s.Op, s.Literals = Export, append(s.Literals[:0], d.literal())
	case codeImport:
		s.Op, s.Round, s.Slot, s.Literals = Import, d.number(), d.number(), d.literals(s.Literals[:0])
	default:
		d.fail(fmt.Errorf("unknown kind of step %d", code))
	}
	if errors.Is(d.err, io.EOF) {
		d.err = io.ErrUnexpectedEOF
	}
	return d.err
}

// fail keeps the first error, after which every number reads as 0.
func (d *Decoder) fail(err error) {
	d.rest = nil
	if d.err == nil {
		d.err = err
	}
}

func (d *Decoder) fill() bool {
	for d.err == nil && len(d.rest) == 0 {
		// The decompressor repeats an error, so one that comes with data can wait.
		n, err := d.frames.Read(d.buf)
		d.rest = d.buf[:n]
		if n == 0 {
			d.err = err
		}
	}
	return d.err == nil
}

// wide reads a number of up to 35 bits.
func (d *Decoder) wide() (n int64) {
	for shift := 0; shift < 35; shift += 7 {
		if len(d.rest) == 0 && !d.fill() {
			return 0
		}
		b := d.rest[0]
		d.rest = d.rest[1:]
		n |= int64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
	d.fail(errTooLarge)
	return 0
}

// atMost returns n, and fails if it is over the limit.
func (d *Decoder) atMost(n, limit int64) int {
	if n > limit {
		d.fail(errTooLarge)
		return 0
	}
	return int(n)
}

func (d *Decoder) number() int { return d.atMost(d.wide(), math.MaxInt32) }
func (d *Decoder) length() int { return d.atMost(d.wide(), maxList) }

func (d *Decoder) literal() Literal {
	n := d.wide()
	l := Literal{Var: Var(d.atMost(n>>2, math.MaxInt32)), Bound: 1, Below: n&2 != 0}
	if n&1 != 0 {
		l.Bound = int32(d.number())
	}
	return l
}

func (d *Decoder) literals(list []Literal) []Literal {
	for n := d.length(); n > 0 && d.err == nil; n-- {
		list = append(list, d.literal())
	}
	return list
}

func (d *Decoder) hints(list []Hint, extended bool) []Hint {
	for n := d.length(); n > 0 && d.err == nil; n-- {
		head := d.wide()
		h := Hint{Rule: Rule(head & ruleMask), A: int32(d.atMost(head>>ruleBits, math.MaxInt32))}
		if extended && h.Rule == ruleMask {
			if int(h.A) >= len(arguments) {
				d.fail(fmt.Errorf("unknown rule %d", h.A))
				break
			}
			h.Rule, h.A = Rule(h.A), 0
			if arguments[h.Rule] > 0 {
				h.A = int32(d.number())
			}
		}
		if arguments[h.Rule] > 1 {
			h.B = int32(d.number())
		}
		if arguments[h.Rule] > 2 {
			h.C = int32(d.number())
		}
		if h.Rule.Spelt() && n > 1 {
			h.Implied = d.literal()
		}
		list = append(list, h)
	}
	return list
}

func (d *Decoder) exchange(x *Exchange) {
	x.Gain = Gain(d.atMost(d.wide(), int64(Listed)))
	x.Project = d.number()
	x.Afresh = d.atMost(d.wide(), 1) == 1
	x.Students, x.Resources = d.moves(x.Students[:0]), d.moves(x.Resources[:0])
	x.Edges, x.Paths = d.vars(x.Edges[:0]), d.vars(x.Paths[:0])
}

func (d *Decoder) vars(list []Var) []Var {
	for n := d.length(); n > 0 && d.err == nil; n-- {
		list = append(list, Var(d.number()))
	}
	return list
}

func (d *Decoder) moves(list []Move) []Move {
	for n := d.length(); n > 0 && d.err == nil; n-- {
		list = append(list, Move{d.number(), d.number(), d.number()})
	}
	return list
}
