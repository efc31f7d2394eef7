package spr

import (
	"fmt"
	"slices"
)

// An Objective says which of two matchings is better. Each first places as many
// students as it can.
type Objective string

// The objectives.
const (
	Rank     Objective = "rank"     // then the least sum of choices
	Greedy   Objective = "greedy"   // then the most first choices, the most second choices, and so on
	Generous Objective = "generous" // then the fewest at the worst choice, at the next worst, and so on
)

// A criterion defines an objective by the levels that follow level 0, the number
// of students unplaced. Choices run from 1 to worst, and worst+1 is no place.
//
// Invariant: no level charges less for a worse choice, and some level charges
// more. The searches' bounds rest on that, and so does the Pareto efficiency of
// the best feasible matching.
type criterion struct {
	objective Objective
	levels    func(worst int) int
	cost      func(level, choice, worst int) int
	// noun says what a level counts.
	noun func(level, worst int) string
}

var criteria = []criterion{
	{Rank,
		func(int) int { return 1 },
		func(_, choice, _ int) int { return choice },
		func(int, int) string { return "sum of choices" }},
	{Greedy,
		func(worst int) int { return worst - 1 },
		func(level, choice, _ int) int { return oneIf(choice > level) },
		func(level, _ int) string { return belowChoice(level) }},
	{Generous,
		func(worst int) int { return worst - 1 },
		func(level, choice, worst int) int { return oneIf(choice > worst-level) },
		func(level, worst int) string { return belowChoice(worst - level) }},
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func belowChoice(choice int) string {
	return fmt.Sprintf("number below choice %d", choice)
}

// Objectives lists the objectives.
func Objectives() (all []Objective) {
	for _, c := range criteria {
		all = append(all, c.objective)
	}
	return all
}

// A Scale states an objective as costs, for one instance. At each level, every
// student costs something that depends on her choice alone. A matching's score is
// its total at each level, and the score that is less in dictionary order is better.
type Scale struct {
	criterion
	worst   int
	choices [][]int // by student: for each of her Wants and then for no place
}

// Scale returns the costs of an objective, or an error if there is no such objective.
func (in *Instance) Scale(o Objective) (*Scale, error) {
	i := slices.IndexFunc(criteria, func(c criterion) bool { return c.objective == o })
	if i < 0 {
		return nil, fmt.Errorf("unknown objective %.40q: use one of %v", o, Objectives())
	}
	sc := &Scale{criterion: criteria[i], worst: 1, choices: make([][]int, in.Students())}
	for s := range sc.choices {
		sc.choices[s] = make([]int, 0, len(in.wants[s])+1)
		for _, place := range in.Places(s) {
			sc.choices[s] = append(sc.choices[s], place+1)
			sc.worst = max(sc.worst, place+1)
		}
	}
	for s := range sc.choices {
		sc.choices[s] = append(sc.choices[s], sc.worst+1)
	}
	return sc, nil
}

// Levels returns the length of a score.
func (sc *Scale) Levels() int { return 1 + sc.levels(sc.worst) }

// Cost returns what student s costs at a level if she has Wants(s)[i], or has no
// place and i is the length of that list. It is never negative, and never falls
// as i rises. Level 0 counts the unplaced.
func (sc *Scale) Cost(level, s, i int) int { return sc.charge(level, sc.choices[s][i]) }

func (sc *Scale) charge(level, choice int) int {
	if level == 0 {
		return oneIf(choice > sc.worst)
	}
	return sc.cost(level, choice, sc.worst)
}

// Fits reports whether p counts each student once, at a choice no worse than the
// worst that any student can get. The profile of every feasible matching does.
func (sc *Scale) Fits(p Profile) bool {
	left := len(sc.choices)
	for _, n := range append([]int{p.Unplaced}, p.Counts...) {
		if n < 0 || n > left {
			return false
		}
		left -= n
	}
	return left == 0 && len(p.Counts) <= sc.worst
}

// Score returns the total at each level of a profile that Fits.
func (sc *Scale) Score(p Profile) []int {
	score := make([]int, sc.Levels())
	for level := range score {
		score[level] = p.Unplaced * sc.charge(level, sc.worst+1)
		for k, n := range p.Counts {
			score[level] += n * sc.charge(level, k+1)
		}
	}
	return score
}

// Compare is negative if a is better than b, positive if it is worse, and
// otherwise 0.
func (sc *Scale) Compare(a, b Profile) int { return slices.Compare(sc.Score(a), sc.Score(b)) }

// Gap names the first thing that the objective counts in which two profiles differ,
// and returns how much of it each has, where less is better. If they are equally
// good, the name is empty.
func (sc *Scale) Gap(a, b Profile) (noun string, ofA, ofB int) {
	if a.Unplaced != b.Unplaced {
		return "number unplaced", a.Unplaced, b.Unplaced
	}
	x, y := sc.Score(Profile{Counts: a.Counts}), sc.Score(Profile{Counts: b.Counts})
	for level := range x {
		if x[level] != y[level] {
			return sc.noun(level, sc.worst), x[level], y[level]
		}
	}
	return "", 0, 0
}
