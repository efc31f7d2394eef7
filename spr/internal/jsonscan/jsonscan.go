// Package jsonscan reads JSON a value at a time. Unlike encoding/json, it knows
// the line of every value, sees repeated keys, and allocates nothing for a
// string without escapes.
package jsonscan

import (
	"encoding/json"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"
)

// MaxDepth is the deepest that lists and objects may nest.
const MaxDepth = 64

// A Kind is a kind of value, worded for a message.
type Kind string

// The kinds.
const (
	Object  Kind = "an object"
	List    Kind = "a list"
	String  Kind = "text"
	Number  Kind = "a number"
	Boolean Kind = "true or false"
	Null    Kind = "null"
	Invalid Kind = "" // no value starts here, or the Scanner has stopped
)

// A Scanner reads one text. It stops at the first fault of syntax: from then on
// its methods do nothing, and Err tells the cause.
type Scanner struct {
	text       string
	pos, depth int
	cause      string
	causeAt    int
}

// New returns a Scanner of text that starts at the given offset.
func New(text string, offset int) *Scanner { return &Scanner{text: text, pos: offset} }

// Err returns why and where s stopped; the cause is "" if it did not.
func (s *Scanner) Err() (cause string, offset int) { return s.cause, s.causeAt }

// Stop ends the scan here, unless it has ended already.
func (s *Scanner) Stop(cause string) {
	if s.cause == "" {
		s.cause, s.causeAt, s.pos = cause, s.pos, len(s.text)
	}
}

// Offset returns where the next value starts.
func (s *Scanner) Offset() int {
	s.peek()
	return s.pos
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) peek() byte {
	for ; s.pos < len(s.text); s.pos++ {
		if c := s.text[s.pos]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (s *Scanner) expected(what string) {
	r, _ := utf8.DecodeRuneInString(s.text[s.pos:])
	hint := ""
	switch r {
	case '/', '#':
		hint = "; JSON has no comments"
	case '\'', '“', '”', '‘', '’':
		hint = "; JSON takes straight double quotes"
	}
	if s.pos == len(s.text) {
		s.Stop("invalid JSON: expected " + what + ", but the file ends here")
		return
	}
	s.Stop(fmt.Sprintf("invalid JSON: expected %s, found %q%s", what, r, hint))
}

// Next returns the kind of the next value, without reading it.
func (s *Scanner) Next() Kind {
	switch c := s.peek(); {
	case c == '"':
		return String
	case c == '{':
		return Object
	case c == '[':
		return List
	case c == '-' || '0' <= c && c <= '9':
		return Number
	case strings.HasPrefix(s.text[s.pos:], "null"):
		return Null
	case strings.HasPrefix(s.text[s.pos:], "true"), strings.HasPrefix(s.text[s.pos:], "false"):
		return Boolean
	}
	s.expected("a value")
	return Invalid
}

// End stops s unless only white space is left.
func (s *Scanner) End() {
	if s.Offset() < len(s.text) {
		s.Stop("invalid JSON: more text follows the end of the first value")
	}
}

// Text reads a value of kind String.
func (s *Scanner) Text() string {
	text, start := s.text, s.pos
	var bits byte // of all bytes: the top one tells whether any is not ASCII
	escaped := false
	for i := start + 1; i < len(text) && text[i] >= ' '; i++ {
		c := text[i]
		if c == '"' {
			if escaped || bits >= utf8.RuneSelf {
				return s.unquote(text[start:i+1], escaped)
			}
			s.pos = i + 1
			return text[start+1 : i]
		}
		bits |= c
		if c == '\\' {
			escaped = true
			i++
		}
	}
	s.Stop("invalid JSON: this text has no closing quote before a line break or a control code")
	return ""
}

func (s *Scanner) unquote(quoted string, escaped bool) string {
	value := quoted[1 : len(quoted)-1]
	if !utf8.ValidString(quoted) {
		s.Stop("this text is not UTF-8; save the file as UTF-8")
		return ""
	}
	if escaped {
		var plain string
		if err := json.Unmarshal([]byte(quoted), &plain); err != nil {
			s.Stop(`invalid JSON: this text has a bad escape; write a backslash as \\`)
			return ""
		}
		value = plain
	}
	s.pos += len(quoted)
	return value
}

// Number reads a value of kind Number, and returns it as it is written.
func (s *Scanner) Number() string {
	end := s.pos
	for end < len(s.text) && strings.IndexByte("0123456789+-.eE", s.text[end]) >= 0 {
		end++
	}
	number := s.text[s.pos:end]
	if (len(number) > 1 || number == "-") && !json.Valid([]byte(number)) {
		s.Stop(fmt.Sprintf("invalid JSON: %.40s is not a number", number))
		return "0"
	}
	s.pos = end
	return number
}

// more reports whether the list or object that ends with closer has an item
// after the n read so far. With n = 0 it must be called at the opening bracket.
func (s *Scanner) more(n int, closer byte) bool {
	if n == 0 {
		s.depth++
		if s.depth > MaxDepth {
			s.Stop(fmt.Sprintf("lists and objects nest more than %d deep, which is the limit", MaxDepth))
			return false
		}
		s.pos++
	}
	switch c := s.peek(); {
	case c == closer:
		s.pos++
		s.depth--
		return false
	case n == 0:
		return true
	case c != ',':
		s.expected("a comma or " + string(closer))
		return false
	}
	s.pos++
	if s.peek() == closer {
		s.Stop("invalid JSON: remove the comma before " + string(closer))
		return false
	}
	return true
}

// Items walks a value of kind List. The loop must read or skip each item.
func (s *Scanner) Items() iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := 0; s.more(n, ']') && yield(n); {
			n++
		}
	}
}

// Members walks a value of kind Object, giving each key and its offset. The loop
// must read or skip each value.
func (s *Scanner) Members() iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		for n := 0; s.more(n, '}'); n++ {
			if s.peek() != '"' {
				s.expected("a key in double quotes")
				return
			}
			at := s.pos
			key := s.Text()
			if s.peek() != ':' {
				s.expected("a colon")
				return
			}
			s.pos++
			if !yield(key, at) {
				return
			}
		}
	}
}

// Skip reads past the next value.
func (s *Scanner) Skip() {
	switch s.Next() {
	case Object:
		for range s.Members() {
			s.Skip()
		}
	case List:
		for range s.Items() {
			s.Skip()
		}
	case String:
		s.Text()
	case Number:
		s.Number()
	case Boolean, Null:
		if s.text[s.pos] == 'f' {
			s.pos++
		}
		s.pos += len("true")
	}
}
