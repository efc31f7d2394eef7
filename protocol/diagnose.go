package protocol

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/internal/streams"
)

// remedies has the errors of JetStream that come from a setting, and so will not pass.
var remedies = map[jetstream.ErrorCode]string{
	streams.TooManyStreams:   "raise the account's max_streams, since a cluster needs 5",
	streams.MaxBytesRequired: "under the account's max_bytes_required, give the stream a max_bytes",
	streams.StreamTooLarge:   "raise the account's disk_max_stream_bytes or memory_max_stream_bytes",
	streams.NotClustered:     "the server is not part of a cluster, so it can hold only one replica; leave out --replicas",
	streams.NoTier:           "the account has no limits for so many replicas; set --replicas to a tier that it has",
	streams.SubjectsOverlap:  "another stream of the account takes subjects under spr. or $O.spr-; use an account of its own",
	streams.MessageTooLarge:  "raise the stream's max_msg_size to the server's max_payload",
	streams.Sealed:           "the stream is sealed; use another account",
	streams.RollupFailed:     "the stream must have allow_rollup_hdrs",
	streams.InvalidConfig:    "the server refuses a stream's settings",
}

// diagnose adds to a try's error whatever an operator can do about it, and says
// whether it is final or may pass.
func (c *Conn) diagnose(err error) (explained error, final bool) {
	code := streams.Code(err)
	switch {
	case remedies[code] != "":
		return fmt.Errorf("%w: %s (%w)", ErrUnsuitable, remedies[code], err), true
	case errors.Is(err, nats.ErrMaxPayload):
		return fmt.Errorf("%w: raise the server's max_payload (%w)", ErrUnsuitable, err), true
	case isFull(err):
		return fmt.Errorf("%w: %s (%w)", ErrFull, remedyForFull(err), err), true
	case code == streams.TooManyConsumers:
		return fmt.Errorf("%w; raise the account's max_consumers, since each worker needs one on each stream", err), false
	case code == streams.NoPeers:
		return fmt.Errorf("%w; start the other NATS servers, or lower --replicas", err), false
	case streams.Absent(err), lacksStream(err):
		return fmt.Errorf("%w%s", err, c.domainHint(err)), false
	}
	return err, false
}

func isFull(err error) bool {
	switch streams.Code(err) {
	case streams.AccountFull, streams.ServerFull, streams.MemoryFull, streams.StorageFull:
		return true
	case streams.StoreFailed:
		return !strings.Contains(err.Error(), "closed") // as when the server is stopping
	case streams.CreateFailed, streams.UpdateFailed:
		api, _ := errors.AsType[*jetstream.APIError](err)
		return strings.Contains(api.Description, "stor") || strings.Contains(api.Description, "space")
	}
	return false
}

func remedyForFull(err error) string {
	switch code := streams.Code(err); {
	case code == streams.AccountFull:
		return "remove finished jobs, or raise the account's max_file or max_mem"
	case code == streams.StorageFull:
		return "remove finished jobs, or raise the account's max_file or the server's max_file_store"
	case code == streams.MemoryFull:
		return "raise the account's max_mem or the server's max_memory_store"
	case strings.Contains(err.Error(), "maximum bytes"):
		return "remove finished jobs, or raise the stream's max_bytes"
	}
	return "remove finished jobs, free some disk space, or raise the server's max_file_store"
}

// lacksStream reports whether JetStream answered, but has not a cluster's streams.
func lacksStream(err error) bool {
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrBucketNotFound)
}

func (c *Conn) domainHint(err error) string {
	switch own := c.nc.ConnectedDomain(); {
	case c.domain != "":
		return fmt.Sprintf("; is --js-domain %s right, and its hub connected?", c.domain)
	case own != "":
		return fmt.Sprintf("; this server's JetStream domain is %q, so if it is a leaf node, name the hub's with --js-domain", own)
	case streams.Absent(err):
		return "; if this server is a leaf node, name the hub's JetStream domain with --js-domain"
	}
	return ""
}
