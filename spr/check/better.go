package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// An incumbent is the rank profile that every point of a part must beat.
type incumbent struct {
	objective string
	// choices holds, by student, the place from 1 on her written list of each of her
	// Wants, and then worst+1, which stands for no place.
	choices [][]int
	worst   int
	score   []int
}

// newIncumbent returns the incumbent that a claim names.
func newIncumbent(in *instance, claim proof.Claim) (*incumbent, error) {
	v := &incumbent{objective: claim.Objective, worst: 1}
	for _, s := range in.students {
		var choices []int
		wants := in.whole.Wants(s)
		for i, p := range in.whole.Choices(s) {
			if len(choices) < len(wants) && wants[len(choices)] == p {
				choices, v.worst = append(choices, i+1), max(v.worst, i+1)
			}
		}
		v.choices = append(v.choices, choices)
	}
	for s := range v.choices {
		v.choices[s] = append(v.choices[s], v.worst+1)
	}
	total := 0
	for _, n := range claim.Bound {
		total += n
	}
	if len(claim.Bound) == 0 || len(claim.Bound) > v.worst+1 || slices.Min(claim.Bound) < 0 || total != in.Students() {
		return nil, errors.New("the bound is not a rank profile of the students that it is about")
	}
	counts := make([]int, v.worst+2)
	copy(counts, claim.Bound)
	counts[0], counts[v.worst+1] = 0, claim.Bound[0]
	v.score = v.scoreOf(counts)
	if v.score == nil {
		return nil, fmt.Errorf("there are no proof rules for the objective %q", claim.Objective)
	}
	return v, nil
}

// scoreOf takes the number of students by choice, and returns numbers that are less
// in dictionary order for a better matching, or nil if the objective is unknown. None
// of them falls if a student moves to a worse choice.
func (v *incumbent) scoreOf(counts []int) []int {
	beyond, sum := make([]int, v.worst+1), 0 // beyond[k] students have a choice past k
	for k, n := v.worst, 0; k >= 0; k-- {
		n += counts[k+1]
		beyond[k] = n
		sum += n
	}
	unplaced, between := []int{beyond[v.worst]}, beyond[1:v.worst]
	switch v.objective {
	case "rank":
		return append(unplaced, sum)
	case "greedy":
		return append(unplaced, between...)
	case "generous":
		slices.Reverse(between)
		return append(unplaced, between...)
	}
	return nil
}

// No point of the box scores less, in any entry, than if every student had the best
// choice that the box allows. Each spare seat also leaves one more student unplaced.
func (r *state) betterBroken() bool {
	if r.incumbent == nil {
		return false
	}
	counts := make([]int, r.incumbent.worst+2)
	for s, choices := range r.incumbent.choices {
		counts[choices[r.box[r.Choice(s)].lo]]++
	}
	unplaced := r.equations[1].total // the students less the seats
	for p := range r.in.Projects() {
		unplaced += r.box[r.Spare(p)].lo
	}
	least := r.incumbent.scoreOf(counts)
	least[0] = max(least[0], unplaced)
	return slices.Compare(least, r.incumbent.score) >= 0
}

// tighten makes the points of a claim's part those that beat its bound, unless they
// must already beat one as good. It only ever takes points away, so whatever has been
// shown of them still holds.
func (s *subject) tighten(claim proof.Claim) error {
	m, err := s.model(claim.Part)
	if err != nil {
		return err
	}
	v, err := newIncumbent(m.in, claim)
	switch {
	case err != nil:
		return err
	case m.incumbent != nil && m.incumbent.objective != v.objective:
		return errors.New("the claims have different objectives")
	case m.incumbent == nil || slices.Compare(v.score, m.incumbent.score) < 0:
		m.incumbent = v
	}
	return nil
}

// Tighten lets the steps that follow rest on a claim's objective and bound. From then
// on, to refute a unit of its part is to show that it holds nothing better than the
// best such bound. The claim's tree plays no part.
func (r *Replay) Tighten(claim proof.Claim) error { return r.subject.tighten(claim) }
