// Package reduce builds the reductions of Ismaili, "The Complexity of
// Student-Project-Resource Matching-Allocation Problems", section 2.
//
// Each function refuses an input that breaks the premises of its theorem or
// lemma, or whose result would pass a limit of package spr or partition.
package reduce

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// Feasibility reduces 4-Partition to deciding whether a matching is feasible
// (Theorem 2.2). The matching is feasible exactly when there is a partition,
// which is then any allocation that seats it: resource wI stands for weight I.
func Feasibility(p *partition.Problem) (*spr.Instance, spr.Matching, error) {
	m := len(p.Weights) / 4
	if err := checkFour(p, partition.Four); err != nil {
		return nil, nil, err
	}
	b, err := subsetProjects(p, m)
	if err != nil {
		return nil, nil, err
	}
	in, err := spr.New(b.spec)
	return in, b.matching, err
}

// Nonwastefulness reduces 4-Partition to verifying a matching (Theorems 2.4 and
// 2.8). The solution is feasible and fair. It has a claiming pair, and so is
// neither nonwasteful nor stable, exactly when there is a partition.
func Nonwastefulness(p *partition.Problem) (*spr.Instance, spr.Solution, error) {
	m := len(p.Weights) / 4
	if err := checkFour(p, partition.Four); err != nil {
		return nil, spr.Solution{}, err
	}
	if err := checkStudents(p.Target, 3*m, m); err != nil {
		return nil, spr.Solution{}, err
	}
	var b builder
	var allocation spr.Allocation
	target, subsets := int(p.Target.Int64()), numbered("p", m+2)
	store, last := m, m+1 // the projects that hold the weights, and the claimant
	for _, name := range subsets[:m] {
		b.project(name, b.students(target, name))
	}
	b.project(subsets[store], b.students(m*target, subsets[store]))
	b.project(subsets[last], b.students(m*target+m, subsets[last]))
	b.matching[len(b.matching)-1] = spr.Nowhere
	for at, w := range p.Weights {
		b.resource(weightName(at), int(w.Int64()), subsets[:last]...)
		allocation = append(allocation, store)
	}
	for i, name := range numbered("x", m) {
		b.resource(name, target+1, subsets[i], subsets[last])
		allocation = append(allocation, i)
	}
	b.resource("z", m*target+m-1, subsets[store], subsets[last])
	in, err := spr.New(b.spec)
	return in, spr.Solution{Matching: b.matching, Allocation: append(allocation, last)}, err
}

// NonwastefulMatching reduces ParetoPartition to finding a nonwasteful matching
// (Lemma 2.7). The allocation of any such matching is a partition whose deficits
// are Pareto efficient, though not always leximax: resource wI stands for weight I.
func NonwastefulMatching(p *partition.Problem) (*spr.Instance, error) {
	if err := checkKind(p, partition.Pareto); err != nil {
		return nil, err
	}
	b, err := subsetProjects(p, p.Subsets)
	if err != nil {
		return nil, err
	}
	return spr.New(b.spec)
}

// subsetProjects makes each subset a project that the target's number of
// students want, and each weight a resource that fits them all.
func subsetProjects(p *partition.Problem, subsets int) (*builder, error) {
	if err := checkStudents(p.Target, subsets, 0); err != nil {
		return nil, err
	}
	b := &builder{}
	for _, name := range numbered("p", subsets) {
		b.project(name, b.students(int(p.Target.Int64()), name))
	}
	for at, w := range p.Weights {
		if w.Cmp(big.NewInt(spr.MaxCapacity)) > 0 {
			return nil, fmt.Errorf("weights[%d] would make a resource of %d seats, and the limit is %d", at, w, spr.MaxCapacity)
		}
		b.resource(weightName(at), int(w.Int64()))
	}
	return b, nil
}

// StableMatching reduces for-all-exists 4-Partition to deciding whether a stable
// matching exists (Lemma 2.11). One exists exactly when the problem fails.
func StableMatching(p *partition.Problem) (*spr.Instance, error) {
	if err := checkFour(p, partition.ForAll); err != nil {
		return nil, err
	}
	if len(p.Weights) == 4 && len(p.Couples) > 0 {
		return nil, errors.New("a couple needs two or more subsets: with one it cannot be apart, so the problem fails, yet the instance would have no stable matching")
	}
	firsts := new(big.Int)
	for _, couple := range p.Couples {
		firsts.Add(firsts, p.Weights[couple[0]])
	}
	if err := checkStudentCount(firsts.Sub(p.Total(), firsts).Add(firsts, big.NewInt(2))); err != nil {
		return nil, err
	}
	return spr.New(stableSpec(p))
}

// stableSpec is the paper's Figure 2.
func stableSpec(p *partition.Problem) spr.Spec {
	var b builder
	weight := func(at int) int { return int(p.Weights[at].Int64()) }
	subsets, primed := numbered("p", len(p.Weights)/4), numbered("q", len(p.Couples))
	coupled, movers := make([]bool, len(p.Weights)), make([][]string, len(p.Couples))
	for i, name := range subsets {
		var ranking []string
		others := int(p.Target.Int64())
		if i < len(p.Couples) {
			u, v := p.Couples[i][0], p.Couples[i][1]
			coupled[u], coupled[v], others = true, true, others-weight(u)-weight(v)
			movers[i] = b.students(weight(v), primed[i], name)
			ranking = append(ranking, movers[i]...)
			b.resource(weightName(v), weight(v), slices.Concat(subsets[:i], subsets[i+1:], primed[i:i+1])...)
		}
		b.project(name, append(ranking, b.students(others, name)...))
	}
	for i, name := range primed {
		b.project(name, movers[i])
	}
	for at := range p.Weights {
		if !coupled[at] {
			b.resource(weightName(at), weight(at), subsets...)
		}
	}
	// Example 1.10, which has no stable matching unless the subsets need its seat.
	sa, sb := b.students(1, "pa", "pb")[0], b.students(1, "pb", "pa")[0]
	b.project("pa", []string{sb, sa})
	b.project("pb", []string{sa, sb})
	b.resource("one", 1, append(subsets, "pa", "pb")...)
	return b.spec
}

// A builder puts an instance together.
type builder struct {
	spec spr.Spec
	// matching puts each student at the project that was added next after her.
	matching spr.Matching
}

// students adds n students with the same choices, and returns their names.
func (b *builder) students(n int, prefers ...string) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = "s" + strconv.Itoa(len(b.spec.Students)+1)
		b.spec.Students = append(b.spec.Students, spr.Student{Name: names[i], Prefers: prefers})
		b.matching = append(b.matching, len(b.spec.Projects))
	}
	return names
}

func (b *builder) project(name string, prefers []string) {
	b.spec.Projects = append(b.spec.Projects, spr.Project{Name: name, Prefers: prefers})
}

// resource adds one that fits the given projects, or all if none is given.
func (b *builder) resource(name string, capacity int, compatible ...string) {
	b.spec.Resources = append(b.spec.Resources, spr.Resource{Name: name, Capacity: capacity, Compatible: compatible})
}

// numbered returns n names that count from 1, as the paper's do.
func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

// weightName counts from 0, as positions in the weights do.
func weightName(at int) string { return "w" + strconv.Itoa(at) }
