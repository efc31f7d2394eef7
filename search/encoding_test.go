package search

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

// questionVersion1 is a question as coordinators have stored it.
const questionVersion1 = "\x01" + "\x01\x06stable" +
	"\x02\x10\x01\x01\x01\x01\x01s\x02\x00\x01p\x00\x00\x01r\x00\x07" + "\x04\x00" + "\x05\x02\xac\x02"

func TestQuestionVersion1(t *testing.T) {
	var q Question
	if err := q.UnmarshalBinary([]byte(questionVersion1)); err != nil {
		t.Fatal(err)
	}
	if q.Kind != Stable || q.All || !q.Proof || q.Seed != 300 || q.Instance.Capacity(0) != 7 {
		t.Errorf("decoded as %+v", q)
	}
	if data, err := q.MarshalBinary(); err != nil || string(data) != questionVersion1 {
		t.Errorf("encoded as %q, %v", data, err)
	}
}

// A field that the encoding forgot would make two questions one job.
func TestEveryFieldOfAQuestionIsEncoded(t *testing.T) {
	var count func(reflect.Type) int
	count = func(t reflect.Type) (n int) {
		if t.Kind() != reflect.Struct {
			return 1
		}
		for f := range t.Fields() {
			n += count(f.Type)
		}
		return n
	}
	fields := new(Question).fields()
	if want := count(reflect.TypeFor[Question]()); len(fields) != want {
		t.Errorf("%d fields are encoded, of %d", len(fields), want)
	}
	for i := 1; i < len(fields); i++ {
		if fields[i].tag <= fields[i-1].tag {
			t.Errorf("tag %d is out of order", fields[i].tag)
		}
	}
}

func TestListFieldRoundTrips(t *testing.T) {
	for _, want := range [][]int{{}, {-1, 0, 70000}} {
		var got []int
		data, err := listField(1, &want).encode()
		if err != nil {
			t.Fatal(err)
		}
		if err := listField(1, &got).decode(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v came back as %v, %v", want, got, err)
		}
	}
}

func TestQuestionRefusesDamage(t *testing.T) {
	for data, want := range map[string]string{
		"":                     "empty",
		"\x02":                 "upgrade",
		"\x01\x7f\x00":         "upgrade",
		"\x01\x01\x07stable":   "cut short",
		"\x01\x03\x01\x00":     "flag",
		"\x01\x05\x01\x80":     "number",
		"\x01\x02\x02\x01\x09": "instance is damaged",
	} {
		if err := new(Question).UnmarshalBinary([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func FuzzQuestion(f *testing.F) {
	f.Add([]byte(questionVersion1))
	f.Fuzz(func(t *testing.T, data []byte) {
		var q, again Question
		if q.UnmarshalBinary(data) != nil {
			return
		}
		first, err := q.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		if err := again.UnmarshalBinary(first); err != nil {
			t.Fatal(err)
		}
		if second, err := again.MarshalBinary(); err != nil || !bytes.Equal(first, second) {
			t.Fatalf("%x came back as %x, %v", first, second, err)
		}
	})
}
