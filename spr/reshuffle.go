package spr

import (
	"encoding/binary"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/pack"
)

// A reshuffle is the exact search for a dominating matching, given that there is
// no claim and no cycle. It leaves the unmatched out: if a dominating matching
// places some, dropping them leaves one that still dominates, or else the
// placing of any one of them is a claim.
//
// It closes the projects one by one, by showing that no dominating matching
// brings anybody in. A student is pinned once all that she prefers are closed. A
// project is ripe once all its students are pinned, so that it must grow to take
// anyone; with no cycle, some open project always is.
type reshuffle struct {
	*wishes
	closed    []bool
	openAbove []int // by student: the open projects that she prefers
	pinned    []int // by project
	ripe      []int // and open
}

func (w *wishes) reshuffle() (*Solution, error) {
	r := &reshuffle{w, make([]bool, len(w.counts)), make([]int, len(w.sol.Matching)), make([]int, len(w.counts)), nil}
	for s, own := range w.sol.Matching {
		if own == Nowhere {
			continue
		}
		r.openAbove[s] = len(w.in.Prefers(s, own))
		if r.openAbove[s] == 0 {
			r.pinned[own]++
		}
	}
	w.k.RequireAll(r.pinned)
	for p, n := range w.counts {
		if r.pinned[p] == n {
			r.ripe = append(r.ripe, p)
		}
	}
	for len(r.ripe) > 0 {
		progress, err := r.closeCrowded()
		if err != nil || r.contradicted() {
			return nil, err
		}
		if progress {
			continue
		}
		i := max(slices.IndexFunc(r.ripe, w.part.assumes), 0)
		p := r.ripe[i]
		if better, err := r.enter(p); better != nil || err != nil {
			return better, err
		}
		r.ripe = slices.Delete(r.ripe, i, i+1)
		r.close(p)
	}
	return nil, nil
}

// contradicted reports whether a project is closed that somebody is assumed to enter.
func (r *reshuffle) contradicted() bool {
	return slices.ContainsFunc(r.part.assumed, func(g gain) bool { return g.turn == 0 && r.closed[g.project] })
}

func (r *reshuffle) close(p int) {
	r.closed[p] = true
	for _, s := range r.wishers[p] {
		own := r.sol.Matching[s]
		r.openAbove[s]--
		if r.openAbove[s] != 0 || own == Nowhere {
			continue
		}
		r.pinned[own]++
		r.k.Require(own, r.pinned[own])
		if r.pinned[own] == r.counts[own] {
			r.ripe = append(r.ripe, own)
		}
	}
	r.k.Spend(len(r.wishers[p]))
}

// closeCrowded closes the ripe projects that cannot grow even if only the pinned
// students need seats, and reports whether there were any. This alone closes
// every project if the matching came from a serial dictatorship.
func (r *reshuffle) closeCrowded() (progress bool, err error) {
	var roomy []int
	for i := 0; i < len(r.ripe) && !r.contradicted(); i++ {
		p := r.ripe[i]
		grows := !r.full(p) && slices.ContainsFunc(r.wishers[p], func(s int) bool { return r.sol.Matching[s] != Nowhere })
		if grows {
			grows, err = r.ask(gain{project: p}, func() (bool, error) {
				return r.k.Meet(r.ctx, pack.Demand{Gainer: p, Step: true})
			})
			r.k.Revert()
			if err != nil {
				return false, err
			}
		}
		if grows {
			roomy = append(roomy, p)
		} else {
			r.close(p)
			progress = true
		}
	}
	r.ripe = roomy
	return progress, nil
}

// enter looks for a dominating matching that brings somebody into p, which is ripe.
func (r *reshuffle) enter(p int) (*Solution, error) {
	choice := pack.Choice{Need: r.pinned, Room: make([]int, len(r.pinned)), Entered: p}
	for q, n := range r.pinned {
		choice.Room[q] = r.in.Limit(q) - n
	}
	var members [][]int
	choice.Groups, members = r.groups()
	var shares [][]int
	ok, err := r.ask(gain{project: p}, func() (_ bool, err error) {
		shares, err = r.k.Choose(r.ctx, choice)
		return shares != nil, err
	})
	if !ok {
		return nil, err
	}
	m := slices.Clone(r.sol.Matching)
	for g, students := range members {
		for i, q := range choice.Groups[g].Options {
			for _, s := range students[:shares[g][i]] {
				m[s] = q
			}
			students = students[shares[g][i]:]
		}
	}
	r.k.RequireAll(r.undoNeedless(m))
	r.k.Tidy(pack.Demand{Gainer: Nowhere})
	return &Solution{m, r.k.Allocation(r.sol.Allocation)}, nil
}

// groups gathers the students who are not pinned by the projects open to them.
func (r *reshuffle) groups() (groups []pack.Group, members [][]int) {
	index := map[string]int{}
	var key []byte
	for s, own := range r.sol.Matching {
		if r.openAbove[s] <= 0 {
			continue
		}
		options := slices.DeleteFunc(slices.Clone(r.in.Prefers(s, own)), func(p int) bool { return r.closed[p] })
		slices.Sort(options)
		options, key = append(options, own), key[:0]
		for _, p := range options {
			key = binary.AppendUvarint(key, uint64(p))
		}
		g, known := index[string(key)]
		if !known {
			g, index[string(key)] = len(groups), len(groups)
			groups, members = append(groups, pack.Group{Options: options}), append(members, nil)
		}
		groups[g].Students++
		members[g] = append(members[g], s)
		r.k.Spend(20 + 4*len(options))
	}
	return groups, members
}

// undoNeedless undoes the moves of students whose own seats are still there under
// the packer's allocation, all but the last. It returns the counts of m.
func (r *reshuffle) undoNeedless(m Matching) []int {
	counts := r.in.Counts(m)
	var movers []int
	for s, own := range r.sol.Matching {
		if m[s] != own {
			movers = append(movers, s)
		}
	}
	for before := 0; before != len(movers); {
		before = len(movers)
		left := before
		movers = slices.DeleteFunc(movers, func(s int) bool {
			own := r.sol.Matching[s]
			if left == 1 || counts[own] >= min(r.k.Seats(own), r.in.Limit(own)) {
				return false
			}
			counts[m[s]]--
			counts[own]++
			m[s], left = own, left-1
			return true
		})
	}
	return counts
}
