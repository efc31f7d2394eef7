package search

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// name returns the first project of a part, by which a proof knows it.
func (p *partsProblem) name(part int) int { return p.parts[part].Projects[0] }

// Refutations leaves out the parts that are done: closing them again changes nothing.
func (t *partsTally) Refutations(unit Unit) map[int]Unit {
	r, own, apart := t.locate(unit)
	if !apart {
		return map[int]Unit{proof.Whole: unit}
	}
	if inner, ok := t.inner(r); ok {
		ofPart := inner.Refutations(own)
		if ofPart == nil {
			return nil
		}
		own = ofPart[proof.Whole]
	}
	refutations := map[int]Unit{}
	for k := r.first; k < r.end; k++ {
		if !t.states[k].done() {
			refutations[t.name(k)] = own
		}
	}
	return refutations
}

// Claims is about the first part that has no matching, if there is one, and
// otherwise about every part.
func (t *partsTally) Claims(tree []int64) (claims []proof.Claim) {
	if !t.apart {
		return claimsOf(t.ofWhole, tree)
	}
	r := run{0, len(t.parts)}
	if k := slices.IndexFunc(t.states, func(s partState) bool { return s.answer.Verdict == None }); k >= 0 {
		r = run{k, k + 1}
	}
	for k := r.first; k < r.end; k++ {
		own := prune(tree, func(d Decision) (holds, known bool) {
			return d > 0 == (fromPart(k) >= max(d, -d)), aboutParts(d)
		})
		for _, claim := range claimsOf(t.states[k].tally, own) {
			claim.Part = t.name(k)
			claims = append(claims, claim)
		}
	}
	return claims
}

// claimsOf returns what the proof of a tally's answer shows about its own instance.
func claimsOf(tally Tally, tree []int64) []proof.Claim {
	if claimant, ok := tally.(interface{ Claims([]int64) []proof.Claim }); ok {
		return claimant.Claims(tree)
	}
	return []proof.Claim{{Part: proof.Whole, Tree: tree}}
}

// prune returns a split tree without the decisions whose truth is known, and
// without the subtrees in which they are otherwise.
func prune(tree []int64, truth func(Decision) (holds, known bool)) (pruned []int64) {
	wanted := []bool{true} // a stack: for each subtree to come, whether it stays
	for _, d := range tree {
		if len(wanted) == 0 {
			break
		}
		stays := wanted[len(wanted)-1]
		wanted = wanted[:len(wanted)-1]
		holds, known := false, false
		if d != 0 {
			holds, known = truth(Decision(d))
			wanted = append(wanted, stays && (!known || !holds), stays && (!known || holds))
		}
		if stays && !known {
			pruned = append(pruned, d)
		}
	}
	return pruned
}
