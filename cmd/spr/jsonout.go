package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
)

// A jsonObject writes an object a member at a time, so that a large answer is
// never held whole and its keys keep the instance's order. The same type writes
// the arrays that [jsonObject.list] opens.
type jsonObject struct {
	w       *bufio.Writer
	indent  string // before the closing bracket; empty if all goes on one line
	closing string
	members int
}

// object starts the one object of a command's output.
func (c *console) object() *jsonObject {
	o := &jsonObject{w: c.out, indent: "\n", closing: "}\n"}
	o.write("{")
	return o
}

func (o *jsonObject) write(text string) { _, _ = o.w.WriteString(text) }

// next makes way for a member.
func (o *jsonObject) next() {
	o.members++
	if o.members > 1 {
		o.write(",")
	}
	if o.indent != "" {
		o.write(o.indent)
		o.write("  ")
	} else if o.members > 1 {
		o.write(" ")
	}
}

func (o *jsonObject) key(name string) {
	o.next()
	o.value(name)
	o.write(": ")
}

// value also escapes the control codes that JSON allows but terminals obey.
func (o *jsonObject) value(v any) {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		panic(err) // only a type that JSON cannot hold, which no input can cause
	}
	for _, r := range strings.TrimSuffix(b.String(), "\n") {
		if words.IsControl(r) {
			o.write(fmt.Sprintf(`\u%04x`, r))
		} else {
			_, _ = o.w.WriteRune(r)
		}
	}
}

// field writes a member as package encoding/json would.
func (o *jsonObject) field(name string, v any) {
	o.key(name)
	o.value(v)
}

func (o *jsonObject) open(name, opening, closing string) *jsonObject {
	o.key(name)
	o.write(opening)
	inner := &jsonObject{w: o.w, closing: closing}
	if o.indent != "" {
		inner.indent = o.indent + "  "
	}
	return inner
}

// nested writes a member that is the object which fill writes.
func (o *jsonObject) nested(name string, fill func(*jsonObject)) {
	inner := o.open(name, "{", "}")
	fill(inner)
	inner.close()
}

// list starts a member that is an array. The caller adds items and closes it.
func (o *jsonObject) list(name string) *jsonObject { return o.open(name, "[", "]") }

// item adds to a list, on one line, the object that fill writes.
func (o *jsonObject) item(fill func(*jsonObject)) {
	o.next()
	o.write("{")
	inner := &jsonObject{w: o.w, closing: "}"}
	fill(inner)
	inner.close()
}

func (o *jsonObject) close() {
	if o.members > 0 {
		o.write(o.indent)
	}
	o.write(o.closing)
}

// solution writes the members "matching" and "allocation".
func (o *jsonObject) solution(in *spr.Instance, sol spr.Solution) {
	o.places("matching", in.MatchingJSON(sol.Matching))
	o.places("allocation", in.AllocationJSON(sol.Allocation))
}

// places writes a member that maps names to projects, one a line.
func (o *jsonObject) places(key string, object json.RawMessage) {
	o.key(key)
	var b bytes.Buffer
	switch {
	case object == nil:
		b.WriteString("null")
	case o.indent == "" || json.Indent(&b, object, o.indent[1:]+"  ", "  ") != nil:
		b.Write(object)
	}
	_, _ = b.WriteTo(o.w)
}
