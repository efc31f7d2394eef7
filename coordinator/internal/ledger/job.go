package ledger

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// checkpointBudget is the work after which a unit is split. Each split costs some
// search, so they are as rare as the cost of a crash allows.
const checkpointBudget = 40_000_000

type digest = [sha256.Size]byte

// A job is active while it has a tally, and has ended while it has a verdict. With
// neither it is dormant: replayed, and waiting for its question.
//
// Invariant: a job is active exactly when it is in State.active, and then has an open
// leaf. busy counts the slots that hold its leaves. Only an ended job is archived, and
// then it has no root and no findings.
type job struct {
	run protocol.Run
	Opening
	root         *node
	findings     []search.Finding
	findingBytes int
	known        map[digest]bool  // the findings
	checked      map[string]int64 // how many pieces of each log have been certified
	verdict      search.Verdict   // empty while the job is unfinished
	cause        string
	label        Label
	best         *Best // when it last ended
	entries      int   // since its opening

	// These are durable if it keeps a proof.
	latest    protocol.Stamp   // round of nogoods
	rounds    map[string]int64 // by epoch: the latest
	exporters map[string]int64 // how many pieces of each log those rounds rest on

	opened, since, deadline int64 // times, as in an Entry
	elapsed                 int64 // before since
	closed, splits          int64
	work                    uint64

	// The rest is not durable.
	tally       search.Tally    // nil unless the job is active
	hints       map[digest]bool // every hint that the tally has given
	sharing     *sharing        // nil unless it is active, and its searchers exchange nogoods
	serial      uint64
	busy        int                  // slots that hold a unit
	guests      int                  // slots that search a unit that another holds
	served      time.Time            // when a slot last took one
	quarantined map[string]time.Time // workers that are not believed, and until when
	backoff     map[string]time.Time // workers that get no new unit, and until when
	joined      bool                 // splits have been undone since it became active
	failure     string               // the latest, unless a unit has been closed or split since

	instance *spr.Instance // while it is active, if its question asks for one matching
	quota    float64       // its fair number of slots
	deficit  float64       // in slot-seconds: what it has had less than its quota

	used     time.Time        // when it ended, or its findings or tree were last wanted
	archived *protocol.Status // set in place of those
	behind   bool             // it has stored entries that came after that
}

func (j *job) priority() int64 { return max(j.label.Priority, 1) }

// A Request is a submission, with what the core needs to know of its question.
type Request struct {
	protocol.Submission
	Question search.Question
	// Tally has no findings yet.
	Tally search.Tally
	// Nonce has never been used before.
	Nonce string
	// Stored, if set, is the last snapshot that was stored for the job.
	Stored *Snapshot
}

// Admits returns an error if a job cannot be opened or resumed now.
func (s *State) Admits(id string) error {
	switch j := s.jobs[id]; {
	case j != nil && (j.tally != nil || j.done() && !s.distrusts(j)):
		return nil
	case j != nil && s.config.Solo && j.Certified && !j.Logged:
		return fmt.Errorf("job %s was begun by a certifying coordinator and needs two workers: finish it there", id)
	case len(s.active) >= MaxUnfinished:
		return fmt.Errorf("%w: %d jobs are unfinished, which is the limit; wait for one, or cancel one", protocol.ErrTooManyJobs, len(s.active))
	case j == nil && len(s.jobs) >= MaxJobs:
		return fmt.Errorf("%w: the store holds %d, which is the limit; remove some that have ended", protocol.ErrTooManyJobs, len(s.jobs))
	case j != nil && j.archived != nil && !s.distrusts(j):
		return ErrArchived
	}
	return nil
}

// refutes reports whether j ended by refuting every matching, or every better one.
func (j *job) refutes() bool {
	return j.verdict == search.None || j.verdict == search.Found && j.Optimality
}

func (j *job) done() bool { return j.verdict != "" && j.verdict != search.Unknown }

// distrusts reports whether j was opened under weaker rules than those in force.
func (s *State) distrusts(j *job) bool { return s.config.Certify && !j.Certified }

// Submit opens a job, attaches to it, or resumes it.
func (s *State) Submit(now time.Time, r Request) error {
	if err := s.Admits(r.Job); err != nil {
		return err
	}
	var deadline int64
	if r.Timeout > 0 {
		const century = 100 * 365 * 24 * time.Hour
		deadline = now.Add(min(r.Timeout, century)).UnixNano()
	}
	j := s.jobs[r.Job]
	opening := j == nil || s.distrusts(j)
	if opening {
		j = s.open(now, r)
	}
	s.relabel(j, Label{Name: cmp.Or(r.Name, j.label.Name), Priority: cmp.Or(r.Priority, j.label.Priority)})
	switch {
	case opening:
	case j.done():
		return nil
	case j.tally == nil:
		s.record(j, Entry{Op: Resumed, At: now.UnixNano()})
	case j.deadline == 0 || deadline != 0 && deadline <= j.deadline:
		return nil // it runs for as long as its most patient client wants
	}
	if deadline != j.deadline {
		s.record(j, Entry{Op: Timed, At: deadline})
	}
	if j.tally == nil {
		s.activate(now, j, r)
	}
	return nil
}

func (s *State) relabel(j *job, label Label) {
	if label != j.label {
		s.record(j, Entry{Op: Labeled, Label: label})
	}
}

// open starts a run of a job. What clients said of an earlier run still holds.
func (s *State) open(now time.Time, r Request) *job {
	opening := &Opening{
		Nonce: r.Nonce, Kind: r.Question.Kind, Budget: checkpointBudget, Certified: s.config.Certify,
		Logged:     r.Question.Provable() && (r.Question.Proof || s.config.Certify),
		Optimality: r.Question.Proof && r.Question.Best != "",
	}
	earlier := cmp.Or(s.jobs[r.Job], &job{})
	opening.Submitter = cmp.Or(earlier.Submitter, r.By)
	j := &job{run: protocol.Run{Job: r.Job}}
	s.record(j, Entry{Op: Opened, Opening: opening, At: now.UnixNano()})
	s.relabel(j, earlier.label)
	return j
}

// Dormant returns the replayed jobs that are unfinished, oldest first.
func (s *State) Dormant() []string {
	var ids []string
	for _, j := range s.byAge() {
		if j.verdict == "" && j.tally == nil {
			ids = append(ids, j.run.Job)
		}
	}
	return ids
}

// Attach wakes a dormant job. It ignores the request's timeout.
func (s *State) Attach(now time.Time, r Request) {
	j := s.jobs[r.Job]
	if s.distrusts(j) {
		deadline := j.deadline
		j = s.open(now, r)
		s.record(j, Entry{Op: Timed, At: deadline})
	}
	// Slots may be well into its units. They must have time to say so.
	s.quietTo = now.Add(protocol.BeatInterval * 3 / 2)
	s.activate(now, j, r)
}

func (s *State) activate(now time.Time, j *job, r Request) {
	j.failure, j.deficit = "", 0
	if q := r.Question; !q.All && q.Kind != search.Verify && q.Kind != search.Frontier {
		j.instance = q.Instance
	}
	j.tally, j.hints, j.quarantined = r.Tally, map[digest]bool{}, map[string]time.Time{}
	j.backoff, j.joined = map[string]time.Time{}, false
	for _, f := range j.findings {
		j.add(f)
	}
	s.active = append(s.active, j)
	s.startSharing(now, j, r)
	s.changed = true
	s.closeMoot(j, j.root)
	s.conclude(now, j)
}

func (j *job) add(f search.Finding) (fresh bool) {
	fresh = j.tally.Add(f)
	if hint := j.tally.Hint(); fresh && len(hint) > 0 {
		j.hints[sha256.Sum256(hint)] = true
	}
	return fresh
}

// conclude ends a job that has its answer. This is the only source of a verdict
// other than Unknown, and closed leaves are the only ground for covered.
func (s *State) conclude(now time.Time, j *job) {
	switch covered := j.root.open == 0; {
	case covered || j.tally.Settled():
		answer := j.outline(covered)
		s.end(now, j, answer.Verdict, answer.Refusal)
	case j.findingBytes > maxFindingBytes:
		s.stop(now, j, fmt.Sprintf("its findings are over the limit of %d MiB", maxFindingBytes>>20))
	}
}

// outline returns the answer, without a list that its tally would have to build.
func (j *job) outline(covered bool) search.Answer {
	if lazy, ok := j.tally.(interface{ Outline(bool) search.Answer }); ok {
		return lazy.Outline(covered)
	}
	return j.tally.Answer(covered)
}

func (s *State) stop(now time.Time, j *job, cause string) { s.end(now, j, search.Unknown, cause) }

func (s *State) end(now time.Time, j *job, verdict search.Verdict, cause string) {
	s.stopSharing(j, verdict)
	s.record(j, Entry{Op: Ended, Verdict: verdict, Cause: cause, Best: j.bestSoFar(), At: now.UnixNano()})
	s.use(now, j)
	for _, sl := range s.roster {
		if sl.job == j {
			s.recall(sl)
			sl.job, sl.last = nil, nil
		}
	}
	j.tally, j.hints, j.quarantined, j.backoff, j.instance = nil, nil, nil, nil, nil
	s.active = slices.DeleteFunc(s.active, func(other *job) bool { return other == j })
	s.signal(protocol.Signal{Order: protocol.Forget, Run: j.run})
}

// Cancel stops a job, unless it has ended already.
func (s *State) Cancel(now time.Time, id, cause string) error {
	j, err := s.lookUp(id)
	if err == nil && j.verdict == "" {
		s.stop(now, j, cause)
	}
	return err
}

// Removable returns the error that Remove would.
func (s *State) Removable(id string) error {
	j, err := s.lookUp(id)
	if err == nil && j.verdict == "" {
		return fmt.Errorf("%w: cancel it first, with \"spr cancel %s\"", protocol.ErrUnfinished, id)
	}
	return err
}

// Remove forgets a job that has ended.
func (s *State) Remove(id string) error {
	if err := s.Removable(id); err != nil {
		return err
	}
	delete(s.jobs, id)
	*s.change(id) = Change{Job: id, Erase: true}
	return nil
}

func (s *State) lookUp(id string) (*job, error) {
	if j := s.jobs[id]; j != nil {
		return j, nil
	}
	return nil, fmt.Errorf("%w %s", protocol.ErrNoJob, id)
}
