package search

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/sprsearch/sprsearch/spr"
)

// partDecisions + k is the decision "the part is number k or a later one".
const partDecisions Decision = 1 << 62

func fromPart(k int) Decision { return partDecisions + Decision(k) }

func aboutParts(d Decision) bool { return max(d, -d) >= partDecisions }

// A partsProblem asks its question of each independent part of an instance. Its
// space is the parts' spaces side by side, so their costs add and do not multiply.
//
// A unit first narrows the parts to a run of them, and once that is a single part,
// goes on with that part's own decisions. A unit that starts with any other
// decision is about the instance as a whole. Those come from callers that do not
// set [Task.Apart], and from stores of version 1.
type partsProblem struct {
	question Question
	whole    Problem
	parts    []spr.Part
	problems []Problem // by part
}

// divide returns a problem that solves q's parts apart, or whole if it has one part.
func divide(q Question, whole Problem) (Problem, error) {
	parts := q.Instance.Parts()
	if parts == nil {
		return whole, nil
	}
	p := &partsProblem{question: q, whole: whole, parts: parts}
	within := make([]int, q.Instance.Projects())
	for _, part := range parts {
		for i, project := range part.Projects {
			within[project] = i
		}
	}
	for _, part := range parts {
		sub := q
		sub.Instance = part.Instance
		sub.Solution.Matching = restrict(q.Solution.Matching, part.Students, within)
		sub.Solution.Allocation = restrict(q.Solution.Allocation, part.Resources, within)
		problem, err := kinds[q.Kind].prepare(sub)
		if err != nil {
			return nil, err
		}
		p.problems = append(p.problems, problem)
	}
	return p, nil
}

// restrict returns the projects of some students or resources, as their part
// numbers them. Nil stays nil.
func restrict(places, members, within []int) []int {
	if places == nil {
		return nil
	}
	own := make([]int, len(members))
	for i, member := range members {
		own[i] = places[member]
		if own[i] != spr.Nowhere {
			own[i] = within[own[i]]
		}
	}
	return own
}

// A run is the parts from first up to, but not including, end.
type run struct{ first, end int }

// locate returns the parts that a unit leaves, and the rest of its decisions. It
// reports false if the unit is about the instance as a whole.
func (p *partsProblem) locate(unit Unit) (r run, own Unit, apart bool) {
	r = run{0, len(p.parts)}
	if len(unit) > 0 && !aboutParts(unit[0]) {
		return r, unit, false
	}
	for _, d := range unit {
		k := int(min(max(d, -d)-partDecisions, math.MaxInt32))
		switch {
		case !aboutParts(d):
			own = append(own, d)
		case d > 0:
			r.first = max(r.first, min(k, len(p.parts)))
		default:
			r.end = min(r.end, k)
		}
	}
	r.end = max(r.first, r.end)
	return r, own, true
}

// partsMark starts every finding and hint that is about parts. No varint is so
// long, so none of the whole instance's starts like this.
var partsMark = bytes.Repeat([]byte{0xff}, binary.MaxVarintLen64)

// A report is what a finding or a hint says of one part.
type report struct {
	part    int
	subject subject
	finding Finding
}

// A subject says what a report tells. Ledgers store these numbers.
type subject byte

const (
	partFinding subject = 0 // a finding of the part's own problem
	partDone    subject = 1 // closed units cover the part; or, in a hint, nothing more is wanted of it
)

func encodeReports(reports []report) Finding {
	f := bytes.Clone(partsMark)
	for _, r := range reports {
		f = append(binary.AppendUvarint(f, uint64(r.part)), byte(r.subject))
		f = append(binary.AppendUvarint(f, uint64(len(r.finding))), r.finding...)
	}
	return f
}

var errNotReports = errors.New("the finding is not about the parts of this instance")

// decodeReports undoes encodeReports. It reports false if f is about the whole.
func (p *partsProblem) decodeReports(f Finding) (reports []report, apart bool, err error) {
	rest, apart := bytes.CutPrefix(f, partsMark)
	for apart && len(rest) > 0 {
		part, size := binary.Uvarint(rest)
		if size <= 0 || part >= uint64(len(p.parts)) || len(rest) == size || subject(rest[size]) > partDone {
			return nil, true, errNotReports
		}
		r := report{part: int(part), subject: subject(rest[size])}
		rest = rest[size+1:]
		length, size := binary.Uvarint(rest)
		if size <= 0 || length > uint64(len(rest)-size) {
			return nil, true, errNotReports
		}
		rest = rest[size:]
		r.finding, rest = rest[:length], rest[length:]
		reports = append(reports, r)
	}
	return reports, apart, nil
}

func (p *partsProblem) Check(ctx context.Context, f Finding) error {
	reports, apart, err := p.decodeReports(f)
	if err != nil {
		return err
	}
	if !apart {
		return p.whole.Check(ctx, f)
	}
	for _, r := range reports {
		if r.subject != partFinding {
			return errors.New("only the ledger can say that a part is done")
		}
		if err := p.problems[r.part].Check(ctx, r.finding); err != nil {
			return fmt.Errorf("in part %d: %w", r.part+1, err)
		}
	}
	return nil
}
