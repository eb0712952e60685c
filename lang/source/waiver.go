package source

import (
	"regexp"
	"slices"
	"strings"
)

var (
	waiver        = regexp.MustCompile(`(?i)(?:#|//)\s*waive\s+([a-z-]+(?:\s*,\s*[a-z-]+)*)\s*(?::(.*))?`)
	commentOnly   = regexp.MustCompile(`^\s*(#|//)`)
	stepStart     = regexp.MustCompile(`(?i)^\s*(Name|Previous)\s*=`)
	previousAlone = regexp.MustCompile(`(?i)^\s*Previous\s*=[^=]*$`)
	blockStart    = regexp.MustCompile(`(?i)^\s*(Sequential|Execution)\s`)
)

// Unwaived leaves out each warning whose line or step, or a comment right above that, says "waive RULE: reason".
func (fs Findings) Unwaived() (kept Findings) {
	hasAny := map[*File]bool{}
	for _, f := range fs {
		if _, known := hasAny[f.Pos.File]; !known {
			hasAny[f.Pos.File] = strings.Contains(strings.ToLower(f.Pos.File.Text), "waive")
		}
		named, reason := false, ""
		if hasAny[f.Pos.File] {
			named, reason = f.waiver()
		}
		if named && reason == "" {
			f.Message += "; its waiver needs a reason, after a colon"
		}
		if reason == "" {
			kept = append(kept, f)
		}
	}
	return kept
}

func (f Finding) waiver() (named bool, reason string) {
	if !f.Warning || f.Rule == "" {
		return false, ""
	}
	first, last := f.Pos.File.reach(f.Pos.Line())
	for line := first; line <= last && reason == ""; line++ {
		if found := waiver.FindStringSubmatch(f.Pos.File.line(line)); found != nil && slices.Contains(strings.Fields(strings.ReplaceAll(strings.ToLower(found[1]), ",", " ")), f.Rule) {
			named, reason = true, strings.TrimSpace(found[2])
		}
	}
	return named, reason
}

func (f *File) line(number int) string {
	_, text := f.At(number, 1).split()
	return text
}

// reach gives the lines whose waivers count for one. They are a whole step, so that its layout does not matter.
func (f *File) reach(line int) (first, last int) {
	starts := func(n int) bool {
		return stepStart.MatchString(f.line(n)) && (n == 1 || !previousAlone.MatchString(f.line(n-1))) || blockStart.MatchString(f.line(n))
	}
	first, last = line, line
	for first > 1 && !starts(first) && strings.HasSuffix(strings.ToLower(f.Name), ".ffb") {
		first--
	}
	if !stepStart.MatchString(f.line(first)) {
		first = line
	} else {
		for n := line + 1; n <= len(f.lineStarts) && !starts(n); n++ {
			if text := f.line(n); strings.TrimSpace(text) != "" && !commentOnly.MatchString(text) {
				last = n
			}
		}
	}
	for first > 1 && commentOnly.MatchString(f.line(first-1)) {
		first--
	}
	return first, last
}
