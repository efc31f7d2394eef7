package codec

import (
	"errors"

	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// What one message may hold. The decoder makes room for an array before it reads
// it, so these bound its memory as well as its stack.
const (
	maxNesting = 8
	maxValues  = 1 << 23
)

var errShort = errors.New("it is cut short")

// scan checks that body is exactly one msgpack value of bounded size and depth,
// with every declared length present. The msgpack library trusts declared
// lengths, and eight bytes can make it ask for 64 GiB.
func scan(body []byte) error {
	var left [maxNesting + 1]uint64 // values still to come, at each depth
	left[0] = 1
	depth, values := 0, uint64(1)
	for {
		for left[depth] == 0 {
			depth--
			if depth < 0 {
				if len(body) > 0 {
					return errors.New("it has bytes after its end")
				}
				return nil
			}
		}
		left[depth]--
		size, children, err := header(body)
		if err != nil {
			return err
		}
		if size+children > uint64(len(body)) {
			return errShort
		}
		body = body[size:]
		if children == 0 {
			continue
		}
		values += children
		if values > maxValues {
			return errors.New("it holds too many values")
		}
		depth++
		if depth > maxNesting {
			return errors.New("it is nested too deeply")
		}
		left[depth] = children
	}
}

// header returns the bytes that the first value takes, not counting the values
// inside it, and how many of those there are.
func header(b []byte) (size, children uint64, err error) {
	if len(b) == 0 {
		return 0, 0, errShort
	}
	var width, perItem uint64 // of the length that follows; the values that it counts
	switch c := b[0]; {
	case msgpcode.IsFixedNum(c), c == msgpcode.Nil, c == msgpcode.True, c == msgpcode.False:
		return 1, 0, nil
	case msgpcode.IsFixedString(c):
		return 1 + uint64(c&msgpcode.FixedStrMask), 0, nil
	case msgpcode.IsFixedArray(c):
		return 1, uint64(c & msgpcode.FixedArrayMask), nil
	case msgpcode.IsFixedMap(c):
		return 1, 2 * uint64(c&msgpcode.FixedMapMask), nil
	case c >= msgpcode.Uint8 && c <= msgpcode.Int64:
		return 1 + 1<<((c-msgpcode.Uint8)%4), 0, nil
	case c == msgpcode.Double:
		return 9, 0, nil
	case c >= msgpcode.Bin8 && c <= msgpcode.Bin32:
		width = 1 << (c - msgpcode.Bin8)
	case c >= msgpcode.Str8 && c <= msgpcode.Str32:
		width = 1 << (c - msgpcode.Str8)
	case c == msgpcode.Array16, c == msgpcode.Array32:
		width, perItem = 2<<(c-msgpcode.Array16), 1
	case c == msgpcode.Map16:
		width, perItem = 2, 2
	default:
		return 0, 0, errors.New("it holds a kind of value that no message has")
	}
	if uint64(len(b)) <= width {
		return 0, 0, errShort
	}
	var length uint64
	for _, digit := range b[1 : 1+width] {
		length = length<<8 | uint64(digit)
	}
	if perItem == 0 {
		return 1 + width + length, 0, nil
	}
	return 1 + width, perItem * length, nil
}
