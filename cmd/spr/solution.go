package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/summary"
	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
)

// printSolution shows who goes where, which resources each project gets, and
// how many students got each of their choices.
func (c *console) printSolution(in *spr.Instance, sol spr.Solution) {
	c.printMatching(in, sol.Matching)
	c.printAllocation(in, sol)
	c.printProfile(in, sol.Matching)
}

func (c *console) printMatching(in *spr.Instance, m spr.Matching) {
	rows := make([][]string, len(m))
	for s, p := range m {
		rows[s] = []string{in.StudentName(s), projectOrDash(in, p), ""}
		if p != spr.Nowhere {
			rows[s][2] = words.Ordinal(summary.Choice(in, m, s))
		}
	}
	c.table([]string{"STUDENT", "PROJECT", "CHOICE"}, rows)
}

func projectOrDash(in *spr.Instance, p int) string {
	if p == spr.Nowhere {
		return "-"
	}
	return in.ProjectName(p)
}

func (c *console) printAllocation(in *spr.Instance, sol spr.Solution) {
	names := func(resources []int) string {
		list := make([]string, len(resources))
		for i, r := range resources {
			list[i] = fmt.Sprintf("%s (%d)", in.ResourceName(r), in.Capacity(r))
		}
		return strings.Join(list, ", ")
	}
	held, idle := summary.Holdings(in, sol.Allocation)
	counts, seats := in.Counts(sol.Matching), in.Seats(sol.Allocation)
	rows := make([][]string, len(held))
	for p := range rows {
		rows[p] = []string{in.ProjectName(p), words.Number(counts[p]), words.Number(seats[p]), names(held[p])}
	}
	c.table([]string{"PROJECT", "STUDENTS", "SEATS", "RESOURCES"}, rows)
	if len(idle) > 0 {
		c.printf("\nUnallocated: %s\n", safe(names(idle)))
	}
}

func (c *console) printProfile(in *spr.Instance, m spr.Matching) {
	const longestBar = 30
	counts, unplaced := summary.Profile(in, m)
	most := slices.Max(append([]int{1, unplaced}, counts...))
	var rows [][]string
	add := func(label string, n int) {
		if n > 0 {
			rows = append(rows, []string{label, words.Number(n), strings.Repeat("#", (n*min(longestBar, most)+most-1)/most)})
		}
	}
	for i, n := range counts {
		add(words.Ordinal(i+1), n)
	}
	add("no place", unplaced)
	c.table([]string{"CHOICE", "STUDENTS", ""}, rows)
}

// placed says how many students m places.
func placed(in *spr.Instance, m spr.Matching) string {
	_, unplaced := summary.Profile(in, m)
	return words.Number(len(m)-unplaced) + " of " + words.Plural(len(m), "student")
}
