package proof

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// Bounds on what an index lists.
const (
	maxText      = 64
	maxLogs      = 1 << 20
	maxClaims    = 1 << 20
	maxDecisions = maxIndex / 4 // in all trees, with the leaves
)

var errIndex = errors.New("the proof's index is malformed")

// An indexReader takes numbers off an index. After a bad one, all read as 0.
type indexReader struct {
	rest      []byte
	bad       bool
	decisions int
}

// parseIndex reads an index whose logs must fill r from the head to end.
func parseIndex(format byte, index []byte, r io.ReaderAt, end int64) (*File, error) {
	x := &indexReader{rest: index[sha256.Size:]}
	f := &File{Instance: [sha256.Size]byte(index), Goal: x.text()}
	at := int64(headSize)
	for range x.length(maxLogs) {
		size := x.number(end - at)
		f.Logs = append(f.Logs, io.NewSectionReader(r, at, size))
		at += size
	}
	if format == 1 {
		f.Claims = []Claim{{Part: Whole}}
		for len(x.rest) > 0 {
			f.Claims[0].Tree = append(f.Claims[0].Tree, x.decision())
		}
	} else {
		for range x.length(maxClaims) {
			f.Claims = append(f.Claims, x.claim())
		}
	}
	if x.bad || len(x.rest) > 0 || at != end || len(f.Claims) == 0 {
		return nil, errIndex
	}
	f.Tree = f.Claims[0].Tree
	return f, nil
}

func (x *indexReader) claim() Claim {
	c := Claim{Part: int(x.number(math.MaxInt32)) + Whole, Objective: x.text()}
	for range x.length(maxList) {
		c.Bound = append(c.Bound, int(x.number(math.MaxInt32)))
	}
	for range x.length(maxDecisions) {
		c.Tree = append(c.Tree, x.decision())
	}
	return c
}

func (x *indexReader) number(most int64) int64 {
	n, size := binary.Uvarint(x.rest)
	if size <= 0 || n > uint64(most) {
		x.rest, x.bad = nil, true
		return 0
	}
	x.rest = x.rest[size:]
	return int64(n)
}

// length reads the length of a list, each of whose items takes a byte or more.
func (x *indexReader) length(most int) int {
	n := int(x.number(int64(most)))
	if n > len(x.rest) {
		x.rest, x.bad = nil, true
		return 0
	}
	return n
}

func (x *indexReader) text() string {
	n := x.length(maxText)
	s := string(x.rest[:n])
	x.rest = x.rest[n:]
	return s
}

func (x *indexReader) decision() int64 {
	d, size := binary.Varint(x.rest)
	if size <= 0 || x.decisions == maxDecisions {
		x.rest, x.bad = nil, true
		return 0
	}
	x.rest = x.rest[size:]
	x.decisions++
	return d
}
