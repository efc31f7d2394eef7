package spr

import (
	"errors"
	"fmt"
)

// An InputError is one fault in what a user wrote. A reader that finds several
// joins them into one error, which [InputErrors] takes apart.
type InputError struct {
	// Where is the place as a person would look for it: "a.json:12",
	// "students.csv: row 3, column B", or "students[0].name" in a bare [Spec].
	// It is empty for a fault of a whole Spec.
	Where string
	Err   error
}

func (e *InputError) Error() string {
	if e.Where == "" {
		return e.Err.Error()
	}
	return e.Where + ": " + e.Err.Error()
}

// Unwrap returns the cause, which may be one such as [io/fs.ErrNotExist].
func (e *InputError) Unwrap() error { return e.Err }

// InputErrors returns each [InputError] within err, in the order of its text.
func InputErrors(err error) (all []*InputError) {
	switch e := err.(type) { //nolint:errorlint // this walks the tree, which errors.As leaves at its first find
	case *InputError:
		return []*InputError{e}
	case interface{ Unwrap() error }:
		return InputErrors(e.Unwrap())
	case interface{ Unwrap() []error }:
		for _, inner := range e.Unwrap() {
			all = append(all, InputErrors(inner)...)
		}
	}
	return all
}

// ErrUnknownName is what the Find methods of [Instance] return, wrapped with the
// name and the nearest one.
var ErrUnknownName = errors.New("unknown")

// faults collects the faults of one input.
type faults struct {
	first []error
	more  int
}

// add counts a fault, and words it only if fewer than maxFaults came before.
func (f *faults) add(word func() (where, cause string)) {
	if len(f.first) >= maxFaults {
		f.more++
		return
	}
	f.first = append(f.first, inputError(word()))
}

// err returns the faults as one error, a fault a line, or nil if there are none.
func (f *faults) err() error {
	if f.more > 0 {
		return fmt.Errorf("%w\nand %d more faults", errors.Join(f.first...), f.more)
	}
	return errors.Join(f.first...)
}

func inputError(where, cause string) error { return &InputError{where, errors.New(cause)} }
