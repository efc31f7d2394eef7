package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The verdicts of spr and of the peer, and open, which only answers.csv has.
const (
	found   = "found"
	none    = "none"
	holds   = "holds"
	fails   = "fails"
	unknown = "unknown"
	open    = "open"
)

// An instance is a file of the folder, with what answers.csv says of it.
type instance struct {
	name, path string
	verdict    string // empty if it is not listed
	real       bool
}

func loadInstances(dir string) ([]instance, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	listed, err := loadAnswers(filepath.Join(dir, "answers.csv"))
	if err != nil {
		return nil, err
	}
	var instances []instance
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".json"); ok {
			in := listed[name]
			in.name, in.path = name, filepath.Join(dir, entry.Name())
			instances = append(instances, in)
		}
	}
	if len(instances) == 0 {
		return nil, fmt.Errorf("%s holds no .json instance", dir)
	}
	return instances, nil
}

// loadAnswers reads a file of verdicts. One that does not exist lists nothing.
func loadAnswers(path string) (map[string]instance, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	listed, err := readAnswers(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return listed, nil
}

// readAnswers reads the columns instance, verdict and real.
func readAnswers(r io.Reader) (map[string]instance, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		for i, cell := range record {
			record[i] = strings.Trim(cell, " \t\uFEFF")
		}
	}
	if len(records) == 0 || !slices.Contains(records[0], "instance") || !slices.Contains(records[0], "verdict") {
		return nil, errors.New("the first line must name the columns instance and verdict")
	}
	listed := map[string]instance{}
	for _, record := range records[1:] {
		var in instance
		for i, cell := range record {
			switch records[0][i] {
			case "instance":
				in.name = strings.TrimSuffix(cell, ".json")
			case "verdict":
				in.verdict = cell
			case "real":
				in.real = cell == "yes"
			}
		}
		if !slices.Contains([]string{found, none, open}, in.verdict) {
			return nil, fmt.Errorf("the verdict of %q must be found, none or open, not %q", in.name, in.verdict)
		}
		listed[in.name] = in
	}
	return listed, nil
}
