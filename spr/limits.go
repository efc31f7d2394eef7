package spr

import "fmt"

// The limits on an instance. Within them every count fits 32 bits, and every
// sum of capacities fits 64.
const (
	MaxStudents  = 1_000_000
	MaxProjects  = 100_000
	MaxResources = 1_000_000
	// MaxEntries bounds the entries of all lists together. A resource that fits
	// every project counts as listing them all.
	MaxEntries = 25_000_000
	// MaxCapacity bounds a resource's capacity and a project's limit.
	MaxCapacity = 1_000_000_000
	// MaxNameLength bounds a name, in bytes.
	MaxNameLength = 1000
	// MaxFileSize bounds what is read from one file, in bytes.
	MaxFileSize = 256 << 20
)

// maxRows holds the limit on each table.
var maxRows = [...]int{StudentTable: MaxStudents, ProjectTable: MaxProjects, ResourceTable: MaxResources}

func overLimit(what string, limit int) string {
	return fmt.Sprintf("more than %d %s, which is the limit", limit, what)
}

// oversize returns the first limit on size that spec passes, or "".
func (spec Spec) oversize() string {
	for t, rows := range [...]int{len(spec.Students), len(spec.Projects), len(spec.Resources)} {
		if rows > maxRows[t] {
			return overLimit(Table(t).String(), maxRows[t])
		}
	}
	var entries, implied int64
	for _, s := range spec.Students {
		entries += int64(len(s.Prefers))
	}
	for _, p := range spec.Projects {
		entries += int64(len(p.Prefers) + len(p.Ties))
	}
	for _, r := range spec.Resources {
		entries += int64(len(r.Compatible))
		if r.Compatible == nil {
			implied += int64(len(spec.Projects))
		}
	}
	switch {
	case entries > MaxEntries:
		return overLimit("list entries", MaxEntries)
	case entries+implied > MaxEntries:
		return overLimit("list entries", MaxEntries) + "; a resource that fits every project counts as listing them all"
	}
	return ""
}
