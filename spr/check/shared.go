package check

import (
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A Shared clause is one that a log exports or imports. An import is sound if an
// export has the same Part, Vocabulary and Clause, and a Round that is no later.
type Shared struct {
	Part       int
	Vocabulary proof.Vocabulary
	// Clause is as [proof.AppendClause] writes it. Its bytes are reused by the next step.
	Clause []byte
	// Round is the one that an import names. That of an export is one more than the
	// latest that its log has imported from, so no clause can rest on itself.
	Round int
}

func (r *state) checkExport(s *proof.Step) error {
	if len(s.Literals) == 0 {
		if s.Slot >= len(r.clauses) {
			return errors.New("no clause is in the slot that it exports")
		}
		return nil
	}
	fact := s.Literals[0]
	shown := int(fact.Var) < len(r.box) && (r.empty || r.excluded(fact.Not()))
	if !shown {
		return errors.New("the fact that it exports has not been shown")
	}
	return nil
}

func (r *state) noteImport(s *proof.Step) error {
	for _, l := range s.Literals {
		if int(l.Var) >= len(r.box) {
			return fmt.Errorf("there is no such literal of variable %d", l.Var)
		}
	}
	r.round = max(r.round, s.Round)
	return nil
}

// share passes on an Export or Import step that st has taken.
func (r *Replay) share(st *state, s *proof.Step) error {
	shared := Shared{Part: r.part, Vocabulary: st.vocabulary, Round: s.Round}
	clause := s.Literals
	if s.Op == proof.Export && len(clause) == 0 {
		clause = st.clauses[s.Slot]
	}
	r.clause = proof.AppendClause(r.clause[:0], clause)
	shared.Clause = r.clause
	switch {
	case s.Op == proof.Import && r.Imported == nil:
		return errors.New("it imports a clause, and nothing vouches for that")
	case s.Op == proof.Import:
		return r.Imported(shared)
	case r.Exported != nil:
		shared.Round = st.round + 1
		r.Exported(shared)
	}
	return nil
}
