package source

import (
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Bounds on a search, so that a large file full of unknown names is still checked quickly.
const (
	maxCandidates = 2000
	maxNameLength = 64
)

// Nearest returns the candidate that name most likely misspells, or "".
// Case, spaces and punctuation do not count.
func Nearest(name string, candidates []string) string {
	want := lettersOf(name)
	if want == "" || len(want) > maxNameLength {
		return ""
	}
	best, bestCost := "", 2*max(1, len(want)/3)+2
	for _, candidate := range candidates[:min(len(candidates), maxCandidates)] {
		if cost := spellingCost(want, lettersOf(candidate)); cost < bestCost {
			best, bestCost = candidate, cost
		}
	}
	return best
}

// spellingCost is 1 for two swapped letters, 2 for each other slip, and 3 for a name cut short or run on.
func spellingCost(want, have string) int {
	const unrelated = 1000
	if have == "" || len(have) > maxNameLength {
		return unrelated
	}
	edits := levenshtein.ComputeDistance(want, have)
	switch {
	case edits == 2 && swapsNeighbours(want, have):
		return 1
	case edits >= max(len(want), len(have)):
		return unrelated
	case min(len(want), len(have)) >= 3 && (strings.HasPrefix(have, want) || strings.HasPrefix(want, have)):
		return min(2*edits, 3)
	}
	return 2 * edits
}

func swapsNeighbours(a, b string) bool {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}

func lettersOf(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Hint ends a message about an unknown name: "; did you mean X?" if a
// candidate is near, else the candidates if they are few, else nothing.
func Hint(name string, candidates []string) string {
	if near := Nearest(name, candidates); near != "" {
		return "; did you mean " + near + "?"
	}
	if len(candidates) > 0 && len(candidates) <= 16 {
		return "; choose from " + strings.Join(candidates, ", ")
	}
	return ""
}

// Key is the form in which names are compared: letter case and the width of spaces never matter.
func Key(name string) string {
	if strings.IndexByte(name, ' ') >= 0 || strings.IndexByte(name, '\t') >= 0 {
		name = strings.Join(strings.Fields(name), " ")
	}
	return strings.ToUpper(name)
}
