package engine

import "github.com/sprsearch/sprsearch/spr/proof"

// A family has a variable for each ordered pair of the projects that resources
// of one capacity connect: whether those resources can be passed along from the
// one to the other. A few nogoods on such paths stand for exponentially many on
// single moves, and what is learnt from them holds whichever way a path runs.
type family struct {
	capacity int
	projects []int
	first    proof.Var
	words    int32
	// known has four rows for each project a: the b with a path from a, with a
	// path to a, with no path from a, and with no path to a.
	known bitset
}

const (
	pathsFrom = iota
	pathsTo
	noPathsFrom
	noPathsTo
)

func (f *family) row(which, a int32) bitset { return f.known[(4*a+which)*f.words:][:f.words] }
func (f *family) path(a, b int32) proof.Var { return f.first + proof.Var(a*int32(len(f.projects))+b) }

func (f *family) ends(v proof.Var) (a, b int32) {
	n := int32(len(f.projects))
	return int32(v-f.first) / n, int32(v-f.first) % n
}

// flipPath flips a path in its family's rows, so it is its own undoing.
func (e *Engine) flipPath(ev *event, x *variable) {
	f := &e.families[x.owner]
	a, b := f.ends(ev.v)
	which := 2 * int32(ev.lit&1)
	f.row(pathsFrom+which, a).flip(b)
	f.row(pathsTo+which, b).flip(a)
}

// pathDecided keeps paths transitive, in both directions of the implication.
func (e *Engine) pathDecided(ev *event, x *variable) bool {
	f := &e.families[x.owner]
	a, b := f.ends(ev.v)
	n := lit(len(f.projects))
	// Path variables have one atom each, so their literals lie in a grid too.
	origin := e.yes(f.first)
	from := func(a int32) line { return line{origin + 2*n*lit(a), 2} }
	to := func(b int32) line { return line{origin + 2*lit(b), 2 * n} }
	if ev.lit.below() {
		return e.extend(ev.lit, f.row(pathsFrom, a), f.row(noPathsTo, b), from(a), to(b).not()) &&
			e.extend(ev.lit, f.row(pathsTo, b), f.row(noPathsFrom, a), to(b), from(a).not())
	}
	return e.extend(ev.lit, f.row(pathsFrom, b), f.row(pathsFrom, a), from(b), from(a)) &&
		e.extend(ev.lit, f.row(pathsTo, a), f.row(pathsTo, b), to(a), to(b)) &&
		e.extend(ev.lit, f.row(noPathsFrom, a), f.row(noPathsFrom, b), from(a).not(), from(b).not()) &&
		e.extend(ev.lit, f.row(noPathsTo, b), f.row(noPathsTo, a), to(b).not(), to(a).not())
}

// A line is the literals of the paths that share one end, by their other end.
type line struct{ first, step lit }

func (l line) not() line      { return line{l.first.not(), l.step} }
func (l line) at(c int32) lit { return l.first + l.step*lit(c) }

// extend concludes, from l and each known premise, what is not yet done.
func (e *Engine) extend(l lit, known, done bitset, premises, conclusions line) bool {
	for w, word := range known {
		for word &^= done[w]; word != 0; word &= word - 1 {
			c := lowest(w, word)
			if m := conclusions.at(c); !e.holds(m) && !e.set(m, reason{byChain, 0, l, premises.at(c)}) {
				return false
			}
		}
	}
	return true
}

// chainHint puts the three paths of an event in the order that the proof wants.
func (e *Engine) chainHint(ev *event) proof.Hint {
	x, y, whole := ev.why.a, ev.why.b, ev.lit
	if x.below() {
		x, whole = whole, x
	} else if y.below() {
		y, whole = whole, y
	}
	first, second, both := e.varOf[x.atom()], e.varOf[y.atom()], e.varOf[whole.atom()]
	f := &e.families[e.vars[both].owner]
	a, b := f.ends(first)
	if c, d := f.ends(second); b != c || f.path(a, d) != both {
		first, second = second, first
	}
	return proof.Hint{Rule: proof.Chain, A: int32(first), B: int32(second), C: int32(both)}
}
