package main

import (
	"errors"
	"strconv"
	"strings"
)

// A byteSize is a flag such as 512M or 2G. It is 0 until it is set.
type byteSize int64

func (s *byteSize) Type() string { return "size" }

func (s *byteSize) String() string { return strconv.FormatInt(int64(*s), 10) }

func (s *byteSize) Set(text string) error {
	bare := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	for suffix, unit := range map[string]int64{"K": 1 << 10, "M": 1 << 20, "G": 1 << 30} {
		digits, ok := strings.CutSuffix(bare, suffix)
		count, err := strconv.ParseInt(digits, 10, 32)
		if ok && err == nil && count > 0 {
			*s = byteSize(count * unit)
			return nil
		}
	}
	return errors.New("write a whole number and a unit, such as 512M or 2G")
}
