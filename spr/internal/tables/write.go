package tables

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// A File is a path and what belongs there.
type File struct {
	Path string
	Data []byte
}

// Encode returns the files that store spec at path, in the form that the path's
// name asks for. A name with no extension is a folder of CSV files. [Instance]
// reads them back as the same Spec.
func Encode(spec spr.Spec, path string) ([]File, error) {
	var out bytes.Buffer
	var err error
	switch form := formOf(path); {
	case form == folderForm, path != "" && (extension(path) == "" || os.IsPathSeparator(path[len(path)-1])):
		return encodeFolder(spec, path)
	case form == jsonForm:
		err = spec.WriteJSON(&out)
	case form == yamlForm:
		err = writeYAML(&out, spec)
		if err == nil {
			err = checkYAMLSize(out.String(), "it could not be read back")
		}
	case extension(path) == ".xlsx":
		err = writeWorkbook(&out, spec)
	case extension(path) == ".ods":
		err = writeODS(&out, spec)
	default:
		return nil, fmt.Errorf("%s: the name must end in .json, .yaml, .xlsx or .ods, or have no extension, for a folder of CSV files", path)
	}
	if err == nil && out.Len() > spr.MaxFileSize {
		err = tooLarge("it could not be read back", spr.MaxFileSize)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return []File{{path, out.Bytes()}}, nil
}

// A record is a student, a project or a resource.
type record struct {
	name string
	ties [][2]int
	list []string // nil if it is left out
}

func records(spec spr.Spec, t spr.Table) (rows []record) {
	switch t {
	case spr.StudentTable:
		for _, s := range spec.Students {
			rows = append(rows, record{s.Name, nil, append([]string{}, s.Prefers...)})
		}
	case spr.ProjectTable:
		for _, p := range spec.Projects {
			rows = append(rows, record{p.Name, p.Ties, p.Prefers})
		}
	case spr.ResourceTable:
		for _, r := range spec.Resources {
			rows = append(rows, record{r.Name, nil, r.Compatible})
		}
	}
	return rows
}

// grid lays out a table under its header, which has at least width list columns.
func grid(spec spr.Spec, t spr.Table, width int, forCSV bool) [][]string {
	schema := schemaOf(t)
	rows := [][]string{nil}
	all := records(spec, t)
	if !slices.ContainsFunc(all, func(r record) bool { return len(r.ties) > 0 }) {
		schema.Fields = schema.Fields[:1+len(t.Columns())]
	}
	for i, r := range all {
		cells := make([]string, len(schema.Fields), len(schema.Fields)+len(r.list))
		cells[0] = sheet.Escape(r.name, forCSV)
		for k, c := range t.Columns() {
			if n, ok := c.Get(&spec, i); ok {
				cells[1+k] = strconv.Itoa(n)
			}
		}
		if len(r.ties) > 0 {
			cells[len(cells)-1] = tiesText(r.ties)
		}
		for _, name := range r.list {
			cells = append(cells, sheet.Escape(name, forCSV))
		}
		if r.list != nil && len(r.list) == 0 && t != spr.StudentTable {
			cells = append(cells, sheet.None)
		}
		rows, width = append(rows, cells), max(width, len(r.list))
	}
	for _, headings := range schema.Fields {
		rows[0] = append(rows[0], headings[0])
	}
	for i := range width {
		rows[0] = append(rows[0], schema.List[0]+" "+strconv.Itoa(i+1))
	}
	return rows
}

func encodeFolder(spec spr.Spec, folder string) (out []File, err error) {
	for _, t := range allTables {
		var b bytes.Buffer
		path := filepath.Join(folder, t.String()+".csv")
		if err := csv.NewWriter(&b).WriteAll(grid(spec, t, 1, true)); err != nil {
			return nil, err
		}
		data := b.Bytes()
		if slices.Max(data) > unicode.MaxASCII {
			data = append([]byte("\uFEFF"), data...) // or Excel would take it for a local code page
		}
		if len(data) > spr.MaxFileSize {
			return nil, tooLarge("cannot write "+path, spr.MaxFileSize)
		}
		out = append(out, File{path, data})
	}
	return out, nil
}

func writeYAML(out *bytes.Buffer, spec spr.Spec) error {
	text := func(s string) *yaml.Node {
		n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: s}
		// Older readers take yes, no, on and off for truth values.
		if strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != ' ' && r != '-' }) ||
			slices.Contains([]string{"y", "n", "yes", "no", "on", "off"}, strings.ToLower(s)) {
			n.Style = yaml.DoubleQuotedStyle
		}
		return n
	}
	number := func(n int) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: strconv.Itoa(n)} }
	flowList := func(items ...*yaml.Node) *yaml.Node {
		return &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: items}
	}
	for _, t := range allTables {
		rows := records(spec, t)
		if len(rows) == 0 {
			fmt.Fprintf(out, "%s: []\n", t)
			continue
		}
		fmt.Fprintf(out, "%s:\n", t)
		listKey := "prefers"
		if t == spr.ResourceTable {
			listKey = "compatible"
		}
		// The encoder holds all that it has written, so each row gets its own.
		for i, r := range rows {
			row := &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{text("name"), text(r.name)}}
			for _, c := range t.Columns() {
				if n, ok := c.Get(&spec, i); ok {
					row.Content = append(row.Content, text(c.Key), number(n))
				}
			}
			if r.list != nil {
				list := flowList()
				for _, name := range r.list {
					list.Content = append(list.Content, text(name))
				}
				row.Content = append(row.Content, text(listKey), list)
			}
			if len(r.ties) > 0 {
				ties := flowList()
				for _, tie := range r.ties {
					ties.Content = append(ties.Content, flowList(number(tie[0]), number(tie[1])))
				}
				row.Content = append(row.Content, text(tiesKey), ties)
			}
			item, err := yaml.Marshal([]*yaml.Node{row})
			if err != nil {
				return err
			}
			for line := range bytes.Lines(item) {
				out.WriteString("  ")
				out.Write(line)
			}
		}
	}
	return nil
}
