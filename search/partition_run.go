package search

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sprsearch/sprsearch/search/internal/tree"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func (p *partitionProblem) NewSearcher(seed uint64) Searcher {
	return &partitionSearcher{partitionProblem: p, seed: seed}
}

type partitionSearcher struct {
	*partitionProblem
	seed uint64
}

func (s *partitionSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	if findings, ok := s.searched.take(task.Unit); ok {
		return Outcome{Findings: findings, Closed: true, Work: 1}, nil
	}
	traversal := tree.New(ctx, task.Unit, task.Budget, task.SplitNow)
	var found []int
	switch s.Kind {
	case partition.Four:
		found = s.table.Find(traversal, nil)
	case partition.ForAll:
		found = s.table.Unmet(traversal)
	case partition.Pareto:
		found = s.best(traversal, task)
	}
	closed, split, err := tree.End[Decision](traversal)
	if err != nil {
		return Outcome{}, err
	}
	out := Outcome{Work: 1 + traversal.Work()}
	if found != nil {
		out.Findings = []Finding{s.encode(found)}
	}
	if found == nil || s.Kind == partition.Pareto {
		out.Closed, out.Split = closed, split
		s.searched.note(task.Unit, out)
	}
	return out, nil
}

// best returns the best partition of the task's unit, or one as good as its hint.
// The whole space is searched first, so that is where a good start is sought.
func (s *partitionSearcher) best(traversal *tree.Traversal, task Task) []int {
	start, sure := s.decode(task.Hint), false
	if len(task.Unit) == 0 {
		start, sure = s.solver.Improve(traversal, s.seed)
		if sure {
			return start
		}
	}
	return s.solver.Search(traversal, start)
}

// searchedUnits holds the children of a split that were searched before it was
// made, so that any searcher of this process can close them at no cost. Each
// comes with the split's findings, which nothing in it beats.
type searchedUnits struct {
	mu       sync.Mutex
	findings map[string][]Finding
}

// maxSearched bounds the units kept, some of which go to other processes.
const maxSearched = 1024

func (s *searchedUnits) note(parent Unit, out Outcome) {
	children := out.Split.Children(parent)
	for i, d := range out.Split {
		if d < 0 {
			s.put(children[i], out.Findings)
		}
	}
}

func (s *searchedUnits) put(unit Unit, findings []Finding) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.findings == nil || len(s.findings) > maxSearched {
		s.findings = map[string][]Finding{}
	}
	s.findings[fmt.Sprint(unit)] = slices.Clone(findings)
}

func (s *searchedUnits) take(unit Unit) ([]Finding, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := fmt.Sprint(unit)
	findings, ok := s.findings[key]
	delete(s.findings, key)
	return findings, ok
}
