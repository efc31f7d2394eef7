package search_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/oracle/agree"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func ExampleSolve() {
	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "Ada", Prefers: []string{"Robots", "Proofs"}}, {Name: "Bo", Prefers: []string{"Robots"}}},
		Projects:  []spr.Project{{Name: "Robots"}, {Name: "Proofs"}},
		Resources: []spr.Resource{{Name: "Lab", Capacity: 2}},
	})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := search.Solve(context.Background(), search.Question{Kind: search.Stable, Instance: in})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Verdict, in.ProjectName(answer.Matching[0]), in.ProjectName(answer.Allocation[0]))
	// Output: found Robots Robots
}

func TestSolveOnUnionsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(150) {
		agree.OnEveryQuestion(t, oracle.RandomUnion(seed), seed, func(q search.Question) (search.Answer, error) {
			return search.Solve(t.Context(), q)
		})
	}
}

func TestSolveSaysUnknownWhenStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	answer, err := search.Solve(ctx, search.Question{Kind: search.Stable, Instance: oracle.Generated("grants-80", 1)})
	if err != nil || answer.Verdict != search.Unknown {
		t.Fatalf("got %s, %v", answer.Verdict, err)
	}
}
