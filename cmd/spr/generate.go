package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sprsearch/sprsearch/internal/outfile"
	"github.com/sprsearch/sprsearch/spr/generate"
)

func newGenerateCommand(c *console) *cobra.Command {
	var (
		given          generate.Options
		family, output string
	)
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Print a seeded random instance",
		Long: `Print a random instance as JSON. The same flags give the same file on every
platform.

A family sets everything but the seed, and the other flags change what it set.
Its name is a stem and a number of students; the stem alone means the first.

  rooms-100, -70, -200, -400, -1000   few projects, full lists, rooms of mixed sizes
  dense-200, -1000                    many small rooms, each fitting most projects
  labs-60, -100, -200, -300           many projects, short lists, resources of 1 to 3 seats
  labs-skewed-100                     labs, with students who mostly agree
  grants-80, -100, -150, -1000        every resource is one seat
  grants-skewed-150                   grants, with students who mostly agree
  campus-400, -1000, -3000, -10000    many students, large rooms
  classical-10000, -100000            every resource fits one project
  electives-600, -2000                20 students a project, rooms of 6 to 25 seats
  theses-600, -2000                   supervisors with a load, and projects of one place
  teams-1000, -3000                   the same, with projects of four places
  faculty-3000                        50 departments like labs-60, side by side
  university-3000                     the same, with students who look to another department

With departments, the other flags describe one department.`,
		Example: `  spr generate --family labs-100 --seed 7 > labs.json
  spr generate --family university --departments 200 --shuffle > university.json
  spr generate --students 40 --projects 6 --model mallows --dispersion 0.5 --sizes 1,4,8 | spr solve -`,
		Args: namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			options, err := generate.Family(family)
			if err != nil {
				return err
			}
			if err := overrideFamily(&options, given, cmd.Flags()); err != nil {
				return err
			}
			spec, err := generate.New(options)
			if err != nil {
				return err
			}
			if output == "" {
				return spec.WriteJSON(c.out)
			}
			return outfile.Write(output, spec.WriteJSON)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&family, "family", "rooms-100", "the preset to start from")
	flags.Uint64Var(&given.Seed, "seed", 0, "which instance of the family")
	flags.IntVar(&given.Students, "students", 0, "number of students")
	flags.IntVar(&given.Projects, "projects", 0, "number of projects")
	flags.IntVar(&given.Choices, "choices", 0, "length of each student's list; 0 lists every project")
	choiceFlag(cmd, &given.Model, "model", "how students rank", generate.Mallows, generate.Popularity)
	flags.Float64Var(&given.Dispersion, "dispersion", 0, "for mallows: 0 if all students agree, up to 1 if they rank at random")
	flags.Float64Var(&given.Skew, "skew", 0, "for popularity: the i-th project has weight 1/(i+offset)^skew")
	flags.IntVar(&given.Offset, "offset", 0, "for popularity: flattens the weights of the first projects")
	flags.IntSliceVar(&given.Sizes, "sizes", nil, "capacities to draw each resource's from")
	flags.IntVar(&given.Fits, "fits", 0, "projects that each resource is compatible with; 0 is all")
	flags.Float64Var(&given.Seats, "seats", 0, "seats per student in all; below 1, seats are scarce")
	flags.Float64Var(&given.Agreement, "agreement", 0, "how projects rank: 0 by their own lotteries, up to 1 by one grade")
	flags.IntVar(&given.Limit, "limit", 0, "the limit of every project; 0 is none")
	flags.IntVar(&given.Departments, "departments", 0, "number of departments side by side")
	flags.IntVar(&given.Visitors, "visitors", 0, "students, for each department, who also list a project of another")
	flags.BoolVar(&given.Shuffle, "shuffle", false, "list the students, projects and resources in random order")
	flags.StringVarP(&output, "output", "o", "", "write to this `file`, not to standard output")
	_ = cmd.RegisterFlagCompletionFunc("family", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return generate.Families(), cobra.ShellCompDirectiveNoFileComp
	})
	return cmd
}

// overrideFamily copies into o what the user gave. A model's parameter chooses
// that model, so that no flag is silently without effect.
func overrideFamily(o *generate.Options, given generate.Options, flags *pflag.FlagSet) error {
	o.Seed, o.Shuffle = given.Seed, given.Shuffle
	flags.Visit(func(f *pflag.Flag) {
		switch f.Name {
		case "students":
			o.Students = given.Students
		case "projects":
			o.Projects = given.Projects
		case "choices":
			o.Choices = given.Choices
		case "dispersion":
			o.Model, o.Dispersion = generate.Mallows, given.Dispersion
		case "skew":
			o.Model, o.Skew = generate.Popularity, given.Skew
		case "offset":
			o.Model, o.Offset = generate.Popularity, given.Offset
		case "agreement":
			o.Agreement = given.Agreement
		case "limit":
			o.Limit = given.Limit
		case "departments":
			o.Departments = given.Departments
		case "visitors":
			o.Visitors = given.Visitors
		case "sizes":
			o.Sizes = given.Sizes
		case "fits":
			o.Fits = given.Fits
		case "seats":
			o.Seats = given.Seats
		}
	})
	if given.Model != "" {
		o.Model = given.Model
	}
	if flags.Changed("dispersion") && o.Model != generate.Mallows || flags.Changed("skew") && o.Model != generate.Popularity {
		return errors.New("--dispersion goes with --model mallows, and --skew with --model popularity")
	}
	if flags.Changed("offset") && o.Model != generate.Popularity {
		return errors.New("--offset goes with --model popularity")
	}
	if flags.Changed("visitors") && o.Departments < 2 {
		return errors.New("--visitors needs two or more --departments")
	}
	if o.Supervisors && slices.ContainsFunc([]string{"projects", "sizes", "fits"}, flags.Changed) {
		return errors.New("this family draws supervisors with their projects and places, so it takes no --projects, --sizes or --fits; use --students, --seats and --limit")
	}
	return nil
}
