package files

import (
	"io"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
)

// Instance reads the instance at path, or from stdin if path is "-".
func Instance(path string, stdin io.Reader) (*spr.Instance, []string, error) {
	return readJSON(path, stdin, spr.ReadInstance)
}

// Result reads the matching of the result at path, and its allocation if any.
func Result(in *spr.Instance, path string, stdin io.Reader) (spr.Solution, []string, error) {
	return readJSON(path, stdin, in.ReadSolution)
}

// Allocation reads a result's allocation, or an object from resources to projects.
func Allocation(in *spr.Instance, path string, stdin io.Reader) (spr.Allocation, []string, error) {
	return readJSON(path, stdin, in.ReadAllocation)
}

func readJSON[T any](path string, stdin io.Reader, read func(io.Reader, string) (T, []string, error)) (value T, warnings []string, err error) {
	text, name, warnings, err := Text(path, stdin)
	if err != nil {
		return value, nil, err
	}
	value, more, err := read(strings.NewReader(text), name)
	return value, append(warnings, more...), err
}

// Order reads the names of all students, each once.
func Order(in *spr.Instance, path string, stdin io.Reader) ([]int, []string, error) {
	text, _, warnings, err := Text(path, stdin)
	var order []int
	for line := range strings.Lines(text) {
		s, err := in.FindStudent(strings.TrimSpace(line))
		if err != nil {
			return nil, nil, err
		}
		order = append(order, s)
	}
	return order, warnings, err
}
