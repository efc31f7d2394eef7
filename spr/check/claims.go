package check

import (
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// admit checks that the claims of a file, if they hold, say something about the
// whole instance. It returns the parts that they are about.
func (s *subject) admit(claims []proof.Claim) (map[int]bool, error) {
	claimed := map[int]bool{}
	for _, claim := range claims {
		if _, err := s.model(claim.Part); err != nil {
			return nil, err
		}
		if claim.Objective != "" || len(claim.Bound) > 0 {
			return nil, fmt.Errorf("there are no proof rules for the objective %q", claim.Objective)
		}
		claimed[claim.Part] = true
	}
	// A part that has no matching leaves the whole with none.
	if len(claims) != 1 {
		return nil, errors.New("a proof that there is no matching has one claim")
	}
	return claimed, nil
}
