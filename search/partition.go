package search

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/cover"
	"github.com/sprsearch/sprsearch/search/internal/quads"
	"github.com/sprsearch/sprsearch/search/internal/tree"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// A partitionProblem is a question of kind Partition. Its findings are lists of
// 16-bit numbers, high byte first: the subset of each weight, or for a ForAll
// problem the sigma that fails.
type partitionProblem struct {
	*partition.Problem
	table    *quads.Table // for Four and ForAll
	solver   cover.Solver // for Pareto
	searched searchedUnits
}

func preparePartition(q Question) (Problem, error) {
	if q.Partition == nil {
		return nil, errors.New("the question has no partition problem")
	}
	if q.All || q.Proof {
		return nil, errors.New("a partition problem has no list of all answers, and no proof")
	}
	p, err := &partitionProblem{Problem: q.Partition}, q.Partition.Validate()
	if err != nil {
		return nil, err
	}
	if p.Kind == partition.Pareto {
		p.solver = cover.New(p.Problem)
		return p, nil
	}
	p.table, err = quads.NewTable(p.Problem)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// shape returns how many numbers a finding has, and what each is below.
func (p *partitionProblem) shape() (length, values int) {
	switch p.Kind {
	case partition.Four:
		return len(p.Weights), len(p.Weights) / 4
	case partition.Pareto:
		return len(p.Weights), p.Subsets
	default:
		return len(p.Couples), 2
	}
}

// encode starts with the length, so that no finding is empty.
func (p *partitionProblem) encode(list []int) Finding {
	f := binary.BigEndian.AppendUint16(nil, uint16(len(list)))
	for _, x := range list {
		f = binary.BigEndian.AppendUint16(f, uint16(x))
	}
	return f
}

// decode returns nil unless f has the right shape.
func (p *partitionProblem) decode(f Finding) []int {
	length, values := p.shape()
	if len(f) != 2+2*length || int(binary.BigEndian.Uint16(f)) != length {
		return nil
	}
	list := make([]int, length)
	for i := range list {
		list[i] = int(binary.BigEndian.Uint16(f[2+2*i:]))
		if list[i] >= values {
			return nil
		}
	}
	return list
}

// answer spells out a decoded finding.
func (p *partitionProblem) answer(list []int) (a partition.Answer) {
	if p.Kind == partition.ForAll {
		return partition.Answer{Sigma: list}
	}
	_, subsets := p.shape()
	a.Subsets = slices.Repeat([][]int{{}}, subsets)
	for at, subset := range list {
		a.Subsets[subset] = append(a.Subsets[subset], at)
	}
	if p.Kind == partition.Four {
		slices.SortFunc(a.Subsets, slices.Compare)
		return a
	}
	for _, subset := range a.Subsets {
		deficit := p.Sum(subset)
		if deficit.Sub(deficit, p.Target).Sign() > 0 {
			deficit.SetInt64(0)
		}
		a.Deficits = append(a.Deficits, deficit)
	}
	return a
}

// Check passes any partition of a Pareto problem: that none is better is what
// the closed units show.
func (p *partitionProblem) Check(ctx context.Context, f Finding) error {
	list := p.decode(f)
	if list == nil {
		return errors.New("the finding is not of this partition problem")
	}
	switch p.Kind {
	case partition.Four:
		for _, subset := range p.answer(list).Subsets {
			if len(subset) != 4 || p.Sum(subset).Cmp(p.Target) != 0 {
				return fmt.Errorf("subset %v is not four weights that sum to the target", subset)
			}
		}
	case partition.ForAll:
		traversal := tree.New(ctx, Unit{}, 0, nil)
		if p.table.Find(traversal, list) != nil {
			return fmt.Errorf("a partition does meet sigma %v", list)
		}
		_, _, err := tree.End[Decision](traversal)
		return err
	}
	return nil
}

func (p *partitionProblem) NewTally() Tally { return &partitionTally{partitionProblem: p} }

// A partitionTally keeps the first finding, or of a Pareto problem the best.
type partitionTally struct {
	*partitionProblem
	finding Finding
	kept    partition.Answer
}

func (t *partitionTally) Add(f Finding) bool {
	a := t.answer(t.decode(f))
	if t.finding != nil && slices.CompareFunc(a.Deficits, t.kept.Deficits, (*big.Int).Cmp) <= 0 {
		return false
	}
	t.finding, t.kept = f, a
	return true
}

// Settled holds for a Pareto problem once the deficits are what they would be if
// weights could be cut: each subset takes up to the target from what is left.
func (t *partitionTally) Settled() bool {
	left := t.Total()
	for _, deficit := range t.kept.Deficits {
		left.Sub(left, t.Target)
		if deficit.Sign() < 0 {
			return deficit.Cmp(left) == 0
		}
	}
	return t.finding != nil
}

func (t *partitionTally) Hint() Finding {
	if t.Kind != partition.Pareto {
		return nil
	}
	return t.finding
}

func (t *partitionTally) Answer(covered bool) Answer {
	with, without := Found, None
	switch t.Kind {
	case partition.ForAll:
		with, without = Fails, Holds
	case partition.Pareto:
		without = Unknown // there is always a partition, so some worker is at fault
	}
	switch {
	case !covered && !t.Settled():
		return Answer{Verdict: Unknown}
	case t.finding == nil:
		return Answer{Verdict: without}
	}
	return Answer{Verdict: with, Partition: t.kept}
}
