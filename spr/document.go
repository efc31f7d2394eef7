package spr

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sprsearch/sprsearch/spr/internal/jsonscan"
	"github.com/sprsearch/sprsearch/spr/internal/names"
)

// A document is a JSON file being read, with the faults found in it so far.
type document struct {
	*jsonscan.Scanner
	file, text string
	faults     faults
	// lines[i] counts the line breaks in the first i blocks of text.
	lines []int
}

const lineBlock = 4096

// pieces collects a file of bounded size. It copies nothing that is a string
// already, as all that comes from a [strings.Reader] is.
type pieces struct {
	list []string
	size int
}

func (p *pieces) Write(b []byte) (int, error) { return p.WriteString(string(b)) }

func (p *pieces) WriteString(s string) (int, error) {
	p.size += len(s)
	if p.size > MaxFileSize {
		return 0, fmt.Errorf("the file is larger than %d MiB, which is the limit", MaxFileSize>>20)
	}
	p.list = append(p.list, s)
	return len(s), nil
}

// readDocument reads a file that must hold one JSON object.
func readDocument(r io.Reader, file string) (*document, error) {
	var all pieces
	if _, err := io.Copy(&all, r); err != nil {
		return nil, &InputError{file, err}
	}
	text := strings.TrimPrefix(strings.Join(all.list, ""), "\uFEFF")
	d := &document{Scanner: jsonscan.New(text, 0), file: file, text: text}
	if d.Offset() == len(text) {
		return nil, inputError(file+":1", "the file is empty; expected a JSON object")
	}
	if !d.is(jsonscan.Object, "the file's content") {
		return nil, d.err()
	}
	return d, nil
}

// at returns the file and line of an offset.
func (d *document) at(offset int) string {
	if d.lines == nil {
		d.lines = []int{0}
		for end := lineBlock; end <= len(d.text); end += lineBlock {
			d.lines = append(d.lines, d.lines[len(d.lines)-1]+strings.Count(d.text[end-lineBlock:end], "\n"))
		}
	}
	block := offset / lineBlock
	return fmt.Sprintf("%s:%d", d.file, 1+d.lines[block]+strings.Count(d.text[block*lineBlock:offset], "\n"))
}

func (d *document) fault(offset int, word func() string) {
	if !d.stopped() {
		d.faults.add(func() (string, string) { return d.at(offset), word() })
	}
}

func (d *document) stopped() bool {
	cause, _ := d.Err()
	return cause != ""
}

// is reports whether the next value is of the kind wanted. If not, it notes a
// fault and skips the value.
func (d *document) is(want jsonscan.Kind, what string) bool {
	got := d.Next()
	if got == want {
		return true
	}
	at := d.Offset()
	d.Skip()
	d.fault(at, func() string {
		hint := ""
		if want == jsonscan.String && (got == jsonscan.Number || got == jsonscan.Boolean) {
			hint = "; put it in double quotes"
		} else if want == jsonscan.Number && got == jsonscan.String {
			hint = "; write digits with no quotes"
		}
		return fmt.Sprintf("%s must be %s, not %s%s", what, want, got, hint)
	})
	return false
}

// admit reports whether key is one of known that has not been seen, and notes
// its offset in seen. If not, it notes a fault and skips the value.
func (d *document) admit(key string, at int, known []string, seen []int) bool {
	i := slices.Index(known, key)
	switch {
	case i < 0:
		d.fault(at, func() string {
			hint := names.IndexOf(known...).Hint(key)
			if hint == "" {
				hint = "; the keys here are " + strings.Join(known, ", ")
			}
			return "unknown key " + names.Quote(key) + hint
		})
	case seen[i] > 0:
		d.twice(key, at, seen[i])
	default:
		seen[i] = at
		return true
	}
	d.Skip()
	return false
}

func (d *document) twice(key string, at, first int) {
	d.fault(at, func() string {
		return fmt.Sprintf("key %s appears twice (first at %s); keep one", names.Quote(key), d.at(first))
	})
}

// err returns all faults. One of syntax comes last, and with its column.
func (d *document) err() error {
	cause, offset := d.Err()
	if cause == "" {
		return d.faults.err()
	}
	column := 1 + utf8.RuneCountInString(d.text[strings.LastIndexByte(d.text[:offset], '\n')+1:offset])
	d.faults.first = append(d.faults.first, inputError(fmt.Sprintf("%s:%d", d.at(offset), column), cause))
	return d.faults.err()
}
