package reduce_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/coordinator/local"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/reduce"
)

// The best matching takes the first two triplets, and so forgoes a payoff of 7.
func ExampleParetoPartition() {
	problem, err := reduce.ParetoPartition(reduce.Max3DM{
		Size:     2,
		Triplets: []reduce.Triplet{{0, 0, 0}, {1, 1, 1}, {0, 1, 0}},
		Payoffs:  []int{3, 5, 7},
	})
	if err != nil {
		log.Fatal(err)
	}
	question := search.Question{Kind: search.Partition, Partition: problem}
	answer, _, err := local.Solve(context.Background(), question, local.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(problem.Target.BitLen(), "bits:", answer.Partition.Deficits)
	// Output: 78 bits: [0 0 0 -7]
}
