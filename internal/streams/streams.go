// Package streams makes a cluster's JetStream streams within an account's limits, and
// changes their replicas. It alters nothing else of a stream that is there, so an
// operator may make or tune one by hand.
package streams

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The streams that only coordinators use. A new stream gets as many replicas as the ledger has.
const (
	Ledger      = "SPR_LEDGER"
	LeaseBucket = "spr-lead"
	Lease       = "KV_" + LeaseBucket
)

// The codes of JetStream's errors that the client library does not name.
const (
	AccountFull      jetstream.ErrorCode = 10002
	NoPeers          jetstream.ErrorCode = 10005
	ServerFull       jetstream.ErrorCode = 10023
	TooManyConsumers jetstream.ErrorCode = 10026
	TooManyStreams   jetstream.ErrorCode = 10027
	MemoryFull       jetstream.ErrorCode = 10028
	StorageFull      jetstream.ErrorCode = 10047
	CreateFailed     jetstream.ErrorCode = 10049
	InvalidConfig    jetstream.ErrorCode = 10052
	MessageTooLarge  jetstream.ErrorCode = 10054
	SubjectsOverlap  jetstream.ErrorCode = 10065
	UpdateFailed     jetstream.ErrorCode = 10069
	NotClustered     jetstream.ErrorCode = 10074
	StoreFailed      jetstream.ErrorCode = 10077
	Sealed           jetstream.ErrorCode = 10109
	RollupFailed     jetstream.ErrorCode = 10111
	MaxBytesRequired jetstream.ErrorCode = 10113
	NoTier           jetstream.ErrorCode = 10120
	StreamTooLarge   jetstream.ErrorCode = 10122
)

// Code returns the code of a JetStream error, or 0 if err is none.
func Code(err error) jetstream.ErrorCode {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode
	}
	return 0
}

// Absent reports whether no JetStream would take a request. That is so for good on a
// server or an account without one, and for a moment on a server that is stopping.
func Absent(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount)
}

// The bounds on the room that is shared out where every stream must state its size.
const (
	leastBytes = 16 << 10
	mostBytes  = 256 << 30
)

// A Spec describes a stream.
type Spec struct {
	Name string
	// Replicas is how many it gets if there is no ledger to follow; 0 is 3 where the
	// servers and the account allow that, or else 1.
	Replicas int
	// Volatile streams go in memory, unless the account has none to spare.
	Volatile bool
	// If the account wants a size stated, the stream takes this Share of the room that
	// is left, but no more than MaxBytes if that is set.
	Share    float64
	MaxBytes int64
	// Create makes the stream.
	Create func(context.Context, Fit) error
}

// A Fit holds the settings of a stream that depend on the account.
type Fit struct {
	Storage  jetstream.StorageType
	Replicas int
	MaxBytes int64 // 0 is no bound
}

// Open returns a stream, and first makes it if it is missing.
func Open(ctx context.Context, js jetstream.JetStream, spec Spec) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, spec.Name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	if err := create(ctx, js, spec); err != nil {
		return nil, fmt.Errorf("cannot make the stream %s: %w", spec.Name, err)
	}
	return js.Stream(ctx, spec.Name)
}

// create tries the best settings first, and gives way where the server refuses them.
func create(ctx context.Context, js jetstream.JetStream, spec Spec) error {
	account, err := js.AccountInfo(ctx)
	if err != nil {
		return err
	}
	ledger, err := js.Stream(ctx, Ledger)
	if err == nil {
		spec.Replicas = ledger.CachedInfo().Config.Replicas
	} else if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	fit := Fit{Storage: jetstream.FileStorage, Replicas: cmp.Or(spec.Replicas, 3)}
	if spec.Volatile {
		fit.Storage = jetstream.MemoryStorage
	}
	for {
		err := createSized(ctx, js, spec, fit, account)
		switch code := Code(err); {
		case (code == NotClustered || code == NoTier) && spec.Replicas == 0 && fit.Replicas > 1:
			fit.Replicas = 1
		case (lacksRoom(err) || code == NoPeers) && fit.Storage == jetstream.MemoryStorage:
			fit.Storage = jetstream.FileStorage
		default:
			return err
		}
	}
}

func lacksRoom(err error) bool {
	return slices.Contains([]jetstream.ErrorCode{AccountFull, ServerFull, MemoryFull, StorageFull}, Code(err))
}

func createSized(ctx context.Context, js jetstream.JetStream, spec Spec, fit Fit, account *jetstream.AccountInfo) error {
	tier, copies := account.Tier, int64(fit.Replicas)
	if t, ok := account.Tiers[fmt.Sprint("R", fit.Replicas)]; ok {
		tier, copies = t, 1 // a tier's limits are for one replica
	}
	limit, taken, largest, full := tier.Limits.MaxStore, max(tier.Store, tier.ReservedStore), tier.Limits.StoreMaxStreamBytes, StorageFull
	if fit.Storage == jetstream.MemoryStorage {
		limit, taken, largest, full = tier.Limits.MaxMemory, max(tier.Memory, tier.ReservedMemory), tier.Limits.MemoryMaxStreamBytes, MemoryFull
	}
	free := int64(mostBytes)
	if limit > 0 {
		free = min(free, (limit-int64(taken))/copies)
	}
	if free < leastBytes {
		return &jetstream.APIError{Code: 500, ErrorCode: full, Description: "the account has no room left"}
	}
	if !tier.Limits.MaxBytesRequired {
		return spec.Create(ctx, fit)
	}
	share := func(room int64) int64 { return max(int64(spec.Share*float64(room)), leastBytes) }
	wanted := share(free)
	for _, bound := range []int64{largest, spec.MaxBytes} {
		if bound > 0 {
			wanted = min(wanted, bound)
		}
	}
	// The servers may have less room than the account, and do not say how much.
	for fit.MaxBytes = wanted; ; fit.MaxBytes /= 2 {
		err := spec.Create(ctx, fit)
		switch {
		case (lacksRoom(err) || Code(err) == NoPeers) && fit.MaxBytes >= 2*leastBytes:
		case err != nil || fit.MaxBytes == wanted:
			return err
		default: // that is most of their room, so leave some
			return Change(ctx, js, spec.Name, func(c *jetstream.StreamConfig) bool {
				c.MaxBytes = share(fit.MaxBytes)
				return true
			})
		}
	}
}

// Change updates a stream, if change says that it has altered the configuration. Only
// the coordinator that leads may call it on a stream that others use.
func Change(ctx context.Context, js jetstream.JetStream, name string, change func(*jetstream.StreamConfig) bool) error {
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return err
	}
	config := stream.CachedInfo().Config
	config.Metadata = map[string]string{}
	maps.Copy(config.Metadata, stream.CachedInfo().Config.Metadata)
	if !change(&config) {
		return nil
	}
	if _, err := js.UpdateStream(ctx, config); err != nil {
		return fmt.Errorf("cannot change the stream %s: %w", name, err)
	}
	return nil
}
