package proof

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/sprsearch/sprsearch/spr"
)

// A file is the magic, the version, the logs end to end, the index, the size of
// the index, and a digest of all that. The index comes last so that logs of
// unknown length can be streamed in, and still be read side by side.
const (
	magic    = "SPRPROOF"
	version  = 2
	headSize = len(magic) + 1
	tailSize = 8 + sha256.Size
	maxIndex = 1 << 26
)

// A Claim says that an instance, or one part of it, has no matching that meets
// the goal or, if Objective is set, none that does and is better than Bound.
type Claim struct {
	// Part is the first project of the part, or [Whole].
	Part int
	// Tree is the split tree in preorder: a decision is followed by the subtree in
	// which it holds and then by the one in which it does not, and 0 is a leaf.
	Tree      []int64
	Objective string
	// Bound is a rank profile: the number unplaced, and then the number at each choice.
	Bound []int
}

// Write writes a proof that an instance has no matching that meets the goal. It is
// [WriteClaims] with one claim, about the whole instance.
func Write(w io.Writer, in *spr.Instance, goal string, tree []int64, logs []io.Reader) error {
	return WriteClaims(w, in, goal, []Claim{{Part: Whole, Tree: tree}}, logs)
}

// WriteClaims writes a proof of some claims, each about a different part of in.
// Each log is the pieces of one searcher, in order. They are read in turn.
func WriteClaims(w io.Writer, in *spr.Instance, goal string, claims []Claim, logs []io.Reader) error {
	digest := sha256.New()
	body := io.MultiWriter(w, digest)
	if _, err := body.Write(append([]byte(magic), version)); err != nil {
		return err
	}
	hash := in.Hash()
	index := numbers(text(hash[:], goal), len(logs))
	for _, log := range logs {
		size, err := io.Copy(body, log)
		if err != nil {
			return err
		}
		index = binary.AppendUvarint(index, uint64(size))
	}
	index = numbers(index, len(claims))
	for _, c := range claims {
		index = text(numbers(index, c.Part-Whole), c.Objective)
		index = numbers(numbers(index, len(c.Bound)), c.Bound...)
		index = numbers(index, len(c.Tree))
		for _, d := range c.Tree {
			index = binary.AppendVarint(index, d)
		}
	}
	if _, err := body.Write(binary.BigEndian.AppendUint64(index, uint64(len(index)))); err != nil {
		return err
	}
	_, err := w.Write(digest.Sum(nil))
	return err
}

func text(b []byte, s string) []byte { return append(numbers(b, len(s)), s...) }

// A File is an opened proof. Goal, Claims and Logs are as [WriteClaims] took them.
type File struct {
	Instance [sha256.Size]byte
	Goal     string
	Claims   []Claim // at least one
	Tree     []int64 // of the first claim
	Logs     []*io.SectionReader
}

// Open reads the index of a proof, and checks its digest.
func Open(r io.ReaderAt, size int64) (*File, error) {
	head, tail := make([]byte, headSize), make([]byte, tailSize)
	if n, _ := r.ReadAt(head, 0); n < headSize || string(head[:len(magic)]) != magic {
		return nil, errors.New("this is not a proof file")
	}
	format := head[len(magic)]
	if format < 1 || format > version {
		return nil, fmt.Errorf("the proof has format version %d, and this program reads up to version %d: it is damaged, or needs a newer program", format, version)
	}
	end := size - tailSize
	if end < int64(headSize) {
		return nil, errors.New("the proof is cut short")
	}
	digest := sha256.New()
	if _, err := io.Copy(digest, io.NewSectionReader(r, 0, size-sha256.Size)); err != nil {
		return nil, err
	}
	if n, _ := r.ReadAt(tail, end); n < tailSize || !bytes.Equal(tail[8:], digest.Sum(nil)) {
		return nil, errors.New("the proof is cut short or altered: its digest is wrong")
	}
	length := binary.BigEndian.Uint64(tail)
	if length < sha256.Size || length > min(maxIndex, uint64(end)-uint64(headSize)) {
		return nil, errIndex
	}
	index := make([]byte, length)
	end -= int64(length)
	if _, err := r.ReadAt(index, end); err != nil {
		return nil, err
	}
	return parseIndex(format, index, r, end)
}
