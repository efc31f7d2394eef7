package main

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// version is set by the linker in a release build.
var version string

// commandGroups lists every command, under its heading in the help.
var commandGroups = []struct {
	title    string
	commands []func(*console) *cobra.Command
}{
	{"Find and check matchings:", []func(*console) *cobra.Command{
		newSolveCommand, newVerifyCommand, newCheckCommand,

		newMatchCommand, newFrontierCommand,
	}},
	{"Work with spreadsheets:", []func(*console) *cobra.Command{
		newTemplateCommand, newImportCommand, newConvertCommand,

		newExplainCommand, newReportCommand,
	}},
	{"Use many machines:", []func(*console) *cobra.Command{
		newCoordinatorCommand, newWorkerCommand, newJobsCommand, newWorkersCommand, newResultCommand, newCancelCommand,
	}},
	{"Study the problem:", []func(*console) *cobra.Command{
		newGenerateCommand, newPartitionCommand, newReduceCommand,
	}},
}

func init() { cobra.EnableCommandSorting = false }

func newRootCommand(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "spr",
		Short: "Match students to projects that share rooms, supervisors or grants",
		Long: `spr matches students to projects and gives the projects their resources, both at
once. It finds a stable matching, or proves that there is none.

Exit status: 0 found or holds, 1 none or fails, 2 bad input or a fault,
3 unknown (stopped by --timeout, a signal or a cancel).`,
		Example: `  spr solve examples/department.json
  spr solve examples/department.json --json > result.json
  spr report examples/department.json result.json -o report.html`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(c.in)
	root.SetOut(c.out)
	root.SetErr(c.err)
	root.PersistentFlags().BoolVar(&c.json, "json", false, "print one JSON object and nothing else")
	for _, group := range commandGroups {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, build := range group.commands {
			cmd := build(c)
			cmd.GroupID = group.title
			markStart(c, cmd)
			root.AddCommand(cmd)
		}
	}
	addBuiltins(root)
	return root
}

// markStart makes cmd record that its command line was accepted, so that only
// errors from before that point send the user to the help.
func markStart(c *console, cmd *cobra.Command) {
	if body := cmd.RunE; body != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			c.started = true
			return body(cmd, args)
		}
	}
}

// addBuiltins adds cobra's own commands early, to give them examples.
func addBuiltins(root *cobra.Command) {
	root.InitDefaultCompletionCmd("completion")
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  spr help solve"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.Example = "  source <(spr completion bash)"
			cmd.RunE = namedArgs("SHELL")
			for _, shell := range cmd.Commands() {
				shell.Example = "  spr completion " + shell.Name() + " > spr." + shell.Name()
			}
		}
	}
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// namedArgs accepts exactly the named arguments, and says which are missing.
func namedArgs(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("missing %s", strings.Join(names[len(args):], " and "))
		case len(args) > len(names):
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
