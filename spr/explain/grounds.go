package explain

import (
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
)

// The grounds of a project are what put its students in order: its own ranking or
// the order of the list of students, and within a tie of either, a lottery.
type grounds struct {
	own   bool
	tiers []int // by rank
	held  []int // the ranks of the students that it holds, ascending
}

func groundsOf(in *spr.Instance, m spr.Matching, p int) *grounds {
	g := &grounds{own: in.HasOwnRanking(p), tiers: in.Tiers(p)}
	for rank, s := range in.Ranking(p) {
		if m[s] == p {
			g.held = append(g.held, rank)
		}
	}
	return g
}

// lower says, after a student's name, why she comes after the one at rank ahead.
func (g *grounds) lower(ahead, behind int) string {
	switch {
	case g.tiers[ahead] == g.tiers[behind]:
		return "who came later in the lottery"
	case g.own:
		return "whom it ranks lower"
	}
	return "who comes later in the order of the list"
}

// passedOver says that the project took rival, at rank behind, in place of name.
func (g *grounds) passedOver(name, rival string, ahead, behind int) string {
	early, late := words.Ordinal(ahead+1), words.Ordinal(behind+1)
	if g.own && g.tiers[ahead] != g.tiers[behind] {
		return fmt.Sprintf("It took %s, whom it ranks %s, below %s (%s).", rival, late, name, early)
	}
	return fmt.Sprintf("It took %s (%s), %s than %s (%s).", rival, late, g.lower(ahead, behind), name, early)
}

// outranked says why all whom the project holds come before name, at a rank.
func (g *grounds) outranked(name string, rank int) string {
	tierStart, _ := slices.BinarySearch(g.tiers, g.tiers[rank])
	outright, _ := slices.BinarySearch(g.held, tierStart) // those who needed no lottery
	drawn, holds := len(g.held)-outright, "its one student"
	if len(g.held) > 1 {
		holds = "all " + words.Number(len(g.held)) + " of its students"
	}
	place := fmt.Sprintf("%s, who is %s of %s", name, words.Ordinal(rank+1), words.Plural(len(g.tiers), "candidate"))
	switch {
	case outright == 0:
		return fmt.Sprintf("The lottery put %s before %s.", holds, place)
	case drawn == 0 && g.own:
		return fmt.Sprintf("It ranks %s above %s.", holds, place)
	case drawn == 0:
		return fmt.Sprintf("The order of the list puts %s before %s.", holds, place)
	case g.own:
		return fmt.Sprintf("It ranks %s of its students higher, and the lottery put the other %s before %s.", words.Number(outright), words.Number(drawn), place)
	}
	return fmt.Sprintf("The order of the list puts %s of its students first, and the lottery put the other %s before %s.", words.Number(outright), words.Number(drawn), place)
}
