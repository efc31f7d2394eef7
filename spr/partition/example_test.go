package partition_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/sprsearch/sprsearch/coordinator/local"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func Example() {
	const file = `{"problem": "pareto-partition", "weights": [7, 5, 4, 2], "subsets": 2, "target": 10}`
	problem, err := partition.Read(strings.NewReader(file), "example")
	if err != nil {
		log.Fatal(err)
	}
	question := search.Question{Kind: search.Partition, Partition: problem}
	answer, _, err := local.Solve(context.Background(), question, local.Options{Threads: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Verdict, answer.Partition.Deficits)
	// Output: found [0 -3]
}
