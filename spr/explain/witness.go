package explain

import (
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
)

// Witness says what w shows about sol.
func Witness(in *spr.Instance, sol spr.Solution, w *spr.Witness) string {
	counts := in.Counts(sol.Matching)
	switch w.Flaw {
	case spr.Unacceptable:
		student, project := in.StudentName(w.Student), in.ProjectName(w.Project)
		if slices.Contains(in.Choices(w.Student), w.Project) {
			return fmt.Sprintf("%s is at %s, but %[2]s did not list %[1]s.", student, project)
		}
		return fmt.Sprintf("%s is at %s, but did not list it.", student, project)
	case spr.OverLimit:
		return fmt.Sprintf("%s holds %s, over its limit of %s.",
			in.ProjectName(w.Project), words.Plural(counts[w.Project], "student"), words.Number(in.Limit(w.Project)))
	case spr.Misplaced:
		if w.Project == spr.Nowhere {
			return fmt.Sprintf("%s is given to no project, but a resource that fits one must be allocated.", in.ResourceName(w.Resource))
		}
		return fmt.Sprintf("%s is given to %s, which it does not fit.", in.ResourceName(w.Resource), in.ProjectName(w.Project))
	case spr.Unseated:
		return fmt.Sprintf("%s holds %s, but the allocation gives it %s.",
			in.ProjectName(w.Project), words.Plural(counts[w.Project], "student"), words.Plural(in.Seats(sol.Allocation)[w.Project], "seat"))
	case spr.NoAllocation:
		return "No allocation of the resources seats everyone." + crowding(in, counts, w.Crowded)
	case spr.Envious:
		ranking := in.Ranking(w.Project)
		why := groundsOf(in, sol.Matching, w.Project).lower(slices.Index(ranking, w.Student), slices.Index(ranking, w.Rival))
		return fmt.Sprintf("%s, and %s took %s, %s.",
			wish(in, sol.Matching, w), in.ProjectName(w.Project), in.StudentName(w.Rival), why)
	case spr.Claimed:
		if len(w.Moves) == 0 {
			return fmt.Sprintf("%s, and %s has a free seat.", wish(in, sol.Matching, w), in.ProjectName(w.Project))
		}
		return fmt.Sprintf("%s, and moving %s would free a seat there at no one else's cost.", wish(in, sol.Matching, w), Moves(in, w.Moves))
	default:
		gainers := 0
		for s, p := range w.Better.Matching {
			if p != sol.Matching[s] {
				gainers++
			}
		}
		return fmt.Sprintf("Another matching is better for %s and worse for none.", words.Plural(gainers, "student"))
	}
}

func wish(in *spr.Instance, m spr.Matching, w *spr.Witness) string {
	own := "having no place"
	if p := m[w.Student]; p != spr.Nowhere {
		own = in.ProjectName(p)
	}
	return fmt.Sprintf("%s prefers %s to %s", in.StudentName(w.Student), in.ProjectName(w.Project), own)
}

func crowding(in *spr.Instance, counts, crowded []int) string {
	if len(crowded) == 0 {
		return ""
	}
	var names []string
	students, seats, member := 0, 0, make([]bool, in.Projects())
	for _, p := range crowded {
		names, students, member[p] = append(names, in.ProjectName(p)), students+counts[p], true
	}
	for r := range in.Resources() {
		if slices.ContainsFunc(in.Fits(r), func(p int) bool { return member[p] }) {
			seats += in.Capacity(r)
		}
	}
	return fmt.Sprintf(" The matching puts %s at %s, and all the resources that fit there have %s.",
		words.Plural(students, "student"), words.List(names), words.Plural(seats, "seat"))
}
