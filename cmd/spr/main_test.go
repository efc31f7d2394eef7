package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

var update = flag.Bool("update", false, "rewrite the expected output of scripts")

// repoPath returns the absolute form of a path from the root of the repository.
func repoPath(t testing.TB, path string) string {
	t.Helper()
	abs, err := filepath.Abs(filepath.Join("..", "..", path))
	must(t, err)
	return abs
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	b, err := os.ReadFile(path)
	must(t, err)
	return string(b)
}

// TestMain also puts spr on the PATH, for tests that need real processes.
func TestMain(m *testing.M) {
	// Under the race detector each of those would sleep for a second as it exits.
	_ = os.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0")
	if strings.Contains(filepath.Base(os.Args[0]), ".test") {
		_ = os.Unsetenv("NATS_URL") // no test may reach the developer's own cluster
	}
	testscript.Main(m, map[string]func(){"spr": main, "nats-server": natsServerMain, "stalling-worker": stallingWorkerMain})
}

// TestScript runs testdata/script/*.txtar. Beyond testscript's own commands,
// "exits N PROGRAM ARG..." is exec with an exact exit code, and $EXAMPLES is the
// folder of examples.
func TestScript(t *testing.T) {
	examples := repoPath(t, "examples")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		UpdateScripts:       *update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("GORACE", os.Getenv("GORACE"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits},
	})
}

func scriptExits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM [ARG...]")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit code %d, want %d", got, want)
	}
}

// runSpr runs a command line in this process.
func runSpr(ctx context.Context, stdin string, args ...string) (stdout, stderr string, code exitCode) {
	var out, err bytes.Buffer
	code = run(ctx, newConsole(strings.NewReader(stdin), &out, &err), append([]string{}, args...))
	return out.String(), err.String(), code
}

func TestEveryHelpHasAnExample(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		path := cmd.CommandPath()
		help, _, code := runSpr(t.Context(), "", append(strings.Fields(path)[1:], "--help")...)
		_, examples, _ := strings.Cut(help, "\nExamples:\n")
		if code != exitYes || !strings.Contains(cmd.Example, path) || !strings.HasPrefix(examples, cmd.Example) {
			t.Errorf("the help of %q shows no example of it:\n%s", path, help)
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand(newConsole(nil, nil, nil)))
}
