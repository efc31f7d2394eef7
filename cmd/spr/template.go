package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/cmd/spr/internal/files"
)

func newTemplateCommand(c *console) *cobra.Command {
	output := "instance.xlsx"
	cmd := &cobra.Command{
		Use:   "template",
		Short: "Write a workbook to fill in",
		Long: `Template writes a workbook with the sheets students, projects and resources, a few
rows of example to type over, and a sheet of advice. It never replaces a file.

` + formsHelp,
		Example: `  spr template -o course.xlsx
  spr solve course.xlsx`,
		Args: namedArgs(),
		RunE: func(*cobra.Command, []string) error {
			if entries, err := os.ReadDir(output); len(entries) > 0 || err != nil && sameFile(output, output) {
				return fmt.Errorf("%s is there already, and may be filled in; choose another name with -o, or remove it", output)
			}
			return c.writeInstance(files.Example(), output)
		},
	}
	instanceOutputFlag(cmd, &output)
	return cmd
}
