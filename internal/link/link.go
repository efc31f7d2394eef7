// Package link is a TCP proxy on loopback that stands for a poor network, in tests and
// benchmarks. Only the uplink, from the client to the server, is poor.
package link

import (
	"bytes"
	"context"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// A Link passes connections on to one server.
type Link struct {
	listener net.Listener
	server   string
	rate     int64 // in bytes a second; 0 is no bound
	sent     atomic.Int64

	mu      sync.Mutex
	session context.Context // ends when the link is cut
	cut     context.CancelFunc
	hold    *hold
}

// A hold stops the uplink, as if the client had been paused.
type hold struct {
	at       func(data []byte) bool
	reached  chan struct{}
	released chan struct{}
}

// Start listens on a free port, for a server at HOST:PORT. Each connection may send so
// many bytes a second, or any number if rate is 0.
func Start(server string, rate int64) (*Link, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	l := &Link{listener: listener, server: server, rate: rate}
	l.Restore()
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go l.serve(client)
		}
	}()
	return l, nil
}

// Address returns the HOST:PORT that clients connect to.
func (l *Link) Address() string { return l.listener.Addr().String() }

// Sent returns the bytes that have gone up the link.
func (l *Link) Sent() int64 { return l.sent.Load() }

// Cut drops every connection, and new ones too until Restore.
func (l *Link) Cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cut()
}

// Restore follows Cut.
func (l *Link) Restore() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.session, l.cut = context.WithCancel(context.Background())
}

// Close ends the link for good.
func (l *Link) Close() {
	_ = l.listener.Close()
	l.Cut()
}

// HoldAt stops the uplink at the first write that holds any of the texts. It closes
// reached then, and sends nothing more until release is called.
func (l *Link) HoldAt(texts ...string) (reached <-chan struct{}, release func()) {
	h := &hold{reached: make(chan struct{}), released: make(chan struct{})}
	h.at = func(data []byte) bool {
		for _, text := range texts {
			if bytes.Contains(data, []byte(text)) {
				return true
			}
		}
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.hold = h
	return h.reached, sync.OnceFunc(func() { close(h.released) })
}

func (l *Link) serve(client net.Conn) {
	defer func() { _ = client.Close() }()
	l.mu.Lock()
	session := l.session
	l.mu.Unlock()
	server, err := new(net.Dialer).DialContext(session, "tcp", l.server)
	if err != nil {
		return
	}
	hangUp := func() { _, _ = client.Close(), server.Close() }
	defer hangUp()
	defer context.AfterFunc(session, hangUp)()
	go func() {
		_, _ = io.Copy(client, server)
		hangUp()
	}()
	l.carry(session, server, client)
}

// carry copies the uplink. Sleeps overshoot, so it keeps to a schedule, and lets the
// link catch up on it by a moment's worth.
func (l *Link) carry(session context.Context, server io.Writer, client io.Reader) {
	const slack = 20 * time.Millisecond
	buffer := make([]byte, 64<<10)
	if l.rate > 0 {
		buffer = buffer[:min(max(l.rate/100, 512), 64<<10)]
	}
	for due := time.Now(); ; {
		n, err := client.Read(buffer)
		if err != nil {
			return
		}
		l.await(session, buffer[:n])
		if l.rate > 0 {
			behind := min(time.Since(due), slack)
			due = time.Now().Add(time.Duration(int64(n)*int64(time.Second)/l.rate) - behind)
			time.Sleep(time.Until(due))
		}
		l.sent.Add(int64(n))
		if _, err := server.Write(buffer[:n]); err != nil {
			return
		}
	}
}

func (l *Link) await(session context.Context, data []byte) {
	l.mu.Lock()
	h := l.hold
	if h == nil || !h.at(data) {
		l.mu.Unlock()
		return
	}
	l.hold = nil
	l.mu.Unlock()
	close(h.reached)
	select {
	case <-h.released:
	case <-session.Done():
	}
}
