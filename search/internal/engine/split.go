package engine

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// splitTrials is how many atoms Split tries.
const splitTrials = 60

// Split returns a decision that divides the unit about evenly, or false if the
// search should go on because none is known just now. If onCutoff is set, each
// matching lies on one side whatever its allocation.
//
// A conflict that rests on a literal cannot recur where the literal fails, so a
// good atom has many conflicts on each side. Of the best by that measure, it tries
// both values of each, and favours one whose two sides propagate far.
func (e *Engine) Split(onCutoff bool) (decision int64, ok bool) {
	if e.empty || e.level() == 0 || e.level() == 1 && e.head < len(e.trail) {
		return 0, false
	}
	var atoms []int32
	for a, v := range e.varOf {
		// Other logs do not share the meaning of a declared variable.
		kind := e.vars[v].kind
		if open := e.value[a<<1] == 0 || e.levelOf(lit(a<<1)) > 1; open && (kind == cutoffVar || !onCutoff && int(v) < e.Len() && e.order.activity[a] > 0) {
			atoms = append(atoms, int32(a))
		}
	}
	if len(atoms) == 0 {
		return 0, false // before any backtracking, or a long descent would never end
	}
	e.backtrack(1)
	offCentre := func(a int32) int32 {
		x := &e.vars[e.varOf[a]]
		d := 2*(a-x.base) - x.lo - min(x.hi, x.top) - 1
		return max(d, -d)
	}
	weights := e.weigh(atoms)
	slices.SortStableFunc(atoms, func(a, b int32) int {
		return cmp.Or(cmp.Compare(weights[b], weights[a]), cmp.Compare(offCentre(a), offCentre(b)))
	})
	phases := slices.Clone(e.order.phase)
	best := -1.0
	for _, a := range atoms[:min(len(atoms), splitTrials)] {
		l := lit(a) << 1
		reach := float64(e.reach(l)) * float64(e.reach(l.not()))
		if score := weights[a] * reach * reach; score > best {
			best, decision = score, e.literal(l.not()^lit(phases[a])).Decision()
		}
	}
	e.order.phase = phases
	return decision, best >= 0
}

// weigh returns, by atom, the product of the conflicts that rested on each of its
// sides. A bound counts for each weaker one. The atoms are in ascending order.
func (e *Engine) weigh(atoms []int32) []float64 {
	weights := make([]float64, len(e.varOf))
	var sum float64
	for i, a := range atoms {
		if i == 0 || e.varOf[atoms[i-1]] != e.varOf[a] {
			sum = 1
		}
		sum += float64(e.uses[a<<1|1])
		weights[a] = sum
	}
	for i, a := range slices.Backward(atoms) {
		if i == len(atoms)-1 || e.varOf[atoms[i+1]] != e.varOf[a] {
			sum = 1
		}
		sum += float64(e.uses[a<<1])
		weights[a] *= sum
	}
	return weights
}

// reach returns how many events follow from l, or 0 if a conflict does.
func (e *Engine) reach(l lit) int {
	before := len(e.trail)
	e.decide(l)
	defer e.backtrack(1)
	if !e.propagate() {
		return 0
	}
	return len(e.trail) - before
}

// Cutoffs identify a fair matching.
type Cutoffs []int32

// Exclude rules out, in every unit, the matching that Search has just found.
// No rule of the proof allows that, so the engine must not be logging.
func (e *Engine) Exclude() Cutoffs {
	cutoffs := make(Cutoffs, len(e.projects))
	var lits []lit
	for p := range cutoffs {
		cutoffs[p] = e.vars[e.Cutoff(p)].lo
		lits = append(lits, e.atMost(e.Cutoff(p), cutoffs[p]-1), e.atLeast(e.Cutoff(p), cutoffs[p]+1))
	}
	e.excluded = true
	e.lemmas = append(e.lemmas, lemma{lits: lits})
	e.addLemmas(0)
	return cutoffs
}

// Meet reports whether the cutoffs meet a decision, or it is not about them.
func (c Cutoffs) Meet(decision int64) bool {
	l := proof.FromDecision(decision)
	if int(l.Var) >= len(c) {
		return true
	}
	below := c[l.Var] < l.Bound
	return below == l.Below
}
