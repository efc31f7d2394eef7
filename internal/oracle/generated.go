package oracle

import (
	"bytes"
	"os"
	"path/filepath"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/generate"
)

// Generated returns an instance of a benchmark family, far beyond brute force.
func Generated(family string, seed uint64) *spr.Instance {
	options := must(generate.Family(family))
	options.Seed = seed
	return must(spr.New(must(generate.New(options))))
}

// Small is like Generated, with fewer students and projects.
func Small(family string, seed uint64, students, projects int) *spr.Instance {
	options := must(generate.Family(family))
	options.Seed, options.Students, options.Projects = seed, students, projects
	return must(spr.New(must(generate.New(options))))
}

// Benchmark returns one of the instances in bench/instances.
func Benchmark(name string) *spr.Instance {
	path := filepath.Join("bench", "instances", name+".json")
	text, err := os.ReadFile(path)
	for depth := 0; err != nil && depth < 8; depth++ { // a test runs in its package's folder
		path = filepath.Join("..", path)
		text, err = os.ReadFile(path)
	}
	in, _, err := spr.ReadInstance(bytes.NewReader(must(text, err)), name)
	return must(in, err)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
