package coordinator

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/protocol"
)

// ServerOptions describe an embedded NATS server.
type ServerOptions struct {
	// Store is the folder that holds the jobs. Every write to it is synced. If it is
	// empty, a temporary folder lasts as long as the server.
	Store string
	// Listen is HOST:PORT, where no host is loopback and port 0 is any free port. If
	// it is empty no port is opened.
	Listen string
	// NATS, if set, holds further settings: credentials and TLS above all.
	NATS *server.Options
	// Insecure allows listening beyond loopback without credentials.
	Insecure bool
	// Logger may be nil.
	Logger hclog.Logger
}

// A Server is a NATS server inside this process.
type Server struct {
	nats    *server.Server
	log     hclog.Logger
	release func()
	life    context.Context // ends, with the cause, when the server can no longer serve
	fail    context.CancelCauseFunc
}

// StartServer starts a server, unless another process is using its store.
func StartServer(options ServerOptions) (*Server, error) {
	settings, err := options.settings()
	if err == nil && !options.Insecure {
		err = checkGuards(settings)
	}
	if err != nil {
		return nil, err
	}
	s := &Server{log: options.Logger}
	if s.log == nil {
		s.log = hclog.NewNullLogger()
	}
	settings.StoreDir, s.release, err = claimStore(options.Store)
	if err != nil {
		return nil, err
	}
	s.nats, err = server.NewServer(settings)
	if err != nil {
		s.release()
		return nil, fmt.Errorf("cannot start NATS: %w", err)
	}
	s.life, s.fail = context.WithCancelCause(context.Background())
	s.nats.SetLoggerV2(serverLog{s.log.Named("nats"), s.fail}, false, false, false)
	s.nats.Start()
	if s.life.Err() == nil && !s.nats.ReadyForConnections(time.Minute) {
		s.fail(errors.New("NATS did not start"))
	}
	if err := context.Cause(s.life); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (o ServerOptions) settings() (*server.Options, error) {
	settings := &server.Options{}
	if o.NATS != nil {
		settings = o.NATS.Clone()
	}
	settings.JetStream, settings.SyncAlways, settings.NoSigs = true, o.Store != "", true
	settings.DontListen = o.Listen == ""
	if settings.DontListen {
		settings.NoSystemAccount = o.NATS == nil // nobody could ask it anything, and it is slow to start
		return settings, nil
	}
	host, port, err := net.SplitHostPort(o.Listen)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if err != nil || portErr != nil {
		return nil, fmt.Errorf("cannot listen on %q: write the address as HOST:PORT", o.Listen)
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	settings.Host, settings.Port = host, int(number)
	if number == 0 {
		settings.Port = server.RANDOM_PORT
	}
	return settings, nil
}

// ErrStoreInUse is the refusal to open a store that another process has open.
var ErrStoreInUse = errors.New("in use by another process")

// claimStore locks a store, which NATS does not: two servers on one would each
// acknowledge writes that the other destroys.
func claimStore(dir string) (path string, release func(), err error) {
	if dir == "" {
		dir, err = os.MkdirTemp("", "spr-")
		if err != nil {
			return "", nil, fmt.Errorf("cannot make a temporary folder, so name a store or set TMPDIR: %w", err)
		}
		return dir, func() { _ = os.RemoveAll(dir) }, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", nil, fmt.Errorf("cannot use %s as a store: %w", dir, err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return "", nil, fmt.Errorf("cannot use %s as a store: %w", dir, err)
	} else if !locked {
		return "", nil, fmt.Errorf("the store %s is %w", dir, ErrStoreInUse)
	}
	return dir, func() { _ = lock.Close() }, nil
}

// URL returns the address at which the server listens.
func (s *Server) URL() string { return s.nats.ClientURL() }

// Dial connects from inside the process, with no TLS but with whatever credentials
// the server asks for. The connection fails if the server's disk does.
func (s *Server) Dial(ctx context.Context, credentials ...nats.Option) (*protocol.Conn, error) {
	conn, err := protocol.Dial(ctx, protocol.Config{
		URL: "nats://embedded", Role: protocol.Coordinator, Logger: s.log,
		Options: append([]nats.Option{nats.InProcessServer(s.nats), nats.SkipHostLookup()}, credentials...),
	})
	if err == nil {
		context.AfterFunc(s.life, func() { conn.Abort(context.Cause(s.life)) })
	}
	return conn, err
}

// Close stops the server and frees its store.
func (s *Server) Close() {
	s.fail(errors.New("the server was stopped"))
	// Stopping JetStream first spares the 50 ms for which the server would sleep after
	// warning its consumers. They notice the disconnection anyway.
	_ = s.nats.ShutdownJetStream()
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	s.release()
}

// serverLog passes on the server's log, which is its only way to say that it has
// failed to listen or to write.
type serverLog struct {
	log  hclog.Logger
	fail context.CancelCauseFunc
}

func (l serverLog) Tracef(string, ...any)           {} // traces quote messages, secrets among them
func (l serverLog) Debugf(string, ...any)           {}
func (l serverLog) Noticef(format string, v ...any) { l.write(hclog.Trace, format, v) }
func (l serverLog) Warnf(format string, v ...any)   { l.write(hclog.Warn, format, v) }
func (l serverLog) Fatalf(format string, v ...any) {
	l.fail(fmt.Errorf("NATS: %s", fmt.Sprintf(format, v...)))
}

func (l serverLog) Errorf(format string, v ...any) {
	text := fmt.Sprintf(format, v...)
	// Other lines can quote a client, which must not be able to stop the server.
	if strings.Contains(format, "ritical write error") || strings.Contains(format, "will be DISABLED") {
		l.fail(fmt.Errorf("%w: free some disk space (%s)", protocol.ErrFull, text))
	}
	l.write(hclog.Error, format, v)
}

func (l serverLog) write(level hclog.Level, format string, v []any) {
	if l.log.GetLevel() <= level {
		l.log.Log(level, "server", "says", fmt.Sprintf(format, v...))
	}
}
