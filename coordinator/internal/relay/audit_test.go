package relay

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/spr/check"
)

func TestALogImportsOnlyWhatHasGoneOut(t *testing.T) {
	p := New(4, nil, true) // as after a restart, with rounds 1 to 4 forgotten
	for _, clause := range []string{"fifth", "sixth"} {
		p.Offer("a", batchOf(0, 0, clause), 1)
		p.Seal(1000)
	}
	p.Offer("a", batchOf(0, 0, "unsealed"), 1)
	for _, c := range []struct {
		clause            string
		part, round       int
		passes, forgotten bool
	}{
		{"fifth", 0, 5, true, false},
		{"fifth", 0, 6, true, false},
		{"fifth", 0, 7, false, false},
		{"fifth", 1, 5, false, false},
		{"sixth", 0, 5, false, false},
		{"unsealed", 0, 6, false, false},
		{"unknown", 0, 5, false, false},
		{"unknown", 0, 4, false, true},
	} {
		var a Audit
		var replay check.Replay
		a.Follow(&replay, p.View())
		err := replay.Imported(check.Shared{Part: c.part, Round: c.round, Clause: []byte(c.clause)})
		if passes := err == nil; passes != c.passes || a.Forgotten != c.forgotten {
			t.Errorf("%+v: got %v, and forgotten is %v", c, err, a.Forgotten)
		}
	}
}

func TestAnOfferKeepsOnlyWhatItsLogExports(t *testing.T) {
	var a Audit
	var replay check.Replay
	a.Follow(&replay, New(0, nil, true).View())
	replay.Exported(check.Shared{Clause: []byte("shown")})
	replay.Exported(check.Shared{Part: 1, Clause: []byte("of another part")})
	b := a.Filter(batchOf(0, 0, "forged", "shown", "of another part"))
	if got := clausesOf([]nogood.Batch{b}); !slices.Equal(got, []string{"shown"}) {
		t.Errorf("got %q", got)
	}
}
