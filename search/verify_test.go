package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// checkVerify fails unless the answer is the verdict wanted, with true support.
func checkVerify(t *testing.T, b *oracle.Brute, q Question, a Answer, holds bool) {
	t.Helper()
	m, w := q.Solution.Matching, a.Witness
	ok := a.Verdict == Holds && w == nil && b.Seated(a.Solution)
	if !holds {
		ok = a.Verdict == Fails && w != nil && b.Feasible(m) == b.Seated(a.Solution)
	}
	if ok && !holds {
		switch w.Flaw {
		case spr.Envious:
			ok = slices.Contains(b.Envious(m), oracle.Pair{Student: w.Student, Project: w.Project})
		case spr.Claimed:
			moved := slices.Clone(m)
			moved[w.Student] = w.Project
			ok = b.Dominates(moved, m) && b.Seated(spr.Solution{Matching: moved, Allocation: a.Allocation.After(w.Moves)})
		case spr.Dominated:
			ok = b.Dominates(w.Better.Matching, m) && b.Seated(w.Better)
		default:
			ok = !b.Feasible(m)
		}
	}
	if !ok {
		t.Fatalf("%s of %v in %+v: %+v, witness %+v; want holds = %v", q.Property, q.Solution, q.Instance.Spec(), a, w, holds)
	}
}

func TestVerifyEqualsBruteForce(t *testing.T) {
	for seed := range 3 * lumpySeeds() {
		in := oracle.Random(seed)
		b := oracle.New(in)
		all, efficient := b.Matchings(), b.Solutions(b.Nonwasteful)
		tests := map[spr.Property]func(spr.Matching) bool{
			spr.Feasible: b.Feasible, spr.Fair: b.Fair, spr.Nonwasteful: b.Nonwasteful, spr.Stable: b.Stable, spr.Pareto: b.Pareto,
		}
		for _, sol := range []spr.Solution{
			{Matching: all[int(seed)%len(all)]}, {Matching: efficient[0].Matching}, efficient[int(seed)%len(efficient)],
		} {
			for property, test := range tests {
				q := Question{Kind: Verify, Instance: in, Solution: sol, Property: property}
				for _, sc := range schedules(seed) {
					checkVerify(t, b, q, sc.run(t, q), test(sol.Matching))
				}
			}
		}
	}
}

func TestSplitsLeaveVerifyAlone(t *testing.T) {
	splits := map[spr.Property]int{}
	for seed := range lumpySeeds() {
		in := lumpy(seed)
		b, random := oracle.New(in), rand.New(rand.NewPCG(seed, 9))
		frontier := b.Frontier()
		for trial := range 6 {
			// Seats on the frontier, or just off it, make tight questions.
			seats := slices.Clone(frontier[random.IntN(len(frontier))])
			seats[random.IntN(4)] += trial % 2
			seats[random.IntN(4)] -= trial % 2
			m := in.DeferredAcceptance(seats)
			if trial == 0 {
				m = b.SerialDictatorship(random.Perm(in.Students()))
			}
			for property, holds := range map[spr.Property]bool{
				spr.Feasible: b.Feasible(m), spr.Nonwasteful: b.Nonwasteful(m), spr.Pareto: trial == 0 || b.ParetoBySeats(m),
			} {
				q := Question{Kind: Verify, Instance: in, Solution: spr.Solution{Matching: m}, Property: property}
				for _, sc := range schedules(seed) {
					checkVerify(t, b, q, sc.run(t, q), holds)
					splits[property] += sc.splits
				}
			}
		}
	}
	if t.Log(splits); splits[spr.Feasible] < 5 || splits[spr.Nonwasteful] <= splits[spr.Feasible] || splits[spr.Pareto] < 5 {
		t.Errorf("too few splits to show anything: %v", splits)
	}
}

// Findings and units come from other machines.
func FuzzAllocatorKinds(f *testing.F) {
	in := oracle.Random(2)
	sol := oracle.New(in).Solutions(oracle.New(in).Pareto)[0]
	f.Add([]byte(encodeSolution(sol)), int64(1), int64(-2))
	f.Add([]byte(encodeSolution(spr.Solution{Allocation: sol.Allocation})), int64(ownDecisions+5), int64(math.MinInt64))
	f.Fuzz(func(t *testing.T, finding []byte, x, y int64) {
		for _, kind := range []Kind{Verify, Pareto, Frontier} {
			p, err := Question{Kind: kind, Instance: in, Solution: spr.Solution{Matching: sol.Matching}, Property: spr.Pareto}.Prepare()
			if err != nil {
				t.Fatal(err)
			}
			tally := p.NewTally()
			if p.Check(t.Context(), finding) == nil {
				tally.Add(finding)
			}
			if a := tally.Answer(false); a.Verdict != Unknown {
				t.Errorf("%s: one finding gave %+v", kind, a)
			}
			out, _ := p.NewSearcher(0).Run(t.Context(), Task{Unit: Unit{Decision(x), Decision(y)}, Hint: tally.Hint()})
			for _, found := range out.Findings {
				if err := p.Check(t.Context(), found); err != nil {
					t.Errorf("%s: %v", kind, err)
				}
			}
		}
	})
}
