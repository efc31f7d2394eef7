package journal

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"errors"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/codec"
	"github.com/sprsearch/sprsearch/protocol"
)

// A job's snapshot of nogoods is replaced every few seconds, so it is kept among its
// pieces of proof and not in the stream. Workers can write there, so it starts with an
// HMAC-SHA256 of the rest, whose key comes from the stream's salt. Then come a byte for
// its format, and the snapshot in msgpack.
const snapshotFormat = 1

func (j *Journal) sign(body []byte) []byte { return link([]byte(j.salt+" nogoods"), body) }

// StoreSnapshot replaces a run's snapshot, or deletes it if the new one has no batches.
// It may be called from any goroutine.
func (j *Journal) StoreSnapshot(ctx context.Context, snapshot ledger.Snapshot) error {
	if len(snapshot.Batches) == 0 {
		return j.conn.StoreNogoods(ctx, snapshot.Run, nil)
	}
	body, err := codec.Append([]byte{snapshotFormat}, snapshot)
	if err != nil {
		return err
	}
	return j.conn.StoreNogoods(ctx, snapshot.Run, append(j.sign(body), body...))
}

// LoadSnapshot returns a run's snapshot, or nil. It may be called from any goroutine.
func (j *Journal) LoadSnapshot(ctx context.Context, run protocol.Run) (*ledger.Snapshot, error) {
	data, err := j.conn.LoadNogoods(ctx, run)
	if err != nil || data == nil {
		return nil, err
	}
	if len(data) <= sha256.Size || !hmac.Equal(data[:sha256.Size], j.sign(data[sha256.Size:])) || data[sha256.Size] != snapshotFormat {
		return nil, errors.New("they are damaged, forged or of a later format")
	}
	snapshot := new(ledger.Snapshot)
	if err := codec.Decode(data[sha256.Size+1:], snapshot); err != nil {
		return nil, err
	}
	return snapshot, nil
}
