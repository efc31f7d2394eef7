package anneal

import (
	"fmt"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
)

// Between starts, a block has the same key exactly when it has the same allocation.
func TestKeysNameAllocations(t *testing.T) {
	in := oracle.Generated("rooms-70", 1)
	a := New(in, 1)
	b := &a.blocks[0]
	keys, allocations, returns := map[string]uint64{}, map[uint64]string{}, 0
	for i := range 20 * stuckAfter {
		before := b.key
		if a.faults == 0 || i%1000 == 0 {
			a.Kick()
		} else {
			a.step()
		}
		where := fmt.Sprint(a.where)
		key, known := keys[where]
		if known && key != b.key || !known && allocations[b.key] != "" {
			t.Fatalf("step %d: the key %x does not name the allocation", i, b.key)
		}
		if known && key != before {
			returns++
		}
		keys[where], allocations[b.key] = b.key, where
	}
	if len(a.blocks) != 1 || returns == 0 || a.memory.trials == nil {
		t.Fatalf("the walk came back %d times in %d blocks", returns, len(a.blocks))
	}
	a.Start(a.Solution())
	if allocations[b.key] != "" {
		t.Error("a new start keeps an old key")
	}
}

func TestWrongMemoryBarsNoStep(t *testing.T) {
	in, err := spr.New(spr.Spec{
		Students:  []spr.Student{{Name: "s", Prefers: []string{"p"}}},
		Projects:  []spr.Project{{Name: "p"}, {Name: "q"}},
		Resources: []spr.Resource{{Name: "r", Capacity: 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	a := New(in, 1)
	a.Start(spr.Solution{Matching: spr.Matching{spr.Nowhere}, Allocation: spr.Allocation{1}})
	b := &a.blocks[0]
	b.steps = stuckAfter
	a.memory.note(keyAfter(b.key, []spr.Move{{Resource: 0, From: 1, To: 0}}), anyRise)
	sol, err := a.Search(t.Context(), 1000)
	if sol == nil || sol.Matching[0] != 0 || b.steps == stuckAfter+1 {
		t.Fatalf("got %v, %v after %d steps", sol, err, b.steps-stuckAfter)
	}
}
