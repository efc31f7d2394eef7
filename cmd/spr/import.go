package main

import (
	"github.com/spf13/cobra"

	"github.com/sprsearch/sprsearch/spr/files"
)

func newImportCommand(c *console) *cobra.Command {
	var (
		o      files.ImportOptions
		seats  int
		output = "-"
	)
	cmd := &cobra.Command{
		Use:   "import PATH...",
		Short: "Make an instance from a form's export, or another tool's files",
		Long: `Import works out what a folder, a workbook or some files hold, and prints an instance
in JSON. It reads choices in columns or in one cell; grids of ranks, scores or ticks;
long tables; and numbered text. Beside them it takes tables of projects, supervisors,
rooms and students, under any names.

It says on standard error how it read everything. Check that. Where two readings are
plausible, it stops and names the flag that decides. A COLUMN is a heading or a letter.

--from reads one of four layouts whose file names and headings are fixed:

  scores   student_preference.csv and project_preference.csv, two grids of students
           by projects, and project_capacity.csv
  cohort   students.csv (name, rank, choices), projects.csv (code, capacity,
           supervisor) and supervisors.csv (name, capacity)
  preflib  a .soi, .soc, .toi or .toc file, with its .dat of supervisors or with
           --resources
  lists    students.txt, projects.txt and lecturers.txt, split on white space

A lottery breaks ties. It depends on --seed and not on the order of the rows. A "none"
holds for that tie-break only.`,
		Example: `  spr import examples/form -o instance.json
  spr import responses.xlsx --seats 12 --unlisted last -o instance.xlsx
  spr import --from preflib courses.soc --resources rooms.csv --seed 7 > instance.json`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return nil
			}
			return namedArgs("PATH")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("seats") {
				o.Seats = &seats
			}
			read, err := load(cmd.Context(), c, func() (files.Imported, []string, error) { return files.Import(o, args...) })
			if err != nil {
				return err
			}
			for _, note := range read.Notes {
				c.notef("%s", note)
			}
			return c.writeInstance(read.Spec, output, append(read.Files, append(args, o.Resources)...)...)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	instanceOutputFlag(cmd, &output)
	flags.StringVar(&o.Student, "student", "", "the `COLUMN` that names a student, or several with commas")
	flags.StringVar(&o.Choices, "choices", "", "the `COLUMNS` of choices, best first, with commas")
	choiceFlag(cmd, &o.Numbers, "numbers", "what the numbers in a grid are", "ranks", "scores", "projects")
	flags.StringVar(&o.Priority, "priority", "", "the `COLUMN` that projects without rankings go by, or lottery")
	choiceFlag(cmd, &o.PriorityFirst, "priority-first", "which end of that column goes first", "low", "high")
	flags.StringVar(&o.Size, "size", "", "the `COLUMN` of the projects' sizes")
	flags.IntVar(&seats, "seats", 0, "the size `N` of projects that have none")
	choiceFlag(cmd, &o.Unlisted, "unlisted", "accept the projects that a student left out, tied", "last")
	choiceFlag(cmd, &o.Unknown, "unknown", "pass over choices that are no project", "skip")
	choiceFlag(cmd, &o.Pairs, "pairs", "what a further table or column of projects holds", "promised", "barred", "ignored")
	flags.Uint64Var(&o.Seed, "seed", 1, "the seed of the lottery that breaks ties")
	flags.StringVar(&o.Resources, "resources", "", "take the resources from this `FILE`, a resources.csv, in place of any others")
	choiceFlag(cmd, &o.From, "from", "a fixed `LAYOUT`", files.Scores, files.Cohort, files.PrefLib, files.Lists)
	return cmd
}
