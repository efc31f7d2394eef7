// Package tables reads and writes our own files, for package files:
// instances in every form, results, and orders of students.
package tables

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// Text returns the content of the file at path, or of stdin if path is "-", as
// UTF-8 with no byte-order mark, and the name by which messages should call it.
func Text(path string, stdin io.Reader) (text, name string, warnings []string, err error) {
	raw, name, err := content(path, stdin, spr.MaxFileSize)
	if err != nil {
		return "", name, nil, err
	}
	text, warnings, err = decode(raw, name)
	return text, name, warnings, err
}

// content returns the bytes of a file that may hold limit of them.
func content(path string, stdin io.Reader, limit int64) (raw, name string, err error) {
	size := int64(0)
	r, name := stdin, "standard input"
	if path != "-" || stdin == nil {
		f, err := os.Open(path)
		if err != nil {
			return "", path, pathError(path, err)
		}
		defer func() { _ = f.Close() }()
		r, name = f, path
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return "", name, sheet.Errorf(name, "this is a folder, but a file is needed")
		} else if err == nil && info.Size() > limit {
			return "", name, tooLarge(name, limit)
		} else if err == nil {
			size = info.Size()
		}
	}
	// A file comes in one piece. A stream comes in pieces that grow with it, so
	// that none is copied before the size is known to be allowed.
	var pieces []string
	for total := int64(0); total <= limit; {
		var b strings.Builder
		want := min(max(size+1-total, total/4, 4096), limit+1-total)
		b.Grow(int(want))
		n, err := io.CopyN(&b, r, want)
		pieces, total = append(pieces, b.String()), total+n
		if errors.Is(err, io.EOF) {
			return strings.Join(pieces, ""), name, nil
		} else if err != nil {
			return "", name, pathError(name, err)
		}
	}
	return "", name, tooLarge(name, limit)
}

func tooLarge(name string, limit int64) error {
	return sheet.Errorf(name, "the file is larger than %d MiB, which is the limit", limit>>20)
}

// pathError puts path before the cause of err, in place of the system call.
func pathError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return sheet.Errorf(path, "%w", err)
}

// decode turns a file's bytes into UTF-8. Only Windows-1252 is a guess, so only
// it brings a warning.
func decode(raw, name string) (text string, warnings []string, err error) {
	if wide := wideEncoding(raw); wide != nil {
		text, err = wide.NewDecoder().String(raw)
		if at := strings.IndexAny(text, "\uFFFD\x00"); err != nil || at >= 0 {
			return "", nil, sheet.Errorf(sheet.Line(name, lineAt(text, max(at, 0))), "the file looks like UTF-16 or UTF-32, but is damaged or not text; save it as UTF-8")
		}
		return strings.TrimLeft(text, "\uFEFF"), nil, nil
	}
	switch {
	case strings.HasPrefix(raw, zipMagic), strings.HasPrefix(raw, oleMagic):
		return "", nil, sheet.Errorf(name, "this is a workbook or an archive, but text is needed; a workbook's name must end in .xlsx or .ods")
	case strings.Contains(raw, "\x00"):
		return "", nil, sheet.Errorf(sheet.Line(name, lineAt(raw, strings.IndexByte(raw, 0))), "this is not a text file: it holds a zero byte")
	case utf8.ValidString(raw):
		return strings.TrimLeft(raw, "\uFEFF"), nil, nil
	}
	bad, someUTF8 := -1, false
	for i, r := range raw {
		if r == utf8.RuneError && bad < 0 {
			bad = i
		}
		someUTF8 = someUTF8 || r >= utf8.RuneSelf && r != utf8.RuneError
	}
	line := lineAt(raw, bad)
	if someUTF8 {
		return "", nil, sheet.Errorf(sheet.Line(name, line), "the file mixes UTF-8 with another encoding; save it as UTF-8")
	}
	text, err = charmap.Windows1252.NewDecoder().String(raw)
	if err != nil || strings.Contains(text, "\uFFFD") {
		return "", nil, sheet.Errorf(sheet.Line(name, line), "the file's encoding is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
	}
	// All before the first bad byte is ASCII, so offsets up to it are unchanged.
	const breaks = "\r\n\t,;\""
	word := text[strings.LastIndexAny(text[:bad], breaks)+1:]
	if end := strings.IndexAny(word, breaks); end >= 0 {
		word = word[:end]
	}
	return text, []string{fmt.Sprintf("%s:%d: not UTF-8, so read as Windows-1252; if %.40q looks wrong, save the file as UTF-8", name, line, word)}, nil
}

// What the two kinds of Excel file start with.
const (
	zipMagic = "PK\x03\x04"
	oleMagic = "\xD0\xCF\x11\xE0"
)

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zero
// bytes of a first character that is ASCII.
func wideEncoding(raw string) encoding.Encoding {
	switch {
	case len(raw) < 2:
		return nil
	case strings.HasPrefix(raw, "\xFF\xFE\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\xFF\xFE"), raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(raw, "\xFE\xFF"), raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }
