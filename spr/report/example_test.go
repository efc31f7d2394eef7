package report_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/report"
)

func Example() {
	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "Ada", Prefers: []string{"Optics"}}, {Name: "Bo", Prefers: []string{"Optics"}}},
		Projects:  []spr.Project{{Name: "Optics", Prefers: []string{"Bo"}}},
		Resources: []spr.Resource{{Name: "Darkroom", Capacity: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	r, err := report.New(context.Background(), in, spr.Solution{Matching: spr.Matching{spr.Nowhere, 0}}, report.Options{Title: "Projects"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Verdict())
	if err := r.Write(os.Stdout, report.CSV); err != nil {
		log.Fatal(err)
	}
	// Output:
	// This matching is stable
	// student,project,choice,justified complaint,why not a higher choice
	// Ada,,,no,"1st choice, Optics: It did not list Ada."
	// Bo,Optics,1,no,
}
