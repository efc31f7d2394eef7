package check

import (
	"errors"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// An Optimum is a rank profile that no matching of a proof's goal beats. The proof
// does not show that any reaches it.
type Optimum struct {
	// Objective is "rank", "greedy" or "generous".
	Objective string
	// Counts[k] is how many students have choice k+1.
	Counts   []int
	Unplaced int
}

// admit checks that the claims of a file, if they hold, say something about the
// whole instance. It returns the parts that they are about, and what they bound the
// whole by, or nil if they say that there is no matching at all.
func (s *subject) admit(claims []proof.Claim) (claimed map[int]bool, optimum *Optimum, err error) {
	if len(claims) > 0 && claims[0].Objective != "" {
		return s.admitBounds(claims)
	}
	// A part that has no matching leaves the whole with none.
	if len(claims) != 1 || len(claims[0].Bound) > 0 {
		return nil, nil, errors.New("a proof that there is no matching has one claim, with no bound")
	}
	_, err = s.model(claims[0].Part)
	return map[int]bool{claims[0].Part: true}, nil, err
}

// admitBounds admits a bound for the whole, or one for each part that has students.
// A matching that beats the sum of the parts' bounds beats one of them in its part.
func (s *subject) admitBounds(claims []proof.Claim) (map[int]bool, *Optimum, error) {
	claimed, optimum := map[int]bool{}, &Optimum{Objective: claims[0].Objective, Counts: []int{}}
	bounded := make([]bool, s.in.Students())
	for _, claim := range claims {
		if claim.Objective != optimum.Objective || claimed[claim.Part] || claim.Part == proof.Whole && len(claims) > 1 {
			return nil, nil, errors.New("the claims overlap, or have different objectives")
		}
		if err := s.tighten(claim); err != nil {
			return nil, nil, err
		}
		claimed[claim.Part] = true
		for _, student := range s.models[claim.Part].in.students {
			bounded[student] = true
		}
		optimum.Unplaced += claim.Bound[0]
		for k, n := range claim.Bound[1:] {
			if k == len(optimum.Counts) {
				optimum.Counts = append(optimum.Counts, 0)
			}
			optimum.Counts[k] += n
		}
	}
	for student, ok := range bounded {
		switch {
		case ok:
		case len(s.in.Wants(student)) == 0:
			optimum.Unplaced++
		default:
			return nil, nil, errors.New("some part of the instance has no bound")
		}
	}
	return claimed, optimum, nil
}
