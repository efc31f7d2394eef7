package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

const resultsVersion = 1

// results is all that a report is made from. It is saved after every row.
type results struct {
	Version int
	// Runs describes the machine and the programs of each run that added rows.
	Runs []string
	Rows []*row
}

// A row is what one section measured of one instance.
type row struct {
	Section, Name string
	Listed        string `json:",omitzero"` // the verdict in answers.csv
	Measures      map[string]measure
	Faults        []string `json:",omitzero"`
	Output        string   `json:",omitzero"` // of a program that words its own figures
}

// A measure is one process, or the median of several.
type measure struct {
	Verdict string
	Seconds float64   // the limit, for one that ran out of time
	Memory  int64     // the peak resident set, in bytes
	Bytes   int64     `json:",omitzero"` // of the proof
	Work    uint64    `json:",omitzero"` // as the job counts it
	Best    *standing `json:",omitzero"`
	Run     int       // a place in results.Runs
}

func (m measure) decided() bool { return m.Verdict != "" && m.Verdict != unknown }

func (r *row) faultf(format string, args ...any) {
	r.Faults = append(r.Faults, fmt.Sprintf(format, args...))
}

func loadResults(path string) (*results, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var r results
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if r.Version != resultsVersion {
		return nil, fmt.Errorf("%s is of version %d, not %d", path, r.Version, resultsVersion)
	}
	return &r, nil
}

func (r *results) section(name string) []*row {
	return slices.DeleteFunc(slices.Clone(r.Rows), func(row *row) bool { return row.Section != name })
}

// index returns the place of a row, or -1.
func (r *results) index(section, name string) int {
	return slices.IndexFunc(r.Rows, func(row *row) bool { return row.Section == section && row.Name == name })
}

// earlier returns a measure that is already in the results, if there is one.
func (r *results) earlier(section, name, key string) (m measure, ok bool) {
	if i := r.index(section, name); i >= 0 {
		m, ok = r.Rows[i].Measures[key]
	}
	return m, ok
}

func (r *results) faults() (faults []string) {
	for _, row := range r.Rows {
		for _, fault := range row.Faults {
			faults = append(faults, fmt.Sprintf("%s, %s: %s", row.Section, row.Name, fault))
		}
	}
	return faults
}

func newRow(section string, in instance) *row {
	return &row{Section: section, Name: in.name, Listed: in.verdict, Measures: map[string]measure{}}
}

// record keeps a finished row, unless the run was interrupted while making it.
func (b *bench) record(ctx context.Context, r *row) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	line := []string{r.Section, r.Name}
	if keys := slices.Sorted(maps.Keys(r.Measures)); len(keys) < 10 {
		for _, key := range keys {
			line = append(line, fmt.Sprintf("%s: %s %s s", key, r.Measures[key].Verdict, r.Measures[key].time()))
		}
	}
	log.Print(strings.Join(append(line, r.Faults...), "  "))
	if i := b.results.index(r.Section, r.Name); i >= 0 {
		b.results.Rows[i] = r
	} else {
		b.results.Rows = append(b.results.Rows, r)
	}
	data, err := json.MarshalIndent(b.results, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(b.out, "rows.json"), data, 0o666)
}

func (b *bench) describeRun(ctx context.Context) error {
	machine := fmt.Sprintf("%s, %s/%s, %d cores", time.Now().UTC().Format(time.DateOnly), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if model := procField("/proc/cpuinfo", "model name"); model != "" {
		machine += " of " + model
	}
	parts := []string{machine}
	for _, program := range []string{b.spr, b.clingo} {
		if program == "" {
			continue
		}
		out, err := exec.CommandContext(ctx, program, "--version").Output()
		if err != nil {
			return fmt.Errorf("%s: %w", program, err)
		}
		version, _, _ := strings.Cut(string(out), "\n")
		parts = append(parts, version)
	}
	b.results.Runs = append(b.results.Runs, strings.Join(append(parts, fmt.Sprintf("%v a run", b.limit)), "; "))
	return nil
}

// procField returns a value from one of Linux's files of "key: value" lines, or "".
func procField(path, key string) string {
	data, _ := os.ReadFile(path)
	for line := range strings.Lines(string(data)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
