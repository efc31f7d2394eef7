package oracle

import (
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/generate"
)

// Generated returns an instance of a benchmark family, far beyond brute force.
func Generated(family string, seed uint64) *spr.Instance {
	options := must(generate.Family(family))
	options.Seed = seed
	return must(spr.New(must(generate.New(options))))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
