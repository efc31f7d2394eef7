package check_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
)

func load(name string) (*spr.Instance, *bytes.Reader) {
	text, err := os.ReadFile(name + ".json")
	if err != nil {
		log.Fatal(err)
	}
	in, _, err := spr.ReadInstance(bytes.NewReader(text), name)
	if err != nil {
		log.Fatal(err)
	}
	file, err := os.ReadFile(name + ".proof")
	if err != nil {
		log.Fatal(err)
	}
	return in, bytes.NewReader(file)
}

// Users keep proofs, so these files must hold for ever. Never write them again.
func TestProofsOfFormatVersion1(t *testing.T) {
	for name, goal := range map[string]string{"stable": "stable", "afresh": "stable", "pareto": "stable-pareto"} {
		in, file := load("testdata/v1/" + name)
		if report, err := check.Proof(t.Context(), in, file, file.Size(), 0); err != nil || report.Goal != goal {
			t.Errorf("%s: got %+v, %v", name, report, err)
		}
	}
}

func ExampleProof() {
	in, file := load("testdata/v1/stable")
	report, err := check.Proof(context.Background(), in, file, file.Size(), 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("no matching is", report.Goal)
	// Output: no matching is stable
}
