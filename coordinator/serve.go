// Package coordinator shares questions among workers and puts their results
// together. [Serve] is the service, [Client] asks it questions, and [StartServer]
// gives it a NATS server of its own.
//
// To answer a question on one machine, use package local.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator/internal/journal"
	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/coordinator/internal/service"
	"github.com/sprsearch/sprsearch/internal/streams"
	"github.com/sprsearch/sprsearch/protocol"
)

const shortestLease = 100 * time.Millisecond

// Options adjust a coordinator. The zero value is ready to use.
type Options struct {
	// Lease is how long a silent worker keeps a unit; 0 is a minute.
	Lease time.Duration
	// Certify checks each refutation before it counts. Where a question has no rules
	// of proof, it waits for two workers to agree. Certificates are always checked.
	Certify bool
	// Replicas is how many servers hold the data; 0 keeps what a store has, and gives
	// a new one 3 in a cluster, or else 1.
	Replicas int
	// Monitor, if set, serves a status page at /, Prometheus metrics at /metrics and
	// health at /healthz. Serve closes it.
	Monitor net.Listener
	// CertifyMemory bounds, in bytes, what Certify keeps of the workers' logs between
	// their reports; 0 is 256 MiB. Beyond it, workers are made to start new searchers.
	CertifyMemory int64
}

// Serve coordinates until ctx ends, and then returns nil. While another coordinator
// serves on the same NATS, it waits to take over.
func Serve(ctx context.Context, conn *protocol.Conn, options Options) error {
	m := &monitor{conn: conn}
	if options.Monitor != nil {
		defer m.serve(options.Monitor)()
	}
	config := service.Config{
		Config:   ledger.Config{Lease: cmp.Or(options.Lease, time.Minute), Certify: options.Certify},
		Replicas: options.Replicas, Storage: jetstream.FileStorage, Counters: &m.counters, ReplayMemory: options.CertifyMemory,
	}
	switch {
	case config.Lease < shortestLease:
		return fmt.Errorf("the lease must be %v or more", shortestLease)
	case config.Replicas < 0 || config.Replicas > 5:
		return errors.New("the number of replicas must be from 1 to 5")
	case config.ReplayMemory < 0:
		return errors.New("the memory to certify with cannot be negative")
	}
	if err := requireJetStream(ctx, conn); err != nil && ctx.Err() == nil {
		return err
	}
	for {
		err := serveTerm(ctx, conn, config, m)
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // the error is ctx's, and being stopped is no fault
		case !errors.Is(err, errDeposed) && !errors.Is(err, journal.ErrFenced):
			return err
		}
		conn.Logger().Warn("stopped serving, and will read the ledger again", "cause", err)
	}
}

// requireJetStream refuses a server that has none at the start. If it goes later, or a
// domain's does not answer, that may be a restart or a link that is down, and is waited out.
func requireJetStream(ctx context.Context, conn *protocol.Conn) error {
	js := conn.JetStream()
	return conn.Retry(ctx, "JetStream", func(ctx context.Context) error {
		_, err := js.AccountInfo(ctx)
		if streams.Absent(err) && js.Options().Domain == "" {
			return protocol.Final(fmt.Errorf("%w: the server or the account has no JetStream, or turned it off because its disk is full; "+
				"if it is a leaf node, name the hub's JetStream domain with --js-domain (%w)", protocol.ErrUnsuitable, err))
		}
		return err
	})
}

// serveTerm waits for the leader lease, and serves for as long as it lasts.
func serveTerm(ctx context.Context, conn *protocol.Conn, config service.Config, m *monitor) error {
	l, err := awaitLease(ctx, conn, config.Replicas, func() { m.standing.Store(true) })
	m.standing.Store(false)
	if err != nil {
		return err
	}
	defer l.resign()
	ctx, end := context.WithCancelCause(ctx)
	kept := make(chan struct{})
	go func() { end(l.keep(ctx)); close(kept) }()
	defer func() { end(nil); <-kept }()

	if err := l.adjust(ctx); err != nil {
		return err
	}
	config.CheckLease = func() error { return l.check(ctx) }
	s, err := service.Start(ctx, conn, config)
	if err != nil {
		return err
	}
	m.serving.Store(s)
	defer m.serving.Store(nil)
	conn.Logger().Info("coordinator ready", "certify", config.Certify, "lease", config.Lease)
	return s.Run()
}
