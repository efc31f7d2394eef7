package protocol

import (
	"bytes"
	"errors"
	"io"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/search"
)

var (
	someTurn = Turn{Slot{"host-1", 3}, 7}
	someRun  = Run{"job", "nonce"}
)

func samples() []any {
	unit := search.Unit{1, -300, math.MaxInt64, -70000}
	return []any{
		&Assignment{Turn: someTurn, Run: someRun, Unit: unit, Budget: math.MaxUint64, Hint: make([]byte, 300), Log: true, Lease: time.Minute},
		&Beat{Turn: someTurn},
		&Beat{Turn: someTurn, Run: someRun, Unit: unit, Leaving: true},
		&Report{Turn: someTurn, Run: someRun, Unit: unit, Findings: []search.Finding{{1}, {2, 3}}, Split: search.Split{5}, Log: Log{"log", 2}},
		&Receipt{Rejected: strings.Repeat("x", 40)},
		&Signal{Order: Stop, Turn: someTurn},
		&Submission{Job: "job", Timeout: time.Second},
		&Admission{Missing: true},
		&Query{Job: "job", Findings: 9},
		&Update{Status: Status{Job: "job", State: Running, Share: 0.25}, Findings: []search.Finding{{1}}},
		&Cover{Run: someRun, Tree: make([]int64, 20), Logs: []Log{{"log", 1}}},
		&[]Status{{Job: "a"}, {Job: "b", Verdict: search.None}},
	}
}

func zeroLike(message any) any { return reflect.New(reflect.TypeOf(message).Elem()).Interface() }

func encode(t testing.TB, message any) []byte {
	t.Helper()
	data, err := Encode(message)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestMessagesSurviveAndTheirPrefixesDoNot(t *testing.T) {
	for _, sent := range samples() {
		data, got := encode(t, sent), zeroLike(sent)
		if err := Decode(data, got); err != nil || !reflect.DeepEqual(got, sent) {
			t.Errorf("sent %+v, got %+v, %v", sent, got, err)
		}
		for n := range data {
			if Decode(data[:n], zeroLike(sent)) == nil {
				t.Errorf("%d of the %d bytes of a %T were accepted", n, len(data), sent)
			}
		}
	}
}

func TestBadMessagesAreRefusedCheaply(t *testing.T) {
	body := func(b string) []byte { return append([]byte{Version, formBody}, b...) }
	report := func(change func(*Report)) []byte {
		r := Report{Turn: someTurn, Run: someRun}
		change(&r)
		return encode(t, r)
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{body("\x81\xa4Unit\xdd\xff\xff\xff\xff"), "cut short"},
		{body("\x81\xa7HintSum\xc6\xff\xff\xff\xff"), "cut short"},
		{body("\xdf\xff\xff\xff\xff"), "kind of value"},
		{body("\xc7\x01\x01\x01"), "kind of value"},
		{body(strings.Repeat("\x91", 8<<20) + "\x01"), "nested too deeply"},
		{body("\x81\xa8Findings\xdd\x00\x80\x00\x00" + strings.Repeat("\xc0", 8<<20)), "too many values"},
		{body("\x80\x00"), "after its end"},
		{body("\x81\xa5Extra\x01"), "unknown field"},
		{body("\xc0"), "no valid job"},
		{[]byte{Version, 9, 0x80}, "form is unknown"},
		{report(func(r *Report) { r.Split = search.Split{0} }), "no negation"},
		{report(func(r *Report) { r.Split = search.Split{math.MinInt64} }), "no negation"},
		{report(func(r *Report) { r.Closed, r.Split = true, search.Split{1} }), "both closes and splits"},
		{report(func(r *Report) { r.Turn.Slot.Worker = "a.>" }), "no valid slot"},
		{report(func(r *Report) { r.Run.Job = "*" }), "no valid job"},
		{report(func(r *Report) { r.Log = Log{"a.b", 1} }), "no valid log"},
		{[]byte{Version + 1}, "upgrade this program"},
		{[]byte{Version - 1, formBody, 0x80}, "upgrade the other side"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := Decode(c.data, new(Report))
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || spent > 1<<20 {
			t.Errorf("%.20q: got %v after allocating %d bytes, want %q", c.data, err, spent, c.want)
		}
	}
}

func TestAnErrorArrivesAsARefusal(t *testing.T) {
	if err := Decode(encode(t, io.EOF), new(Receipt)); !errors.Is(err, Refusal("EOF")) {
		t.Errorf("got %#v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, message := range samples() {
		f.Add(encode(f, message))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, sample := range samples() {
			first, second := zeroLike(sample), zeroLike(sample)
			if Decode(data, first) != nil {
				continue
			}
			again := encode(t, first)
			if err := Decode(again, second); err != nil || !bytes.Equal(again, encode(t, second)) {
				t.Fatalf("%+v came back as %+v, %v", first, second, err)
			}
		}
	})
}

func TestDialErrorsHideSecrets(t *testing.T) {
	for _, url := range []string{
		"nats://ada:s3cret@127.0.0.1:0", "s3cret@127.0.0.1:0", "nats://127.0.0.1:0,nats://s3cret@127.0.0.1:0",
		"nats://ada:s3cret%zz@127.0.0.1:0", "nats://ada:s3cret@@127.0.0.1:0", "nats://ada:s3cret/x@127.0.0.1:0",
	} {
		if _, err := Dial(t.Context(), Config{URL: url}); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: %v", url, err)
		}
	}
}
