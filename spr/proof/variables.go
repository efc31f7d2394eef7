// Package proof is the file format of refutations: what a search writes and
// what package check reads. It holds no reasoning. docs/proofs.md gives the
// bytes, the meaning of each variable, and why each rule is sound.
//
// A proof is clausal, with hints as in LRAT, over bounds on integer variables. Its
// split tree is that of cube and conquer: a unit is a cube.
package proof

import "github.com/sprsearch/sprsearch/spr"

// A Var is a whole number, 0 or more, that describes a matching and its
// allocation.
type Var int32

// A Literal says that a variable is at least Bound or, if Below, less than it.
type Literal struct {
	Var   Var
	Bound int32
	Below bool
}

// Not returns the literal that holds exactly when l does not.
func (l Literal) Not() Literal {
	l.Below = !l.Below
	return l
}

// Decision returns l as an entry of a split tree, where negating the number
// negates the literal. l.Bound must be positive.
func (l Literal) Decision() int64 {
	d := int64(l.Bound)<<32 | int64(l.Var)
	if l.Below {
		return -d
	}
	return d
}

// FromDecision undoes [Literal.Decision]. A number that no literal gives has
// a Var below 0 or a Bound below 1.
func FromDecision(d int64) Literal {
	below := d < 0
	if below {
		d = -d
	}
	return Literal{Var: Var(d), Bound: int32(d >> 32), Below: below}
}

// Variables numbers the variables that every log of an instance starts with.
// Those that a log declares follow, from Len.
type Variables struct {
	projects, students int
	first              []int // of each resource's At variables, and then their end
}

// NewVariables numbers the variables of an instance.
func NewVariables(in *spr.Instance) Variables {
	return NumberVariables(in.Students(), in.Projects(), in.Resources(), in.Fits)
}

// NumberVariables is [NewVariables] for an instance that is held in another form.
func NumberVariables(students, projects, resources int, fits func(r int) []int) Variables {
	v := Variables{projects, students, make([]int, resources+1)}
	v.first[0] = 4*projects + 2*students
	for r := range resources {
		v.first[r+1] = v.first[r] + len(fits(r))
	}
	return v
}

// Len returns how many variables there are.
func (v *Variables) Len() int { return v.first[len(v.first)-1] }

// Cutoff is how many students of p's ranking come before the first who prefers
// p to what she has; all of them, if none does.
func (v *Variables) Cutoff(p int) Var { return Var(p) }

// Load is the number of students at p.
func (v *Variables) Load(p int) Var { return Var(v.projects + p) }

// Seats is the capacity of the resources at p.
func (v *Variables) Seats(p int) Var { return Var(2*v.projects + p) }

// Spare is Seats less Load.
func (v *Variables) Spare(p int) Var { return Var(3*v.projects + p) }

// Choice is the place of student s's project among those that she wants, from
// 0; the length of that list, if she is unmatched.
func (v *Variables) Choice(s int) Var { return Var(4*v.projects + s) }

// Out is 1 if student s is unmatched, and otherwise 0.
func (v *Variables) Out(s int) Var { return Var(4*v.projects + v.students + s) }

// At is 1 if resource r is at the i-th project that it fits, and otherwise 0.
func (v *Variables) At(r, i int) Var { return Var(v.first[r] + i) }
