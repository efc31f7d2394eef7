package tables

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr"
)

// typedODS is cleanSpec as LibreOffice saves it: with runs of equal cells and rows
// counted, spaces as elements, a comment, and numbers that show other than they store.
const typedODS = `<document-content><body><spreadsheet>
<table name="students">
<table-row><table-cell><p>name</p></table-cell><table-cell><p>choice<s/>1</p></table-cell><table-cell><p><span>choice</span> 2</p></table-cell></table-row>
<table-row><table-cell><annotation><p>late</p></annotation><p>Zoë</p></table-cell><table-cell><p>café</p></table-cell><table-cell><p>optics</p></table-cell></table-row>
<table-row><table-cell value-type="float" value="7"><p>007</p></table-cell><table-cell><p>optics</p></table-cell><table-cell><p>café</p></table-cell></table-row>
<table-row number-rows-repeated="3"><table-cell number-columns-repeated="1024"/></table-row>
<table-row><table-cell value-type="float" value="12"><p>12</p></table-cell><table-cell><p>café</p></table-cell></table-row>
<table-row number-rows-repeated="1048569"><table-cell number-columns-repeated="16384"/></table-row>
</table><table name="projects">
<table-row><table-cell><p>name</p></table-cell><table-cell><p>limit</p></table-cell><table-cell><p>choice 1</p></table-cell></table-row>
<table-row><table-cell><p>café</p></table-cell><table-cell/><table-cell><p>007</p></table-cell><table-cell><p>Zoë</p></table-cell><table-cell><p>12</p></table-cell></table-row>
<table-row><table-cell><p>optics</p></table-cell><table-cell formula="of:=2+2" value-type="float" value="4"><p>4</p></table-cell><table-cell><p>Zoë</p></table-cell><table-cell><p>007</p></table-cell></table-row>
</table><table name="resources">
<table-row><table-cell><p>name</p></table-cell><table-cell><p>capacity</p></table-cell><table-cell><p>project 1</p></table-cell></table-row>
<table-row><table-cell><p>lab</p></table-cell><table-cell value-type="float" value="12"><p>12.0 seats</p></table-cell><table-cell><p>café</p></table-cell><table-cell><p>optics</p></table-cell></table-row>
</table></spreadsheet></body></document-content>`

// readODS reads a workbook with the given content.xml.
func readODS(t testing.TB, content string) (*spr.Instance, string) {
	t.Helper()
	out, err := Encode(cleanSpec, "a.ods")
	must(t, err)
	data := rezip(t, out[0].Data, "content.xml", func(string) string { return content })
	path := writeFile(t, filepath.Join(t.TempDir(), "a.ods"), string(data))
	in, _, err := Instance(path, nil)
	if err != nil {
		return nil, strings.ReplaceAll(err.Error(), path, "a.ods")
	}
	return in, ""
}

func TestTypedODS(t *testing.T) {
	if in, faults := readODS(t, typedODS); faults != "" || !reflect.DeepEqual(in.Spec(), cleanSpec) {
		t.Errorf("not read as the clean tables: %s", faults)
	}
}

func TestDoubtfulODSIsRefused(t *testing.T) {
	const lab, last = `<table-cell><p>lab</p>`, `</table></spreadsheet>`
	for _, c := range []struct{ old, new, want string }{
		{`12</p></table-cell><table-cell><p>café`, `12</p></table-cell><table-cell><p>cafe`, `a.ods: sheet students, row 7, column B: student "12" lists unknown project "cafe"`},
		{` value-type="float" value="4"><p>4</p>`, `>`, `row 3, column B: this formula has no stored value`},
		{`value-type="float" value="4"><p>4</p>`, `value-type="date" date-value="2026-03-04"><p>04/03/26</p>`, `the limit must be a number, but the cell shows`},
		{`<table-cell><annotation>`, `<table-cell number-rows-spanned="2"><annotation>`, `the cells A2:A3 are merged across rows`},
		{lab, `<table-cell number-columns-repeated="99999999999999999999"><p>lab</p>`, `more than 16384 columns`},
		{lab, `<table-cell><p>l<s c="2000000000"/>ab</p>`, `more than 32767 characters`},
		{lab, `<table-cell>` + strings.Repeat("<a>", 100), `nests more than 64 deep`},
		{last, `<table-row number-rows-repeated="2000000000"><table-cell><p>x</p></table-cell></table-row>` + last, `more than 1048576 rows`},
		{last, `<table-row number-rows-repeated="9999"><table-cell number-columns-repeated="99"><p>x<s c="30000"/>x</p></table-cell></table-row>` + last, `unpacks to more than 256 MiB`},
		{last, ``, `a.ods: the workbook is damaged or has a password`},
	} {
		if _, faults := readODS(t, strings.Replace(typedODS, c.old, c.new, 1)); !strings.Contains(faults, c.want) {
			t.Errorf("\n got %.300s\nwant %s", faults, c.want)
		}
	}
}

func FuzzODS(f *testing.F) {
	f.Add(typedODS)
	f.Fuzz(func(t *testing.T, content string) {
		in, faults := readODS(t, content)
		if faults == "" {
			checkRoundTrip(t, in.Spec(), "a.ods")
		} else if !strings.HasPrefix(faults, "a.ods: ") {
			t.Fatalf("the message %q lacks the file", faults)
		}
	})
}
