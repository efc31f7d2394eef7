package start

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// A department is an instance of student-project allocation, with what it was made from.
type department struct {
	in     *spr.Instance
	owner  []int   // by project
	places []int   // by supervisor
	orders [][]int // likewise
}

// randomDepartment has each project write its supervisor's whole order, or else one of its own.
func randomDepartment(seed uint64, ownOrders bool) department {
	random := rand.New(rand.NewPCG(seed, 0))
	students, projects := 2+random.IntN(4), 2+random.IntN(3)
	names := func(prefix string, numbers []int) (list []string) {
		for _, n := range numbers {
			list = append(list, fmt.Sprint(prefix, n))
		}
		return list
	}
	d := department{places: []int{1 + random.IntN(2), 1 + random.IntN(3)}, orders: [][]int{random.Perm(students), random.Perm(students)}}
	var spec spr.Spec
	owned := make([][]int, 2)
	for p := range projects {
		owner, limit := random.IntN(2), 1+random.IntN(2)
		order := d.orders[owner]
		if ownOrders {
			order = random.Perm(students)
		}
		d.owner, owned[owner] = append(d.owner, owner), append(owned[owner], p)
		spec.Projects = append(spec.Projects, spr.Project{Name: fmt.Sprint("p", p), Prefers: names("s", order), Limit: &limit})
	}
	for s := range students {
		spec.Students = append(spec.Students, spr.Student{Name: fmt.Sprint("s", s), Prefers: names("p", random.Perm(projects)[:1+random.IntN(projects)])})
	}
	for owner, places := range d.places {
		for i := 0; i < places && owned[owner] != nil; i++ {
			spec.Resources = append(spec.Resources, spr.Resource{Name: fmt.Sprint("r", owner, i), Capacity: 1, Compatible: names("p", owned[owner])})
		}
	}
	d.in, _ = spr.New(spec)
	return d
}

// blocked is Abraham, Irving and Manlove's definition of a blocking pair.
func (d department) blocked(m spr.Matching) bool {
	for s, own := range m {
		for _, p := range d.in.Prefers(s, own) {
			order := d.orders[d.owner[p]]
			var atProject, atSupervisor int
			var beatsAtProject, beatsAtSupervisor bool
			for other, q := range m {
				if q == spr.Nowhere || d.owner[q] != d.owner[p] {
					continue
				}
				beats := slices.Index(order, s) <= slices.Index(order, other) // or is her
				atSupervisor, beatsAtSupervisor = atSupervisor+1, beatsAtSupervisor || beats
				if q == p {
					atProject, beatsAtProject = atProject+1, beatsAtProject || beats
				}
			}
			limit, _ := d.in.StatedLimit(p)
			if beatsAtProject || atProject < limit && (atSupervisor < d.places[d.owner[p]] || beatsAtSupervisor) {
				return true
			}
		}
	}
	return false
}

func TestSupervisorsGiveTheStudentOptimalMatching(t *testing.T) {
	for seed := range uint64(400) {
		d := randomDepartment(seed, false)
		v, b := FindSupervisors(d.in), oracle.New(d.in)
		sol := v.Solve()
		if !v.Stable() || d.blocked(sol.Matching) || !b.Stable(sol.Matching) || !b.Seated(sol) {
			t.Fatalf("seed %d: %+v is not stable", seed, sol)
		}
		for _, m := range b.All(b.Feasible) {
			if !d.blocked(m) && !slices.Equal(m, sol.Matching) && !b.Dominates(sol.Matching, m) {
				t.Fatalf("seed %d: some student prefers %v to %v", seed, m, sol.Matching)
			}
		}
	}
}

func TestWhateverIsCalledStableIs(t *testing.T) {
	kinds := map[bool]int{}
	for seed := range uint64(1000) {
		in := oracle.Random(seed)
		if seed%2 == 0 {
			in = randomDepartment(seed, true).in
		}
		v := FindSupervisors(in)
		if v == nil {
			continue
		}
		kinds[v.Stable()]++
		sol, b := v.Solve(), oracle.New(in)
		if !b.Fair(sol.Matching) || !b.Seated(sol) || v.Stable() && !b.Stable(sol.Matching) {
			t.Fatalf("seed %d: got %+v, called stable: %v", seed, sol, v.Stable())
		}
	}
	if kinds[true] < 100 || kinds[false] < 100 {
		t.Errorf("the orders merged or not %v times", kinds)
	}
}
