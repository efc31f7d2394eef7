package partition_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/spr/partition"
)

const (
	four   = `{"problem": "4-partition", "weights": [4, 5, 5, 5], "target": 19}`
	pareto = `{"problem": "pareto-partition", "weights": [7, 5], "subsets": 2, "target": 10}`
	forAll = "{\"problem\": \"forall-4-partition\",\n\"weights\": [4, 5, 5, 5,\n4, 4, 5, 6],\n\"target\": 19,\n\"couples\": [[0, 1],\n[2, 3]]}"
)

func TestReadTakesNumbersAsTheyAreWritten(t *testing.T) {
	text := "\uFEFF" + `{"target": 1e3, "weights": [12.0, "7", 123456789012345678901234567890, "98765432109876543210"], "problem": "4-partition"}`
	p, err := partition.Read(strings.NewReader(text), "f")
	if got := fmt.Sprint(p, err); got != "&{4-partition [12 7 123456789012345678901234567890 98765432109876543210] 1000 0 []} <nil>" {
		t.Error(got)
	}
}

func TestReadNamesTheFault(t *testing.T) {
	for _, c := range []struct{ text, from, to, want string }{
		{four, four, "", "f:1: expected a JSON object"},
		{four, "{", "// note\n\n{", "f:1: expected a JSON object"},
		{four, `19`, `"19.000"`, "whole number"},
		{four, "19}", "19} 1", "f:1: "},
		{four, `"4-partition"`, `"4-partiton"`, `did you mean "4-partition"?`},
		{four, `"weights"`, `"weight"`, `unknown key "weight"; did you mean "weights"?`},
		{four, `, "target": 19`, "", `"target" is missing`},
		{four, `19`, `19, "target": 20`, "appears twice"},
		{four, `19`, `19, "couples": []`, `unknown key "couples"`},
		{four, `19`, `null`, "target must be a number, not null"},
		{four, `19`, `-1`, "0 or more"},
		{four, `19`, `19.5`, "whole number"},
		{four, `19`, `"0x13"`, "whole number"},
		{four, `19`, `"NaN"`, "whole number"},
		{four, `19`, `1e999999999`, "whole number"},
		{four, `19`, `1e-9999`, "whole number"},
		{four, `19`, `1.5e30`, "may have been rounded"},
		{four, `19`, strings.Repeat("9", 301), "more than 300 digits"},
		{four, `4, 5,`, `4,`, "multiple of 4"},
		{four, `[4,`, "[" + strings.Repeat("1,", 2000), "more than 2000 entries"},
		{four, `[4,`, strings.Repeat("[", 1000), "f:1: "},
		{four, `19`, "19" + strings.Repeat(" ", 4<<20), "larger than 4 MiB"},
		{pareto, `: 2,`, `: 0,`, "subsets must be from 1"},
		{pareto, `: 2,`, `: 99999999999,`, "too large"},
		{forAll, `6]`, `0]`, "f:3: weights[7] must be 1 or more"},
		{forAll, `[2, 3]`, `[2, 1]`, "f:6: couples[1] uses position 1 again"},
		{forAll, `[2, 3]`, `[2, 8]`, "run from 0 to 7"},
		{forAll, `[2, 3]`, `[2]`, "must hold 2 numbers"},
		{forAll, `[2, 3]`, `[2, 3], [4, 5]`, "no more than 2"},
	} {
		_, err := partition.Read(strings.NewReader(strings.Replace(c.text, c.from, c.to, 1)), "f")
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30s: got %v, want %s", c.to, err, c.want)
		}
	}
}

// Coordinators have stored these bytes, and named a job after them.
func TestBinaryVersion1(t *testing.T) {
	const stored = "\x01{\n  \"problem\": \"pareto-partition\",\n  \"weights\": [7, 5],\n  \"subsets\": 2,\n  \"target\": 10\n}\n"
	var p partition.Problem
	if err := p.UnmarshalBinary([]byte(stored)); err != nil {
		t.Fatal(err)
	}
	if data, err := p.MarshalBinary(); err != nil || string(data) != stored {
		t.Errorf("encoded as %q, %v", data, err)
	}
	if p.UnmarshalBinary([]byte("\x02"+stored[1:])) == nil {
		t.Error("read version 2")
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range []string{four, pareto, forAll} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := partition.Read(bytes.NewReader(text), "f")
		if err != nil {
			return
		}
		data, err := p.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		var again partition.Problem
		if err := again.UnmarshalBinary(data); err != nil || fmt.Sprint(again) != fmt.Sprint(*p) {
			t.Fatalf("%v came back as %v, %v", p, again, err)
		}
	})
}
