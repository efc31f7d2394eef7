package search

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// checkDecisions + id is the decision "the point is a claim against the doubt with
// this id", and not a stable matching.
const checkDecisions Decision = 1 << 61

func aboutChecks(d Decision) bool { return max(d, -d) >= checkDecisions && !aboutParts(d) }

// A doubt is a fair and feasible pair whose claims were too hard for one searcher to
// settle. Its check becomes a region of the job, which workers split and search as
// they do a [Verify] question. If closed units cover that, the pair is the answer.
type doubt struct {
	sol spr.Solution
	// better, once known, is sol after a claim has been met.
	better *spr.Solution
}

// decision returns the decision that leads to the doubt's check. It depends on the
// matching alone, as claims do.
func (d doubt) decision() Decision {
	sum := sha256.Sum256(encodeSolution(spr.Solution{Matching: d.sol.Matching}))
	return checkDecisions + Decision(binary.BigEndian.Uint64(sum[:])>>4)
}

// A doubtingProblem asks for one stable matching, and shares out the hard checks for
// claims, so that none holds up a searcher or the coordinator.
type doubtingProblem struct{ *stableProblem }

func prepareDoubting(q Question) (Problem, error) {
	p, err := prepareStable(q)
	if err != nil || q.All {
		return p, err
	}
	return &doubtingProblem{p.(*stableProblem)}, nil
}

// These start a finding about doubts, and no solution starts like them.
var (
	// doubtsMark is followed by doubts: each a solution, 1 or 0 for whether a better
	// one follows, and that one.
	doubtsMark = bytes.Repeat([]byte{0xfe}, binary.MaxVarintLen64)
	// clearedMark is followed by the decision of a check that closed units cover.
	clearedMark = bytes.Repeat([]byte{0xfd}, binary.MaxVarintLen64)
)

func encodeDoubts(doubts ...doubt) Finding {
	f := bytes.Clone(doubtsMark)
	for _, d := range doubts {
		f = append(f, encodeSolution(d.sol)...)
		if d.better == nil {
			f = append(f, 0)
		} else {
			f = append(append(f, 1), encodeSolution(*d.better)...)
		}
	}
	return f
}

// decodeDoubts undoes encodeDoubts. It returns none for a finding of another kind.
func (p *doubtingProblem) decodeDoubts(f Finding) (doubts []doubt, err error) {
	rest, ok := bytes.CutPrefix(f, doubtsMark)
	for ok && len(rest) > 0 {
		var d doubt
		d.sol, rest, err = cutSolution(p.in, rest)
		if err != nil || len(rest) == 0 || rest[0] > 1 {
			return nil, errNotSolution
		}
		refuted := rest[0] == 1
		rest = rest[1:]
		if refuted {
			d.better = new(spr.Solution)
			*d.better, rest, err = cutSolution(p.in, rest)
			if err != nil {
				return nil, err
			}
		}
		doubts = append(doubts, d)
	}
	return doubts, nil
}

// verifier returns the question whether a doubt has no claim.
func (p *doubtingProblem) verifier(d doubt) *verifyProblem {
	return &verifyProblem{in: p.in, sol: d.sol, property: spr.Nonwasteful}
}

// tryQuickly is the coordinator's own try at a doubt. It repeats exactly, so a
// searcher that makes it first knows that its doubt will be taken.
func (p *doubtingProblem) tryQuickly(ctx context.Context, sol spr.Solution) (*exchange.Claim, error) {
	return exchange.FindClaim(ctx, p.in.NewAllocator(), sol, p.budgets.quick)
}

func (p *doubtingProblem) Check(ctx context.Context, f Finding) error {
	doubts, err := p.decodeDoubts(f)
	if err != nil {
		return err
	}
	if doubts == nil {
		return p.stableProblem.Check(ctx, f)
	}
	for _, d := range doubts {
		if err := p.checkDoubt(ctx, d); err != nil {
			return err
		}
	}
	return nil
}

func (p *doubtingProblem) checkDoubt(ctx context.Context, d doubt) error {
	if err := verified(ctx, p.in, d.sol, spr.Fair); err != nil {
		return err
	}
	if d.better != nil {
		if slices.Equal(d.better.Matching, d.sol.Matching) {
			return errors.New("the claim moves nobody")
		}
		return p.verifier(d).Check(ctx, encodeSolution(*d.better))
	}
	claim, err := p.tryQuickly(ctx, d.sol)
	if claim != nil {
		return errors.New("the matching that is said to be hard to check has a plain claim")
	}
	if errors.Is(err, spr.ErrUndecided) {
		return nil
	}
	return err
}

// Resolve finishes the checks of the open doubts in a checked finding, however long
// that takes. A certifying coordinator does so, as it takes no worker's word.
func (p *doubtingProblem) Resolve(ctx context.Context, f Finding) (Finding, error) {
	doubts, err := p.decodeDoubts(f)
	if doubts == nil {
		return f, err
	}
	for i, d := range doubts {
		if d.better != nil {
			continue
		}
		searcher := &verifySearcher{p.verifier(d), p.in.NewAllocator()}
		doubts[i].better, err = searcher.improve(ctx, confined{searcher.allocator, Task{}, 0}, d.sol)
		if err != nil {
			return nil, err
		}
		if doubts[i].better == nil {
			return encodeSolution(d.sol), nil
		}
	}
	return encodeDoubts(doubts...), nil
}

// Resolve does so for the findings of each part.
func (p *partsProblem) Resolve(ctx context.Context, f Finding) (Finding, error) {
	reports, apart, err := p.decodeReports(f)
	if _, doubts := p.whole.(*doubtingProblem); err != nil || !doubts {
		return f, err
	}
	if !apart {
		return p.whole.(*doubtingProblem).Resolve(ctx, f)
	}
	for i, r := range reports {
		reports[i].finding, err = p.problems[r.part].(*doubtingProblem).Resolve(ctx, r.finding)
		if err != nil {
			return nil, err
		}
	}
	return encodeReports(reports), nil
}

// locateCheck returns the check that a unit is part of, or 0, and the decisions of
// that check or else of the search for a stable matching.
func locateCheck(unit Unit) (check Decision, own Unit) {
	for i, d := range unit {
		if !aboutChecks(d) {
			own = append(own, d)
		} else if d > 0 {
			return d, unit[i+1:]
		}
	}
	return 0, own
}

type doubtingTally struct {
	*doubtingProblem
	Tally  // of the matchings that are known to be stable
	doubts []doubt
	index  map[Decision]int
}

func (p *doubtingProblem) NewTally() Tally {
	return &doubtingTally{doubtingProblem: p, Tally: p.stableProblem.NewTally(), index: map[Decision]int{}}
}

// open returns the doubt of a check, if no claim against it is known.
func (t *doubtingTally) open(check Decision) (doubt, bool) {
	i, ok := t.index[check]
	if !ok || t.doubts[i].better != nil {
		return doubt{}, false
	}
	return t.doubts[i], true
}

func (t *doubtingTally) Add(f Finding) (fresh bool) {
	if rest, ok := bytes.CutPrefix(f, clearedMark); ok {
		check, _ := binary.Varint(rest)
		d, ok := t.open(Decision(check))
		return ok && t.Tally.Add(encodeSolution(d.sol))
	}
	doubts, _ := t.decodeDoubts(f)
	if doubts == nil {
		return t.Tally.Add(f)
	}
	for _, d := range doubts {
		i, known := t.index[d.decision()]
		switch {
		case !known:
			t.index[d.decision()], t.doubts = len(t.doubts), append(t.doubts, d)
		case d.better != nil && t.doubts[i].better == nil && slices.Equal(d.sol.Matching, t.doubts[i].sol.Matching):
			t.doubts[i] = d
		default:
			continue
		}
		fresh = true
	}
	return fresh
}

func (t *doubtingTally) Hint() Finding {
	if t.doubts == nil {
		return nil
	}
	return encodeDoubts(t.doubts...)
}

func (t *doubtingTally) Allows(Unit, Split) bool { return true }

func (t *doubtingTally) Moot(unit Unit) bool {
	check, _ := locateCheck(unit)
	_, open := t.open(check)
	return check != 0 && !open
}

func (t *doubtingTally) Covered(unit Unit, depth int) Finding {
	check, own := locateCheck(unit)
	if _, open := t.open(check); !open || depth > len(unit)-len(own) {
		return nil
	}
	return binary.AppendVarint(bytes.Clone(clearedMark), int64(check))
}

func (t *doubtingTally) Refutations(unit Unit) map[int]Unit {
	check, own := locateCheck(unit)
	if check != 0 {
		return nil
	}
	return map[int]Unit{proof.Whole: own}
}

func (t *doubtingTally) Claims(tree []int64) []proof.Claim {
	own := prune(tree, func(d Decision) (holds, known bool) { return d < 0, aboutChecks(d) })
	return []proof.Claim{{Part: proof.Whole, Tree: own}}
}
