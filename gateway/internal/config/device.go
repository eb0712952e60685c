package config

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// CommonDeviceKeys are those that the project reads for every protocol.
var CommonDeviceKeys = []string{"protocol", "profile", "shutdown", "links", "trips", "description"}

// DeviceFields is Fields for an entry of a project's devices: it knows the common keys, and the driver's own.
func (n Node) DeviceFields(own ...string) Fields {
	return n.Fields(append(own, CommonDeviceKeys...)...)
}

var pointName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`) // a counted repeat would take 20 ms to compile

// IsName reports whether a program could use a text as the name of a parameter.
func IsName(text string) bool {
	return utf8.RuneCountInString(text) <= 128 && pointName.MatchString(text)
}

// IsPointName reports whether a program could name the node's key, and otherwise an error.
func IsPointName(n Node) bool {
	if !IsName(n.name) {
		n.doc.findings.Errorf(n.KeyPos(), "%q cannot be a point's name; use up to 128 letters, digits and _, and start with a letter", n.name)
		return false
	}
	return true
}

// Labels reads named values, like {0: stopped, 1: running}.
func (n Node) Labels() (labels []blocks.Label) {
	seen := map[string]bool{}
	for _, entry := range n.Entries() {
		number, ok := source.ParseNumber(entry.name)
		name := entry.String("")
		if !ok || number != math.Trunc(number) || name == "" {
			entry.Errorf("%s takes whole numbers with their names, like {0: stopped, 1: running}", n.name)
		} else if seen[source.Key(name)] {
			entry.Errorf("%s names two values; give each its own name", name)
		}
		seen[source.Key(name)], labels = true, append(labels, blocks.Label{Name: name, Num: number})
	}
	return labels
}

// Names holds the names that a probe has given out.
type Names map[string]bool

var notOfAName = regexp.MustCompile(`[^\pL\d]+`)

// Make returns a new tag or point's name, from the first text that has a letter or a digit.
func (names Names) Make(texts ...string) string {
	stem := ""
	for _, text := range texts {
		stem = cmp.Or(stem, strings.Trim(notOfAName.ReplaceAllString(text, "_"), "_"))
	}
	if runes := []rune(stem); len(runes) > 100 {
		stem = string(runes[len(runes)-100:])
	}
	if !IsName(stem) {
		stem = "_" + stem
	}
	name := stem
	for n := 2; names[source.Key(name)]; n++ {
		name = fmt.Sprint(stem, "_", n)
	}
	names[source.Key(name)] = true
	return name
}
