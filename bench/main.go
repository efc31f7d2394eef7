// Command bench measures the spr binary, beside the clingo program in stable.lp,
// and checks every answer that it times. Run it with "make bench"; README.md in
// this folder has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A section is one kind of measurement, and its part of the report.
type section struct {
	name, title string
	slow        bool // left out unless it is asked for
	measure     func(context.Context, *bench) error
	render      func(*report, []*row)
}

func sections() []section {
	return []section{
		{"solve", "One thread, beside clingo", false, measureSolve, renderSolve},
		{"large", "Large instances, beside the release", true, measureLarge, renderLarge},
		{"departments", "Independent departments", false, measureDepartments, renderDepartments},
		{"proofs", "Proofs", false, measureProofs, renderProofs},
		{"best", "The best matching, beside CBC", true, measureBest, renderBest},
		{"stable-pareto", "Stable and Pareto efficient, two threads", true, measureStablePareto, renderStablePareto},
		{"classical", "The classical case", false, measureClassical, renderClassical},
		{"mechanisms", "Mechanisms", false, measureMechanisms, renderMechanisms},
		{"large-mechanisms", "Mechanisms on large instances", true, measureLargeMechanisms, renderMechanisms},
		{"partitions", "Partition problems", false, measurePartitions, renderPartitions},
		{"startup", "An example, start to exit", false, measureStartup, renderStartup},
		{"memory", "A worker's memory", true, measureMemory, renderMemory},
		{"certifying", "A certifying coordinator's memory", true, measureCertifying, renderTables},
		{"archive", "A coordinator with 1,000 ended jobs", true, measureArchive, renderTables},
		{"uplink", "A worker on a slow uplink", true, measureUplink, renderTables},
		{"turns", "Eight jobs on one thread", true, measureTurns, renderTables},
		{"resume", "Stopping and resuming", true, measureResume, renderResume},
		// This comes last, since it runs the engine here, and a child's memory reads no lower than this process's.
		{"scaling", "Worker processes", true, measureScaling, renderScaling},
		{"cluster", "One coordinator, many workers", true, measureCluster, renderBenchmarks},
		{"simulation", "Larger clusters, simulated", true, measureSimulation, renderBenchmarks},
	}
}

// A bench is one run: what was asked for, and what has been measured.
type bench struct {
	spr, clingo, cbc, dir, out  string
	limit, openLimit, bestLimit time.Duration
	memoryFor                   time.Duration
	release                     string
	repeats, seed               int
	certifyFor                  time.Duration
	certifyMemory               string
	only                        *regexp.Regexp

	instances []instance // those that pass the filter
	scratch   string
	results   *results
}

const defaultDir = "bench/instances"

func main() {
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context, args []string) error {
	var names []string
	for _, s := range sections() {
		names = append(names, s.name)
	}
	b, flags := &bench{}, flag.NewFlagSet("bench", flag.ExitOnError)
	flags.StringVar(&b.spr, "spr", "bin/spr", "the `binary` to measure")
	flags.StringVar(&b.clingo, "clingo", "clingo", "the peer's `binary`")
	flags.StringVar(&b.release, "release", "", "the `binary` of the latest release")
	flags.IntVar(&b.seed, "seed", 1, "the seed of the generated large instances")
	flags.StringVar(&b.dir, "dir", defaultDir, "a `folder` of JSON instances, with or without answers.csv")
	flags.StringVar(&b.out, "out", "bin/bench", "the `folder` for report.md, solved.svg and rows.json")
	flags.DurationVar(&b.limit, "limit", 30*time.Second, "time for each run")
	flags.DurationVar(&b.openLimit, "open-limit", time.Minute, "time for each large instance on two threads")
	flags.DurationVar(&b.bestLimit, "best-limit", 10*time.Second, "time for each search for the best matching")
	flags.DurationVar(&b.memoryFor, "memory-for", 10*time.Minute, "how long to watch a worker")
	flags.DurationVar(&b.certifyFor, "certify-for", 40*time.Second, "how long to watch a certifying coordinator")
	flags.StringVar(&b.certifyMemory, "certify-memory", "16M", "the `size` of its replays; the default of spr would take minutes to fill")
	flags.IntVar(&b.repeats, "repeats", 5, "how often to repeat a short run, for the median")
	chosen := flags.String("sections", "quick", "quick, all, none, or some of: "+strings.Join(names, ","))
	only := flags.String("only", "", "measure only the rows whose names match this `regexp`")
	peer := flags.Bool("peer", true, "run clingo, CBC and the release")
	keep := flags.Bool("keep", false, "start from the saved rows, and replace only what is measured again")
	_ = flags.Parse(args) // exits on an error
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q; a folder goes after -dir", flags.Arg(0))
	}
	todo, err := choose(*chosen)
	if err != nil {
		return err
	}
	b.only, err = regexp.Compile(*only)
	if err != nil {
		return err
	}
	if *peer {
		b.cbc, _ = exec.LookPath("cbc") // the section that needs it says if it is missing
	} else {
		b.release = ""
	}
	if _, err := exec.LookPath(b.clingo); *peer && err != nil {
		log.Printf("going on without the peer (Debian's package gringo has it): %v", err)
		*peer = false
	}
	if !*peer {
		b.clingo = ""
	}
	b.results = &results{Version: resultsVersion}
	if *keep || len(todo) == 0 {
		b.results, err = loadResults(filepath.Join(b.out, "rows.json"))
		if err != nil {
			return err
		}
	}
	if len(todo) > 0 {
		err = b.measure(ctx, todo)
	}
	if len(b.results.Rows) == 0 {
		return errors.Join(err, errors.New("nothing was measured"))
	}
	return errors.Join(err, b.publish())
}

func choose(list string) (todo []section, err error) {
	for name := range strings.SplitSeq(list, ",") {
		picked := slices.DeleteFunc(sections(), func(s section) bool {
			return name != s.name && name != "all" && (name != "quick" || s.slow)
		})
		if len(picked) == 0 && name != "none" {
			return nil, fmt.Errorf("there is no section %q", name)
		}
		todo = append(todo, picked...)
	}
	return todo, nil
}

func (b *bench) measure(ctx context.Context, todo []section) (err error) {
	b.instances, err = loadInstances(b.dir)
	if err != nil {
		return err
	}
	b.instances = slices.DeleteFunc(b.instances, func(in instance) bool { return !b.only.MatchString(in.name) })
	if err := os.MkdirAll(b.out, 0o777); err != nil {
		return err
	}
	b.scratch, err = os.MkdirTemp("", "spr-bench-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	if err := b.describeRun(ctx); err != nil {
		return err
	}
	for _, s := range todo {
		if err := s.measure(ctx, b); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

// publish prints the report and writes its files. It fails if an answer was wrong.
func (b *bench) publish() error {
	text := render(b.results)
	fmt.Print(text)
	err := os.WriteFile(filepath.Join(b.out, "report.md"), []byte(text), 0o666)
	if rows := b.results.section("solve"); len(rows) > 0 {
		err = errors.Join(err, os.WriteFile(filepath.Join(b.out, "solved.svg"), []byte(plot(rows)), 0o666))
	}
	log.Printf("the report, the plot and the rows are in %s", b.out)
	if faults := b.results.faults(); len(faults) > 0 {
		err = errors.Join(err, fmt.Errorf("faults were found:\n%s", strings.Join(faults, "\n")))
	}
	return err
}
