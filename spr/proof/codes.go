package proof

// The first number of a step. Codes 1 to 5 are format 1's, whose hints have room
// for eight rules. Any unused code is free for a new kind of step or declaration.
const (
	codeEdge = iota + 1
	codePath
	codeDerive1
	codeForbid
	codeClose1
	codeAbout
	codeDerive
	codeClose
	codeExport
	codeExportFact
	codeImport
	codeCount
	codeRelay
)

// A hint starts with its first argument and three bits for its rule. Since format
// 2, those bits all set say that the rule is in the argument's place, and that the
// argument follows.
const (
	ruleBits = 3
	ruleMask = 1<<ruleBits - 1
)

// arguments gives, by rule, how many of A, B and C a hint has.
var arguments = [...]int{Clause: 1, Student: 1, Cutoff: 1, Count: 1, Full: 1, Equation: 1, Chain: 3, Link: 2, Better: 0, Movers: 1, Vacate: 2}
