package deploy_test

import (
	"os"
	"regexp"
	"testing"
)

// A weight counts only among siblings, and a slice is at the top only if its name has
// no dash.
func TestTheWorkerIsIdleInASliceAtTheTop(t *testing.T) {
	unit, err := os.ReadFile("systemd/spr-worker.service")
	slice := regexp.MustCompile(`(?m)^Slice=(\w+\.slice)$`).FindSubmatch(unit)
	if slice == nil {
		t.Fatalf("the unit names no such slice: %v", err)
	}
	settings, err := os.ReadFile("systemd/" + string(slice[1]))
	if !regexp.MustCompile(`(?m)^CPUWeight=1$`).Match(settings) {
		t.Errorf("%s is not idle: %v", slice[1], err)
	}
}
