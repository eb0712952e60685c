package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Finding is an error or a warning about one place.
type Finding struct {
	Pos     Pos
	Warning bool
	Message string
	// Rule names the kind of a warning that can be waived.
	Rule string
}

// String gives "file:line:col: error: message", the line, and a caret.
func (f Finding) String() string {
	severity := "error"
	if f.Warning {
		severity = "warning"
	}
	if f.Rule != "" {
		f.Message += " [" + f.Rule + "]"
	}
	const shown = 100 // bytes on each side of the caret
	before, after := f.Pos.split()
	if len(before) > shown {
		before = "..." + strings.ToValidUTF8(before[len(before)-shown:], "")
	}
	if len(after) > shown {
		after = strings.ToValidUTF8(after[:shown], "") + "..."
	}
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, before)
	return fmt.Sprintf("%s: %s: %s\n  %s\n  %s^", f.Pos, severity, Printable(f.Message), Printable(before+after), indent)
}

// Printable replaces control characters, so that users' text cannot steer a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return '\ufffd'
		}
		return r
	}, text)
}

// Findings collects what is wrong with some files. As an error it lists them all.
type Findings []Finding

// Errorf adds an error.
func (fs *Findings) Errorf(pos Pos, format string, args ...any) {
	*fs = append(*fs, Finding{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

// Warnf adds a warning.
func (fs *Findings) Warnf(pos Pos, format string, args ...any) {
	*fs = append(*fs, Finding{Pos: pos, Warning: true, Message: fmt.Sprintf(format, args...)})
}

// Err returns the findings if one of them is an error, and otherwise nil.
func (fs Findings) Err() error {
	if slices.ContainsFunc(fs, func(f Finding) bool { return !f.Warning }) {
		return fs
	}
	return nil
}

// Error lists the findings by file and place, each once.
func (fs Findings) Error() string {
	sorted := slices.Clone(fs)
	slices.SortStableFunc(sorted, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Pos.File.Name, b.Pos.File.Name), cmp.Compare(a.Pos.Offset, b.Pos.Offset))
	})
	var texts []string
	seen := map[string]bool{}
	for _, f := range sorted {
		if text := f.String(); !seen[text] {
			seen[text] = true
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, "\n")
}
