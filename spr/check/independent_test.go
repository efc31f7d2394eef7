package check_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A fault in the solver must not be able to hide in the checker too. So the
// checker and the format import only each other and the model, and of the model
// they use only the instance's plain accessors.
func TestSharesOnlyInstanceAndFormat(t *testing.T) {
	const module = "github.com/sprsearch/sprsearch/"
	accessors := []string{"Students", "Projects", "Resources", "Choices", "Wants", "Ranks", "Ranking", "Limit", "Capacity", "Fits", "Hash"}
	own, _ := filepath.Glob("*.go")
	format, _ := filepath.Glob("../proof/*.go")
	uses := 0
	for _, name := range append(own, format...) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			path, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if ours && (path != "spr" && path != "spr/proof" || spec.Name != nil) {
				t.Errorf("%s imports %s", name, spec.Path.Value)
			}
		}
		for node := range ast.Preorder(file) {
			selector, ok := node.(*ast.SelectorExpr)
			if !ok {
				continue
			}
			switch of, used := lastName(selector.X), selector.Sel.Name; {
			case of == "spr" && used != "Instance", (of == "in" || of == "whole") && token.IsExported(used) && !slices.Contains(accessors, used):
				t.Errorf("%s uses %s.%s", name, of, used)
			case of == "in":
				uses++
			}
		}
	}
	if uses == 0 {
		t.Error("found no use of the instance, so this test is looking in the wrong place")
	}
}

func lastName(x ast.Expr) string {
	switch x := x.(type) {
	case *ast.Ident:
		return x.Name
	case *ast.SelectorExpr:
		return x.Sel.Name
	}
	return ""
}
