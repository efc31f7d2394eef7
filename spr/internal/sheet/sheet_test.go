package sheet

import (
	"encoding/csv"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func cellsOf(s *Sheet) (rows [][]string) {
	for _, row := range s.Rows {
		rows = append(rows, row.Cells)
	}
	return rows
}

// FuzzParseCSV compares the splitter with encoding/csv wherever that is content.
func FuzzParseCSV(f *testing.F) {
	for _, seed := range []string{"a,b\n\"c,\"\"d\"\"\n\",e,,\n\n", `a, "b" ,c`, `"a`, `"a"b`, "sep=;\nname;choice 1\n", `="007"`, `="`, "x\rname\tchoice 2\t1st choice\ry\tz\t\t\tw"} {
		f.Add(seed)
	}
	schema := Schema{Fields: [][]string{{"name"}, {"limit"}}, Required: 1, List: []string{"choice", ""}}
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := ParseCSV(text, "a.csv", schema.Score); err == nil {
			var log Log
			if cols := log.Columns(s, schema); cols != nil {
				for _, row := range s.Rows {
					cols.List(row)
					log.Count(row.Cell(cols.Fields[1]), "limit")
				}
			}
		}
		s, err := ParseCSV("sep=,\n"+text, "a.csv", NoHeader)
		r := csv.NewReader(strings.NewReader(text))
		r.FieldsPerRecord = -1
		records, libraryErr := r.ReadAll()
		if libraryErr != nil || strings.ContainsAny(text, "\r=") {
			return
		}
		want := &Sheet{}
		for _, record := range records {
			if err := want.add(0, record, nil); err != nil {
				t.Fatal(err)
			}
		}
		if err != nil || !reflect.DeepEqual(cellsOf(s), cellsOf(want)) {
			t.Fatalf("got %v, %v; want %q", s, err, cellsOf(want))
		}
	})
}

func TestParseCSV(t *testing.T) {
	for text, want := range map[string]string{
		"a, \"b, c\" ,\u00a0d\u200b,,\r\r\n,,\n5\" disk": `[["a" "b, c" "d"] ["5\" disk"]]`,
		`="007","=""008""",=A1`:                          `[["007" "008" "=A1"]]`,
		"\"sep=;\"\na,b;c":                               `[["a,b" "c"]]`,
		"\"a\nb\"\nc,\"d\ne":                             `a.csv: row 3, column B: this cell opens a quote that is never closed`,
		`"Jo "Jojo" Smith"`:                              `a.csv: row 1, column A: text follows this cell's closing quote; inside quotes, write each quote twice`,
		strings.Repeat(",", maxColumns):                  `a.csv: the table has more than 1048576 columns, which is the limit`,
	} {
		s, err := ParseCSV(text, "a.csv", NoHeader)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%q", cellsOf(s))
		}
		if got != want {
			t.Errorf("%.40q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestTableLimits(t *testing.T) {
	for want, s := range map[string]*Sheet{"rows": {Rows: make([]Row, maxRows)}, "cells": {cells: MaxCells}} {
		if err := s.add(1, []string{"", " "}, nil); err != nil {
			t.Errorf("an empty row counts: %v", err)
		}
		if err := s.add(1, []string{"a"}, nil); !strings.Contains(fmt.Sprint(err), want+", which is the limit") {
			t.Errorf("too many %s give %v", want, err)
		}
	}
}

func TestLetters(t *testing.T) {
	for column, want := range map[int]string{0: "A", 25: "Z", 26: "AA", 701: "ZZ", 702: "AAA", 16383: "XFD"} {
		if got := letters(column); got != want {
			t.Errorf("column %d is %s, want %s", column, got, want)
		}
	}
}

func TestParseHeading(t *testing.T) {
	for want, texts := range map[heading][]string{
		{"choice", 2}:                {"choice 2", "CHOICE_02", "Choice #2", "choice2", "2nd choice", "Second Choice", "choice 2 (optional)"},
		{"student name", unnumbered}: {"Student  Name", "student_name:"},
		{"", 0}:                      {"0"},
		{"choice 1", 2}:              {"choice 2.1"},
	} {
		for _, text := range texts {
			if got := parseHeading(text); got != want {
				t.Errorf("%q is %v, want %v", text, got, want)
			}
		}
	}
}

func TestCount(t *testing.T) {
	for _, c := range []struct{ shown, stored, want string }{
		{"12", "", "12"}, {"12.0", "", "12"}, {"12,00", "", "12"}, {"+012", "", "12"}, {"1.2E+01", "", "12"}, {"0.000", "", "0"},
		{"1,200", "1200", "1200"}, {"12 seats", "12", "12"}, {"-", "0", "0"},
		{"1,200", "", "ambiguous"}, {"1.000", "", "ambiguous"}, {"2.5", "", "whole number"}, {"3", "2.5", "whole number, not 2.5"},
		{"-1", "", "negative"}, {"", "", "missing"}, {"NaN", "", "must be a number"}, {"0x10", "", "must be a number"}, {"1_0", "", "must be a number"},
		{"1000000001", "", "limit"}, {"1e999", "", "must be a number"},
		{"01-02-24", "45293", "date"}, {"2-Jan", "45293", "date"}, {"TRUE", "1", "must be a number"}, {"FALSE", "0", "must be a number"},
	} {
		var log Log
		got := fmt.Sprint(log.Count(Cell{Text: c.shown, stored: c.stored, sheet: &Sheet{}}, "capacity"))
		if err := log.Err(); got != c.want && (err == nil || isDigits(c.want) || !strings.Contains(err.Error(), c.want)) || err != nil && got == c.want {
			t.Errorf("%q storing %q gives %s, %v; want %s", c.shown, c.stored, got, err, c.want)
		}
	}
}

func TestLogCountsFaultsPastItsLimit(t *testing.T) {
	var log Log
	for range maxFaults + 7 {
		log.Faultf(&Sheet{file: "a.csv"}, "wrong")
	}
	if lines := strings.Split(log.Err().Error(), "\n"); len(lines) != maxFaults+1 || lines[maxFaults] != "and 7 more faults" {
		t.Errorf("%d lines, ending with %q", len(lines), lines[len(lines)-1])
	}
}

func FuzzEscape(f *testing.F) {
	for _, seed := range []string{"ada", "-", "'-", "''=1", "=A1", "1.0", "'1.0", " a", "a\x1b", `'"a"`, `"a"`, "'t Hart", "Total", "#N/A", "_x000D_", "'", "\ufeffa"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if name == "" || !utf8.ValidString(name) {
			return
		}
		for _, csv := range []bool{false, true} {
			var log Log
			cell := Escape(name, csv)
			if got := log.Name(Cell{Text: Trim(cell), sheet: &Sheet{}}, true); got != name || log.Err() != nil || cell == None {
				t.Fatalf("%q is written %q and read %q, %v", name, cell, got, log.Err())
			}
			if csv && slices.Contains([]byte("=+-@"), cell[0]) || strings.ContainsFunc(cell, unfit) {
				t.Fatalf("%q is written %q, which is not safe", name, cell)
			}
		}
	})
}

func TestNatural(t *testing.T) {
	want := []string{"", "007", "7", "7a", "10", "A #2", "A #10", "s", "s01b", "s1c", "s2", "s10", "t"}
	for i, a := range want {
		for j, b := range want {
			if got := Natural(a, b); (got < 0) != (i < j) || (got == 0) != (i == j) {
				t.Errorf("Natural(%q, %q) = %d", a, b, got)
			}
		}
	}
}

// FuzzImport replaces one file of one sample.
