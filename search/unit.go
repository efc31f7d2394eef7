package search

import "slices"

// A Decision is a statement that holds in one part of a question's space. Its
// negation holds in the rest. Its meaning is the question's; it is never zero.
type Decision int64

// A Unit is the part of the space in which all its decisions hold. The empty
// unit is the whole space.
type Unit []Decision

// A Split divides a unit along a path of one or more decisions.
//
// Invariant: each point of the parent lies in exactly one child, whatever the
// decisions mean, so a coordinator need not understand a split to rely on it.
type Split []Decision

// Children returns len(s)+1 units. Child i follows the first i decisions of the
// path and negates the next; the last child follows them all.
func (s Split) Children(parent Unit) []Unit {
	children := make([]Unit, len(s)+1)
	for i, d := range s {
		children[i] = slices.Concat(parent, Unit(s[:i]), Unit{-d})
	}
	children[len(s)] = slices.Concat(parent, Unit(s))
	return children
}
