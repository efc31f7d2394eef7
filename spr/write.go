package spr

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"unicode"
)

// WriteJSON writes spec as [ReadInstance] reads it, with one student, project or
// resource a line.
func (spec Spec) WriteJSON(w io.Writer) error {
	out := bufio.NewWriter(w)
	var b []byte
	table := func(t Table, rows int, rowAt func(int) row) {
		b = fmt.Appendf(b, "\n  %q: [", t)
		for i := range rows {
			r := rowAt(i)
			b = appendString(append(appendComma(b, i, ","), "\n    {\"name\": "...), r.name)
			for _, c := range columns[t] {
				if n, ok := c.Get(&spec, i); ok {
					b = append(appendString(append(b, ", "...), c.Key), ": "...)
					b = strconv.AppendInt(b, int64(n), 10)
				}
			}
			if r.list != nil || t == StudentTable {
				b = append(appendString(append(b, ", "...), t.listKey()), ": ["...)
				for j, name := range r.list {
					b = appendString(appendComma(b, j, ", "), name)
				}
				b = append(b, ']')
			}
			if len(r.ties) > 0 {
				b = append(b, `, "ties": [`...)
				for j, tie := range r.ties {
					b = fmt.Appendf(appendComma(b, j, ", "), "[%d, %d]", tie[0], tie[1])
				}
				b = append(b, ']')
			}
			_, _ = out.Write(append(b, '}')) // Flush reports the error
			b = b[:0]
		}
		b = append(appendComma(b, rows, "\n  "), ']')
	}
	b = append(b, '{')
	table(StudentTable, len(spec.Students), func(i int) row {
		return row{name: spec.Students[i].Name, list: spec.Students[i].Prefers}
	})
	b = append(b, ',')
	table(ProjectTable, len(spec.Projects), func(i int) row {
		p := spec.Projects[i]
		return row{p.Name, p.Prefers, p.Ties}
	})
	b = append(b, ',')
	table(ResourceTable, len(spec.Resources), func(i int) row {
		r := spec.Resources[i]
		return row{name: r.Name, list: r.Compatible}
	})
	_, _ = out.Write(append(b, "\n}\n"...))
	return out.Flush()
}

// WriteSolution writes sol as a result, which [Instance.ReadSolution] reads.
func (in *Instance) WriteSolution(w io.Writer, sol Solution) error {
	allocation := in.AllocationJSON(sol.Allocation)
	if allocation == nil {
		allocation = json.RawMessage("null")
	}
	if len(sol.Matching) != in.Students() {
		return fmt.Errorf("the matching has %d students, and the instance %d", len(sol.Matching), in.Students())
	}
	var b bytes.Buffer
	result := fmt.Appendf(nil, `{"verdict":"found","matching":%s,"allocation":%s}`+"\n", in.MatchingJSON(sol.Matching), allocation)
	if err := json.Indent(&b, result, "", "  "); err != nil {
		return err
	}
	_, err := b.WriteTo(w)
	return err
}

// MatchingJSON returns m as a JSON object from each student's name to her
// project's name or null, in the order of the students. It returns nil for a
// nil m, unless there are no students.
func (in *Instance) MatchingJSON(m Matching) json.RawMessage { return in.placesJSON(in.students, m) }

// AllocationJSON is [Instance.MatchingJSON] for an allocation.
func (in *Instance) AllocationJSON(a Allocation) json.RawMessage {
	return in.placesJSON(in.resources, a)
}

func (in *Instance) placesJSON(rows []string, places []int) json.RawMessage {
	if places == nil && len(rows) > 0 {
		return nil
	}
	b := []byte{'{'}
	for i, p := range places {
		b = append(appendString(appendComma(b, i, ","), rows[i]), ':')
		if p == Nowhere {
			b = append(b, "null"...)
		} else {
			b = appendString(b, in.projects[p])
		}
	}
	return append(b, '}')
}

// appendComma appends the separator that follows n items.
func appendComma(b []byte, n int, separator string) []byte {
	if n == 0 {
		return b
	}
	return append(b, separator...)
}

// appendString appends s in JSON. Unlike encoding/json it escapes every control
// code, since the text may go to a terminal.
func appendString(b []byte, s string) []byte {
	b = append(b, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case ' ' <= r && r <= '~':
			b = append(b, byte(r))
		case unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			b = append(b, string(r)...)
		}
	}
	return append(b, '"')
}
