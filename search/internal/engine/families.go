package engine

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr/proof"
)

func (e *Engine) buildFamilies(ctx context.Context) {
	e.familyOf = map[[2]int]int{}
	if e.claimsAllowed {
		return // paths serve only to forbid claims
	}
	room := maxPaths
	add := func(kind int, group []int) {
		n := len(group)
		if n <= maxFamily && n*n <= room && ctx.Err() == nil {
			room -= n * n
			e.addFamily(kind, group)
		}
	}
	if e.pareto {
		for _, c := range findCommunities(e.in, e.capacity) {
			add(relays, c.projects)
		}
	}
	classes := exchange.Classes(e.in, e.capacity)
	for _, class := range classes {
		capacity := e.capacity[class[0]]
		for _, group := range exchange.Connected(e.in, class) {
			slices.Sort(group)
			// Beside relays, paths of single seats serve only to go with larger ones.
			if _, relayed := e.familyOf[[2]int{relays, group[0]}]; !relayed || capacity > 1 || len(classes) > 1 {
				add(capacity, group)
			}
		}
	}
}

// addFamily declares the paths among some projects. kind is their capacity, or relays.
func (e *Engine) addFamily(kind int, group []int) {
	op, capacity := proof.DeclarePath, kind
	if kind == relays {
		op, capacity = proof.DeclareRelay, 1
	}
	n := len(group)
	words := len(newBitset(n))
	f := family{capacity, group, proof.Var(len(e.vars)), int32(words), make(bitset, 4*n*words)}
	for _, from := range group {
		e.familyOf[[2]int{kind, from}] = len(e.families)
		for _, to := range group {
			e.logDeclaration(op, capacity, from, to)
			v := e.newVar(pathVar, len(e.families), 1, 1)
			if from == to {
				// The empty path is always there, and never needed.
				e.vars[v].lo, e.value[e.yes(v)], e.value[e.yes(v).not()] = 1, 1, -1
			}
		}
	}
	e.families = append(e.families, f)
}

// pathVar returns the variable of a path, if there is one. For a relay, the capacity is relays.
func (e *Engine) pathVar(capacity, from, to int) (proof.Var, bool) {
	id, ok := e.familyOf[[2]int{capacity, from}]
	if !ok {
		return 0, false
	}
	f := &e.families[id]
	a, _ := slices.BinarySearch(f.projects, from)
	b, ok := slices.BinarySearch(f.projects, to)
	return f.path(int32(a), int32(b)), ok
}
