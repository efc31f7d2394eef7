package local_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/coordinator/local"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// One call answers every kind of question about an instance.
func ExampleSolve_otherQuestions() {
	in, err := spr.New(spr.Spec{
		Students: []spr.Student{
			{Name: "ada", Prefers: []string{"robots", "optics"}},
			{Name: "bo", Prefers: []string{"optics", "robots"}},
		},
		Projects:  []spr.Project{{Name: "robots"}, {Name: "optics"}},
		Resources: []spr.Resource{{Name: "lab", Capacity: 1}, {Name: "desk", Capacity: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	ask := func(q search.Question) search.Answer {
		q.Instance = in
		answer, _, err := local.Solve(context.Background(), q, local.Options{})
		if err != nil {
			log.Fatal(err)
		}
		return answer
	}

	fmt.Printf("%s\n", in.MatchingJSON(ask(search.Question{Kind: search.Pareto}).Matching))
	fmt.Println(ask(search.Question{Kind: search.Frontier}).Frontier)

	crossed := spr.Solution{Matching: spr.Matching{1, 0}}
	answer := ask(search.Question{Kind: search.Verify, Solution: crossed, Property: spr.Pareto})
	fmt.Println(answer.Verdict, answer.Witness.Flaw)
	// Output:
	// {"ada":"robots","bo":"optics"}
	// [[0 2] [1 1] [2 0]]
	// fails dominated
}
