package protocol

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// retryPause is the wait between attempts to reach what is not there.
const retryPause = 250 * time.Millisecond

// A Role is the part that a connection plays. Each has its own inbox prefix,
// _INBOX.spr-ROLE, so that NATS permissions can keep one from another's replies.
type Role string

// The roles.
const (
	Client      Role = "client"
	Worker      Role = "worker"
	Coordinator Role = "coordinator"
)

// A Config says how to reach NATS.
type Config struct {
	// URL is one server's address, or several with commas between them.
	URL string
	// Role is Client if empty.
	Role Role
	// Wait makes Dial wait for a server that it cannot reach.
	Wait bool
	// Options carry credentials and TLS settings.
	Options []nats.Option
	// Logger is told of waits and faults, and never of a secret. It may be nil.
	Logger hclog.Logger
	// Domain is the JetStream domain that holds the cluster, if that is not the
	// server's own, as behind a leaf node.
	Domain string
}

// A Conn is a connection to a cluster. It reconnects for as long as its
// credentials are accepted. It is safe for concurrent use.
type Conn struct {
	nc         *nats.Conn
	js         jetstream.JetStream
	log        hclog.Logger
	life       context.Context // ends, with the cause, when the connection is past use
	fail       context.CancelCauseFunc
	domain     string
	pace       pace
	waits      sync.Map     // a wait for each Retry that has failed
	hubPayload atomic.Int64 // the most that the store takes in one message; 0 if unknown

	mu       sync.Mutex
	session  context.Context // ends when the present link to a server does
	hangUp   context.CancelFunc
	layout   *Layout // set by Provision
	buckets  map[string]jetstream.ObjectStore
	prepared map[string]*preparation
}

// Dial connects to NATS. Refused credentials are an error at once.
func Dial(ctx context.Context, config Config) (*Conn, error) {
	if strings.ContainsAny(config.Domain, ".*> \t\r\n") {
		return nil, fmt.Errorf("%q is no JetStream domain: it must be one word, with no dot or wildcard", config.Domain)
	}
	c := &Conn{log: config.Logger, domain: config.Domain, buckets: map[string]jetstream.ObjectStore{}, prepared: map[string]*preparation{}}
	if c.log == nil {
		c.log = hclog.NewNullLogger()
	}
	if config.Role == "" {
		config.Role = Client
	}
	c.life, c.fail = context.WithCancelCause(context.Background())
	c.pace.uploads = make(chan struct{}, maxUploads)
	c.newSession()
	options := append(c.options(config.Role), config.Options...)
	for told := false; ; told = true {
		nc, err := nats.Connect(config.URL, options...)
		if err == nil {
			return c, c.adopt(nc)
		}
		waitable := config.Wait && unreachable(err)
		err = dialError(config.URL, err)
		if !waitable {
			return nil, err
		}
		if !told {
			c.log.Warn("waiting for the server", "error", err)
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
	}
}

func (c *Conn) adopt(nc *nats.Conn) (err error) {
	c.nc = nc
	nc.SetClosedHandler(c.closed)
	if nc.Opts.InProcessServer != nil {
		c.pace.size = maxChunk
	}
	if c.domain == "" {
		c.js, err = jetstream.New(nc)
	} else {
		c.js, err = jetstream.NewWithDomain(nc, c.domain)
	}
	return err
}

func (c *Conn) options(role Role) []nats.Option {
	return []nats.Option{
		nats.Name("spr " + string(role)),
		nats.CustomInboxPrefix(inboxPrefix + string(role)),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(retryPause),
		nats.ReconnectBufSize(-1), // every sender repeats itself, and stale heartbeats mislead
		nats.PingInterval(5 * time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			c.newSession()
			c.log.Warn("lost the server; waiting for it", "error", err)
		}),
		nats.ReconnectHandler(func(*nats.Conn) { c.log.Info("reconnected") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			// A denial would otherwise look like silence, and be waited out for ever.
			if errors.Is(err, nats.ErrPermissionViolation) {
				c.fail(fmt.Errorf("the server %w, which do not allow a %s's work: %w", ErrCredentials, role, err))
			} else {
				c.log.Warn("NATS reported a fault", "error", err)
			}
		}),
	}
}

func (c *Conn) closed(nc *nats.Conn) {
	c.fail(fmt.Errorf("the server ended the connection: %w", errors.Join(nc.LastError())))
}

func (c *Conn) newSession() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.hangUp != nil {
		c.hangUp()
	}
	c.session, c.hangUp = context.WithCancel(c.life)
}

// Attempt returns a context for one try at something. It ends with ctx, after the
// timeout if that is not 0, and when the link to the server drops, since no reply
// comes after that.
func (c *Conn) Attempt(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	var cancel context.CancelFunc
	if timeout > 0 {
		ctx, cancel = context.WithTimeout(ctx, timeout)
	} else {
		ctx, cancel = context.WithCancel(ctx)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	stop := context.AfterFunc(c.session, cancel)
	return ctx, func() { stop(); cancel() }
}

// Bind returns a context that ends with ctx, and also when the connection is past
// use. Its [context.Cause] then says why.
func (c *Conn) Bind(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(c.life, func() { cancel(context.Cause(c.life)) })
	return ctx, func(cause error) { stop(); cancel(cause) }
}

// Abort ends all use of the connection, and makes cause the error of whatever is
// waiting on it.
func (c *Conn) Abort(cause error) { c.fail(cause) }

// Close sends what is buffered and disconnects.
func (c *Conn) Close() {
	c.fail(nats.ErrConnectionClosed)
	c.nc.Close()
}

// JetStream returns the connection's JetStream, and through it the NATS client.
func (c *Conn) JetStream() jetstream.JetStream { return c.js }

// Logger returns the connection's logger, which is never nil.
func (c *Conn) Logger() hclog.Logger { return c.log }

func unreachable(err error) bool {
	if errors.Is(err, nats.ErrTLS) {
		return false
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Op != "remote error" // that is a TLS alert
	}
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) || errors.Is(err, nats.ErrTimeout)
}

// dialError explains a failure to connect. It drops the chain of errors, because
// those of net/url quote the address with any password in it.
func dialError(url string, err error) error {
	shown := regexp.MustCompile(`(^|,|://)[^,]*@`).ReplaceAllString(url, "$1")
	text := err.Error()
	switch {
	case strings.HasPrefix(text, "parse "):
		return errors.New("the server's URL is not valid: write it as nats://HOST:PORT")
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked):
		return fmt.Errorf("%s %w: %s", shown, ErrCredentials, text)
	}
	return fmt.Errorf("cannot connect to %s: %s", shown, text)
}

func pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(retryPause):
		return nil
	}
}
