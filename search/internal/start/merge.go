package start

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// orderStudents gives each supervisor one order of students. It merges the lists
// that her projects wrote if it can, since those may say how she ranks students
// across projects; or else their rankings; or else it makes an order up.
func (v *Supervisors) orderStudents() {
	in := v.in
	v.standing, v.merged = make([][]int, in.Projects()), true
	written := func(p int) []int {
		if list := in.Priorities(p); list != nil {
			return list
		}
		return in.Ranking(p)
	}
	m := merger{node: make([]int, in.Students())}
	var guessed []int
	for _, owner := range v.supervisors {
		var order []int
		switch {
		case len(owner.projects) == 1:
			order = in.Ranking(owner.projects[0])
		case m.merge(owner.projects, written), m.merge(owner.projects, in.Ranking):
			order = m.order
		case guessed == nil:
			guessed, v.merged = byMeanRank(in), false
		}
		standing := guessed
		if order != nil {
			standing = m.node
			for i, s := range order {
				standing[s] = i
			}
		}
		for _, p := range owner.projects {
			v.standing[p] = make([]int, len(in.Ranking(p)))
			for rank, s := range in.Ranking(p) {
				v.standing[p][rank] = standing[s]
			}
		}
	}
}

// byMeanRank returns each student's place in an order by her mean place in the
// rankings, each scaled to one length.
func byMeanRank(in *spr.Instance) []int {
	mean, order := make([]float64, in.Students()), make([]int, in.Students())
	for s := range order {
		order[s] = s
		for i, p := range in.Wants(s) {
			mean[s] += float64(in.Ranks(s)[i]+1) / float64((len(in.Ranking(p))+1)*len(in.Wants(s)))
		}
	}
	slices.SortStableFunc(order, func(s, t int) int { return cmp.Compare(mean[s], mean[t]) })
	place := make([]int, len(order))
	for i, s := range order {
		place[s] = i
	}
	return place
}

// A merger sorts students topologically.
type merger struct {
	order    []int // the result
	students []int // by node
	node     []int // by student; it means something only where students agrees
}

// merge reports whether one order agrees with the lists of all the projects. Where
// they leave a choice, the earlier student of the instance comes first.
func (m *merger) merge(projects []int, list func(p int) []int) bool {
	m.order, m.students = []int{}, m.students[:0]
	var after [][]int // by node: the students who come next in some list
	var waits []int   // by node: how many come just before her
	for _, p := range projects {
		students := list(p)
		for i, s := range students {
			if n := m.node[s]; n >= len(m.students) || m.students[n] != s {
				m.node[s] = len(m.students)
				m.students, after, waits = append(m.students, s), append(after, nil), append(waits, 0)
			}
			if i > 0 {
				before := m.node[students[i-1]]
				after[before] = append(after[before], s)
				waits[m.node[s]]++
			}
		}
	}
	var ready queue[int]
	for n, s := range m.students {
		if waits[n] == 0 {
			ready.push(s, s)
		}
	}
	for len(ready) > 0 {
		s := ready.pop()
		m.order = append(m.order, s)
		for _, next := range after[m.node[s]] {
			waits[m.node[next]]--
			if waits[m.node[next]] == 0 {
				ready.push(next, next)
			}
		}
	}
	return len(m.order) == len(m.students)
}

// A queue gives back the item with the least key.
type queue[T any] []keyed[T]

type keyed[T any] struct {
	key  int
	item T
}

func (q *queue[T]) push(key int, item T) {
	*q = append(*q, keyed[T]{key, item})
	heap.Fix(q, len(*q)-1)
}

func (q *queue[T]) pop() T {
	least := (*q)[0].item
	heap.Pop(q)
	return least
}

func (q *queue[T]) Len() int           { return len(*q) }
func (q *queue[T]) Less(i, j int) bool { return (*q)[i].key < (*q)[j].key }
func (q *queue[T]) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue[T]) Push(x any)         { *q = append(*q, x.(keyed[T])) }

func (q *queue[T]) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
