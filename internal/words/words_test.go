package words

import "testing"

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Number(999), "999"}, {Number(1234567), "1,234,567"}, {Number(-100), "-100"},
		{Plural(0, "seat"), "0 seats"}, {Plural(1, "seat"), "1 seat"}, {Plural(1126, "seat"), "1,126 seats"},
		{Ordinal(1), "1st"}, {Ordinal(4), "4th"}, {Ordinal(12), "12th"}, {Ordinal(22), "22nd"}, {Ordinal(113), "113th"},
		{List(nil), ""}, {List([]string{"a"}), "a"}, {List([]string{"a", "b", "c"}), "a, b and c"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestSafe(t *testing.T) {
	for text, want := range map[string]string{
		"Zoë \"Z\" 李\\": "Zoë \"Z\" 李\\",
		"\x1b[2Jada":    `\x1b[2Jada`,
		"a\r\nb\t":      `a\r\nb\t`,
		"\u009b31m":     `\u009b31m`,
		"ab\u202ecd":    `ab\u202ecd`,
		"bad\x9b\ufffd": `bad\x9b` + "\ufffd",
	} {
		if got := Safe(text); got != want {
			t.Errorf("Safe(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestBytes(t *testing.T) {
	for n, want := range map[int64]string{0: "0 B", 999: "999 B", 1000: "1 kB", 999_600: "1 MB", 12_345_678: "12.3 MB"} {
		if got := Bytes(n); got != want {
			t.Errorf("%d is %q, want %q", n, got, want)
		}
	}
}
