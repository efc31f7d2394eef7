package local

import (
	"bytes"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/oracle/agree"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
)

func TestPartsAgreeWithBruteForce(t *testing.T) {
	for seed, threads := range []int{1, 8} {
		agree.OnEveryQuestion(t, oracle.RandomUnion(uint64(seed)), uint64(seed), func(q search.Question) (search.Answer, error) {
			answer, _, err := Solve(t.Context(), q, Options{Threads: threads})
			return answer, err
		})
	}
}

func TestOnePartsNoneProvesTheWholes(t *testing.T) {
	cases := oracle.Cases()
	unstable := cases[slices.IndexFunc(cases, func(c oracle.Case) bool { return len(c.Stable) == 0 })].Instance
	for seed, parts := range [][]*spr.Instance{
		slices.Repeat([]*spr.Instance{unstable}, 6000),
		{oracle.Generated("grants-80", 1), oracle.Generated("labs-60", 2), unstable},
		{oracle.Generated("labs-60", 2), oracle.Generated("grants-skewed-150", 1), oracle.RandomUnion(1)},
	} {
		in := oracle.Union(uint64(seed), parts...)
		for _, threads := range []int{1, 3} {
			var file bytes.Buffer
			answer, _, err := Solve(t.Context(), search.Question{Kind: search.Stable, Instance: in}, Options{Threads: threads, Proof: &file})
			if err != nil || answer.Verdict != search.None {
				t.Fatalf("instance %d, %d threads: got %s, %v", seed, threads, answer.Verdict, err)
			}
			if _, err := check.Proof(t.Context(), in, bytes.NewReader(file.Bytes()), int64(file.Len()), 1); err != nil {
				t.Errorf("instance %d, %d threads: %v", seed, threads, err)
			}
		}
	}
}
