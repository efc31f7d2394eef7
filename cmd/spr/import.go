package main

import (
	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/spr/files"
)

func newImportCommand(c *console) *cobra.Command {
	var o files.ImportOptions
	output := "-"
	cmd := &cobra.Command{
		Use:   "import --from LAYOUT PATH...",
		Short: "Make an instance from another tool's files",
		Long: `Import prints an instance in JSON, and says on standard error how it read the files.

  scores   a folder with two grids of students by projects, student_preference.csv
           and project_preference.csv, and project_capacity.csv
  cohort   a folder with students.csv (name, rank, choices), projects.csv (code,
           capacity, supervisor) and supervisors.csv (name, capacity)
  preflib  a .soi, .soc, .toi or .toc file, with its .dat of supervisors or with
           --resources
  lists    a folder with students.txt, projects.txt and lecturers.txt, which have
           no headers and are split on white space

A workbook with sheets of those names can stand for a folder.

An instance has no ties, so a lottery breaks them. It depends on --seed and not on
the order of the rows. A "none" holds for that tie-break only.`,
		Example: `  spr import --from cohort survey/ > instance.json
  spr import --from preflib courses.soc --resources rooms.csv --seed 7 -o instance.xlsx`,
		Args: func(cmd *cobra.Command, args []string) error {
			if err := cmd.ValidateRequiredFlags(); err != nil || len(args) > 0 {
				return err
			}
			return namedArgs("PATH")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			read, err := load(cmd.Context(), c, func() (files.Imported, []string, error) { return files.Import(o, args...) })
			if err != nil {
				return err
			}
			for _, note := range read.Notes {
				c.notef("%s", note)
			}
			return c.writeInstance(read.Spec, output, append(args, o.Resources)...)
		},
	}
	choiceFlag(cmd, &o.From, "from", "the `LAYOUT` of the files", files.Scores, files.Cohort, files.PrefLib, files.Lists)
	_ = cmd.MarkFlagRequired("from") // fails only for a flag that is missing
	cmd.Flags().StringVar(&o.Resources, "resources", "", "take the resources from this `FILE`, a resources.csv, in place of the layout's")
	cmd.Flags().Uint64Var(&o.Seed, "seed", 1, "the seed of the lottery that breaks ties")
	instanceOutputFlag(cmd, &output)
	return cmd
}
