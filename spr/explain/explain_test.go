package explain

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// Every reason, given for random feasible results, stable or not, is compared
// with what brute force says of that student and project.
func TestReasonsAreTrue(t *testing.T) {
	seeds, seen := uint64(120), map[Cause]int{}
	if testing.Short() {
		seeds = 40
	}
	for seed := range seeds {
		in, rng := oracle.Random(seed), rand.New(rand.NewPCG(seed, 0))
		brute := oracle.New(in)
		feasible := brute.Solutions(brute.Feasible)
		for range 8 {
			sol := feasible[rng.IntN(len(feasible))]
			everyone, err := Everyone(t.Context(), in, sol)
			if err != nil {
				t.Fatal(err)
			}
			for s := range everyone {
				alone, err := Student(t.Context(), in, sol, s)
				if err != nil {
					t.Fatal(err)
				}
				above := in.Choices(s)
				if own := slices.Index(above, sol.Matching[s]); own >= 0 {
					above = above[:own]
				}
				for _, reasons := range [][]Reason{everyone[s], alone} {
					if !slices.EqualFunc(reasons, above, func(r Reason, p int) bool { return r.Project == p }) {
						t.Fatalf("seed %d, %v: student %d prefers %v, but has reasons %+v", seed, sol, s, above, reasons)
					}
					for _, r := range reasons {
						if seen[r.Cause]++; !isTrue(in, brute, sol, s, r) {
							t.Fatalf("seed %d, %v, student %d: false reason %+v", seed, sol, s, r)
						}
					}
				}
			}
		}
	}
	if len(seen) != 5 {
		t.Errorf("some cause never came up: %v", seen)
	}
}

func isTrue(in *spr.Instance, brute *oracle.Brute, sol spr.Solution, s int, r Reason) bool {
	p, ranking := r.Project, in.Ranking(r.Project)
	pair := oracle.Pair{Student: s, Project: p}
	envy, claim := slices.Contains(brute.Envious(sol.Matching), pair), slices.Contains(brute.Claiming(sol.Matching), pair)
	if envy != (r.Envied != Nobody) || claim != r.Claims {
		return false
	}
	if envy && (sol.Matching[r.Envied] != p || slices.Index(ranking, r.Envied) < slices.Index(ranking, s)) {
		return false
	}
	if claim {
		moved := slices.Clone(sol.Matching)
		moved[s] = p
		free := brute.Seated(spr.Solution{Matching: moved, Allocation: sol.Allocation})
		if free != (len(r.Moves) == 0) || !brute.Seated(spr.Solution{Matching: moved, Allocation: sol.Allocation.After(r.Moves)}) {
			return false
		}
	}
	count, limit := in.Counts(sol.Matching)[p], in.Spec().Projects[p].Limit
	switch says := func(text string) bool { return strings.Contains(r.Text, text) }; {
	case !slices.Contains(ranking, s):
		return r.Cause == NotListed && says("did not list")
	case envy:
		return r.Cause == Envy && says("took "+in.StudentName(r.Envied)) && claim == says("seat")
	case claim:
		return r.Cause == Claim && says("seat")
	case limit != nil && count == *limit:
		return r.Cause == AtLimit && says("limit")
	default:
		// With no claim, every allocation that seats the others gives p just its count.
		return r.Cause == NoSeat && says("no reallocation") && in.Seats(sol.Allocation)[p] == count
	}
}
