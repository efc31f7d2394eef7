package local_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/coordinator/local"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func ExampleSolve() {
	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "ada", Prefers: []string{"optics", "robots"}}},
		Projects:  []spr.Project{{Name: "robots"}, {Name: "optics"}},
		Resources: []spr.Resource{{Name: "lab", Capacity: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	answer, _, err := local.Solve(context.Background(), search.Question{Kind: search.Stable, Instance: in}, local.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Verdict, in.ProjectName(answer.Matching[0]))
	// Output: found optics
}
