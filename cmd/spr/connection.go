package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/protocol"
)

// connectionFlags say how to reach NATS, as the NATS command line does.
type connectionFlags struct {
	server, domain, token, user, password, creds, nkey, tlsCA, tlsCert, tlsKey setting

	logLevel string
}

// A setting is a flag that falls back on an environment variable. The variable is
// not made the flag's default, because the help would then print it.
type setting struct{ flag, variable string }

func (s setting) get() string { return cmp.Or(s.flag, os.Getenv(s.variable)) }

func (f *connectionFlags) register(cmd *cobra.Command, logLevel string) {
	add := func(s *setting, name, variable, usage string) {
		s.variable = variable
		cmd.Flags().StringVar(&s.flag, name, "", usage+" ($"+variable+")")
	}
	add(&f.server, "server", "NATS_URL", "the cluster's NATS `URL`")
	add(&f.domain, "js-domain", "NATS_JS_DOMAIN", "JetStream domain `name`, as of the hub behind a leaf node")
	add(&f.token, "token", "NATS_TOKEN", "NATS `token`")
	add(&f.user, "user", "NATS_USER", "NATS user `name`")
	add(&f.password, "password", "NATS_PASSWORD", "NATS `password`")
	add(&f.creds, "creds", "NATS_CREDS", "NATS credentials `file`")
	add(&f.nkey, "nkey", "NATS_NKEY", "NATS nkey seed `file`")
	add(&f.tlsCA, "tlsca", "NATS_CA", "TLS certificate authority `file`")
	add(&f.tlsCert, "tlscert", "NATS_CERT", "TLS certificate `file`")
	add(&f.tlsKey, "tlskey", "NATS_KEY", "TLS private key `file`")
	f.logLevel = logLevel
	choiceFlag(cmd, &f.logLevel, "log-level", "what to log", "trace", "debug", "info", "warn", "error", "off")
}

func (f *connectionFlags) logger(c *console) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Name: "spr", Level: hclog.LevelFromString(f.logLevel), Output: c.err, JSONFormat: c.json})
}

// credentials returns the options that say who is connecting.
func (f *connectionFlags) credentials() ([]nats.Option, error) {
	// A secret may be given in place of its file, so the error leaves out the name.
	for _, file := range []struct {
		flag string
		setting
	}{{"creds", f.creds}, {"nkey", f.nkey}, {"tlskey", f.tlsKey}} {
		if path := file.get(); path != "" {
			if _, err := os.Stat(path); err != nil {
				return nil, fmt.Errorf("--%s ($%s) must name a file: %w", file.flag, file.variable, errors.Unwrap(err))
			}
		}
	}
	var options []nats.Option
	switch user, password := f.user.get(), f.password.get(); {
	case (user == "") != (password == ""):
		return nil, errors.New("--user and --password go together")
	case user != "":
		options = append(options, nats.UserInfo(user, password))
	}
	if token := f.token.get(); token != "" {
		options = append(options, nats.Token(token))
	}
	if creds := f.creds.get(); creds != "" {
		options = append(options, nats.UserCredentials(creds))
	}
	if path := f.nkey.get(); path != "" {
		option, err := nats.NkeyOptionFromSeed(path)
		if err != nil {
			return nil, fmt.Errorf("--nkey: %w", err)
		}
		options = append(options, option)
	}
	if (f.tlsCert.get() == "") != (f.tlsKey.get() == "") {
		return nil, errors.New("--tlscert and --tlskey go together")
	}
	return options, nil
}

// dial connects to --server. If wait is set it waits for one that is not there.
func (f *connectionFlags) dial(ctx context.Context, c *console, role protocol.Role, wait bool) (*protocol.Conn, error) {
	if f.server.get() == "" {
		return nil, errors.New("name the cluster with --server URL, or set NATS_URL")
	}
	options, err := f.credentials()
	if err != nil {
		return nil, err
	}
	if ca := f.tlsCA.get(); ca != "" {
		options = append(options, nats.RootCAs(ca))
	}
	if cert := f.tlsCert.get(); cert != "" {
		options = append(options, nats.ClientCert(cert, f.tlsKey.get()))
	}
	return protocol.Dial(ctx, protocol.Config{
		URL: f.server.get(), Domain: f.domain.get(), Role: role, Wait: wait, Options: options, Logger: f.logger(c),
	})
}
