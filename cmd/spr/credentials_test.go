package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"
)

// A guard is a way to keep strangers out: the flags of the coordinator, of its
// friends, and of some strangers.
type guard struct {
	coordinator, friend []string
	strangers           [][]string
	secrets             []string
}

func (r *rig) nkey(create func() (nkeys.KeyPair, error)) (pair nkeys.KeyPair, public, seed string) {
	pair, err := create()
	r.must(err)
	public, err = pair.PublicKey()
	r.must(err)
	secret, err := pair.Seed()
	r.must(err)
	return pair, public, string(secret)
}

// certificate returns the files of a self-signed certificate for loopback.
func (r *rig) certificate(name string) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	r.must(err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	r.must(err)
	encoded, err := x509.MarshalPKCS8PrivateKey(private)
	r.must(err)
	return r.write(name+".pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}))),
		r.write(name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encoded})))
}

func operatorGuard(r *rig) guard {
	operator, operatorKey, _ := r.nkey(nkeys.CreateOperator)
	account, accountKey, _ := r.nkey(nkeys.CreateAccount)
	_, systemKey, _ := r.nkey(nkeys.CreateAccount)
	sign := func(claims jwt.Claims, by nkeys.KeyPair) string {
		token, err := claims.Encode(by)
		r.must(err)
		return token
	}
	var secrets []string
	creds := func(name string, issuer nkeys.KeyPair) string {
		_, key, seed := r.nkey(nkeys.CreateUser)
		file, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(key), issuer), []byte(seed))
		r.must(err)
		secrets = append(secrets, seed)
		return r.write(name, string(file))
	}
	claims := jwt.NewAccountClaims(accountKey)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	config := r.write("nats.conf", fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload { %s: %q, %[2]s: %[5]q }",
		sign(jwt.NewOperatorClaims(operatorKey), operator), systemKey, accountKey, sign(claims, operator), sign(jwt.NewAccountClaims(systemKey), operator)))
	unknown, _, _ := r.nkey(nkeys.CreateAccount)
	friend := []string{"--creds", creds("friend.creds", account)}
	return guard{append([]string{"--nats-config", config}, friend...), friend, [][]string{{"--creds", creds("stranger.creds", unknown)}}, secrets}
}

func TestCredentials(t *testing.T) {
	t.Parallel()
	for name, setUp := range map[string]func(*rig) guard{
		"token": func(*rig) guard {
			flags := []string{"--token", "right-secret"}
			return guard{flags, flags, [][]string{{"--token", "wrong-secret"}}, []string{"-secret"}}
		},
		"user": func(*rig) guard {
			flags := []string{"--user", "ada", "--password", "right-secret"}
			return guard{flags, flags, [][]string{{"--user", "ada", "--password", "wrong-secret"}, {"--token", "right-secret"}}, []string{"-secret"}}
		},
		"nkey": func(r *rig) guard {
			_, _, right := r.nkey(nkeys.CreateUser)
			_, _, wrong := r.nkey(nkeys.CreateUser)
			flags := []string{"--nkey", r.write("right.nk", right)}
			return guard{flags, flags, [][]string{{"--nkey", r.write("wrong.nk", wrong)}}, []string{right, wrong}}
		},
		"creds": operatorGuard,
		"tls": func(r *rig) guard {
			cert, key := r.certificate("right")
			otherCert, otherKey := r.certificate("wrong")
			flags := []string{"--tlsca", cert, "--tlscert", cert, "--tlskey", key}
			return guard{flags, flags, [][]string{{"--tlsca", cert}, {"--tlsca", cert, "--tlscert", otherCert, "--tlskey", otherKey}}, nil}
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			g := setUp(r)
			coordinator, url := r.coordinator(":0", append(g.coordinator, "--log-level", "trace")...)
			at := []string{"--server", url, "--log-level", "trace"}
			worker := r.start("spr", slices.Concat([]string{"worker", "--threads", "1"}, at, g.friend)...)
			solve := []string{"solve", repoPath(t, "examples/no-stable.json")}
			_, logs := r.spr(exitNo, slices.Concat(solve, at, g.friend)...)
			for _, stranger := range append(g.strangers, nil) {
				for _, command := range [][]string{solve, {"worker"}, {"jobs"}, {"result", "0"}, {"coordinator"}} {
					stdout, stderr := r.spr(exitFault, slices.Concat(command, at, stranger)...)
					logs += stderr
					if stdout != "" || !strings.Contains(stderr, "refused the credentials") && !strings.Contains(stderr, "tls") {
						t.Errorf("%v %v printed %q and %q", command, stranger, stdout, stderr)
					}
				}
			}
			for _, secret := range g.secrets {
				if logs := logs + coordinator.text() + worker.text(); strings.Contains(logs, secret) {
					t.Errorf("a secret is in the logs:\n%s", logs)
				}
			}
		})
	}
}
