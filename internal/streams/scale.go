package streams

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// scalingKey marks, in its metadata, a stream whose new replicas may not be current.
// So a successor waits for them too, but not for a server that is merely down.
const scalingKey = "spr.scaling"

// settleTime is how long the replicas must stay current. A new one says that it is
// for a moment before it finds out how much it lacks.
const settleTime = 300 * time.Millisecond

// Scale gives a stream so many replicas; 0 keeps those that it has. NATS copies the
// data in the background, and until it has, the loss of one server can stall the
// stream. So Scale returns an error, and is to be called again, until every replica is
// current.
func Scale(ctx context.Context, js jetstream.JetStream, stream jetstream.Stream, replicas int) error {
	config := stream.CachedInfo().Config
	if replicas != 0 && replicas != config.Replicas {
		err := Change(ctx, js, config.Name, func(c *jetstream.StreamConfig) bool {
			c.Replicas, c.Metadata[scalingKey] = replicas, "yes"
			return true
		})
		if err != nil {
			return err
		}
	} else if config.Metadata[scalingKey] == "" {
		return nil
	}
	if err := checkCurrent(ctx, stream); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(settleTime):
	}
	if err := checkCurrent(ctx, stream); err != nil {
		return err
	}
	return Change(ctx, js, config.Name, func(c *jetstream.StreamConfig) bool {
		delete(c.Metadata, scalingKey)
		return true
	})
}

func checkCurrent(ctx context.Context, stream jetstream.Stream) error {
	info, err := stream.Info(ctx)
	if err != nil || info.Cluster == nil {
		return err
	}
	current := 0
	if info.Cluster.Leader != "" {
		current++
	}
	for _, peer := range info.Cluster.Replicas {
		if peer.Current && !peer.Offline && peer.Lag == 0 {
			current++
		}
	}
	if current != info.Config.Replicas {
		return fmt.Errorf("the stream %s is to have %d replicas, and %d are current", info.Config.Name, info.Config.Replicas, current)
	}
	return nil
}
