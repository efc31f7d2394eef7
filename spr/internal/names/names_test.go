package names

import (
	"strings"
	"testing"
)

func TestHint(t *testing.T) {
	x := IndexOf("robots", "optics", "Zoë", "s10", "s11")
	for typed, want := range map[string]string{
		"robts": "robots", "rboots": "robots", "OPTICS ": "optics", "optics lab": "optics",
		"zoe": "Zoë", "Zoe\u0308y": "Zoë", "s111": "s11", "chemistry": "",
	} {
		if want != "" {
			want = `; did you mean "` + want + `"?`
		}
		if got := x.Hint(typed); got != want {
			t.Errorf("Hint(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestHintsStopAtTheBudget(t *testing.T) {
	long := strings.Repeat("a", 999)
	x := IndexOf(long + "b")
	x.spent = hintBudget - 5000
	if x.Hint(long) == "" {
		t.Error("no hint within the budget")
	}
	if hint := x.Hint(long); hint != "" {
		t.Errorf("a hint past the budget: %s", hint)
	}
}

func TestDistance(t *testing.T) {
	for pair, want := range map[[2]string]int{
		{"", "abc"}: 3, {"abc", ""}: 3, {"abc", "abc"}: 0, {"abc", "acb"}: 1, {"kitten", "sitting"}: 3, {"ca", "abc"}: 3,
	} {
		if got := distance([]rune(pair[0]), []rune(pair[1]), make([]int, 30)); got != want {
			t.Errorf("distance%q = %d, want %d", pair, got, want)
		}
	}
}
