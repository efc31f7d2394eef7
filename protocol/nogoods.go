package protocol

import (
	"context"
	"encoding/base64"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// nogoodsName is that of a blob of one segment among a run's pieces.
func nogoodsName(run Run) string { return run.Job + "." + run.Nonce + ".nogoods" }

// StoreNogoods replaces what is stored of a run's nogoods, which must be under 2 MiB.
// With no data it only deletes them. A worker could replace them too, so the data must
// show who wrote it.
func (c *Conn) StoreNogoods(ctx context.Context, run Run, data []byte) error {
	store, err := c.bucket(ctx, bucketPieces)
	if err != nil {
		return err
	}
	var outdated []string
	object := nogoodsName(run) + ".0"
	if old, err := store.GetInfo(ctx, object); err == nil && validName(old.NUID) {
		outdated = append(outdated, "C."+old.NUID)
	}
	if len(data) == 0 {
		outdated = append(outdated, "M."+base64.URLEncoding.EncodeToString([]byte(object)))
	} else if err := c.putBlob(ctx, bucketPieces, nogoodsName(run), data); err != nil {
		return err
	}
	stream, err := c.js.Stream(ctx, "OBJ_"+bucketPieces)
	for i := 0; i < len(outdated) && err == nil; i++ {
		err = stream.Purge(ctx, jetstream.WithPurgeSubject("$O."+bucketPieces+"."+outdated[i]))
	}
	return err
}

// LoadNogoods returns what [Conn.StoreNogoods] was last given, or nil. It tries once.
func (c *Conn) LoadNogoods(ctx context.Context, run Run) ([]byte, error) {
	store, err := c.bucket(ctx, bucketPieces)
	if err != nil {
		return nil, err
	}
	object, err := store.Get(ctx, nogoodsName(run)+".0")
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return readObject(ctx, object)
}
