package streams

import (
	"context"
	"errors"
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

// Scale gives those of the named streams that exist so many replicas; 0 keeps those that
// they have. NATS copies the data in the background, and until it has, the loss of one
// server can stall a stream. So Scale returns an error, and is to be called again, until
// every replica is current.
func Scale(ctx context.Context, js jetstream.JetStream, replicas int, names ...string) error {
	var scaling []string
	for _, name := range names {
		err := Change(ctx, js, name, func(c *jetstream.StreamConfig) bool {
			differs := replicas != 0 && replicas != c.Replicas
			if differs {
				c.Replicas, c.Metadata[scalingKey] = replicas, "yes"
			}
			if c.Metadata[scalingKey] != "" {
				scaling = append(scaling, name)
			}
			return differs
		})
		if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			return err
		}
	}
	if len(scaling) == 0 {
		return nil
	}
	if err := checkCurrent(ctx, js, scaling); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(settleTime):
	}
	err := checkCurrent(ctx, js, scaling)
	for i := 0; i < len(scaling) && err == nil; i++ {
		err = Change(ctx, js, scaling[i], func(c *jetstream.StreamConfig) bool {
			delete(c.Metadata, scalingKey)
			return true
		})
	}
	return err
}

func checkCurrent(ctx context.Context, js jetstream.JetStream, names []string) error {
	for _, name := range names {
		stream, err := js.Stream(ctx, name)
		if err != nil {
			return err
		}
		info := stream.CachedInfo()
		if current := countCurrent(info.Cluster); current != info.Config.Replicas {
			return fmt.Errorf("the stream %s is to have %d replicas, and %d are current", name, info.Config.Replicas, current)
		}
	}
	return nil
}

func countCurrent(cluster *jetstream.ClusterInfo) int {
	if cluster == nil {
		return 1
	}
	if cluster.Leader == "" {
		return 0
	}
	current := 1
	for _, peer := range cluster.Replicas {
		if peer.Current && !peer.Offline && peer.Lag == 0 {
			current++
		}
	}
	return current
}
