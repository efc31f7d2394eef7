package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// A choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value *T
	words []string
}

// choiceFlag adds a flag that the shell completes, and that refuses any word
// but those given. Its default is whatever value holds.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, words ...T) {
	f := choice[T]{value: value}
	for _, w := range words {
		f.words = append(f.words, string(w))
	}
	cmd.Flags().Var(f, name, usage+": "+strings.Join(f.words, ", "))
	// This fails only for a flag that is missing or already has completions.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(f.words, cobra.ShellCompDirectiveNoFileComp))
}

func (f choice[T]) String() string { return string(*f.value) }

func (f choice[T]) Type() string { return "string" }

func (f choice[T]) Set(word string) error {
	if !slices.Contains(f.words, word) {
		return fmt.Errorf("use one of %s", strings.Join(f.words, ", "))
	}
	*f.value = T(word)
	return nil
}
