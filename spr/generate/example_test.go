package generate_test

import (
	"fmt"
	"log"

	"github.com/sprsearch/sprsearch/spr/generate"
)

func Example() {
	options, err := generate.Family("labs")
	if err != nil {
		log.Fatal(err)
	}
	options.Students, options.Seed = 30, 1
	spec, err := generate.New(options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(spec.Students), "students; the first prefers", spec.Students[0].Prefers)
	// Output: 30 students; the first prefers [p15 p9 p13 p12]
}
