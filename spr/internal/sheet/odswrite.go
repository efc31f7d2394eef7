package sheet

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// A Tab is a sheet to write. Its cells are strings, ints, or nil for a blank.
type Tab struct {
	Name   string
	Widths []float64 // of its first columns, in characters
	Rows   [][]any   // the header first
}

const (
	odsType     = "application/vnd.oasis.opendocument.spreadsheet"
	odsSpace    = "urn:oasis:names:tc:opendocument:xmlns:"
	odsManifest = xml.Header + `<manifest:manifest xmlns:manifest="` + odsSpace + `manifest:1.0" manifest:version="1.2">` +
		`<manifest:file-entry manifest:full-path="/" manifest:media-type="` + odsType + `"/>` +
		`<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/></manifest:manifest>`
	odsStart = xml.Header + `<office:document-content office:version="1.2" xmlns:office="` + odsSpace + `office:1.0" xmlns:table="` + odsSpace + `table:1.0"` +
		` xmlns:text="` + odsSpace + `text:1.0" xmlns:style="` + odsSpace + `style:1.0" xmlns:number="` + odsSpace + `datastyle:1.0"` +
		` xmlns:fo="` + odsSpace + `xsl-fo-compatible:1.0"><office:automatic-styles>` +
		`<number:text-style style:name="verbatim"><number:text-content/></number:text-style>` +
		`<style:style style:name="text" style:family="table-cell" style:data-style-name="verbatim"><style:table-cell-properties fo:wrap-option="wrap"/></style:style>` +
		`<style:style style:name="heading" style:family="table-cell"><style:text-properties fo:font-weight="bold"/></style:style>` +
		`<style:style style:name="number" style:family="table-cell"/>`
)

// WriteODS writes an OpenDocument workbook. Its columns are formatted as text, so
// that 007 stays as it is typed, and no string is ever evaluated.
func WriteODS(w io.Writer, tabs []Tab) error {
	archive := zip.NewWriter(w)
	// The format is known by this first part, which is stored as it is.
	size := uint64(len(odsType))
	part, err := archive.CreateRaw(&zip.FileHeader{Name: "mimetype", CRC32: crc32.ChecksumIEEE([]byte(odsType)), CompressedSize64: size, UncompressedSize64: size})
	if err == nil {
		_, err = io.WriteString(part, odsType)
	}
	if err == nil {
		part, err = archive.Create("META-INF/manifest.xml")
	}
	if err == nil {
		_, err = io.WriteString(part, odsManifest)
	}
	if err == nil {
		part, err = archive.Create("content.xml")
	}
	if err == nil {
		err = odsWriter{bufio.NewWriter(part)}.content(tabs)
	}
	return errors.Join(err, archive.Close())
}

// An odsWriter leaves a failed write for Flush to report.
type odsWriter struct{ *bufio.Writer }

func (w odsWriter) printf(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

func (w odsWriter) content(tabs []Tab) error {
	w.printf("%s", odsStart)
	for t, tab := range tabs {
		for i, width := range tab.Widths {
			w.printf(`<style:style style:name="c%d_%d" style:family="table-column"><style:table-column-properties style:column-width="%.0fmm"/></style:style>`, t, i, 2*width)
		}
	}
	w.printf(`</office:automatic-styles><office:body><office:spreadsheet>`)
	for t, tab := range tabs {
		w.printf(`<table:table table:name="%s">`, escapeXML(tab.Name))
		for i := range tab.Widths {
			w.printf(`<table:table-column table:style-name="c%d_%d" table:default-cell-style-name="text"/>`, t, i)
		}
		for i, row := range tab.Rows {
			if len(row) > excelize.MaxColumns {
				return fmt.Errorf("a list of one of the %s needs %d columns, and a sheet has %d; use a folder of CSV files", tab.Name, len(row), excelize.MaxColumns)
			}
			if slices.ContainsFunc(row, func(cell any) bool { text, _ := cell.(string); return len(text) > utf8.UTFMax*excelize.TotalCellChars }) {
				return fmt.Errorf("a cell needs more than %d characters, which is the limit; use CSV", excelize.TotalCellChars)
			}
			w.row(row, i == 0)
		}
		w.printf(`</table:table>`)
	}
	w.printf(`</office:spreadsheet></office:body></office:document-content>`)
	return w.Flush()
}

func (w odsWriter) row(cells []any, isHeader bool) {
	style := "text"
	if isHeader {
		style = "heading"
	}
	w.printf(`<table:table-row>`)
	for _, cell := range cells {
		switch value := cell.(type) {
		case int:
			w.printf(`<table:table-cell table:style-name="number" office:value-type="float" office:value="%d"><text:p>%[1]d</text:p></table:table-cell>`, value)
		case string:
			// The format would take a run of spaces for one.
			text := strings.ReplaceAll(escapeXML(value), "  ", "<text:s text:c=\"2\"/>")
			w.printf(`<table:table-cell table:style-name="%s" office:value-type="string"><text:p>%s</text:p></table:table-cell>`, style, text)
		default:
			w.printf(`<table:table-cell/>`)
		}
	}
	w.printf(`</table:table-row>`)
}

func escapeXML(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}
