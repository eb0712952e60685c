package source

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	decimalPattern  = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	hexPattern      = regexp.MustCompile(`^0[xX][0-9a-fA-F]{1,13}$`)
	durationPattern = regexp.MustCompile(`^((\d+\.?\d*|\.\d+)(ms|h|m|s))+$`)
)

// ParseNumber reads a finite decimal or 0x number. A leading zero does not mean octal.
func ParseNumber(text string) (float64, bool) {
	if hexPattern.MatchString(text) {
		n, err := strconv.ParseUint(text[2:], 16, 64)
		return float64(n), err == nil
	}
	if !decimalPattern.MatchString(text) {
		return 0, false
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil
}

// FormatNumber writes n plainly, to 15 digits, which hides the noise of binary fractions.
func FormatNumber(n float64) string {
	if n == 0 {
		return "0" // never -0
	}
	if n == math.Trunc(n) && math.Abs(n) <= 1<<53 {
		return strconv.FormatFloat(n, 'f', -1, 64)
	}
	return strconv.FormatFloat(n, 'g', 15, 64)
}

// ParseDuration reads a time as the language writes it: 250ms, 5M, 1h30m, 1.5h, or bare seconds.
func ParseDuration(text string) (time.Duration, error) {
	const longest = 100 * 365 * 24 * time.Hour
	if n, ok := ParseNumber(text); ok && n >= 0 && n <= longest.Seconds() {
		return time.Duration(math.Round(n * 1e9)), nil
	}
	if days, err := strconv.Atoi(strings.TrimSuffix(strings.ToLower(text), "d")); err == nil && days >= 0 && days <= 100*365 {
		return time.Duration(days) * 24 * time.Hour, nil
	}
	if lower := strings.ToLower(text); durationPattern.MatchString(lower) {
		if d, err := time.ParseDuration(lower); err == nil && d <= longest {
			return d, nil
		}
	}
	return 0, fmt.Errorf("%q is not a time; write it like 250ms, 30s, 5m or 1h30m, up to 100 years", text)
}

// FormatDuration writes d as the language would: 5m and 1h30m, with no parts that are zero at the end.
func FormatDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// FormatClock writes a run's time as h:mm:ss, with as many decimals as its period needs.
func FormatClock(d, period time.Duration) string {
	text := fmt.Sprintf("%d:%02d:%02d", int64(d.Hours()), int64(d.Minutes())%60, int64(d.Seconds())%60)
	switch {
	case period%time.Second == 0:
		return text
	case period%(100*time.Millisecond) == 0:
		return fmt.Sprintf("%s.%d", text, d.Milliseconds()%1000/100)
	}
	return fmt.Sprintf("%s.%03d", text, d.Milliseconds()%1000)
}
