package coordinator

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"

	"github.com/nats-io/nats-server/v2/server"
)

// ErrUnguarded is the refusal to listen beyond loopback without credentials.
var ErrUnguarded = errors.New("without credentials, anyone there could read and forge jobs")

// A listener is a port through which a server takes messages.
type listener struct {
	kind    string
	host    string // empty is every interface
	open    bool
	guarded bool
}

func (l listener) exposed() bool {
	return l.open && l.host != "localhost" && !net.ParseIP(l.host).IsLoopback()
}

// checkGuards returns an error if any listener would let in a stranger from another machine.
func checkGuards(o *server.Options) error {
	for _, l := range listeners(o) {
		if l.exposed() && !l.guarded {
			return fmt.Errorf("the %s listener is open to other machines: %w", l.kind, ErrUnguarded)
		}
	}
	return nil
}

// listeners returns all that the server would have. The clients' credentials also
// guard websockets, MQTT and leaf nodes, but neither routes nor gateways. The clients'
// certificates guard only their own port.
func listeners(o *server.Options) []listener {
	secret := o.Authorization != "" || o.Password != "" || len(o.Users) > 0 || len(o.Nkeys) > 0 || len(o.TrustedOperators) > 0
	guard := func(ownSecret bool, noAuthUser string, config *tls.Config) bool {
		return (secret || ownSecret) && o.NoAuthUser == "" && noAuthUser == "" || verifies(config)
	}
	ws, mqtt, leaf := o.Websocket, o.MQTT, o.LeafNode
	leafGuarded := guard(leaf.Password != "" || len(leaf.Users) > 0 || leaf.Nkey != "", "", nil)
	return []listener{
		{"client", o.Host, !o.DontListen, guard(false, "", nil) || o.TLSVerify && !o.AllowNonTLS},
		{"websocket", ws.Host, ws.Port != 0, guard(ws.Password != "" || ws.Token != "", ws.NoAuthUser, ws.TLSConfig)},
		{"MQTT", mqtt.Host, mqtt.Port != 0, guard(mqtt.Password != "" || mqtt.Token != "", mqtt.NoAuthUser, mqtt.TLSConfig)},
		{"leaf node", leaf.Host, leaf.Port != 0, leafGuarded || verifies(leaf.TLSConfig)},
		// Leaf nodes may also come in through the websocket port, with their own credentials.
		{"leaf node", ws.Host, ws.Port != 0 && leaf.Port != 0, leafGuarded || verifies(ws.TLSConfig)},
		{"route", o.Cluster.Host, o.Cluster.Port != 0, o.Cluster.Password != "" || verifies(o.Cluster.TLSConfig)},
		{"gateway", o.Gateway.Host, o.Gateway.Port != 0, o.Gateway.Password != "" || verifies(o.Gateway.TLSConfig)},
	}
}

func verifies(config *tls.Config) bool {
	return config != nil && config.ClientAuth == tls.RequireAndVerifyClientCert
}
