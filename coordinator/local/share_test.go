package local

import (
	"bytes"
	"context"
	"testing"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/check"
)

// refute searches on one thread behind a tap, and returns the work and the checked
// proof, which is nil if ctx ended the search.
func refute(ctx context.Context, t *testing.T, store string, tap toy.Tap) (work uint64, proof []byte) {
	q := search.Question{Kind: search.Stable, Instance: oracle.Benchmark("labs-skewed-100-4"), Proof: true}
	problem, err := q.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	problem = toy.Tamper(problem, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		return honest.Run(ctx, toy.Tapped(task, tap))
	})
	var file bytes.Buffer
	answer, status, err := solve(ctx, protocol.Prepared{Question: q, Problem: problem}, Options{Threads: 1, Store: store, Proof: &file})
	if err == nil && answer.Verdict == search.None {
		_, err = check.Proof(t.Context(), q.Instance, bytes.NewReader(file.Bytes()), int64(file.Len()), 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return status.Work, file.Bytes()
}

// Offers come far more often than their answers can, so nothing may depend on those.
func TestOneThreadRepeatsExactlyWithAStore(t *testing.T) {
	plain, _ := refute(t.Context(), t, "", toy.Tap{})
	work, first := refute(t.Context(), t, t.TempDir(), toy.Tap{Haste: 100})
	again, second := refute(t.Context(), t, t.TempDir(), toy.Tap{Haste: 100})
	if work != plain || again != plain || first == nil || !bytes.Equal(first, second) {
		t.Errorf("the work is %d with no store, then %d and %d, with proofs of %d and %d bytes", plain, work, again, len(first), len(second))
	}
}

func TestAStoreResumesWarm(t *testing.T) {
	store := t.TempDir()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	sent, offers := map[string]bool{}, 0
	_, proof := refute(ctx, t, store, toy.Tap{Haste: 100, Sending: func(b *nogood.Batch) {
		for c := range nogood.Clauses(b.Data) {
			sent[string(c.Literals)] = true
		}
		offers++
		if offers == 3 {
			stop()
		}
	}})
	if proof != nil {
		t.Fatal("the search was over before it could be stopped")
	}
	received := 0
	_, proof = refute(t.Context(), t, store, toy.Tap{Received: func(b nogood.Batch) {
		for c := range nogood.Clauses(b.Data) {
			if sent[string(c.Literals)] {
				received++
			}
		}
	}})
	if proof == nil || received <= len(sent)/2 {
		t.Errorf("of %d nogoods, %d came back, and the proof has %d bytes", len(sent), received, len(proof))
	}
}
