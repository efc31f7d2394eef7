package spr

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

const noLimit = absent

// written is a Spec with numbers in place of names. Its lists hold no repeats,
// and a nil list of priorities or compatible projects is a key left out.
type written struct {
	students, projects, resources []string
	choices, priorities           [][]int
	limits, capacities            []int
	compatible                    [][]int
	ties                          map[int][][2]int // by project
}

// An Instance is a checked [Spec]. It never changes, so it is safe for
// concurrent use; callers must not write to the slices that it returns.
type Instance struct {
	written
	wants, ranks [][]int // by student, in step with each other
	ranking      [][]int // by project
	fits         [][]int // by resource
	places       [][]int // by student, in the instance of a [Part]; see Places
}

// compile keeps the pairs that list each other, in time linear in the lists.
func (w written) compile() *Instance {
	in := &Instance{written: w, ranking: make([][]int, len(w.projects)), fits: make([][]int, len(w.resources))}
	start := make([]int, len(w.students)+1) // of each student's choices, laid end to end
	demand := make([]int, len(w.projects))
	for s, list := range w.choices {
		start[s+1] = start[s] + len(list)
		for _, p := range list {
			demand[p]++
		}
	}
	type bid struct{ student, slot int32 }
	bids := make([][]bid, len(w.projects))
	for p := range bids {
		bids[p] = make([]bid, 0, demand[p])
	}
	for s, list := range w.choices {
		for i, p := range list {
			bids[p] = append(bids[p], bid{int32(s), int32(start[s] + i)})
		}
	}
	rank := make([]int, start[len(w.students)]) // one more than the rank; 0 if one-sided
	slot := make([]int32, len(w.students))      // one more than the slot of a bid for p
	for p, list := range w.priorities {
		ranking := make([]int, 0, demand[p])
		for _, b := range bids[p] {
			slot[b.student] = b.slot + 1
			if list == nil {
				ranking = append(ranking, int(b.student))
				rank[b.slot] = len(ranking)
			}
		}
		for _, s := range list {
			if slot[s] > 0 {
				ranking = append(ranking, s)
				rank[slot[s]-1] = len(ranking)
			}
		}
		for _, b := range bids[p] {
			slot[b.student] = 0
		}
		in.ranking[p] = ranking
	}
	in.wants, in.ranks = make([][]int, len(w.students)), make([][]int, len(w.students))
	wants := make([]int, len(rank))
	for s, list := range w.choices {
		end := start[s]
		for i, p := range list {
			if k := rank[start[s]+i]; k > 0 {
				wants[end], rank[end] = p, k-1
				end++
			}
		}
		in.wants[s], in.ranks[s] = wants[start[s]:end:end], rank[start[s]:end:end]
	}
	everywhere := make([]int, len(w.projects))
	for p := range everywhere {
		everywhere[p] = p
	}
	for r, list := range w.compatible {
		in.fits[r] = everywhere
		if list != nil {
			in.fits[r] = slices.Sorted(slices.Values(list))
		}
	}
	return in
}

// Students returns the number of students.
func (in *Instance) Students() int { return len(in.students) }

// Projects returns the number of projects.
func (in *Instance) Projects() int { return len(in.projects) }

// Resources returns the number of resources.
func (in *Instance) Resources() int { return len(in.resources) }

// StudentName returns the name of student s.
func (in *Instance) StudentName(s int) string { return in.students[s] }

// ProjectName returns the name of project p.
func (in *Instance) ProjectName(p int) string { return in.projects[p] }

// ResourceName returns the name of resource r.
func (in *Instance) ResourceName(r int) string { return in.resources[r] }

// Choices returns the projects that s listed, best first, whether or not they
// list her.
func (in *Instance) Choices(s int) []int { return in.choices[s] }

// Wants returns the projects that s lists and that list her, best first.
func (in *Instance) Wants(s int) []int { return in.wants[s] }

// Ranks returns, for each project in Wants(s), the place of s in its Ranking.
func (in *Instance) Ranks(s int) []int { return in.ranks[s] }

// Ranking returns the students that p lists and that list it, best first.
func (in *Instance) Ranking(p int) []int { return in.ranking[p] }

// Limit returns the most students that p can hold whatever its resources: the
// lesser of its stated limit and the length of its Ranking.
func (in *Instance) Limit(p int) int {
	if in.limits[p] == noLimit {
		return len(in.ranking[p])
	}
	return min(in.limits[p], len(in.ranking[p]))
}

// StatedLimit returns the limit that was written for p, if one was.
func (in *Instance) StatedLimit(p int) (limit int, ok bool) {
	return in.limits[p], in.limits[p] != noLimit
}

// Capacity returns the seats of resource r.
func (in *Instance) Capacity(r int) int { return in.capacities[r] }

// Fits returns the projects that resource r can go to, in ascending order.
func (in *Instance) Fits(r int) []int { return in.fits[r] }

// Hash returns a SHA-256 digest of the names and of all that decides which
// matchings are stable. It ignores the form of the file that they came from.
// Proofs store it, so its definition (docs/proofs.md) is fixed.
func (in *Instance) Hash() [sha256.Size]byte {
	var b []byte
	number := func(n int) { b = binary.AppendUvarint(b, uint64(n)) }
	entry := func(name string, list []int) {
		number(len(name))
		b = append(b, name...)
		number(len(list))
		for _, x := range list {
			number(x)
		}
	}
	number(in.Students())
	number(in.Projects())
	number(in.Resources())
	for s, name := range in.students {
		entry(name, in.wants[s])
	}
	for p, name := range in.projects {
		entry(name, in.ranking[p])
		number(in.Limit(p))
	}
	for r, name := range in.resources {
		entry(name, in.fits[r])
		number(in.capacities[r])
	}
	return sha256.Sum256(b)
}
