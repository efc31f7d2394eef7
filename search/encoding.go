package search

import (
	"encoding"
	"encoding/binary"
	"errors"
	"fmt"
)

// questionVersion is the first byte of an encoded question. In version 1 the
// rest is fields in ascending order of tag, each a tag byte, a varint length
// and that many bytes. A field at its zero value is left out, so that adding a
// field leaves the bytes of every earlier question as they were.
const questionVersion = 1

// A field is one part of a question's encoding.
type field struct {
	tag    byte
	set    bool
	encode func() ([]byte, error)
	decode func([]byte) error
}

// fields lists the parts of q in ascending order of tag. Coordinators store
// questions, so a tag keeps its meaning for ever.
func (q *Question) fields() []field {
	return []field{
		textField(1, &q.Kind),
		binaryField(2, &q.Instance),
		flagField(3, &q.All),
		flagField(4, &q.Proof),
		numberField(5, &q.Seed),
		listField(6, &q.Solution.Matching),
		listField(7, &q.Solution.Allocation),
		textField(8, &q.Property),
		binaryField(10, &q.Partition),
		textField(11, &q.Best),
		numberField(12, &q.Max),
	}
}

// MarshalBinary returns q in a compact form that later versions will read.
// Equal questions have equal bytes, so a digest of them identifies a job.
func (q Question) MarshalBinary() ([]byte, error) {
	b := []byte{questionVersion}
	for _, f := range q.fields() {
		if !f.set {
			continue
		}
		body, err := f.encode()
		if err != nil {
			return nil, err
		}
		b = binary.AppendUvarint(append(b, f.tag), uint64(len(body)))
		b = append(b, body...)
	}
	return b, nil
}

// UnmarshalBinary reads what [Question.MarshalBinary] wrote. The data need not
// be trusted, and takes memory in proportion to its length. Whether the fields
// make sense together is for [Question.Prepare] to say.
func (q *Question) UnmarshalBinary(data []byte) error {
	if len(data) == 0 {
		return errors.New("the encoded question is empty")
	}
	if data[0] != questionVersion {
		return fmt.Errorf("the question is encoded in version %d and this program reads version %d; upgrade it", data[0], questionVersion)
	}
	var read Question
	rest := data[1:]
	for _, f := range read.fields() {
		if len(rest) == 0 || rest[0] != f.tag {
			continue
		}
		length, size := binary.Uvarint(rest[1:])
		if size <= 0 || length > uint64(len(rest)-1-size) {
			return fmt.Errorf("field %d of the encoded question is cut short", f.tag)
		}
		rest = rest[1+size:]
		if err := f.decode(rest[:length]); err != nil {
			return fmt.Errorf("field %d of the encoded question: %w", f.tag, err)
		}
		rest = rest[length:]
	}
	// Skipping a field would answer another question than the one that was asked.
	if len(rest) > 0 {
		return fmt.Errorf("the question has a field %d that this program does not know; upgrade it", rest[0])
	}
	*q = read
	return nil
}

func textField[T ~string](tag byte, v *T) field {
	return field{tag, *v != "",
		func() ([]byte, error) { return []byte(*v), nil },
		func(b []byte) error { *v = T(b); return nil }}
}

func flagField(tag byte, v *bool) field {
	return field{tag, *v,
		func() ([]byte, error) { return nil, nil },
		func(b []byte) error {
			*v = true
			if len(b) > 0 {
				return errors.New("a flag has a value")
			}
			return nil
		}}
}

func numberField(tag byte, v *uint64) field {
	return field{tag, *v != 0,
		func() ([]byte, error) { return binary.AppendUvarint(nil, *v), nil },
		func(b []byte) error {
			n, size := binary.Uvarint(b)
			*v = n
			if size <= 0 || size != len(b) {
				return errors.New("malformed number")
			}
			return nil
		}}
}

// listField holds a list such as a matching, and tells nil from empty.
func listField[T ~[]int](tag byte, v *T) field {
	return field{tag, *v != nil,
		func() (b []byte, _ error) {
			for _, x := range *v {
				b = binary.AppendVarint(b, int64(x))
			}
			return b, nil
		},
		func(b []byte) error {
			for *v = (T{}); len(b) > 0; {
				x, size := binary.Varint(b)
				if size <= 0 || x != int64(int(x)) {
					return errors.New("malformed list")
				}
				*v, b = append(*v, int(x)), b[size:]
			}
			return nil
		}}
}

// binaryField holds a pointer to something with an encoding of its own.
func binaryField[T any, P interface {
	*T
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}](tag byte, v *P) field {
	return field{tag, *v != nil,
		func() ([]byte, error) { return (*v).MarshalBinary() },
		func(b []byte) error { *v = new(T); return (*v).UnmarshalBinary(b) }}
}
