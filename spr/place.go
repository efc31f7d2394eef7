package spr

import (
	"fmt"
)

// A Table is one of the three lists of a [Spec].
type Table int

// The tables.
const (
	StudentTable Table = iota
	ProjectTable
	ResourceTable
)

// String returns the table's name in files: students, projects or resources.
func (t Table) String() string { return t.noun() + "s" }

func (t Table) noun() string { return [...]string{"student", "project", "resource"}[t] }

// listKey returns the JSON key of a row's list.
func (t Table) listKey() string { return [...]string{"prefers", "prefers", "compatible"}[t] }

// A Place is one value in a [Spec].
type Place struct {
	Table Table
	Row   int // from 0
	// Field is a position in the row's list, from 0, or NameField or NumberField.
	Field int
}

// The fields of a row outside its list.
const (
	NameField   = -1
	NumberField = -2 // the first of the table's Columns; any further ones count down from it
)

// String returns the place as a path, such as students[0].prefers[2].
func (p Place) String() string {
	key := "name"
	if k := NumberField - p.Field; p.Field >= 0 {
		key = fmt.Sprintf("%s[%d]", p.Table.listKey(), p.Field)
	} else if k >= 0 && k < len(columns[p.Table]) {
		key = columns[p.Table][k].Key
	}
	return fmt.Sprintf("%s[%d].%s", p.Table, p.Row, key)
}

// The most messages of one kind that are spelt out; the rest are counted.
const (
	maxFaults   = 1000
	maxWarnings = 10
)

// messages collects the warnings of one input.
type messages struct {
	lines []string
	count int
}

// add counts a message, and words it only if fewer than most came before.
func (m *messages) add(most int, word func() string) {
	m.count++
	if m.count <= most {
		m.lines = append(m.lines, word())
	}
}

// list returns the messages, with a last line that counts those left out.
func (m *messages) list(what string) []string {
	if more := m.count - len(m.lines); more > 0 {
		return append(m.lines, fmt.Sprintf("and %d more %s", more, what))
	}
	return m.lines
}
