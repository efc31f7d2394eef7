package start

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/mechanism"
)

const (
	// noise is the spread of the factor by which each run misjudges a project's demand.
	noise = 0.08
	// questionBudget is the work that a run may spend on one question of feasibility. Nearly
	// all that take longer end in no, which is what the run then assumes.
	questionBudget = 1000
)

// Cutoffs runs the cutoff mechanism with the projects in about the order of their
// demand. Where rooms are large, that often gives a stable matching: the projects
// that are served first keep the rooms that would fit the claims on them.
type Cutoffs struct {
	runner *mechanism.CutoffRunner
	random *rand.Rand
	demand []float64
}

// NewCutoffs returns a source of starts, whose orders depend on the seed.
func NewCutoffs(in *spr.Instance, seed uint64) *Cutoffs {
	demand := make([]float64, in.Projects())
	for s := range in.Students() {
		for i, p := range in.Wants(s) {
			demand[p] += 1 / float64(i+1)
		}
	}
	return &Cutoffs{mechanism.NewCutoffRunner(in), rand.New(rand.NewPCG(seed, 3)), demand}
}

// Work returns the work done so far.
func (c *Cutoffs) Work() uint64 { return c.runner.Work() }

// Next returns a fair and feasible pair, from a new order.
func (c *Cutoffs) Next(ctx context.Context) (spr.Solution, error) {
	order, demand := make([]int, len(c.demand)), make([]float64, len(c.demand))
	for p := range order {
		order[p], demand[p] = p, c.demand[p]*math.Exp(noise*c.random.NormFloat64())
	}
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(demand[q], demand[p]) })
	return c.runner.Run(ctx, order, questionBudget)
}
