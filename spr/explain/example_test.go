package explain_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/explain"
)

func Example() {
	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "Ada", Prefers: []string{"Optics"}}, {Name: "Bo", Prefers: []string{"Optics"}}},
		Projects:  []spr.Project{{Name: "Optics", Prefers: []string{"Bo", "Ada"}}},
		Resources: []spr.Resource{{Name: "Darkroom", Capacity: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	ada, _ := in.FindStudent("Ada")
	optics, _ := in.FindProject("Optics")
	sol, _, err := explain.Seat(ctx, in, spr.Solution{Matching: spr.Matching{spr.Nowhere, optics}})
	if err != nil {
		log.Fatal(err)
	}
	reasons, err := explain.Student(ctx, in, sol, ada)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range reasons {
		fmt.Printf("%s: %s\n", in.ProjectName(r.Project), r.Text)
	}
	// Output: Optics: It is full, and no reallocation frees a seat. It ranks its one student above Ada, who is 2nd of 2 candidates.
}
