package mechanism_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/mechanism"
)

// shared returns the paper's instance with no stable matching: two projects
// share one seat, and each prefers the student who prefers the other.
func shared() *spr.Instance {
	in, err := spr.New(spr.Spec{
		Students: []spr.Student{
			{Name: "ada", Prefers: []string{"robots", "optics"}},
			{Name: "bo", Prefers: []string{"optics", "robots"}},
		},
		Projects: []spr.Project{
			{Name: "robots", Prefers: []string{"bo", "ada"}},
			{Name: "optics", Prefers: []string{"ada", "bo"}},
		},
		Resources: []spr.Resource{{Name: "lab", Capacity: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	return in
}

func ExampleSerialDictatorship() {
	in := shared()
	sol, err := mechanism.SerialDictatorship(context.Background(), in, []int{1, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", in.MatchingJSON(sol.Matching))
	for _, e := range in.Envies(sol.Matching) {
		fmt.Println(in.StudentName(e.Student), "envies", in.StudentName(e.Rival), "at", in.ProjectName(e.Project))
	}
	// Output:
	// {"ada":null,"bo":"optics"}
	// ada envies bo at optics
}

func ExampleArtificialCaps() {
	in := shared()
	sol, err := mechanism.ArtificialCaps(in, spr.Allocation{1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", in.MatchingJSON(sol.Matching))
	// Output: {"ada":"optics","bo":null}
}

func ExampleAdaptive() {
	in := shared()
	sol, err := mechanism.Adaptive(context.Background(), in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", in.MatchingJSON(sol.Matching))
	// Output: {"ada":"robots","bo":null}
}

func ExampleCutoff() {
	in, ctx := shared(), context.Background()
	sol, err := mechanism.Cutoff(ctx, in)
	if err != nil {
		log.Fatal(err)
	}
	claims, err := in.NewAllocator().Claims(ctx, sol)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", in.MatchingJSON(sol.Matching))
	fmt.Println(len(in.Envies(sol.Matching)), "envious pairs,", len(claims), "claim")
	// Output:
	// {"ada":null,"bo":"robots"}
	// 0 envious pairs, 1 claim
}
