// Package check replays refutations. It shares nothing with the search but the
// instance and the proof format, and never searches: each step names the
// constraints that it rests on. docs/proofs.md argues why each rule is sound.
package check

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"runtime"
	"sync"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A Failure says why a proof does not hold.
type Failure struct {
	// Log and Step, counted from 1, name the first bad step. They are 0 if the
	// fault is in the file as a whole.
	Log, Step int
	Reason    string
}

func (f *Failure) Error() string {
	if f.Step == 0 {
		return f.Reason
	}
	return fmt.Sprintf("log %d, step %d: %s", f.Log, f.Step, f.Reason)
}

// A Report describes a proof that holds.
type Report struct {
	// Goal is what the instance has none of: "stable" or "stable-pareto".
	Goal string
	// Logs, Units and Steps count the searchers' logs, the leaves of the split
	// tree, and the steps replayed.
	Logs, Units, Steps int
	// Optimum, if set, limits that to the matchings that are better than it.
	Optimum *Optimum
}

// Proof replays a proof file, up to threads logs at a time (0 for all cores).
// The error is nil if it holds, a [*Failure] if not, or else ctx's.
func Proof(ctx context.Context, in *spr.Instance, r io.ReaderAt, size int64, threads int) (Report, error) {
	report, err := replayFile(ctx, in, stoppable{ctx, r}, size, threads)
	if err != nil && ctx.Err() != nil {
		return Report{}, ctx.Err()
	}
	return report, err
}

// A stoppable file fails once its context ends.
type stoppable struct {
	ctx  context.Context
	file io.ReaderAt
}

func (s stoppable) ReadAt(b []byte, at int64) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.file.ReadAt(b, at)
}

func replayFile(ctx context.Context, in *spr.Instance, r io.ReaderAt, size int64, threads int) (Report, error) {
	file, err := proof.Open(r, size)
	if err != nil {
		return Report{}, &Failure{Reason: err.Error()}
	}
	if file.Instance != in.Hash() {
		return Report{}, &Failure{Reason: "the proof is of another instance"}
	}
	subject, err := newSubject(in, file.Goal)
	if err != nil {
		return Report{}, &Failure{Reason: err.Error()}
	}
	claimed, optimum, err := subject.admit(file.Claims)
	if err != nil {
		return Report{}, &Failure{Reason: err.Error()}
	}
	report := Report{Goal: file.Goal, Logs: len(file.Logs), Optimum: optimum}
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	open := map[partUnit]bool{}
	for _, claim := range file.Claims {
		if err := leaves(ctx, claim, open); err != nil {
			return Report{}, err
		}
	}
	report.Units = len(open)

	pairs := newPairing()
	for pass := 0; ; pass++ {
		start := func(log int) *Replay {
			replay := subject.newReplay(log)
			replay.claimed = claimed
			replay.again = pass > 0
			pairs.follow(replay)
			return replay
		}
		report.Steps, err = replayLogs(ctx, file.Logs, threads, start, open)
		if err != nil {
			return Report{}, err
		}
		if !pairs.next() {
			break
		}
	}
	if pairs.unpaired != nil {
		return Report{}, pairs.unpaired
	}
	if len(open) > 0 {
		return Report{}, &Failure{Reason: fmt.Sprintf("no log closes %d of the %d units of the split tree", len(open), report.Units)}
	}
	return report, nil
}

// replayLogs replays logs side by side, and takes the units that they close out of
// open. A bad log stops only those after it, so the step named never depends on timing.
func replayLogs(ctx context.Context, logs []*io.SectionReader, threads int, start func(log int) *Replay, open map[partUnit]bool) (steps int, failed error) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	heavy := make(chan struct{}, maxHeavy)
	next, end := 0, len(logs)
	for range min(threads, len(logs)) {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			for next < end {
				i := next
				next++
				mu.Unlock()
				replay := start(i + 1)
				replay.heavy = heavy
				err := replay.Feed(ctx, io.NewSectionReader(logs[i], 0, logs[i].Size()))
				if replay.isHeavy {
					<-heavy
				}
				mu.Lock()
				if err != nil && i < end {
					failed, end = err, i
				}
				steps += replay.steps - replay.skipped
				for part, st := range replay.states {
					for key := range st.closed {
						delete(open, partUnit{part, key})
					}
				}
			}
		})
	}
	wg.Wait()
	return steps, failed
}

// A unitKey stands for a list of decisions; the zero key, for the empty list.
type unitKey [sha256.Size]byte

func (k unitKey) then(decision int64) unitKey {
	return sha256.Sum256(binary.BigEndian.AppendUint64(k[:], uint64(decision)))
}

type partUnit struct {
	part int
	unit unitKey
}

// leaves collects the units at the leaves of a claim's tree. They cover its part,
// because each decision has a subtree for itself and one for its negation.
func leaves(ctx context.Context, claim proof.Claim, units map[partUnit]bool) error {
	const maxLeaves = 1 << 22
	pending := []unitKey{{}}
	for _, d := range claim.Tree {
		if len(pending) == 0 || len(pending)+len(units) > maxLeaves {
			return &Failure{Reason: "the split tree is too long"}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		key := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if d == 0 {
			units[partUnit{claim.Part, key}] = true
		} else {
			pending = append(pending, key.then(-d), key.then(d))
		}
	}
	if len(pending) > 0 {
		return &Failure{Reason: "the split tree lacks a branch"}
	}
	return nil
}
