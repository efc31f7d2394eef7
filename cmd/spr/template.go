package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/spr/files"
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
			if output == "-" {
				return c.writeInstance(files.Template(), output)
			}
			err := files.WriteTemplate(output)
			if errors.Is(err, os.ErrExist) {
				return fmt.Errorf("%s is there already, and may be filled in; choose another name with -o, or remove it", output)
			} else if err == nil {
				c.notef("wrote %s", output)
			}
			return err
		},
	}
	instanceOutputFlag(cmd, &output)
	return cmd
}
