package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// fenced returns the code blocks in one language of a page of the manual.
func fenced(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	for _, m := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(readFile(t, repoPath(t, page)), -1) {
		blocks = append(blocks, m[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no block of %s", page, language)
	}
	return blocks
}

// shell returns a function that runs commands beside a copy of the examples, and
// gives what a terminal would show.
func shell(t *testing.T) func(command string) string {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	dir := t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(repoPath(t, "examples"))))
	return func(command string) string {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", command)
		cmd.Dir = dir
		out, _ := cmd.CombinedOutput() // the pages show failures too
		return string(out)
	}
}

// In a console block, "$ " starts a command, the lines after it are its output,
// and "..." stands for one or more lines left out.
func TestManualShowsRealOutput(t *testing.T) {
	for _, page := range []string{"README.md", "docs/walkthrough.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			sh := shell(t)
			for _, block := range fenced(t, page, "console") {
				for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(block, -1)[1:] {
					command, want, _ := strings.Cut(step, "\n")
					pattern := strings.ReplaceAll(regexp.QuoteMeta(want), `\.\.\.`+"\n", `(?:.*\n)+`)
					if got := sh(command); !regexp.MustCompile(`\A` + pattern + `\z`).MatchString(got) {
						t.Errorf("$ %s\n%s\nbut the page shows\n%s", command, got, want)
					}
				}
			}
		})
	}
}

func TestReadmeOpensWithACommandThatSolves(t *testing.T) {
	first, _, _ := strings.Cut(fenced(t, "README.md", "sh")[0], "\n")
	if got := shell(t)(strings.Replace(first, "go run ./cmd/spr", "spr", 1)); !strings.HasPrefix(got, "found: ") {
		t.Errorf("%s printed\n%s", first, got)
	}
}

func TestReadmeProgramRunsInItsOwnModule(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	t.Parallel()
	const module = "github.com/sprsearch/sprsearch"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": fenced(t, "README.md", "go")[0],
		"go.sum":  readFile(t, repoPath(t, "go.sum")),
		"go.mod": strings.Replace(readFile(t, repoPath(t, "go.mod")), module, "example.com/user", 1) +
			"require " + module + " v0.0.0\nreplace " + module + " => " + strconv.Quote(repoPath(t, ".")) + "\n",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	cmd := exec.CommandContext(t.Context(), "go", "run", ".", repoPath(t, "examples/department"))
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil || !strings.HasPrefix(string(out), `found {"Ada":"Machine Learning",`) {
		t.Errorf("%v\n%s", err, out)
	}
}
