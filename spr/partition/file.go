package partition

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/sprsearch/sprsearch/spr/internal/form"
)

// Read reads a problem in JSON, and validates it. An error starts with file and
// a line number.
//
//	{"problem": "4-partition", "weights": [4, 5, 5, 5, 4, 4, 5, 6], "target": 19}
//	{"problem": "pareto-partition", "weights": [7, 5, 4, 2], "subsets": 2, "target": 10}
//	{"problem": "forall-4-partition", "weights": [4, 5, 5, 5], "target": 19, "couples": [[0, 1]]}
func Read(r io.Reader, file string) (*Problem, error) {
	f := form.Read(r, file)
	p := &Problem{Kind: Kind(f.Problem(string(Four), string(Pareto), string(ForAll)))}
	switch p.Kind {
	case Four:
		f.Only("weights", "target")
	case Pareto:
		f.Only("weights", "subsets", "target")
		p.Subsets = f.Get("subsets").Int()
	case ForAll:
		f.Only("weights", "target", "couples")
		for i, couple := range f.Get("couples").List(MaxWeights) {
			p.Couples = append(p.Couples, [2]int{})
			couple.Ints(p.Couples[i][:])
		}
	}
	for _, w := range f.Get("weights").List(MaxWeights) {
		p.Weights = append(p.Weights, w.Big())
	}
	p.Target = f.Get("target").Big()
	if bad := p.fault(); bad != nil && f.Err() == nil {
		at := f.Get(bad.key)
		if bad.entry != wholeKey {
			at = at.List(MaxWeights)[bad.entry]
		}
		at.Fault("%s", bad.text)
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	return p, nil
}

// WriteJSON writes a valid p as [Read] reads it.
func (p *Problem) WriteJSON(w io.Writer) error {
	if err := p.Validate(); err != nil {
		return err
	}
	b := fmt.Appendf(nil, "{\n  \"problem\": %q,\n  \"weights\": [", p.Kind)
	for i, weight := range p.Weights {
		b = weight.Append(append(b, separator(i)...), 10)
	}
	b = append(b, "],\n"...)
	if p.Kind == Pareto {
		b = fmt.Appendf(b, "  \"subsets\": %d,\n", p.Subsets)
	}
	b = fmt.Appendf(b, "  \"target\": %d", p.Target)
	if p.Kind == ForAll {
		b = append(b, ",\n  \"couples\": ["...)
		for i, couple := range p.Couples {
			b = fmt.Appendf(b, "%s[%d, %d]", separator(i), couple[0], couple[1])
		}
		b = append(b, ']')
	}
	_, err := w.Write(append(b, "\n}\n"...))
	return err
}

func separator(entry int) string {
	if entry == 0 {
		return ""
	}
	return ", "
}

// binaryVersion is the first byte of an encoded problem. In version 1 the rest
// is what WriteJSON writes.
const binaryVersion = 1

// MarshalBinary returns a valid p in a form that later versions will read.
// Equal problems have equal bytes.
func (p *Problem) MarshalBinary() ([]byte, error) {
	b := bytes.NewBuffer([]byte{binaryVersion})
	if err := p.WriteJSON(b); err != nil {
		return nil, err
	}
	return b.Bytes(), nil
}

// UnmarshalBinary reads what [Problem.MarshalBinary] wrote, from any source.
func (p *Problem) UnmarshalBinary(data []byte) error {
	if len(data) == 0 || data[0] != binaryVersion {
		return errors.New("the partition problem is not in an encoding that this program reads; upgrade it")
	}
	read, err := Read(bytes.NewReader(data[1:]), "partition problem")
	if err == nil {
		*p = *read
	}
	return err
}
