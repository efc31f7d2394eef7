package codec

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
)

// skips is the slow twin of scan: the library's own walk over a value.
func skips(body []byte) bool {
	r := bytes.NewReader(body)
	return msgpack.NewDecoder(r).Skip() == nil && r.Len() == 0
}

func TestScanAcceptsWhatTheLibraryWrites(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var value func(depth int) any
	value = func(depth int) any {
		size := rng.IntN(1 << rng.IntN(18))
		leaves := []any{nil, true, rng.Float64(), int64(rng.Uint64()) >> rng.IntN(64), make([]byte, size), strings.Repeat("x", size), make([]bool, size)}
		if depth == maxNesting-1 || rng.IntN(3) == 0 {
			return leaves[rng.IntN(len(leaves))]
		}
		if rng.IntN(2) == 0 {
			return []any{value(depth + 1)}
		}
		return map[string]any{"a": value(depth + 1), "b": value(depth + 1)}
	}
	for range 100 {
		body, err := Append(nil, []any{value(1)})
		if err != nil || scan(body) != nil || !skips(body) {
			t.Fatalf("%.60q: %v", body, scan(body))
		}
	}
}

func FuzzScan(f *testing.F) {
	f.Add([]byte("\x82\xa1a\x92\x01\xcd\x01\x00\xa1b\xc4\x02xy"))
	f.Fuzz(func(t *testing.T, body []byte) {
		if scan(body) == nil && !skips(body) {
			t.Fatal("the scan passed something that is not one value")
		}
	})
}
