// Package engine decides whether a unit holds a stable matching, by conflict-driven
// clause learning over bounds on cutoffs, loads and the places of resources. Its
// propagators explain themselves on demand, as in lazy clause generation.
//
// Propagation keeps the pair fair and feasible, and forbids the claims that
// paths of resources would meet. A pair that survives is searched for other
// claims; each one found becomes a nogood. Every event has a reason that one
// rule of the proof can replay, so nothing here is trusted by package check.
package engine

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// An Engine searches one instance. What it learns holds in every unit: level 0 of its
// trail is the root, level 1 assumes the unit, and each later one starts with a decision.
// invariants.go states what always holds of it.
type Engine struct {
	proof.Variables
	in            *spr.Instance
	pareto        bool
	claimsAllowed bool
	counting      bool // edges may count their students
	capacity      []int
	supplies      []int // by project: all the capacity that fits it
	random        *rand.Rand

	vars  []variable
	root  []bounds    // by variable: what the root had when it was last logged
	varOf []proof.Var // by atom
	when  []int32     // by atom: the event that settled it
	signs []int8      // 1, -1, 1, ...: the values of the literals of any run of atoms
	value []int8      // by literal: 1 if it holds, -1 if it fails

	trail    []event
	levels   []int32 // where each starts on the trail; the first is the unit's
	head     int     // the next event to propagate
	conflict event   // the event that could not be
	empty    bool    // the root is refuted

	bids       []bid
	firstBid   []int32 // by student
	bitOf      []int32 // by bid: its place in the next two
	sure, gone bitset  // the projects' sets of those names, end to end
	everyone   bitset  // every rank of the longest ranking
	projects   []project
	edges      []edge
	families   []family
	familyOf   map[[2]int]int // by capacity and project
	equations  []equation
	clauses    store
	pending    worklist
	order      order
	focus      focus
	restarts   restarts
	objective  objective
	uses       []uint32 // by literal: the conflicts that rested on it

	finder    *exchange.Finder
	allocator *spr.Allocator
	check     Check
	lemmas    []lemma

	improvements
	analysis
	logger
	exporter
	importer
	witnesses []witness
	bounds    []int32
	changes   []change

	unit      []lit
	conflicts int
	ticks     uint64
}

type bounds struct{ lo, hi int32 }

// New returns an engine for the stable matchings of an instance or, if pareto
// is set, for those that are Pareto efficient too.
func New(in *spr.Instance, pareto bool, seed uint64) *Engine {
	capacity := exchange.Capacities(in)
	return &Engine{Variables: proof.NewVariables(in), in: in, pareto: pareto, capacity: capacity, check: checkToTheEnd,
		random: rand.New(rand.NewPCG(seed, 1)), finder: exchange.NewFinder(in, capacity), allocator: in.NewAllocator()}
}

// Work returns the work done so far, in units of about a microsecond.
func (e *Engine) Work() uint64 {
	return e.ticks/60 + e.finder.Work() + e.allocator.Work() + e.probeWork
}

// Enter starts on a unit. If log is set, it takes the piece of proof up to the
// next Leave; it must be set for every unit or for none.
func (e *Engine) Enter(ctx context.Context, unit []int64, log io.Writer) error {
	e.log, e.logging = log, log != nil
	if e.logging {
		e.encoder.Begin(log)
	}
	if e.vars == nil {
		if err := e.build(ctx); err != nil {
			return err
		}
	}
	e.backtrack(0)
	for l := range e.uses {
		e.uses[l] /= 4 // earlier units say something about this one, but less
	}
	e.unit = e.unit[:0]
	for _, d := range unit {
		l, ok := e.decision(d)
		if !ok {
			return fmt.Errorf("%d is not a decision about this instance", d)
		}
		e.unit = append(e.unit, l)
	}
	return nil
}

// decision returns the literal that a decision stands for, if there is one.
func (e *Engine) decision(d int64) (lit, bool) {
	l := proof.FromDecision(d)
	if l.Var < 0 || int(l.Var) >= e.Len() || l.Bound < 1 || l.Bound > e.vars[l.Var].top {
		return noLit, false
	}
	if l.Below {
		return e.atMost(l.Var, l.Bound-1), true
	}
	return e.atLeast(l.Var, l.Bound), true
}

// Leave completes the unit's piece of proof.
func (e *Engine) Leave() error {
	if !e.logging {
		return nil
	}
	return e.encoder.End()
}
