package coordinator

import (
	"crypto/tls"
	"errors"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// No server is started here, so nothing listens.
func TestEveryListenerMustBeGuarded(t *testing.T) {
	const here = "127.0.0.1"
	verifying := &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert}
	for _, c := range []struct {
		refused string
		options *server.Options
	}{
		{"websocket", &server.Options{Websocket: server.WebsocketOpts{Port: 1}}},
		{"websocket", &server.Options{TLSVerify: true, Websocket: server.WebsocketOpts{Port: 1, TLSConfig: &tls.Config{}}}},
		{"websocket", &server.Options{Users: []*server.User{{}}, Websocket: server.WebsocketOpts{Port: 1, NoAuthUser: "a"}}},
		{"MQTT", &server.Options{MQTT: server.MQTTOpts{Port: 1}}},
		{"leaf node", &server.Options{LeafNode: server.LeafNodeOpts{Port: 1, Host: "::"}}},
		{"leaf node", &server.Options{LeafNode: server.LeafNodeOpts{Port: 1, Host: here}, Websocket: server.WebsocketOpts{Port: 2, Token: "t"}}},
		{"route", &server.Options{Authorization: "t", Cluster: server.ClusterOpts{Port: 1}}},
		{"gateway", &server.Options{Authorization: "t", Gateway: server.GatewayOpts{Port: 1}}},
		{"", &server.Options{Websocket: server.WebsocketOpts{Port: 1, Host: here}, Cluster: server.ClusterOpts{Port: 2, Host: "localhost"}}},
		{"", &server.Options{Authorization: "t", Websocket: server.WebsocketOpts{Port: 1}, LeafNode: server.LeafNodeOpts{Port: 2}}},
		{"", &server.Options{LeafNode: server.LeafNodeOpts{Port: 1, Username: "a", Password: "b"}}},
		{"", &server.Options{Cluster: server.ClusterOpts{Port: 1, TLSConfig: verifying}, Gateway: server.GatewayOpts{Port: 2, Password: "b"}}},
	} {
		for _, listen := range []string{"", ":0"} {
			settings, err := ServerOptions{Listen: listen, NATS: c.options}.settings()
			if err == nil {
				err = checkGuards(settings)
			}
			if refused := errors.Is(err, ErrUnguarded); refused != (c.refused != "") || err != nil && !strings.Contains(err.Error(), c.refused) {
				t.Errorf("want %q refused, got %v", c.refused, err)
			}
		}
	}
}

func TestThePageQuotesNoError(t *testing.T) {
	if got := gist("the result of worker w was rejected: Ada envies Grace"); strings.Contains(got, "Ada") || !strings.Contains(got, "rejected") {
		t.Errorf("got %q", got)
	}
}
