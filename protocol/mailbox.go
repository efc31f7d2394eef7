package protocol

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Post puts an assignment in its slot's mailbox, without waiting to hear that it
// is there: a slot that gets nothing goes on saying that it is idle.
func (c *Conn) Post(ctx context.Context, a Assignment) error {
	data, err := c.pack(ctx, a, c.Room(), assignmentPrefix)
	if err != nil {
		return err
	}
	return c.nc.Publish(workPrefix+a.Turn.Slot.Worker+"."+strconv.FormatInt(a.Turn.Slot.Index, 10), data)
}

// Collect passes on the assignments for one worker's slots until ctx or the
// connection ends, and returns why. It calls open each time that it gains or loses
// its way to the mailboxes.
func (c *Conn) Collect(ctx context.Context, worker string, open func(bool), deliver func(Assignment)) error {
	ctx, cancel := c.Bind(ctx)
	defer cancel(nil)
	for {
		// The consumer holds no state worth keeping, so any doubt about it is
		// settled by making a new one, which delivers each slot's latest again.
		var consumer jetstream.Consumer
		err := c.Retry(ctx, "a coordinator", func(ctx context.Context) (err error) {
			consumer, err = c.js.CreateConsumer(ctx, workStream, jetstream.ConsumerConfig{
				FilterSubject:     workPrefix + worker + ".*",
				AckPolicy:         jetstream.AckNonePolicy,
				InactiveThreshold: 30 * time.Second,
				MemoryStorage:     true,
				Replicas:          1,
			})
			return err
		})
		if err != nil {
			return err
		}
		open(true)
		err = c.drain(ctx, consumer, deliver)
		open(false)
		if _, ok := errors.AsType[*VersionError](err); ok {
			return err
		}
		c.log.Debug("reopening the mailboxes", "error", err)
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

func (c *Conn) drain(ctx context.Context, consumer jetstream.Consumer, deliver func(Assignment)) error {
	ctx, cancel := c.Attempt(ctx, 0)
	defer cancel()
	if !c.nc.IsConnected() {
		return nats.ErrDisconnected
	}
	messages, err := consumer.Messages(jetstream.PullHeartbeat(2*time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		m, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		var a Assignment
		if err := c.Unpack(ctx, m.Data(), &a); err != nil {
			return err
		}
		deliver(a)
	}
}
