package worker

import (
	"runtime"
	"runtime/metrics"

	"github.com/sprsearch/sprsearch/internal/slot"
)

// memoryPerThread is the default for [Options.Memory].
const memoryPerThread = 512 << 20

// liveHeap returns the bytes that the last garbage collection found in use.
func liveHeap() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// weigh holds the threads' searchers to the worker's memory. Nearly all of the heap
// is theirs, and the threads meet the same jobs, so each is charged an equal part.
func (w *worker) weigh() {
	threads := uint64(len(w.threads))
	used, dropped := liveHeap()/threads, false
	for _, t := range w.threads {
		t.update(func(s *slot.State) {
			if s.Weigh(used, w.memory/threads) {
				dropped = true
			}
		})
	}
	if dropped {
		w.log.Debug("dropped searchers to save memory", "used", used*threads, "allowed", w.memory)
		runtime.GC() // or the next weighing would count them again
	}
}
