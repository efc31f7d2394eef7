package search

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A joiner makes the answer about a whole instance from those about its parts,
// which it reads in a [partsTally].
type joiner interface {
	// changed is called after a part's answer may have changed.
	changed(part int)
	// settled reports whether the answer is known though some parts are not done.
	settled() bool
	// answer is [Tally.Answer].
	answer(covered bool) Answer
}

// joinSolutions puts one solution of each part together.
func (p *partsProblem) joinSolutions(of func(part int) spr.Solution) spr.Solution {
	in := p.question.Instance
	whole := spr.Solution{
		Matching:   slices.Repeat(spr.Matching{spr.Nowhere}, in.Students()),
		Allocation: slices.Repeat(spr.Allocation{spr.Nowhere}, in.Resources()),
	}
	for k, part := range p.parts {
		sol := of(k)
		embed(whole.Matching, sol.Matching, part.Students, part.Projects)
		embed(whole.Allocation, sol.Allocation, part.Resources, part.Projects)
	}
	return whole
}

// embed undoes restrict.
func embed(whole, own, members, projects []int) {
	for i, p := range own {
		if p != spr.Nowhere {
			whole[members[i]] = projects[p]
		}
	}
}

// joinMatchings returns the joiner of a question that asks for matchings.
func joinMatchings(t *partsTally) joiner {
	if t.question.All {
		return newListJoiner(t)
	}
	if t.question.Best != "" {
		return &bestJoiner{oneJoiner{tally: t}}
	}
	return &oneJoiner{tally: t}
}

// A oneJoiner needs one matching of each part. One part's None is the whole's.
type oneJoiner struct {
	tally *partsTally
	none  bool
}

func (j *oneJoiner) changed(part int) { j.none = j.none || j.tally.states[part].answer.Verdict == None }
func (j *oneJoiner) settled() bool    { return j.none }

func (j *oneJoiner) answer(bool) Answer {
	t := j.tally
	switch {
	case j.none:
		return Answer{Verdict: None}
	case slices.ContainsFunc(t.states, func(s partState) bool { return s.answer.Verdict != Found }):
		return Answer{Verdict: Unknown}
	}
	return Answer{Verdict: Found, Solution: t.joinSolutions(func(k int) spr.Solution { return t.states[k].answer.Solution })}
}

// product returns the product of the counts, or limit+1 if that is less.
func product(counts []int, limit int) int {
	total := 1
	for _, n := range counts {
		total = min(total*n, limit+1)
	}
	return total
}

// advance moves on to the next way to pick a number below every count, like an
// odometer. After the last it is back at zeros, and reports false.
func advance(pick, counts []int) bool {
	for k := len(pick) - 1; k >= 0; k-- {
		pick[k]++
		if pick[k] < counts[k] {
			return true
		}
		pick[k] = 0
	}
	return false
}

// A frontierJoiner lists every way to take one vector from each part's frontier.
type frontierJoiner struct {
	tally   *partsTally
	counts  []int // by part: its vectors, or 1 until it is done
	refused bool  // a part's own frontier is too long
}

func joinFrontiers(t *partsTally) joiner {
	return &frontierJoiner{tally: t, counts: slices.Repeat([]int{1}, len(t.parts))}
}

func (j *frontierJoiner) changed(part int) {
	answer := j.tally.states[part].answer
	j.counts[part] = max(1, len(answer.Frontier))
	j.refused = j.refused || answer.Refusal != ""
}

func (j *frontierJoiner) settled() bool {
	limit := j.tally.whole.(frontierProblem).limit
	return j.refused || product(j.counts, limit) > limit
}

func (j *frontierJoiner) answer(bool) Answer {
	t := j.tally
	if j.settled() {
		return t.whole.(frontierProblem).tooLong()
	}
	if slices.ContainsFunc(t.states, func(s partState) bool { return s.answer.Verdict != Found }) {
		return Answer{Verdict: Unknown}
	}
	var vectors [][]int
	pick := make([]int, len(t.parts))
	for more := true; more; more = advance(pick, j.counts) {
		vector := make([]int, t.question.Instance.Projects())
		for k, part := range t.parts {
			for i, seats := range t.states[k].answer.Frontier[pick[k]] {
				vector[part.Projects[i]] = seats
			}
		}
		vectors = append(vectors, vector)
	}
	slices.SortFunc(vectors, slices.Compare)
	return Answer{Verdict: Found, Frontier: vectors}
}

// A verifyJoiner restates the parts' findings as findings about the whole, so the
// witness is the one that the whole's tally gives.
type verifyJoiner struct {
	tally      *partsTally
	seated     map[int]bool // parts
	infeasible bool
	fails      bool
}

func joinVerdicts(t *partsTally) joiner { return &verifyJoiner{tally: t, seated: map[int]bool{}} }

func (j *verifyJoiner) of(part int) *verifyTally { return j.tally.states[part].tally.(*verifyTally) }

func (j *verifyJoiner) changed(part int) {
	s := j.tally.states[part]
	if j.of(part).allocation != nil {
		j.seated[part] = true
	} else if s.covered {
		j.infeasible = true
	}
	j.fails = j.fails || s.answer.Verdict == Fails
}

func (j *verifyJoiner) settled() bool {
	return j.infeasible || j.fails && len(j.seated) == len(j.tally.parts)
}

func (j *verifyJoiner) answer(bool) Answer {
	t := j.tally
	whole := t.whole.NewTally()
	if len(j.seated) < len(t.parts) {
		return whole.Answer(j.infeasible)
	}
	seating := func(k int) spr.Solution {
		return spr.Solution{Matching: j.of(k).sol.Matching, Allocation: j.of(k).allocation}
	}
	whole.Add(encodeSolution(t.joinSolutions(seating)))
	for improved := range t.parts {
		if better := j.of(improved).better; better != nil {
			whole.Add(encodeSolution(t.joinSolutions(func(k int) spr.Solution {
				if k == improved {
					return *better
				}
				return seating(k)
			})))
			break
		}
	}
	return whole.Answer(t.open == 0)
}
