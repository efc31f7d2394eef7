// Package layout_test keeps the imports between the top folders running one way.
package layout_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/sprsearch/sprsearch/"

// mayImport lists the other folders that a folder's code may use. The longest
// entry that holds a package speaks for it; a package under none may import only
// from its own top folder.
var mayImport = map[string][]string{
	"spr":               {"internal/outfile", "internal/summary", "internal/words", "internal/work"},
	"search":            {"spr", "internal/work"},
	"protocol":          {"spr", "search", "internal/codec", "internal/streams"},
	"worker":            {"spr", "search", "protocol", "internal/slot"},
	"coordinator":       {"spr", "search", "protocol", "internal/codec", "internal/streams", "internal/words"},
	"coordinator/local": {"spr", "search", "protocol", "worker"},
	"cmd":               {"spr", "search", "protocol", "coordinator", "worker", "internal/outfile", "internal/summary", "internal/words"},
	"bench":             {"spr", "search", "protocol", "coordinator", "worker", "internal"},
	"internal":          {"spr", "search"},
	// Package spr and those under it use these, so they may not reach the search.
	"internal/outfile": {},
	"internal/summary": {"spr"},
	"internal/words":   {},
	"internal/work":    {},
	"internal/slot":    {"spr", "search", "protocol"},
}

func top(dir string) string {
	folder, _, _ := strings.Cut(dir, "/")
	return folder
}

func allowed(dir, imported string) bool {
	inside, ours := strings.CutPrefix(imported, module)
	if !ours {
		offline := top(dir) == "spr" || top(dir) == "search" || slices.Contains(mayImport["spr"], dir)
		return imported != "C" && (!offline || !strings.HasPrefix(imported, "github.com/nats-io/"))
	}
	if top(inside) == top(dir) || inside == "internal/nogood" && top(dir) != "spr" {
		return true
	}
	for ; dir != "."; dir = path.Dir(dir) {
		if folders, ok := mayImport[dir]; ok {
			return slices.Contains(folders, top(inside)) || slices.Contains(folders, inside) || slices.Contains(folders, inside)
		}
	}
	return false
}

func TestRules(t *testing.T) {
	for _, c := range []struct {
		dir, imported string
		want          bool
	}{
		{"search/internal/engine", module + "spr/proof", true},
		{"spr/check", module + "search", false},
		{"spr", "github.com/nats-io/nats.go", false},
		{"coordinator/internal/ledger", module + "worker", false},
		{"coordinator/local", module + "worker", true},
		{"cmd/spr", module + "internal/oracle", false},
		{"spr/report", module + "internal/words", true},
		{"spr/report", module + "internal/oracle", false},
		{"internal/summary", module + "search", false},
		{"internal/words", "github.com/nats-io/nats.go", false},
		{"worker", "C", false},
	} {
		if got := allowed(c.dir, c.imported); got != c.want {
			t.Errorf("allowed(%q, %q) = %v", c.dir, c.imported, got)
		}
	}
}

func TestImportsRunOneWay(t *testing.T) {
	repo, files := os.DirFS("../.."), 0
	err := fs.WalkDir(repo, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(repo, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		for _, spec := range file.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); !allowed(path.Dir(name), imported) {
				t.Errorf("%s may not import %s", name, imported)
			}
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files: %v", files, err)
	}
}
