package main

import (
	"debug/buildinfo"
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

func TestWalkthroughShowsTheRealCostOfEachGoal(t *testing.T) {
	instance, _, _ := runSpr(t.Context(), "", "import", repoPath(t, "examples/form"))
	rows := regexp.MustCompile("(?m)^\\| `--goal (\\w+)` \\|.*\\| (\\d+) \\| (\\d+) \\|$").FindAllStringSubmatch(readFile(t, repoPath(t, "docs/walkthrough.md")), -1)
	if len(rows) != 3 {
		t.Fatalf("the table has %d rows", len(rows))
	}
	for _, row := range rows {
		stdout, stderr, _ := runSpr(t.Context(), instance, "solve", "-", "--best", "rank", "--goal", row[1])
		if want := "places " + row[2] + " of 24 students, with a sum of choices of " + row[3] + "."; !strings.Contains(stdout, want) {
			t.Errorf("the page has %s, but solve says\n%.200s%s", row[0], stdout, stderr)
		}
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
	if _, stderr, code := runSpr(t.Context(), "", "convert", repoPath(t, "examples/department"), "-o", filepath.Join(dir, "course.xlsx")); code != exitYes {
		t.Fatal(stderr)
	}
	run := func(name string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return string(out)
	}
	program := filepath.Join(dir, "program.exe")
	run("go", "build", "-ldflags=-s -w", "-o", program)
	if out := run(program, "course.xlsx"); out != "found\n" || !strings.Contains(readFile(t, filepath.Join(dir, "report.html")), "Quantum Optics") {
		t.Errorf("it printed %q, or its report lacks a project", out)
	}
	info, err := buildinfo.ReadFile(program)
	must(t, err)
	if modules := info.String(); strings.Contains(modules, "nats-io") || !strings.Contains(modules, "excelize") {
		t.Errorf("it must link the reader of workbooks and no NATS, but links\n%s", modules)
	}
}
