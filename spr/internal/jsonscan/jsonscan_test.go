package jsonscan

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"
)

// value builds what encoding/json would, with numbers kept as they are written.
func value(s *Scanner) any {
	switch s.Next() {
	case Object:
		object := map[string]any{}
		for key := range s.Members() {
			object[key] = value(s)
		}
		return object
	case List:
		list := []any{}
		for range s.Items() {
			list = append(list, value(s))
		}
		return list
	case String:
		return s.Text()
	case Number:
		return json.Number(s.Number())
	case Boolean:
		truth := s.text[s.pos] == 't'
		s.Skip()
		return truth
	}
	s.Skip()
	return nil
}

// FuzzScanner compares the Scanner with encoding/json.
func FuzzScanner(f *testing.F) {
	for _, seed := range []string{
		`{"a": [1, -2.5e3, true, false, null], "b": {"c": "\u00e9\n\"\\ é \ud83d\ude00"}}`, ` [ ] `, `{}`, `0`,
		`[1,]`, `{"a":1,}`, `{"a" 1}`, `{a:1}`, `[1 2]`, `[01]`, `-`, `1.`, `nul`, `nullx`, `"a`, "\"a\nb\"", `"\x"`, `"\`, `{} {}`, `[}`, `[`, "", "\x00", "[\x00]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, skipper := New(text, 0), New(text, 0)
		got := value(s)
		s.End()
		skipper.Skip()
		skipper.End()
		cause, at := s.Err()
		if skipCause, skipAt := skipper.Err(); skipCause != cause || skipAt != at || at > len(text) {
			t.Fatalf("reading stops with %q at %d, skipping with %q at %d", cause, at, skipCause, skipAt)
		}
		if strings.Contains(cause, "limit") {
			return
		}
		if valid := json.Valid([]byte(text)) && utf8.ValidString(text); valid != (cause == "") {
			t.Fatalf("valid is %v, but the cause is %q", valid, cause)
		}
		var want any
		d := json.NewDecoder(strings.NewReader(text))
		if d.UseNumber(); cause == "" && (d.Decode(&want) != nil || !reflect.DeepEqual(got, want)) {
			t.Fatalf("got %#v, want %#v", got, want)
		}
	})
}

func TestDepth(t *testing.T) {
	for depth, refused := range map[int]bool{MaxDepth: false, MaxDepth + 1: true, 1_000_000: true} {
		s := New(strings.Repeat("[", depth)+strings.Repeat("]", depth), 0)
		s.Skip()
		if cause, _ := s.Err(); strings.Contains(cause, "nest more than 64 deep") != refused {
			t.Errorf("depth %d: %q", depth, cause)
		}
	}
}
