package tables

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// The limits on YAML, whose parser holds some 200 bytes for each value. The
// first two hold both before and after aliases are expanded.
const (
	maxYAMLSize   = 32 << 20
	maxYAMLValues = 3_000_000
	maxYAMLDepth  = 64
)

// checkYAMLSize bounds the values in a text, before it is parsed, by the marks
// that must come with them.
func checkYAMLSize(text, file string) error {
	if len(text) > maxYAMLSize {
		return tooLarge(file, maxYAMLSize)
	}
	marks := 0
	for _, mark := range []string{",", ":", "?", "[", "{", "- ", "-\t", "-\n", "-\r", "-\u0085", "-\u2028", "-\u2029"} {
		marks += strings.Count(text, mark)
	}
	if marks > maxYAMLValues {
		return sheet.Errorf(file, "the file has more than %d values, which is the limit for YAML; use JSON", maxYAMLValues)
	}
	return nil
}

func readYAML(path string) (*spr.Instance, []string, error) {
	raw, _, err := content(path, nil, maxYAMLSize)
	if err != nil {
		return nil, nil, err
	}
	text, warnings, err := decode(raw, path)
	if err != nil {
		return nil, nil, err
	}
	in, more, err := parseYAML(text, path)
	return in, append(warnings, more...), err
}

// parseYAML rewrites YAML as JSON with every value on its own line number, so
// that one reader checks both forms and words their faults alike.
func parseYAML(text, file string) (*spr.Instance, []string, error) {
	if err := checkYAMLSize(text, file); err != nil {
		return nil, nil, err
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root *yaml.Node
	for {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, yamlError(file, err)
		}
		switch body := doc.Content[0]; {
		case body.Kind == yaml.ScalarNode && body.Value == "":
		case root != nil:
			return nil, nil, sheet.Errorf(sheet.Line(file, doc.Line), "a second document starts here; keep one instance a file")
		default:
			root = body
		}
	}
	if root == nil {
		return nil, nil, sheet.Errorf(sheet.Line(file, 1), "the file is empty; expected students, projects and resources")
	}
	t := transcriber{line: 1}
	if err := t.value(root, "", 0); err != nil {
		return nil, nil, sheet.Errorf(sheet.Line(file, t.line), "%w", err)
	}
	return spr.ReadInstance(&t.json, file)
}

// yamlError puts the parser's "yaml: line 3: cause" in the form of our own.
func yamlError(file string, err error) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.HasSuffix(cause, "cannot start any token") {
		cause += "; indent with spaces, not tabs, and put quotes around a name that starts with a sign"
	}
	if rest, ok := strings.CutPrefix(cause, "line "); ok {
		line, cause, _ := strings.Cut(rest, ": ")
		return sheet.Errorf(file+":"+line, "invalid YAML: %s", cause)
	}
	return sheet.Errorf(file, "invalid YAML: %.200s", cause)
}

// A transcriber writes YAML nodes as JSON.
type transcriber struct {
	json   bytes.Buffer
	line   int
	values int
}

// visit moves to the line of n, counts it, and returns what it stands for. What
// an alias stands for is on earlier lines, so it all goes on the alias's line.
func (t *transcriber) visit(n *yaml.Node, depth int) (*yaml.Node, error) {
	for ; t.line < n.Line; t.line++ {
		t.json.WriteByte('\n')
	}
	t.values++
	if t.values > maxYAMLValues || t.json.Len() > 2*maxYAMLSize {
		return nil, fmt.Errorf("with its aliases expanded, the file has more than %d values or %d MiB, which is the limit", maxYAMLValues, 2*maxYAMLSize>>20)
	}
	if depth >= maxYAMLDepth {
		return nil, fmt.Errorf("lists, mappings and aliases nest more than %d deep, which is the limit", maxYAMLDepth)
	}
	if n.Kind == yaml.AliasNode {
		return n.Alias, nil
	}
	return n, nil
}

// value writes n, which is the value of key or, if key is "", an item of a list.
func (t *transcriber) value(n *yaml.Node, key string, depth int) error {
	n, err := t.visit(n, depth)
	if err != nil {
		return err
	}
	switch n.Kind {
	case yaml.SequenceNode:
		t.json.WriteByte('[')
		itemKey := ""
		if key == tiesKey {
			itemKey = key // its items are numbers, not names
		}
		for i, item := range n.Content {
			if i > 0 {
				t.json.WriteByte(',')
			}
			if err := t.value(item, itemKey, depth+1); err != nil {
				return err
			}
		}
		t.json.WriteByte(']')
	case yaml.MappingNode:
		t.json.WriteByte('{')
		err = t.members(n, map[string]bool{}, false, depth)
		t.json.WriteByte('}')
	default:
		t.scalar(n, key)
	}
	return err
}

// members writes the keys of a mapping, and then those that it merges in with
// "<<". A merged key gives way to one that is written already.
func (t *transcriber) members(n *yaml.Node, written map[string]bool, merged bool, depth int) error {
	var sources []*yaml.Node
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, err := t.visit(n.Content[i], depth)
		switch value := n.Content[i+1]; {
		case err != nil:
			return err
		case key.Kind != yaml.ScalarNode:
			return errors.New("a key must be a single word")
		case key.Tag == "!!merge":
			more := []*yaml.Node{value}
			if value.Kind == yaml.SequenceNode {
				more = value.Content
			}
			if slices.ContainsFunc(more, func(m *yaml.Node) bool { return cmp.Or(m.Alias, m).Kind != yaml.MappingNode }) {
				return errors.New("<< must be followed by a mapping, or a list of them")
			}
			sources = append(sources, more...)
		case !merged || !written[key.Value]:
			if len(written) > 0 {
				t.json.WriteByte(',')
			}
			written[key.Value] = true
			t.text(key.Value)
			t.json.WriteByte(':')
			if err := t.value(value, key.Value, depth+1); err != nil {
				return err
			}
		}
	}
	for _, source := range sources {
		source, err := t.visit(source, depth+1)
		if err == nil {
			err = t.members(source, written, true, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// scalar takes a name as it is written, so that 007, 1.10, no and null are names.
func (t *transcriber) scalar(n *yaml.Node, key string) {
	isName := key == "" || key == "name"
	isNumber := !isName && key != "prefers" && key != "compatible"
	if n.Tag == "!!null" && (n.Value == "" || !isName) {
		t.json.WriteString("null")
		return
	}
	if isNumber && (n.Tag == "!!int" || n.Tag == "!!float") {
		if x, ok := sheet.ParseNumber(n.Value); ok {
			t.json.WriteString(strconv.FormatFloat(x, 'g', -1, 64))
			return
		}
	}
	t.text(n.Value)
}

func (t *transcriber) text(s string) {
	quoted, _ := json.Marshal(s) // a string cannot fail
	t.json.Write(quoted)
}
