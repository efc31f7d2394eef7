package slot

import (
	"slices"
	"testing"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/protocol"
)

func TestAnInboxGivesOnlyTheNextRoundsOfOneEpoch(t *testing.T) {
	var in Inbox
	run := protocol.Run{Job: "job"}
	put := func(run protocol.Run, part int, epoch string, rounds ...int) {
		d := protocol.Delivery{Latest: protocol.Stamp{Epoch: epoch}}
		for _, round := range rounds {
			d.Batches = append(d.Batches, nogood.Batch{Round: round})
		}
		in.put(run, part, d)
	}
	put(run, 0, "now", 3, 2)
	put(run, 0, "now", 6, 4, 3)
	put(run, 0, "before", 5)
	put(run, 1, "now", 5)
	put(protocol.Run{Job: "other"}, 0, "now", 5)
	d := in.since(run, 0, protocol.Stamp{Epoch: "now", Round: 1})
	var rounds []int
	for _, b := range d.Batches {
		rounds = append(rounds, b.Round)
	}
	if !slices.Equal(rounds, []int{2, 3, 4}) || d.Latest.Round != 4 {
		t.Errorf("got rounds %v, up to %v", rounds, d.Latest)
	}
}
