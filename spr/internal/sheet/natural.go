package sheet

import (
	"cmp"
	"strings"
)

// Natural compares names so that s2 comes before s10.
func Natural(a, b string) int {
	for x, y := a, b; x != "" && y != ""; {
		nx, ny := len(x)-len(strings.TrimLeft(x, "0123456789")), len(y)-len(strings.TrimLeft(y, "0123456789"))
		order := cmp.Compare(x[0], y[0])
		if nx > 0 && ny > 0 {
			dx, dy := strings.TrimLeft(x[:nx], "0"), strings.TrimLeft(y[:ny], "0")
			order = cmp.Or(cmp.Compare(len(dx), len(dy)), strings.Compare(dx, dy))
		} else {
			nx, ny = 1, 1
		}
		x, y = x[nx:], y[ny:]
		order = cmp.Or(order, cmp.Compare(min(len(x), 1), min(len(y), 1)))
		if order != 0 {
			return order
		}
	}
	return strings.Compare(a, b)
}
