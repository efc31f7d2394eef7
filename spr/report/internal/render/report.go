// Package render lays a result out for an organiser to hand round: as one web
// page, as a workbook, or as a CSV table.
package render

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/summary"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/explain"
)

// A Report is what every format shows. Its text has been through [words.Safe];
// each format adds its own escaping.
type Report struct {
	Title, Version, Fingerprint string

	Students  []student
	Projects  []project
	Resources []resource
	Idle      []resource // those that no project holds

	Profile  []int // students by the choice that they got, the first first
	Unplaced int
	// Envious and Claiming count the students with a reason of each kind.
	Envious, Claiming int

	lower string // what it is to come after another student
}

type student struct {
	Name, Project string
	Choice        int // from 1; 0 if she has no place
	Reasons       []reason
	Complaint     bool // some reason is justified
}

type reason struct {
	Project, Text string
	Choice        int
	Justified     bool
}

type project struct {
	Name          string
	Limit         *int
	Resources     []resource
	Seats, Placed int
	First, Listed int // students who put it first, and anywhere
}

type resource struct {
	Name, Project string
	Capacity      int
}

// New explains every student's place. sol must be feasible, and have its
// allocation.
func New(ctx context.Context, in *spr.Instance, sol spr.Solution, title, version string) (*Report, error) {
	everyone, err := explain.Everyone(ctx, in, sol)
	if err != nil {
		return nil, err
	}
	hash := in.Hash()
	r := &Report{Title: words.Safe(title), Version: version, Fingerprint: hex.EncodeToString(hash[:8])}
	r.Profile, r.Unplaced = summary.Profile(in, sol.Matching)
	r.lower = lower(in)
	r.addProjects(in, sol)
	for s, reasons := range everyone {
		r.addStudent(in, sol.Matching, s, reasons)
	}
	return r, nil
}

// lower names whatever puts one student after another at some project.
func lower(in *spr.Instance) string {
	ranked, listed, drawn := false, false, false
	for p := range in.Projects() {
		tiers := in.Tiers(p)
		distinct := len(slices.Compact(tiers))
		drawn = drawn || distinct < len(tiers)
		ranked = ranked || distinct > 1 && in.HasOwnRanking(p)
		listed = listed || distinct > 1 && !in.HasOwnRanking(p)
	}
	var grounds []string
	if ranked {
		grounds = append(grounds, "whom the project ranks lower")
	}
	if listed || !ranked && !drawn {
		grounds = append(grounds, "who comes later in the order of the list")
	}
	if drawn {
		grounds = append(grounds, "who came later in the lottery")
	}
	return strings.Join(grounds, ", or ")
}

func (r *Report) addProjects(in *spr.Instance, sol spr.Solution) {
	counts, seats := in.Counts(sol.Matching), in.Seats(sol.Allocation)
	for p, stated := range in.Spec().Projects {
		r.Projects = append(r.Projects, project{Name: words.Safe(stated.Name), Limit: stated.Limit, Seats: seats[p], Placed: counts[p]})
	}
	for i, p := range sol.Allocation {
		res := resource{Name: words.Safe(in.ResourceName(i)), Capacity: in.Capacity(i)}
		if p == spr.Nowhere {
			r.Idle = append(r.Idle, res)
		} else {
			res.Project = r.Projects[p].Name
			r.Projects[p].Resources = append(r.Projects[p].Resources, res)
		}
		r.Resources = append(r.Resources, res)
	}
}

func (r *Report) addStudent(in *spr.Instance, m spr.Matching, s int, reasons []explain.Reason) {
	for i, p := range in.Choices(s) {
		r.Projects[p].Listed++
		if i == 0 {
			r.Projects[p].First++
		}
	}
	row := student{Name: words.Safe(in.StudentName(s)), Choice: summary.Choice(in, m, s)}
	if m[s] != spr.Nowhere {
		row.Project = r.Projects[m[s]].Name
	}
	envious, claiming := false, false
	for i, why := range reasons {
		envious, claiming = envious || why.Envied != explain.Nobody, claiming || why.Claims
		row.Reasons = append(row.Reasons, reason{r.Projects[why.Project].Name, words.Safe(why.Text), i + 1, why.Justified()})
	}
	if envious {
		r.Envious++
	}
	if claiming {
		r.Claiming++
	}
	row.Complaint = envious || claiming
	r.Students = append(r.Students, row)
}

// Stable reports whether no student has a justified complaint.
func (r *Report) Stable() bool { return r.Envious == 0 && r.Claiming == 0 }

// Verdict says in one line which properties the matching has.
func (r *Report) Verdict() string {
	switch {
	case r.Stable():
		return "This matching is stable"
	case r.Envious == 0:
		return "This matching is fair, but not stable"
	case r.Claiming == 0:
		return "This matching wastes no seat, but is not stable"
	default:
		return "This matching is not stable"
	}
}

// Findings spells the verdict out.
func (r *Report) Findings() []string {
	fairness := "No student was passed over for someone " + r.lower + "."
	if r.Envious == 1 {
		fairness = "1 student was passed over for someone " + r.lower + "."
	} else if r.Envious > 1 {
		fairness = words.Number(r.Envious) + " students were passed over for someone " + r.lower + "."
	}
	waste := "No student can move to a higher choice while the others keep their places, however the resources are shared out."
	if r.Claiming > 0 {
		waste = fmt.Sprintf("%s could move to a higher choice while the others keep their places.", words.Plural(r.Claiming, "student"))
		if r.Claiming > 1 {
			waste = "Any one of " + waste
		}
	}
	return []string{fairness, waste}
}

// why joins a student's reasons for one cell of a table.
func (s student) why() string {
	parts := make([]string, len(s.Reasons))
	for i, why := range s.Reasons {
		parts[i] = fmt.Sprintf("%s choice, %s: %s", words.Ordinal(why.Choice), why.Project, why.Text)
	}
	return strings.Join(parts, " ")
}
