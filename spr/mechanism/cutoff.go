package mechanism

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// Cutoff is the cutoff mechanism, after Aziz, Baychkov and Biró.
//
// Each project admits a prefix of its ranking, at first empty, and each student
// takes the best project that admits her. Again and again, the first project that
// can admit one more student with the matching still feasible does so.
//
// The result is fair. If a student has a claim on a project, then one whom it
// ranks above her also prefers it, and cannot be moved there.
func Cutoff(ctx context.Context, in *spr.Instance) (spr.Solution, error) {
	c := cutoffs{
		in: in, k: pack.New(in), matching: slices.Repeat(spr.Matching{spr.Nowhere}, in.Students()),
		counts: make([]int, in.Projects()), admitted: make([]int, in.Projects()), refused: make([]refusal, in.Projects()),
	}
	for p := 0; p < in.Projects(); {
		moved, err := c.admit(ctx, p)
		if err != nil {
			return spr.Solution{}, err
		}
		if p++; moved {
			p = 0
		}
	}
	return spr.Solution{Matching: c.matching, Allocation: c.k.Allocation(nil)}, nil
}

type cutoffs struct {
	in       *spr.Instance
	k        *pack.Packer // seats the matching
	matching spr.Matching
	counts   []int
	admitted []int // by project: the length of its prefix
	refused  []refusal
	releases int // how often a student has left a project
}

// A refusal records that a project could not take its next student from where
// she was. That stays so for as long as no count falls.
type refusal struct{ admitted, from, releases int }

// admit lengthens p's prefix until a student moves to p, and reports whether one
// did. Those who would not move change nothing, so they need no turn of their own.
func (c *cutoffs) admit(ctx context.Context, p int) (bool, error) {
	ranking := c.in.Ranking(p)
	if c.counts[p] >= min(c.in.Limit(p), c.k.Most(p)) {
		return false, nil
	}
	for ; c.admitted[p] < len(ranking); c.admitted[p]++ {
		s := ranking[c.admitted[p]]
		from := c.matching[s]
		attempt := refusal{c.admitted[p], from, c.releases + 1}
		if c.refused[p] == attempt {
			return false, nil
		}
		if !slices.Contains(c.in.Prefers(s, from), p) {
			continue
		}
		c.shift(from, p, 1)
		if ok, err := seat(ctx, c.k, c.counts, p); !ok {
			c.shift(from, p, -1)
			c.refused[p] = attempt
			return false, err
		}
		if c.matching[s] = p; from != spr.Nowhere {
			c.releases++
		}
		return true, ctx.Err()
	}
	return false, nil
}

func (c *cutoffs) shift(from, to, students int) {
	if c.counts[to] += students; from != spr.Nowhere {
		c.counts[from] -= students
	}
}
