package spr_test

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

func inWhole(list, numbers []int) []int {
	var out []int
	for _, x := range list {
		out = append(out, numbers[x])
	}
	return out
}

func TestPartsKeepEveryListAndCannotBeDivided(t *testing.T) {
	for seed := range uint64(300) {
		in := oracle.RandomUnion(seed)
		parts := in.Parts()
		var projects []int
		students, resources := map[int]bool{}, map[int]bool{}
		for _, part := range parts {
			sub := part.Instance
			if sub.Parts() != nil {
				t.Fatalf("seed %d: a part has parts", seed)
			}
			projects = append(projects, part.Projects...)
			for s, whole := range part.Students {
				students[whole] = true
				if !slices.Equal(inWhole(sub.Wants(s), part.Projects), in.Wants(whole)) {
					t.Fatalf("seed %d: student %d wants other projects in her part", seed, whole)
				}
				for i, p := range in.Wants(whole) {
					if sub.Places(s)[i] != slices.Index(in.Choices(whole), p) {
						t.Fatalf("seed %d: student %d has places %v", seed, whole, sub.Places(s))
					}
				}
			}
			for p, whole := range part.Projects {
				if !slices.Equal(inWhole(sub.Ranking(p), part.Students), in.Ranking(whole)) || sub.Limit(p) != in.Limit(whole) {
					t.Fatalf("seed %d: project %d differs in its part", seed, whole)
				}
			}
			for r, whole := range part.Resources {
				resources[whole] = true
				if !slices.Equal(inWhole(sub.Fits(r), part.Projects), in.Fits(whole)) || sub.Capacity(r) != in.Capacity(whole) {
					t.Fatalf("seed %d: resource %d differs in its part", seed, whole)
				}
			}
		}
		if !slices.IsSortedFunc(parts, func(a, b spr.Part) int { return a.Projects[0] - b.Projects[0] }) || len(projects) != in.Projects() {
			t.Fatalf("seed %d: the parts hold projects %v", seed, projects)
		}
		for s := range in.Students() {
			if students[s] != (len(in.Wants(s)) > 0) {
				t.Fatalf("seed %d: student %d is in a part: %v", seed, s, students[s])
			}
		}
		for r := range in.Resources() {
			if resources[r] != (len(in.Fits(r)) > 0) {
				t.Fatalf("seed %d: resource %d is in a part: %v", seed, r, resources[r])
			}
		}
	}
}
