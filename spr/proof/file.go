package proof

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A file is the magic, the version, the logs end to end, the index, the size of
// the index, and a digest of all that. The index comes last so that logs of
// unknown length can be streamed in, and still be read side by side.
const (
	magic    = "SPRPROOF"
	version  = 1
	headSize = len(magic) + 1
	tailSize = 8 + sha256.Size
	maxIndex = 1 << 26
)

// Write writes a proof that an instance has no matching that meets the goal.
//
// tree is the split tree in preorder: a decision is followed by the subtree in
// which it holds and then by the one in which it does not, and 0 is a leaf.
// Each log is the pieces of one searcher, in order. They are read in turn.
func Write(w io.Writer, in *spr.Instance, goal string, tree []int64, logs []io.Reader) error {
	digest := sha256.New()
	body := io.MultiWriter(w, digest)
	if _, err := body.Write(append([]byte(magic), version)); err != nil {
		return err
	}
	hash := in.Hash()
	index := numbers(append(numbers(hash[:], len(goal)), goal...), len(logs))
	for _, log := range logs {
		size, err := io.Copy(body, log)
		if err != nil {
			return err
		}
		index = binary.AppendUvarint(index, uint64(size))
	}
	for _, d := range tree {
		index = binary.AppendVarint(index, d)
	}
	if _, err := body.Write(binary.BigEndian.AppendUint64(index, uint64(len(index)))); err != nil {
		return err
	}
	_, err := w.Write(digest.Sum(nil))
	return err
}

// A File is an opened proof. Goal, Tree and Logs are as [Write] took them.
type File struct {
	Instance [sha256.Size]byte
	Goal     string
	Tree     []int64
	Logs     []*io.SectionReader
}

// Open reads the index of a proof, and checks its digest.
func Open(r io.ReaderAt, size int64) (*File, error) {
	head, tail := make([]byte, headSize), make([]byte, tailSize)
	if n, _ := r.ReadAt(head, 0); n < headSize || string(head[:len(magic)]) != magic {
		return nil, errors.New("this is not a proof file")
	}
	if v := head[len(magic)]; v != version {
		return nil, fmt.Errorf("the proof has format version %d, and this program reads version %d: it is damaged, or needs a newer program", v, version)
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
	return parseIndex(index, r, end)
}

var errIndex = errors.New("the proof's index is malformed")

// parseIndex reads an index whose logs must fill r from the head to end.
func parseIndex(index []byte, r io.ReaderAt, end int64) (*File, error) {
	f := &File{Instance: [sha256.Size]byte(index)}
	rest := bytes.NewBuffer(index[sha256.Size:])
	length, err := binary.ReadUvarint(rest)
	if err != nil || length > 64 {
		return nil, errIndex
	}
	f.Goal = string(rest.Next(int(length)))
	logs, err := binary.ReadUvarint(rest)
	if err != nil || logs > 1<<20 {
		return nil, errIndex
	}
	at := int64(headSize)
	for range logs {
		size, err := binary.ReadUvarint(rest)
		if err != nil || size > uint64(end-at) {
			return nil, errIndex
		}
		f.Logs = append(f.Logs, io.NewSectionReader(r, at, int64(size)))
		at += int64(size)
	}
	if at != end {
		return nil, errIndex
	}
	for f.Tree = slices.Grow(f.Tree, rest.Len()/3); rest.Len() > 0; {
		d, err := binary.ReadVarint(rest)
		if err != nil || len(f.Tree) == maxIndex/4 {
			return nil, errIndex
		}
		f.Tree = append(f.Tree, d)
	}
	return f, nil
}
