package journal

import (
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/codec"
)

// A batch is a byte for its format, a zero byte, and its entries in msgpack. The
// format is the ledger's own, and owes nothing to the version of the protocol.
// Each format so far only adds fields and kinds of entry, so one decoder reads all.
const batchFormat = 2

func encodeBatch(entries []ledger.Entry) ([]byte, error) {
	return codec.Append([]byte{batchFormat, 0}, entries)
}

func decodeBatch(batch []byte) (entries []ledger.Entry, err error) {
	switch {
	case len(batch) > 0 && batch[0] > batchFormat:
		return nil, fmt.Errorf("it has format %d and this program reads up to format %d: upgrade this program", batch[0], batchFormat)
	case len(batch) < 2 || batch[0] == 0 || batch[1] != 0:
		return nil, errors.New("it has no envelope")
	}
	err = codec.Decode(batch[2:], &entries)
	return entries, err
}

// fit returns how many entries go in the next batch: at least one, and well within
// the bounds on a message's bytes and values.
func fit(entries []ledger.Entry) int {
	const most, overhead = 1 << 20, 32
	size := 0
	for i, e := range entries {
		size += overhead + len(e.Finding) + len(e.Unit) + len(e.Split) + overhead*len(e.Logs)
		if i > 0 && size > most {
			return i
		}
	}
	return len(entries)
}
