package spr

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"
)

// binarySpec has a list left out, an empty list and a one-sided listing on each
// side that can have one.
func binarySpec() Spec {
	zero := 0
	return Spec{
		Students:  []Student{{"a", []string{"q", "p"}}, {"é", []string{}}},
		Projects:  []Project{{Name: "p"}, {Name: "q", Prefers: []string{}, Limit: &zero}, {Name: "r", Prefers: []string{"é", "a"}}},
		Resources: []Resource{{"x", 300, nil}, {"y", 0, []string{}}, {"z", 1, []string{"r", "p"}}},
	}
}

// binaryVersion1 is binarySpec as coordinators have stored it.
const binaryVersion1 = "01020303" + "0161030100" + "02c3a901" +
	"01700000" + "01710101" + "017203010000" + "017800ac02" + "01790100" + "017a03020001"

func binaryFixture(t testing.TB, text string) []byte {
	data, err := hex.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestBinaryVersion1(t *testing.T) {
	want, err := New(binarySpec())
	if err != nil {
		t.Fatal(err)
	}
	data, err := want.MarshalBinary()
	if err != nil || hex.EncodeToString(data) != binaryVersion1 {
		t.Errorf("encoded as %x, %v", data, err)
	}
	var got Instance
	if err := got.UnmarshalBinary(binaryFixture(t, binaryVersion1)); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got.Spec(), binarySpec()) || got.Hash() != want.Hash() {
		t.Errorf("decoded as %+v", got.Spec())
	}
}

func TestBinaryRefusesDamage(t *testing.T) {
	whole := binaryFixture(t, binaryVersion1)
	for n := range whole {
		if new(Instance).UnmarshalBinary(whole[:n]) == nil {
			t.Errorf("read the first %d bytes as an instance", n)
		}
	}
	for text, want := range map[string]string{
		"02000000":                           "upgrade",
		"0100000000":                         "follow its end",
		"0180000000":                         "malformed",
		"01ffffffff0f0000":                   "number of students",
		"01020000016101016101":               "defined twice",
		"01010000012001":                     "no name",
		"010100000365cc8101":                 "normal form",
		"01010000016100":                     "no list",
		"010101000161020101700000":           "entry of a list",
		"0101020001610300000170000001710000": "twice",
		"01000001017800ffffffffff01":         "capacity",
	} {
		err := new(Instance).UnmarshalBinary(binaryFixture(t, text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// Whatever decodes is an instance that New accepts, in its only encoding.
func FuzzBinary(f *testing.F) {
	f.Add(binaryFixture(f, binaryVersion1))
	f.Fuzz(func(t *testing.T, data []byte) {
		var in Instance
		if in.UnmarshalBinary(data) != nil {
			return
		}
		again, err := New(in.Spec())
		if err != nil {
			t.Fatal(err)
		}
		if back, err := again.MarshalBinary(); err != nil || !bytes.Equal(back, data) {
			t.Fatalf("%x came back as %x, %v", data, back, err)
		}
	})
}
