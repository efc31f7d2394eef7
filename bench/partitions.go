package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sprsearch/sprsearch/internal/oracle/numbers"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// partitionSeeds is how many problems of each kind and style are solved, once each.
const partitionSeeds = 20

// measurePartitions solves 4-Partition with 100 weights, and the for-all problem
// with 8 subsets and 6 couples, at targets spread from 50 to 1,000.
func measurePartitions(ctx context.Context, b *bench) error {
	for _, kind := range []partition.Kind{partition.Four, partition.ForAll} {
		for _, style := range numbers.Styles() {
			r := newRow("partitions", instance{name: fmt.Sprintf("%s, %s", kind, style)})
			if !b.only.MatchString(r.Name) {
				continue
			}
			for seed := range partitionSeeds {
				random, target := rand.New(rand.NewPCG(uint64(seed), 0)), 1000*(seed+1)/partitionSeeds
				p := style.Four(random, 25, target)
				if kind == partition.ForAll {
					p = style.ForAll(random, 8, 6, target)
				}
				m, err := b.solvePartition(ctx, p)
				r.Measures[strconv.Itoa(target)] = m
				if err == nil && style == numbers.Planted && m.Verdict == none {
					err = errors.New("spr says none, yet a partition was planted")
				}
				if err != nil {
					r.faultf("target %d: %v", target, err)
				}
			}
			if err := b.record(ctx, r); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) solvePartition(ctx context.Context, p *partition.Problem) (measure, error) {
	var text bytes.Buffer
	path := filepath.Join(b.scratch, "partition.json")
	if err := errors.Join(p.WriteJSON(&text), os.WriteFile(path, text.Bytes(), 0o666)); err != nil {
		return measure{}, err
	}
	m, err := b.once(ctx, b.limit, b.output(), nil, b.spr, "partition", path, "--threads", "1", "--json")
	if err != nil || m.Verdict != found {
		return m, err
	}
	output, err := os.ReadFile(b.output())
	if err != nil {
		return m, err
	}
	return m, checkSubsets(p, output)
}

// checkSubsets checks the printed answer to a 4-Partition problem.
func checkSubsets(p *partition.Problem, output []byte) error {
	var answer partition.Answer
	if err := json.Unmarshal(output, &answer); err != nil {
		return err
	}
	all := slices.Sorted(slices.Values(slices.Concat(answer.Subsets...)))
	if len(all) != len(p.Weights) || len(slices.Compact(slices.Clone(all))) != len(all) || all[0] < 0 || all[len(all)-1] >= len(all) {
		return errors.New("the subsets do not hold each weight once")
	}
	for _, subset := range answer.Subsets {
		if len(subset) != 4 || p.Sum(subset).Cmp(p.Target) != 0 {
			return fmt.Errorf("subset %v is not four weights that sum to the target", subset)
		}
	}
	return nil
}

func renderPartitions(out *report, rows []*row) {
	var table [][]string
	for _, r := range rows {
		var times []float64
		count := map[string]int{}
		for m := range maps.Values(r.Measures) {
			times = append(times, m.Seconds)
			count[m.Verdict]++
		}
		table = append(table, []string{r.Name, strconv.Itoa(count[found] + count[holds]), strconv.Itoa(count[none] + count[fails]),
			strconv.Itoa(count[unknown]), figure(median(times)), figure(slices.Max(times))})
	}
	out.table([]string{"problem and weights", "yes", "no", "time-outs", "median s", "slowest s"}, table)
	out.say("4-Partition has 100 weights; the for-all problem has 8 subsets and 6 couples. Targets run from 50 to 1,000. One thread.")
}
