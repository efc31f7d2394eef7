package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/nats-io/nats-server/v2/conf"
	"github.com/nats-io/nats-server/v2/server"
)

// readServerConfig reads a NATS configuration file. NATS parses the value of a
// variable as configuration text, so it may cut a secret short, or quote it in an error.
func readServerConfig(path string) (*server.Options, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	secret := regexp.MustCompile(`(?i)\b(?:pass|password|token)"?[\s:=]+\$(\w+)`)
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		for _, match := range secret.FindAllStringSubmatch(line, -1) {
			value := os.Getenv(match[1])
			parsed, _ := conf.Parse("secret=" + value) // nil if it fails
			if value != "" && parsed["secret"] != value && parsed["secret"] != strings.Trim(value, `"'`) {
				return nil, fmt.Errorf("NATS would misread $%s: use letters and digits only, starting with a letter", match[1])
			}
		}
	}
	settings, err := server.ProcessConfigFile(path)
	if err != nil {
		const unparsed = "could not be parsed" // what follows quotes a variable's value
		if before, _, found := strings.Cut(err.Error(), unparsed); found {
			return nil, errors.New(before + unparsed)
		}
	}
	return settings, err
}
