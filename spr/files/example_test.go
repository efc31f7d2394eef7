package files_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/files"
)

// Three CSV files become a workbook, which holds the same instance.
func Example() {
	in, _, err := files.ReadInstance("../../examples/department")
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	workbook := filepath.Join(dir, "department.xlsx")
	if err := files.WriteInstance(workbook, in.Spec()); err != nil {
		log.Fatal(err)
	}
	again, _, err := files.ReadInstance(workbook)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(again.Students(), "students; the same instance:", again.Hash() == in.Hash())
	// Output: 24 students; the same instance: true
}

// Each fault of a file comes with its place.
func ExampleReadInstance_faults() {
	_, _, err := files.ReadInstance("testdata/slips")
	for _, fault := range spr.InputErrors(err) {
		fmt.Printf("%s\n  %v\n", filepath.ToSlash(fault.Where), fault.Err)
	}
	// Output:
	// testdata/slips/resources.csv: row 2, column B
	//   the capacity must be a number, not "two"
	// testdata/slips/students.csv: row 2, column B
	//   student "Ada" lists unknown project "Optcis"; did you mean "Optics"?
}
