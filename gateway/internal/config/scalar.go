package config

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"regexp"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flexblock/ffb/lang/source"
)

func (n Node) scalar() (string, bool) {
	if !n.Exists() {
		return "", false
	}
	if n.value.Kind != yaml.ScalarNode {
		n.Errorf("%s takes a single value, not a list or a map", n.name)
		return "", false
	}
	return n.value.Value, true
}

// String reads text.
func (n Node) String(fallback string) string {
	if text, ok := n.scalar(); ok {
		return text
	}
	return fallback
}

// Float reads a finite number.
func (n Node) Float(fallback float64) float64 {
	text, ok := n.scalar()
	if !ok {
		return fallback
	}
	number, ok := source.ParseNumber(text)
	if !ok {
		n.Errorf("%s must be a number like 12.5, not %q", n.name, text)
		return fallback
	}
	return number
}

// Int reads a whole number from low to high. A leading zero does not mean octal.
func (n Node) Int(fallback, low, high int) int {
	text, ok := n.scalar()
	if !ok {
		return fallback
	}
	number, ok := source.ParseNumber(text)
	if !ok || number != math.Trunc(number) || number < float64(low) || number > float64(high) {
		n.Errorf("%s must be a whole number from %d to %d, not %q", n.name, low, high, text)
		return fallback
	}
	return int(number)
}

// ParseBool reads true, yes or on, and their opposites.
func ParseBool(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, true
	case "false", "no", "off":
		return false, true
	}
	return false, false
}

// Bool reads true or false.
func (n Node) Bool(fallback bool) bool {
	text, ok := n.scalar()
	if !ok {
		return fallback
	}
	value, ok := ParseBool(text)
	if !ok {
		n.Errorf("%s must be true or false, not %q", n.name, text)
		return fallback
	}
	return value
}

// Duration reads a time from low to high; a bare number means seconds.
func (n Node) Duration(fallback, low, high time.Duration) time.Duration {
	text, ok := n.scalar()
	if !ok {
		return fallback
	}
	d, err := source.ParseDuration(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		n.Errorf("%s: %v", n.name, err)
		return fallback
	}
	if d < low || d > high {
		n.Errorf("%s must be from %s to %s, not %s", n.name, low, high, d)
		return fallback
	}
	if _, bare := source.ParseNumber(text); bare && d >= 100*time.Second && strings.EqualFold(n.name, "poll") {
		n.Warnf("a bare number means seconds; write %sms, or %[1]ss if that is meant", text)
	}
	return d
}

// Choice reads one of choices, in any letter case, and returns it as spelled there.
func (n Node) Choice(fallback string, choices ...string) string {
	text, ok := n.scalar()
	if !ok {
		return fallback
	}
	for _, choice := range choices {
		if strings.EqualFold(choice, text) {
			return choice
		}
	}
	n.Errorf("unknown %s %q%s", n.name, text, source.Hint(text, choices))
	return fallback
}

var variable = regexp.MustCompile(`\$\{\w+\}`)

const unsetVariable = "the environment variable "

// IsAboutEnvironment reports whether a finding would not be one on another computer.
func IsAboutEnvironment(f source.Finding) bool {
	return strings.Contains(f.Message, ": "+unsetVariable)
}

// Expand replaces each ${NAME} by that environment variable.
func Expand(text string) (expanded string, err error) {
	return variable.ReplaceAllStringFunc(text, func(reference string) string {
		name := reference[2 : len(reference)-1]
		value, ok := os.LookupEnv(name)
		if !ok {
			err = fmt.Errorf("%s%s is not set", unsetVariable, name)
		}
		return value
	}), err
}

// Expanded reads text in which ${NAME} stands for an environment variable.
func (n Node) Expanded(fallback string) string {
	text, err := Expand(n.String(fallback))
	if err != nil {
		n.Errorf("%s: %v", n.name, err)
		return fallback
	}
	return text
}

// Secret reads a password, which must be ${NAME} or {file: PATH}, so that it
// stays out of the project. A dry run needs none, so it is fetched only when called for.
func (n Node) Secret() func() (string, error) {
	if n.IsMap() {
		folder, name := n.Folder(), n.Fields("file").Need("file", "secret.txt").Expanded("")
		return func() (string, error) { return ReadSecret(folder.Locate(name)) }
	}
	text := ""
	if n.Exists() {
		text = n.value.Value
	}
	if n.IsList() || variable.FindString(text) != text {
		// The finding points at the start of the file, because its own line would show the secret.
		n.doc.findings.Errorf(n.doc.file.At(1, 1), `the %s on line %d is a secret; write "${NAME}" for an environment variable, or {file: PATH}`,
			n.name, n.Pos().Line())
	}
	return func() (string, error) { return Expand(text) }
}

// ReadSecret returns a file's text, without the line's end that an editor adds.
func ReadSecret(fsys fs.FS, inside, shown string) (string, error) {
	file, err := source.Read(fsys, inside, shown, 1<<16)
	if err != nil {
		return "", err
	}
	return strings.TrimRight(file.Text, "\r\n"), nil
}
