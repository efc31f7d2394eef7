package protocol

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/search"
)

// BeatInterval is the longest that a slot goes without sending a [Beat].
const BeatInterval = time.Second

// maxDepth bounds the decisions of a unit, so that a Beat fits in one message.
const maxDepth = 1 << 16

// A Slot is one searching thread of one worker process.
type Slot struct {
	// Worker is chosen at random when the process starts.
	Worker string
	Index  int64
}

// A Turn is a slot's wait for one unit together with its work on it. A slot
// counts its turns upwards, so a message about an earlier one is known as stale.
type Turn struct {
	Slot   Slot
	Number int64
}

// A Run is one life of a job. A job that is removed and submitted again keeps its
// ID but gets a new nonce, so nothing from its earlier life counts.
type Run struct {
	Job   string
	Nonce string
}

// An Assignment gives a unit to an idle slot. It waits in the slot's mailbox in
// JetStream. The slot takes only the first that names its present turn, and the
// coordinator repeats it for as long as the slot reports being idle.
type Assignment struct {
	Turn   Turn
	Run    Run
	Unit   search.Unit
	Budget uint64
	Hint   search.Finding
	// Serial counts the job's assignments. It makes each searcher's seed differ.
	Serial uint64
	// Log asks for a piece of proof.
	Log bool
	// Lease is how long the slot may stay silent and keep the unit.
	Lease   time.Duration
	Sharing Sharing
	// Guest says that another slot holds the unit. This one may close it, but at the end
	// of its budget only pauses.
	Guest bool
}

// A Beat is a slot's heartbeat. It says all that the slot is doing, so any one of
// them puts right whatever was lost before it, even the coordinator's memory.
type Beat struct {
	Turn Turn
	// Run is zero if the slot is idle.
	Run  Run
	Unit search.Unit
	// Guest is that of the assignment.
	Guest bool
	// Leaving says that the slot wants no more work, and gives back its unit.
	Leaving bool
	// Trouble says what holds up the slot's work on its unit, such as a full store.
	Trouble string
	// Kept lists the jobs for which the slot has a searcher, if it has no memory for
	// another. Otherwise it is empty.
	Kept []string
	// Host and Version describe the worker, for people to read.
	Host, Version string
}

// A Log is the first so many pieces of one searcher's proof.
type Log struct {
	ID     string
	Pieces int64
}

// A Report ends a turn. The slot repeats it until it gets a [Receipt]. It names
// its unit in full, so it counts whenever and however often it arrives.
type Report struct {
	Turn     Turn
	Run      Run
	Unit     search.Unit
	Findings []search.Finding
	Closed   bool
	Split    search.Split
	Paused   bool
	Work     uint64
	// Spare says that the slot was a guest, or was told to yield. It then never splits.
	Spare bool
	// HintSum is the SHA-256 digest of the assignment's hint, if it had one.
	HintSum []byte
	// Log ends with this unit's piece, which is already stored.
	Log Log
	// Seen is the latest round of nogoods that the searcher may have imported from.
	Seen Stamp
	// Failure says why the slot could not search the unit.
	Failure string
	// Leaving says that the slot wants no more work.
	Leaving bool
}

// A Receipt says that whatever was new in a [Report] is in the ledger.
type Receipt struct {
	// Rejected says why the report was not believed. The slot drops its searcher.
	Rejected string
	// Renew says that the slot's log is too long to check again, or rests on nogoods
	// that the coordinator has lost, so the report did
	// not count. The slot drops its searcher, and is not blamed.
	Renew bool
}

// An Order is what a [Signal] asks for.
type Order int64

// The orders.
const (
	Split    Order = iota + 1 // split the unit of this turn soon
	Stop                      // drop the unit of this turn
	Forget                    // this run is over: drop its searchers and its question
	RollCall                  // a coordinator has started: beat now
	Improve                   // this run has a better hint
	Yield                     // end this turn soon, without a split, and keep its searcher
)

// A Signal goes from the coordinator to one worker or to all. Split, Stop and Yield
// are repeated in answer to every Beat that shows the need; the rest only save time.
type Signal struct {
	Order Order
	Turn  Turn
	Run   Run
	// Hint is the [search.Finding] of an Improve.
	Hint string
}

// Patience returns how long a slot searches a unit before it heeds a [Split],
// given the time that its last report took. Most units are
// tiny, and splitting one costs more than finishing it.
func Patience(roundTrip time.Duration) time.Duration {
	return min(max(2*roundTrip, 2*time.Millisecond), 100*time.Millisecond)
}

// validName reports whether s is safe as a token of a subject and in a log.
func validName(s string) bool {
	for _, c := range []byte(s) {
		if (c < '0' || c > '9') && (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && c != '-' {
			return false
		}
	}
	return s != "" && len(s) <= 64
}

func (t Turn) validate() error {
	if !validName(t.Slot.Worker) || t.Slot.Index < 0 || t.Number < 0 || t.Number == math.MaxInt64 {
		return errors.New("it names no valid slot and turn")
	}
	return nil
}

func validateWork(turn Turn, run Run, decisions ...[]search.Decision) error {
	if !validName(run.Job) || !validName(run.Nonce) {
		return errors.New("it names no valid job")
	}
	depth := 0
	for _, list := range decisions {
		// These two are their own negations, so they would divide nothing.
		if slices.Contains(list, 0) || slices.Contains(list, math.MinInt64) {
			return errors.New("it holds a decision that has no negation")
		}
		depth += len(list)
	}
	if depth > maxDepth {
		return fmt.Errorf("its unit has more than %d decisions", maxDepth)
	}
	return turn.validate()
}

func (a *Assignment) validate() error {
	if a.Lease <= 0 {
		return errors.New("it has no lease")
	}
	return validateWork(a.Turn, a.Run, a.Unit)
}

func (b *Beat) validate() error {
	if slices.ContainsFunc(b.Kept, func(job string) bool { return !validName(job) }) {
		return errors.New("it keeps no valid job")
	}
	if b.Run == (Run{}) {
		return b.Turn.validate()
	}
	return validateWork(b.Turn, b.Run, b.Unit)
}

func (r *Report) validate() error {
	switch {
	case r.Closed && len(r.Split) > 0:
		return errors.New("it both closes and splits its unit")
	case r.Log != (Log{}) && (!validName(r.Log.ID) || r.Log.Pieces <= 0):
		return errors.New("it names no valid log")
	}
	return validateWork(r.Turn, r.Run, r.Unit, r.Split)
}
