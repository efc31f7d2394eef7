package protocol

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// list returns the objects of a bucket. It may miss some, as on a lagging replica.
//
// The library's List waits for a last message, which never comes if that is purged
// meanwhile. This one asks the server whether there is more whenever it falls silent.
func (c *Conn) list(ctx context.Context, bucket string) ([]*jetstream.ObjectInfo, error) {
	if _, err := c.bucket(ctx, bucket); err != nil {
		return nil, err
	}
	consumer, err := c.js.CreateConsumer(ctx, "OBJ_"+bucket, jetstream.ConsumerConfig{
		FilterSubject: "$O." + bucket + ".M.>", AckPolicy: jetstream.AckNonePolicy, InactiveThreshold: time.Minute, MemoryStorage: true, Replicas: 1,
	})
	if err != nil {
		return nil, err
	}
	defer func() { _ = c.js.DeleteConsumer(ctx, "OBJ_"+bucket, consumer.CachedInfo().Name) }() // an account may allow few
	pending := consumer.CachedInfo().NumPending
	messages, err := consumer.Messages()
	if err != nil {
		return nil, err
	}
	defer messages.Stop()
	var objects []*jetstream.ObjectInfo
	var received uint64
	for pending > 0 && ctx.Err() == nil {
		m, err := messages.Next(jetstream.NextMaxWait(retryPause))
		if errors.Is(err, nats.ErrTimeout) {
			info, err := consumer.Info(ctx)
			if err != nil {
				return nil, err
			}
			// What it has sent may still be on its way.
			pending = info.NumPending + info.Delivered.Consumer - received
			continue
		}
		if err != nil {
			return nil, err
		}
		meta, err := m.Metadata()
		if err != nil {
			return nil, err
		}
		pending, received = meta.NumPending, meta.Sequence.Consumer
		object := new(jetstream.ObjectInfo)
		if json.Unmarshal(m.Data(), object) == nil && !object.Deleted {
			object.ModTime = meta.Timestamp
			objects = append(objects, object)
		}
	}
	return objects, ctx.Err()
}

// QuestionBytes returns the size of each job's stored question.
func (c *Conn) QuestionBytes(ctx context.Context) (map[string]int64, error) {
	return c.bytesByJob(ctx, bucketQuestions)
}

// PieceBytes returns the size of each job's stored pieces of proof.
func (c *Conn) PieceBytes(ctx context.Context) (map[string]int64, error) {
	return c.bytesByJob(ctx, bucketPieces)
}

func (c *Conn) bytesByJob(ctx context.Context, bucket string) (map[string]int64, error) {
	objects, err := c.list(ctx, bucket)
	bytes := map[string]int64{}
	for _, o := range objects {
		job, _, _ := strings.Cut(o.Name, ".")
		bytes[job] += int64(o.Size)
	}
	return bytes, err
}
