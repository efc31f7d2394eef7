package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/spr/report"
)

func newReportCommand(c *console) *cobra.Command {
	var (
		output, title string
		timeout       time.Duration
	)
	cmd := &cobra.Command{
		Use:   "report INSTANCE RESULT -o FILE",
		Short: "Write a page or a spreadsheet to hand out",
		Long: `Report writes a result up, with the reason for every student's place.

  .html  one page to share or print: the verdict, charts, and a searchable table
  .xlsx  sheets of students, projects and resources, and a summary
  .ods   the same, for LibreOffice
  .csv   the table of students`,
		Example: `  spr solve examples/department.json --json > result.json
  spr report examples/department.json result.json -o report.html --title "Final-year projects"`,
		Args: namedArgs("INSTANCE", "RESULT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if title == "" {
				title = titleOf(args[0])
			}
			return within(cmd.Context(), timeout, func(ctx context.Context) error {
				return writeReport(ctx, c, args[0], args[1], output, title)
			})
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write: .html, .xlsx, .ods or .csv")
	cmd.Flags().StringVar(&title, "title", "", "the report's heading (default: the instance's file name)")
	timeoutFlag(cmd, &timeout)
	return cmd
}

func titleOf(instancePath string) string {
	if abs, err := filepath.Abs(instancePath); err == nil && instancePath != "-" {
		return strings.TrimSuffix(filepath.Base(abs), filepath.Ext(abs))
	}
	return "Students and projects"
}

func writeReport(ctx context.Context, c *console, instancePath, resultPath, output, title string) error {
	format, ok := report.FormatOf(output)
	if !ok {
		return fmt.Errorf("-o needs a file whose name ends in .html, .xlsx, .ods or .csv, not %q", output)
	}
	file, err := outfile.Create(output, instancePath, resultPath)
	if err != nil {
		return err
	}
	defer file.Discard()
	in, sol, err := c.instanceAndResult(ctx, instancePath, resultPath)
	if err != nil {
		return err
	}
	defer c.showBusy("trying reallocations")()
	sol, err = c.seated(ctx, in, sol)
	if err != nil {
		return err
	}
	r, err := report.New(ctx, in, sol, report.Options{Title: title, Version: buildVersion()})
	if err != nil {
		return err
	}
	if err := r.Write(file, format); err != nil {
		return file.Wrap(err)
	}
	if err := file.Commit(); err != nil {
		return err
	}
	if !c.json {
		c.printf("Wrote %s. %s.\n", safe(output), r.Verdict())
		return nil
	}
	o := c.object()
	o.field("file", output)
	o.field("stable", r.Stable())
	o.close()
	return nil
}
