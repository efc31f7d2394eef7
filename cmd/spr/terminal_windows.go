package main

import "golang.org/x/sys/windows"

// enableControlCodes asks a console to obey ANSI codes, and reports whether it will.
func enableControlCodes(fd int) bool {
	var mode uint32
	return windows.GetConsoleMode(windows.Handle(fd), &mode) == nil &&
		windows.SetConsoleMode(windows.Handle(fd), mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
