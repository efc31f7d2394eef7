package main

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

//go:embed best.py
var cbcProgram []byte

var bestGoals = []string{"stable", "fair", "pareto"}

// slowForCBC is the time from which a row counts in the ratio to CBC.
const slowForCBC = 0.5

// A standing is how good a matching is under the objective rank.
type standing struct {
	Placed, Sum int
	Optimal     bool
}

// compare is negative if s is the better.
func (s *standing) compare(other *standing) int {
	return cmp.Or(cmp.Compare(other.Placed, s.Placed), cmp.Compare(s.Sum, other.Sum))
}

func (s *standing) String() string {
	switch {
	case s == nil:
		return "-"
	case s.Optimal:
		return fmt.Sprintf("%d / %d *", s.Placed, s.Sum)
	}
	return fmt.Sprintf("%d / %d", s.Placed, s.Sum)
}

// A result is what the benchmark reads of spr's answer, or the peer's.
type result struct {
	Placed  int   // the peer's
	Profile []int `json:"rank_profile"`
	Sum     int   `json:"rank_sum"`
	Optimal bool
	Seconds float64 // CBC's own
	Stats   struct {
		First    float64 `json:"first_seconds"`
		Matching float64 `json:"matching_seconds"`
	}
}

func (b *bench) readReply(r *row) (reply result, best *standing) {
	data, err := os.ReadFile(b.output())
	if err == nil {
		err = json.Unmarshal(data, &reply)
	}
	if err != nil {
		r.faultf("%v", err)
	}
	for _, n := range reply.Profile {
		reply.Placed += n
	}
	return reply, &standing{reply.Placed, reply.Sum, reply.Optimal}
}

func measureBest(ctx context.Context, b *bench) error {
	data, err := os.ReadFile(filepath.Join(b.dir, "best.csv"))
	if err != nil {
		log.Printf("leaving out the best matchings: %v", err)
		return nil
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil || len(records) == 0 {
		return fmt.Errorf("best.csv is no table: %w", err)
	}
	if b.cbc == "" {
		log.Print("going on without CBC (Debian's package coinor-cbc has it)")
	}
	for _, record := range records[1:] {
		cells := map[string]string{}
		for i, column := range records[0] {
			cells[column] = record[i]
		}
		if !b.only.MatchString(cells["instance"]) {
			continue
		}
		if err := b.measureBestOf(ctx, cells); err != nil {
			return err
		}
	}
	return nil
}

// locate finds an instance in the folder or in one beside it, or else generates it.
func (b *bench) locate(ctx context.Context, name string) (in instance, generated bool, err error) {
	for _, pattern := range []string{b.dir, filepath.Join(b.dir, "..", "*")} {
		if paths, _ := filepath.Glob(filepath.Join(pattern, name+".json")); len(paths) > 0 {
			return instance{name: name, path: paths[0]}, false, nil
		}
	}
	cut := max(strings.LastIndex(name, "-"), 0)
	in, err = b.generate(ctx, name, "--family", name[:cut], "--seed", strings.TrimPrefix(name[cut:], "-"))
	if err != nil {
		return in, false, fmt.Errorf("%s has no file, and %w", name, err)
	}
	return in, true, nil
}

func (b *bench) measureBestOf(ctx context.Context, cells map[string]string) error {
	in, generated, err := b.locate(ctx, cells["instance"])
	if err != nil {
		return err
	}
	r := newRow("best", in)
	for _, goal := range bestGoals {
		placed, _ := strconv.Atoi(cells[goal+"_placed"])
		if sum, err := strconv.Atoi(cells[goal+"_sum"]); err == nil && !generated {
			r.Measures[goal+" listed"] = measure{Best: &standing{Placed: placed, Sum: sum}}
		}
		r.Measures[goal] = b.timeBest(ctx, r, in, goal)
		r.Measures[goal+" plain"], r.Measures[goal+" first"] = b.timeFirst(ctx, r, in, goal)
	}
	if b.cbc != "" {
		r.Measures["cbc"] = b.timeCBC(ctx, r, in)
	}
	ours := r.Measures["pareto"].Best
	for _, key := range []string{"cbc", "pareto listed"} {
		theirs := r.Measures[key].Best
		if ours != nil && theirs != nil && (ours.Optimal && ours.compare(theirs) > 0 || theirs.Optimal && ours.compare(theirs) < 0) {
			r.faultf("the best feasible matching is %v, and %v by %s", ours, theirs, key)
		}
	}
	return b.record(ctx, r)
}

func (b *bench) solveFor(in instance, goal string, limit time.Duration, more ...string) []string {
	return append([]string{"solve", in.path, "--goal", goal, "--threads", "1", "--timeout", limit.String()}, more...)
}

// timeBest measures a search for the best, and checks its matching and any proof.
func (b *bench) timeBest(ctx context.Context, r *row, in instance, goal string) measure {
	m := b.timeSpr(ctx, r, b.checkLimit(), b.solveFor(in, goal, b.bestLimit, "--best", "rank")...)
	if m.Verdict != found {
		return m
	}
	_, m.Best = b.readReply(r)
	b.confirm(ctx, r, "the best "+goal+" matching", holds, "verify", in.path, b.output(), "--property", goal)
	if goal == "stable" && m.Best.Optimal {
		b.confirm(ctx, r, "the search with a proof", found, b.solveFor(in, goal, b.openLimit, "--best", "rank", "--proof", b.proof())...)
		b.confirm(ctx, r, "the proof of optimality", holds, "check", in.path, b.proof())
		_ = os.Remove(b.proof()) // so that it cannot pass for the next row's
	}
	return m
}

// timeFirst measures a plain search, and the time to the first matching of a search for
// the best. Both are from the start of the command, as a user would wait for them.
func (b *bench) timeFirst(ctx context.Context, r *row, in instance, goal string) (plain, first measure) {
	take := func(limit time.Duration, more ...string) measure {
		return b.repeat(r, func() (measure, error) {
			m, err := b.once(ctx, b.checkLimit(), b.output(), nil, b.spr, b.solveFor(in, goal, limit, append(more, "--json")...)...)
			if reply, _ := b.readReply(r); m.decided() {
				m.Seconds = cmp.Or(reply.Stats.First, m.Seconds)
			}
			return m, err
		})
	}
	plain = take(b.bestLimit)
	if plain.Verdict != found {
		return plain, measure{}
	}
	return plain, take(200*time.Millisecond+time.Duration(3*plain.Seconds*float64(time.Second)), "--best", "rank")
}

// timeCBC counts only CBC's own processor time, not that of writing its input.
func (b *bench) timeCBC(ctx context.Context, r *row, in instance) measure {
	program := filepath.Join(b.scratch, "best.py")
	if err := os.WriteFile(program, cbcProgram, 0o666); err != nil {
		r.faultf("%v", err)
	}
	return b.repeat(r, func() (measure, error) {
		m, err := b.once(ctx, b.checkLimit(), b.output(), nil, "python3", program, in.path, fmt.Sprint(b.openLimit.Seconds()))
		if m.decided() {
			var reply result
			reply, m.Best = b.readReply(r)
			m.Seconds = reply.Seconds
		}
		return m, err
	})
}

func renderBest(out *report, rows []*row) {
	var table, summary [][]string
	var ratios []float64
	for _, r := range rows {
		line := []string{r.Name}
		for _, goal := range bestGoals {
			m := r.Measures[goal]
			line = append(line, m.Best.String(), r.Measures[goal+" listed"].Best.String(), m.time())
		}
		ours, cbc := r.Measures["pareto"], r.Measures["cbc"]
		table = append(table, append(line, cbc.time(), ratio(cbc, ours)))
		if cbc.Seconds >= slowForCBC {
			ratios = append(ratios, cbc.Seconds/ours.Seconds)
		}
	}
	out.table([]string{"instance", "stable", "listed", "s", "fair", "listed", "s", "pareto", "listed", "s", "CBC s", "CBC / spr"}, table)
	out.say("Each matching is given as students placed / sum of choices, and * marks one that is proved the best.")
	for _, goal := range bestGoals {
		summary = append(summary, summariseBest(goal, rows))
	}
	out.table([]string{"goal", "listed is matched or beaten", "missed", "proved the best", "first matching / plain: mean", "worst"}, summary)
	out.say("On the %d rows where CBC takes %g s or more, its time over spr's is %s by geometric mean.", len(ratios), slowForCBC, figure(geometricMean(ratios)))
}

func summariseBest(goal string, rows []*row) []string {
	var targets, proved int
	var missed []string
	var delays []float64
	var worst float64
	for _, r := range rows {
		best := r.Measures[goal].Best
		if target := r.Measures[goal+" listed"].Best; target != nil {
			targets++
			if best == nil || best.compare(target) > 0 {
				missed = append(missed, r.Name)
			}
		}
		if best != nil && best.Optimal {
			proved++
		}
		if first := r.Measures[goal+" first"]; first.Verdict != "" {
			delay := first.Seconds / r.Measures[goal+" plain"].Seconds
			delays, worst = append(delays, delay), max(worst, delay)
		}
	}
	return []string{goal, fmt.Sprintf("%d of %d", targets-len(missed), targets), listed(missed),
		fmt.Sprintf("%d of %d", proved, len(rows)), figure(geometricMean(delays)), figure(worst)}
}
