package protocol

import (
	"context"
	"sync"
	"time"
)

// The sizes of a chunk, and how many one connection has on their way at once.
const (
	minChunk   = 8 << 10
	largeChunk = 64 << 10
	maxChunk   = 256 << 10
	maxUploads = 4
)

// A pace sizes the chunks of a connection's uploads so that each is stored in about
// half a second. That keeps a slow link busy, and lets heartbeats and pings through.
type pace struct {
	uploads chan struct{} // a semaphore

	mu      sync.Mutex
	size    int           // of the next chunk
	latency time.Duration // the least that any write took
}

func (p *pace) enter(ctx context.Context) (release func(), err error) {
	select {
	case p.uploads <- struct{}{}:
		return func() { <-p.uploads }, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (p *pace) chunkSize() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return max(p.size, minChunk)
}

// note takes the time in which a write of so many bytes was acknowledged.
func (p *pace) note(bytes int, took time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	took = max(took, time.Microsecond)
	if p.latency == 0 || took < p.latency {
		p.latency = took
	}
	target := min(400*time.Millisecond+4*p.latency, time.Second) // so that latency leaves the link little idle
	fits := int(float64(bytes) * min(target.Seconds()/took.Seconds(), 4))
	if took > target || fits > p.size { // a short write that was quick says nothing
		p.size = min(fits, maxChunk)
	}
}

func (p *pace) slowDown() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.size = minChunk
}
