package proof

// An Op is a kind of step.
type Op uint8

// The kinds of step.
const (
	// DeclareEdge adds a variable that is 1 if a student at From prefers To.
	DeclareEdge Op = iota + 1
	// DeclarePath adds a variable that is 1 if resources of one Capacity can
	// be passed along so that From has one fewer and To one more.
	DeclarePath
	// Derive shows by its Hints that one of its Literals holds.
	Derive
	// Forbid shows by its Exchange that one of its Literals holds.
	Forbid
	// Close shows by its Hints that its Literals, a unit, cannot all hold.
	Close
	// About says that the steps up to the next About concern one Part.
	About
	// Export lets other logs import the clause in its Slot or, if it has one of
	// Literals, that fact.
	Export
	// Import takes on trust that one of its Literals holds. Some log must export that
	// clause before it imports anything of this Round or a later one.
	Import
	// DeclareCount adds an edge that counts: the number of students at From who
	// prefer To, or Capacity if there are more.
	DeclareCount
	// DeclareRelay adds a variable that is 1 if one seat can be passed from From to
	// To, by resources of one seat and by students who move to projects that they prefer.
	DeclareRelay
)

// Declares reports whether a step of this kind adds a variable.
func (op Op) Declares() bool {
	return op == DeclareEdge || op == DeclarePath || op == DeclareCount || op == DeclareRelay
}

// Whole stands for the whole instance wherever a part is named. A part is named
// by the number that its first project has in the whole.
const Whole = -1

// A Step is one entry of a log. Its Op says which fields it uses.
type Step struct {
	Op                 Op
	Capacity, From, To int
	// Slot is where Derive, Forbid and Import keep a clause of two or more literals
	// for later hints, in place of the one that was there.
	Slot     int
	Literals []Literal
	Hints    []Hint
	Exchange Exchange
	Part     int
	Round    int
}

// A Rule is a constraint that every stable matching meets.
type Rule uint8

// The rules, with what the arguments of a hint name.
const (
	Clause   Rule = iota // A: a slot
	Student              // A: a student
	Cutoff               // A: a project
	Count                // A: a project
	Full                 // A: a project
	Equation             // A: an equation
	Chain                // A, B, C: paths, or relays, from x to y, from y to z, and from x to z
	Link                 // A: a path or a relay; B: a resource
	Better               // none; it holds of the matchings that beat a claim's bound
	Movers               // A: an edge
	Vacate               // A: a relay; B: an edge the other way
)

// A Hint names the constraint that gives the next link of a derivation.
type Hint struct {
	Rule    Rule
	A, B, C int32
	// Implied is what the constraint forces. Clause and Chain hints have none,
	// as it is plain; nor has the last hint, whose constraint is broken.
	Implied Literal
}

// Spelt reports whether a hint of this rule spells out what it implies.
func (r Rule) Spelt() bool { return r != Clause && r != Chain }

// A Gain says who is better off after an exchange.
type Gain uint8

// The kinds of gain.
const (
	// Nobody moves, but the allocation comes earlier in dictionary order.
	Nobody Gain = iota
	// Anybody moves to Project some student who prefers it.
	Anybody
	// Listed moves one student along each of Edges, repeats included, and the Students.
	Listed
)

// A Move takes a student or a resource from one entry of its list of projects
// to another.
type Move struct{ Who, From, To int }

// An Exchange is a change that shows a matching not to be the one sought.
type Exchange struct {
	Gain     Gain
	Project  int
	Edges    []Var
	Students []Move
	// Resources and Paths change the allocation that the literals describe.
	Resources []Move
	Paths     []Var
	// Afresh means that Resources are placed whatever the allocation was, with
	// From unused, and that no other resource is counted on.
	Afresh bool
}
