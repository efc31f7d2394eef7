package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
)

const (
	defaultListen = "127.0.0.1:4222"
	defaultStore  = "spr-store"
)

type coordinatorFlags struct {
	connectionFlags
	options                        coordinator.Options
	listen, store, config, metrics string
	insecure                       bool
}

func newCoordinatorCommand(c *console) *cobra.Command {
	var f coordinatorFlags
	cmd := &cobra.Command{
		Use:   "coordinator",
		Short: "Serve jobs to workers",
		Long: `Coordinator keeps the jobs, shares them among workers and checks what they find.

It runs a NATS server of its own, unless --server names one. For its own server,
--token, --user with --password, or --nkey set what clients must present; --tlscert
with --tlskey turn on TLS; and --tlsca asks clients for certificates.

A second coordinator on the same NATS waits, and takes over if the first stops.`,
		Example: `  spr coordinator --store jobs
  NATS_TOKEN=secret spr coordinator --listen 0.0.0.0:4222 --store jobs --certify
  spr coordinator --server nats://a:4222,nats://b:4222,nats://c:4222 --creds spr.creds`,
		Args: namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error { return unlessStopped(f.serve(cmd.Context(), c)) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.listen, "listen", "", "`HOST:PORT` of its own server (default "+defaultListen+")")
	flags.StringVar(&f.store, "store", "", "`folder` in which its own server keeps the jobs (default "+defaultStore+")")
	flags.StringVar(&f.config, "nats-config", "", "NATS configuration `file` for its own server; the credential flags then say who the coordinator is")
	flags.BoolVar(&f.insecure, "insecure", false, "listen beyond loopback even without credentials")
	flags.DurationVar(&f.options.Lease, "lease", time.Minute, "how long a silent worker keeps a unit")
	flags.BoolVar(&f.options.Certify, "certify", false, "check each refutation before it counts")
	flags.Var((*byteSize)(&f.options.CertifyMemory), "certify-memory", "the `size` of memory in which --certify keeps what workers have shown (default 256M)")
	flags.IntVar(&f.options.Replicas, "replicas", 0, "NATS servers that hold the data (default: as the store has; for a new one, 3 in a cluster, or else 1)")
	flags.StringVar(&f.metrics, "metrics", "", "serve a status page, /metrics and /healthz at this `HOST:PORT` (default host: loopback)")
	f.register(cmd, "info")
	return cmd
}

func (f *coordinatorFlags) serve(ctx context.Context, c *console) error {
	if f.options.Lease <= 0 {
		return errors.New("--lease must be more than 0")
	}
	if f.metrics != "" {
		host, port, err := net.SplitHostPort(f.metrics)
		if err == nil {
			f.options.Monitor, err = net.Listen("tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
		}
		if err != nil {
			return fmt.Errorf("--metrics: %w", err)
		}
		defer func() { _ = f.options.Monitor.Close() }()
		f.logger(c).Info("serving metrics", "address", f.options.Monitor.Addr().String())
	}
	var conn *protocol.Conn
	var err error
	switch own := f.listen != "" || f.store != "" || f.config != ""; {
	case own && f.server.flag != "":
		return errors.New("--server uses an existing NATS, so it does not go with --listen, --store or --nats-config")
	case !own && f.server.get() != "":
		conn, err = f.dial(ctx, c, protocol.Coordinator, true)
	default:
		var credentials []nats.Option
		var embedded *coordinator.Server
		credentials, err = f.credentials()
		if err != nil {
			return err
		}
		embedded, err = f.startServer(c, credentials)
		if err != nil {
			return err
		}
		defer embedded.Close()
		serving, stop := context.WithCancel(ctx)
		defer stop()
		go limitMemory(serving, memoryBudget(f.options))
		conn, err = embedded.Dial(ctx, credentials...)
	}
	if err != nil {
		return err
	}
	defer conn.Close()
	return coordinator.Serve(ctx, conn, f.options)
}

func (f *coordinatorFlags) startServer(c *console, credentials []nats.Option) (*coordinator.Server, error) {
	settings, err := f.serverSettings(credentials)
	if err != nil {
		return nil, err
	}
	settings.JetStreamDomain = cmp.Or(f.domain.get(), settings.JetStreamDomain)
	listen := defaultListen
	if settings.Port != 0 {
		listen = net.JoinHostPort(settings.Host, strconv.Itoa(max(settings.Port, 0)))
	}
	options := coordinator.ServerOptions{
		Listen: cmp.Or(f.listen, listen), Store: cmp.Or(f.store, settings.StoreDir, defaultStore),
		NATS: settings, Insecure: f.insecure, Logger: f.logger(c),
	}
	embedded, err := coordinator.StartServer(options)
	if errors.Is(err, coordinator.ErrUnguarded) {
		remedy := "Set --token, --user and --password, or --nkey"
		if f.config != "" {
			remedy = "Give it credentials or a loopback address in " + f.config
		}
		return nil, fmt.Errorf("%w\n%s; or pass --insecure", err, remedy)
	}
	if err == nil {
		options.Logger.Info("listening", "url", embedded.URL(), "store", options.Store)
	}
	return embedded, err
}

// serverSettings makes the embedded server ask for the credentials that were given,
// unless it has a configuration file.
func (f *coordinatorFlags) serverSettings(credentials []nats.Option) (*server.Options, error) {
	if f.config != "" {
		settings, err := readServerConfig(f.config)
		if err != nil {
			return nil, fmt.Errorf("--nats-config: %w", err)
		}
		return settings, nil
	}
	if f.creds.get() != "" {
		return nil, errors.New("--creds needs a server that knows their operator: use --server or --nats-config")
	}
	if len(credentials) > 1 {
		return nil, errors.New("its own server takes only one of --token, --user and --nkey")
	}
	var given nats.Options
	for _, option := range credentials {
		if err := option(&given); err != nil {
			return nil, err
		}
	}
	settings := &server.Options{Authorization: given.Token, Username: given.User, Password: given.Password}
	if given.Nkey != "" {
		settings.Nkeys = []*server.NkeyUser{{Nkey: given.Nkey}}
	}
	if f.tlsCert.get() == "" {
		if f.tlsCA.get() != "" {
			return nil, errors.New("its own server needs --tlscert and --tlskey to go with --tlsca")
		}
		return settings, nil
	}
	var err error
	settings.TLSVerify = f.tlsCA.get() != ""
	settings.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{
		CertFile: f.tlsCert.get(), KeyFile: f.tlsKey.get(), CaFile: f.tlsCA.get(), Verify: settings.TLSVerify,
	})
	return settings, err
}
