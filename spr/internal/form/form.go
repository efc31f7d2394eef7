// Package form reads the small JSON files that state a problem on numbers: one
// object, whose "problem" says which other keys it has.
package form

import (
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/jsonscan"
	"github.com/sprsearch/sprsearch/spr/internal/names"
)

// The limits on a file and on a number in it.
const (
	MaxSize   = 4 << 20
	MaxDigits = 300
)

// A Form is a file whose syntax is right. It keeps the first fault that is found
// in it, and from then on its values read as zero or empty.
type Form struct {
	file, text string
	keys       []string
	offsets    map[string]int
	err        error
}

// A Value is one value of a form, with the words that messages call it by.
type Value struct {
	form   *Form
	what   string
	offset int
}

// Read reads a form. Faults, of reading too, come out of [Form.Err].
func Read(r io.Reader, file string) *Form {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	f := &Form{file: file, text: strings.TrimPrefix(string(data), "\uFEFF"), offsets: map[string]int{}}
	if err != nil {
		f.err = fmt.Errorf("%s: %w", file, err)
	} else if len(data) > MaxSize {
		f.err = fmt.Errorf("%s: the file is larger than %d MiB, which is the limit", file, MaxSize>>20)
	}
	s := jsonscan.New(f.text, 0)
	if start := s.Offset(); f.err != nil || s.Next() != jsonscan.Object {
		f.fault(start, `expected a JSON object that starts like {"problem": ..., with nothing before it`)
		return f
	}
	for key, at := range s.Members() {
		if _, twice := f.offsets[key]; twice {
			f.fault(at, "key %s appears twice; keep one", names.Quote(key))
		}
		f.keys, f.offsets[key] = append(f.keys, key), s.Offset()
		s.Skip()
	}
	s.End()
	if cause, at := s.Err(); cause != "" {
		f.fault(at, "%s", cause)
	}
	return f
}

// Err returns the first fault, after the file and line.
func (f *Form) Err() error { return f.err }

func (f *Form) fault(offset int, format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf("%s:%d: %s", f.file, 1+strings.Count(f.text[:offset], "\n"), fmt.Sprintf(format, args...))
	}
}

// Problem returns the value of "problem", which must be one of those known.
func (f *Form) Problem(known ...string) string {
	v := f.Get("problem")
	if !v.is(jsonscan.String) {
		return ""
	}
	name := v.scanner().Text()
	if !slices.Contains(known, name) {
		v.Fault("the problem must be %s, not %s%s", strings.Join(known, " or "), names.Quote(name), names.IndexOf(known...).Hint(name))
	}
	return name
}

// Only makes a fault of any key but "problem" and those given.
func (f *Form) Only(known ...string) {
	for _, key := range f.keys {
		if f.err == nil && key != "problem" && !slices.Contains(known, key) {
			hint := names.IndexOf(known...).Hint(key)
			if hint == "" {
				hint = "; this problem has " + strings.Join(known, ", ")
			}
			f.fault(f.offsets[key], "unknown key %s%s", names.Quote(key), hint)
		}
	}
}

// Has reports whether the form has a key.
func (f *Form) Has(key string) bool { return slices.Contains(f.keys, key) }

// Get returns the value of a key that the form must have.
func (f *Form) Get(key string) Value {
	if !f.Has(key) {
		f.fault(0, "the key %q is missing", key)
	}
	return Value{f, key, f.offsets[key]}
}

// Fault notes a fault on the line of v.
func (v Value) Fault(format string, args ...any) { v.form.fault(v.offset, format, args...) }

func (v Value) scanner() *jsonscan.Scanner { return jsonscan.New(v.form.text, v.offset) }

func (v Value) is(want jsonscan.Kind) bool {
	if v.form.err == nil && v.scanner().Next() != want {
		v.Fault("%s must be %s, not %s", v.what, want, v.scanner().Next())
	}
	return v.form.err == nil
}

// List returns the entries of a list that may have most of them.
func (v Value) List(most int) (entries []Value) {
	if !v.is(jsonscan.List) {
		return nil
	}
	s := v.scanner()
	for i := range s.Items() {
		if i == most {
			v.Fault("%s has more than %d entries, which is the limit", v.what, most)
			return nil
		}
		entries = append(entries, Value{v.form, v.what + "[" + strconv.Itoa(i) + "]", s.Offset()})
		s.Skip()
	}
	return entries
}

// Ints fills into from a list of exactly that many whole numbers.
func (v Value) Ints(into []int) {
	entries := v.List(MaxSize)
	if len(entries) != len(into) {
		v.Fault("%s must hold %d numbers, not %d", v.what, len(into), len(entries))
		return
	}
	for i, entry := range entries {
		into[i] = entry.Int()
	}
}

// Int returns a whole number that fits 32 bits.
func (v Value) Int() int {
	n := v.Big()
	if n.BitLen() > 31 {
		v.Fault("%s is too large", v.what)
		return 0
	}
	return int(n.Int64())
}

// Big returns a whole number. It may be in quotes, which is how programs that
// would round it have to write it.
func (v Value) Big() *big.Int {
	var text string
	s := v.scanner()
	quoted := s.Next() == jsonscan.String
	if quoted {
		text = s.Text()
	} else if v.is(jsonscan.Number) {
		text = s.Number()
	}
	if len(text) > MaxDigits {
		v.Fault("%s has more than %d digits, which is the limit", v.what, MaxDigits)
	}
	if v.form.err != nil {
		return new(big.Int)
	}
	if n, ok := new(big.Int).SetString(text, 10); ok {
		return n
	}
	// A point or an exponent is the mark of floating point, which is exact only up to 2^53.
	if x, err := strconv.ParseFloat(text, 64); err == nil && !quoted {
		if max(x, -x) >= 1<<53 {
			v.Fault("%s is %s, which may have been rounded; write all its digits", v.what, names.Quote(text))
		} else if exact, ok := new(big.Rat).SetString(text); ok && exact.IsInt() {
			return exact.Num()
		}
	}
	v.Fault("%s must be a whole number, not %s", v.what, names.Quote(text))
	return new(big.Int)
}
