package protocol

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"time"

	"github.com/sprsearch/sprsearch/search"
)

// maxQuestion bounds an encoded question, well above the largest valid instance.
const maxQuestion = 1 << 30

// questionLife is how long a question that nobody loads stays prepared, in case the
// signal to forget it was lost.
const questionLife = time.Hour

// JobID returns the ID of the job that asks an encoded question: the start of its
// digest, so whoever fetches the question can tell that it is the right one.
func JobID(question []byte) string {
	sum := sha256.Sum256(question)
	return hex.EncodeToString(sum[:16])
}

// A Prepared is a question, ready to run.
type Prepared struct {
	Question search.Question
	Problem  search.Problem
}

type preparation struct {
	Prepared
	busy   chan struct{} // held by whoever is loading it or looking at it
	pinned bool
	used   time.Time
}

// Upload stores an encoded question under its [JobID].
func (c *Conn) Upload(ctx context.Context, question []byte) error {
	return c.putBlob(ctx, bucketQuestions, JobID(question), question)
}

// Provide makes [Conn.Load] return p for a job without fetching anything. It lets
// a coordinator and workers that share this connection share one copy.
func (c *Conn) Provide(job string, p Prepared) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.prepared[job] = &preparation{Prepared: p, busy: make(chan struct{}, 1), pinned: true}
}

// Load returns a job's question. However many ask, it is fetched and prepared
// once, and kept until [Conn.Forget].
func (c *Conn) Load(ctx context.Context, job string) (Prepared, error) {
	p := c.preparation(job)
	select {
	case p.busy <- struct{}{}:
		defer func() { <-p.busy }()
	case <-ctx.Done():
		return Prepared{}, context.Cause(ctx)
	}
	if p.Problem != nil {
		return p.Prepared, nil
	}
	data, err := io.ReadAll(io.LimitReader(c.readBlob(ctx, bucketQuestions, job), maxQuestion))
	if err != nil {
		return Prepared{}, err
	}
	if JobID(data) != job {
		return Prepared{}, fmt.Errorf("the question of job %s is %w", job, ErrMissing)
	}
	c.log.Debug("fetched a question", "job", job, "bytes", len(data))
	var q search.Question
	if err := q.UnmarshalBinary(data); err != nil {
		return Prepared{}, err
	}
	problem, err := q.Prepare()
	if err != nil {
		return Prepared{}, err
	}
	p.Prepared = Prepared{q, problem}
	return p.Prepared, nil
}

func (c *Conn) preparation(job string) *preparation {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := c.prepared[job]
	if p == nil {
		for id, old := range c.prepared {
			if !old.pinned && time.Since(old.used) > questionLife {
				delete(c.prepared, id)
			}
		}
		p = &preparation{busy: make(chan struct{}, 1)}
		c.prepared[job] = p
	}
	p.used = time.Now()
	return p
}

// Forget frees a question that [Conn.Load] fetched.
func (c *Conn) Forget(job string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if p := c.prepared[job]; p != nil && !p.pinned {
		delete(c.prepared, job)
	}
}
