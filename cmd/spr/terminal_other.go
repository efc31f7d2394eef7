//go:build !windows

package main

func enableControlCodes(int) bool { return true }
