package main

import (
	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/files"
)

// formsHelp says how the name of an output chooses its form.
const formsHelp = `The name of the output chooses its form: .json, .yaml, .xlsx, .ods, or no extension
for a folder of three CSV files.`

func newConvertCommand(c *console) *cobra.Command {
	output := "-"
	cmd := &cobra.Command{
		Use:   "convert INSTANCE",
		Short: "Write an instance in another form, without loss",
		Long: `Convert checks an instance and writes it again, by default as JSON on standard
output. Nothing that matters to an answer is lost; comments, formatting, ignored
columns and repeated list entries are left behind.

` + formsHelp,
		Example: `  spr convert examples/department.json -o department.xlsx
  spr convert department.xlsx -o tables
  spr convert tables > department.json`,
		Args: namedArgs("INSTANCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := c.instance(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return c.writeInstance(in.Spec(), output, args[0])
		},
	}
	instanceOutputFlag(cmd, &output)
	return cmd
}

func instanceOutputFlag(cmd *cobra.Command, output *string) {
	cmd.Flags().StringVarP(output, "output", "o", *output, "write to this `FILE` or folder, in the form that its name asks for")
}

// writeInstance stores spec at path, or prints it if path is "-". Nothing is
// replaced until every file is ready, and never one of the inputs.
func (c *console) writeInstance(spec spr.Spec, path string, inputs ...string) error {
	if path == "-" {
		_ = spec.WriteJSON(c.out) // c.out reports a failed write
		return nil
	}
	if err := files.WriteInstance(path, spec, inputs...); err != nil {
		return err
	}
	c.notef("wrote %s", path)
	return nil
}
