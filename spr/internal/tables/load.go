package tables

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// A form is a way to store an instance.
type form int

const (
	unknownForm form = iota
	jsonForm
	yamlForm
	folderForm
	workbookForm
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// formOf tells the form of the instance at path, by its name unless it is a folder.
func formOf(path string) form {
	if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
		return folderForm
	}
	switch extension(path) {
	case ".json":
		return jsonForm
	case ".yaml", ".yml":
		return yamlForm
	case ".xlsx", ".xlsm", ".ods":
		return workbookForm
	}
	return unknownForm
}

// Instance reads the instance at path, which is a JSON or YAML file, a folder of
// CSV files or a workbook; or reads JSON from stdin if path is "-". The warnings
// say how anything doubtful was read. The error lists every fault, one a line.
func Instance(path string, stdin io.Reader) (*spr.Instance, []string, error) {
	switch formOf(path) {
	case folderForm, workbookForm:
		return readTables(path)
	case yamlForm:
		return readYAML(path)
	}
	switch extension(path) {
	case ".csv", ".tsv":
		return nil, nil, sheet.Errorf(path, "an instance takes three tables; give the folder that holds students.csv, projects.csv and resources.csv")
	}
	if isForeignWorkbook(extension(path)) {
		return nil, nil, errForeignWorkbook(path)
	}
	return readJSON(path, stdin, spr.ReadInstance)
}

func isForeignWorkbook(extension string) bool {
	return extension == ".xls" || extension == ".xlsb" || extension == ".numbers"
}

func errForeignWorkbook(path string) error {
	return sheet.Errorf(path, "of all kinds of workbook, only .xlsx and .ods can be read; save it as one of those")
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
