package tables

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sprsearch/sprsearch/spr"
)

func must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// typedWorkbook is cleanSpec as someone would type it, with numbers as numbers.
func typedWorkbook(t testing.TB, edit func(*excelize.File) error) []byte {
	t.Helper()
	book := excelize.NewFile()
	for _, tab := range []struct {
		name string
		rows [][]any
	}{
		{"Resources ", [][]any{{"name", "capacity", "project 1", "project 2"}, {"lab", 12, "café", "optics"}}},
		{"STUDENTS", [][]any{{"Choices this year"}, {}, {"Name", "Choice 1", "Choice 2"}, {"Zoë ", "café", "optics"}, {7, "optics", "café"}, {}, {12, "café"}}},
		{"projects", [][]any{{"name", "limit", "choice 1", "choice 2"}, {"café", nil, "007", "Zoë", 12.0}, {"optics", 4, "Zoë", "007"}}},
	} {
		_, err := book.NewSheet(tab.name)
		for i, row := range tab.rows {
			must(t, err, book.SetSheetRow(tab.name, fmt.Sprint("A", i+1), &row))
		}
	}
	zeros, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("000")})
	seats, err2 := book.NewStyle(&excelize.Style{CustomNumFmt: new(`0.0 "seats"`)})
	must(t, err, err2, book.SetCellStyle("STUDENTS", "A5", "A5", zeros), book.SetCellStyle("Resources ", "B2", "B2", seats), book.MergeCell("STUDENTS", "A1", "C2"))
	if edit != nil {
		must(t, edit(book))
	}
	var out bytes.Buffer
	must(t, book.Write(&out), book.Close())
	return out.Bytes()
}

// rezip returns a workbook with the text of one part changed.
func rezip(t testing.TB, data []byte, part string, change func(string) string) []byte {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	must(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, f := range archive.File {
		if f.Name != part {
			must(t, w.Copy(f))
			continue
		}
		r, err := f.Open()
		must(t, err)
		text, err := io.ReadAll(r)
		dst, err2 := w.CreateHeader(&zip.FileHeader{Name: part})
		must(t, err, err2)
		_, err = io.WriteString(dst, change(string(text)))
		must(t, err)
	}
	must(t, w.Close())
	return out.Bytes()
}

func readWorkbook(t testing.TB, data []byte) (*spr.Instance, string) {
	t.Helper()
	path := writeFile(t, filepath.Join(t.TempDir(), "a.xlsx"), string(data))
	in, _, err := Instance(path, nil)
	if err != nil {
		return nil, strings.ReplaceAll(err.Error(), path, "a.xlsx")
	}
	return in, ""
}

func TestTypedWorkbook(t *testing.T) {
	if in, faults := readWorkbook(t, typedWorkbook(t, nil)); faults != "" || !reflect.DeepEqual(in.Spec(), cleanSpec) {
		t.Errorf("not read as the clean tables: %s", faults)
	}
}

func TestLongNumberKeepsItsDigits(t *testing.T) {
	in, faults := readWorkbook(t, typedWorkbook(t, func(b *excelize.File) error {
		short, err := b.NewStyle(&excelize.Style{NumFmt: 11})
		return errors.Join(err, b.SetCellInt("STUDENTS", "A8", 123456789012), b.SetCellStyle("STUDENTS", "A8", "A8", short))
	}))
	if faults != "" || in.StudentName(3) != "123456789012" {
		t.Errorf("the name was lost: %s", faults)
	}
}

const projectsPart = "xl/worksheets/sheet4.xml"

func TestDoubtfulWorkbooksAreRefused(t *testing.T) {
	edited := func(edit func(*excelize.File) error) []byte { return typedWorkbook(t, edit) }
	clean := edited(nil)
	replaced := func(old, new string) []byte {
		return rezip(t, clean, projectsPart, func(text string) string { return strings.Replace(text, old, new, 1) })
	}
	var bomb bytes.Buffer
	w := zip.NewWriter(&bomb)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/sharedStrings.xml", Method: zip.Deflate, UncompressedSize64: 1 << 63})
	must(t, err, w.Close())
	// One long text, shown in many cells.
	echo := rezip(t, replaced(`</sheetData>`, strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 3000)+`</sheetData>`), "xl/sharedStrings.xml",
		func(text string) string { return strings.Replace(text, "<t>", "<t>"+strings.Repeat("x", 100_000), 1) })
	for want, data := range map[string][]byte{
		`the workbook unpacks to more than 256 MiB`:                                            echo,
		`a.xlsx: sheet STUDENTS, row 4, column C: student "Zoë" lists unknown project "optic"`: edited(func(b *excelize.File) error { return b.SetCellStr("STUDENTS", "C4", "optic") }),
		`a.xlsx: sheet projects, row 3, column B: the limit must be a number, but the cell shows`: edited(func(b *excelize.File) error {
			return b.SetCellValue("projects", "B3", time.Date(2024, 1, 2, 0, 0, 0, 0, time.UTC))
		}),
		`a.xlsx: sheet projects, row 2, column B: this formula has no stored value`:       edited(func(b *excelize.File) error { return b.SetCellFormula("projects", "B2", "1+1") }),
		`a.xlsx: sheet projects, row 2, column C: the cells C2:C3 are merged across rows`: edited(func(b *excelize.File) error { return b.MergeCell("projects", "C2", "C3") }),
		`a.xlsx: there is no sheet "projects"; the sheets are "Sheet1", "Resources "`:     edited(func(b *excelize.File) error { return b.SetSheetName("projects", "topics") }),
		`a.xlsx: cannot read the workbook's part "xl/worksheets/sheet4.xml": XML syntax`:  replaced(`<row r="3"`, `<<row r="3"`),
		`"xl/worksheets/sheet4.xml": it nests more than 64 deep`:                          replaced(`<sheetData>`, strings.Repeat("<a>", 100)),
		`a.xlsx: the workbook is damaged: some of its cells' texts are missing`:           replaced(`<c r="A3" t="s"><v>`, `<c r="A3" t="s"><v>99`),
		`"xl/worksheets/sheet4.xml": its rows are out of order`:                           replaced(`<row r="3"`, `<row r="2"`),
		`a.xlsx: this is not an xlsx or ods workbook, or it is cut short`:                 clean[:len(clean)/2],
		`a.xlsx: the workbook has a password, or is in Excel's old format`:                []byte(oleMagic),
		`a.xlsx: the workbook unpacks to more than 256 MiB`:                               bomb.Bytes(),
	} {
		if _, faults := readWorkbook(t, data); !strings.Contains(faults, want) {
			t.Errorf("\n got %s\nwant %s", faults, want)
		}
	}
}

func TestWrittenWorkbookKeepsTypedNamesAsText(t *testing.T) {
	spec, err := specNamed("=1+1")
	must(t, err)
	out, err := Encode(spec, "a.xlsx")
	must(t, err)
	book, err := excelize.OpenReader(bytes.NewReader(out[0].Data))
	must(t, err)
	value, err := book.GetCellValue("students", "A3")
	formula, err2 := book.GetCellFormula("students", "A3")
	id, err3 := book.GetCellStyle("students", "C500")
	style, err4 := book.GetStyle(id)
	must(t, err, err2, err3, err4)
	if value != "=1+1" || formula != "" || style.NumFmt != 49 {
		t.Errorf("the value is %q, the formula %q, and the format of an empty cell %d", value, formula, style.NumFmt)
	}
}

// FuzzWorkbook changes the XML of one part, since a changed archive fails its checksum.
func FuzzWorkbook(f *testing.F) {
	clean := typedWorkbook(f, nil)
	parts := []string{projectsPart, "xl/sharedStrings.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
	for i, part := range parts {
		rezip(f, clean, part, func(text string) string {
			f.Add(uint8(i), text)
			return text
		})
	}
	f.Fuzz(func(t *testing.T, part uint8, text string) {
		in, faults := readWorkbook(t, rezip(t, clean, parts[int(part)%len(parts)], func(string) string { return text }))
		if faults == "" {
			checkRoundTrip(t, in.Spec(), "a.json")
		} else if !strings.HasPrefix(faults, "a.xlsx: ") {
			t.Fatalf("the message %q lacks the file", faults)
		}
	})
}
