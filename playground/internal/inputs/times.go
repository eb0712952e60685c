package inputs

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/lang/source"
)

var timeHeading = regexp.MustCompile(`(?i)^(t|time|time ?stamp|date|date[ /_]?time|seconds|elapsed)( ?[(\[](s|sec|seconds|utc)[)\]]|_s)?$`)

// timeColumns tells how many columns at the start of a header hold the time: a date may have its own.
func timeColumns(row []source.Cell) int {
	switch {
	case len(row) > 2 && strings.EqualFold(row[0].Text, "date") && strings.EqualFold(row[1].Text, "time"):
		return 2
	case len(row) > 1 && timeHeading.MatchString(row[0].Text):
		return 1
	}
	return 0
}

// findHeader returns its row, or -1. If the time stands further right, it is moved to the front, there and in the rows below.
func findHeader(rows [][]source.Cell) int {
	top := rows[:min(len(rows), 50)]
	if start := slices.IndexFunc(top, func(row []source.Cell) bool { return timeColumns(row) > 0 }); start >= 0 {
		return start
	}
	for start, header := range top {
		at := slices.IndexFunc(header, func(c source.Cell) bool { return timeHeading.MatchString(c.Text) })
		if at < 0 || len(header) < 2 {
			continue
		}
		end := at + timeColumns(slices.Concat(header[at:], header[:at]))
		for i, row := range rows[start:] {
			for len(row) < end {
				row = append(slices.Clip(row), source.Cell{Pos: row[len(row)-1].Pos})
			}
			rows[start+i] = slices.Concat(row[at:end], row[:at], row[end:])
		}
		return start
	}
	return -1
}

// stampPattern has a date (three numbers), a time of day, AM or PM, and a zone; each but the time may be missing.
var stampPattern = regexp.MustCompile(
	`(?i)^(?:(\d{1,4})([-/.])(\d{1,2})[-/.](\d{1,4})(?:[ T,]+|$))?(?:(\d{1,4}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?([AP]M)? ?(Z|UTC|[-+]\d\d:?\d\d)?$`)

// A stamp is a date and time whose order of day and month may still be open.
type stamp struct {
	year, first, second int
	order               dateOrder
	clock               time.Duration // since midnight UTC
}

type dateOrder uint8

const (
	eitherFirst dateOrder = iota
	dayFirst
	monthFirst
)

func parseStamp(text string) (stamp, bool) {
	m := stampPattern.FindStringSubmatch(text)
	if m == nil || m[1]+m[5] == "" {
		return stamp{}, false
	}
	number := func(i int) int { n, _ := strconv.Atoi(m[i]); return n }
	s := stamp{year: 2000, first: 1, second: 1}
	switch {
	case len(m[1]) == 4:
		s = stamp{year: number(1), first: number(3), second: number(4), order: monthFirst}
	case m[1] != "":
		if s = (stamp{year: number(4), first: number(1), second: number(3)}); s.year < 100 {
			s.year += 2000
		}
		if m[2] == "." || s.first > 12 {
			s.order = dayFirst
		} else if s.second > 12 {
			s.order = monthFirst
		}
	}
	hour := number(5)
	if half := strings.ToUpper(m[8]); half != "" {
		if hour %= 12; half == "PM" {
			hour += 12
		}
	}
	seconds, _ := strconv.ParseFloat(strings.Replace(m[7], ",", ".", 1), 64)
	s.clock = time.Duration(hour)*time.Hour + time.Duration(number(6))*time.Minute + time.Duration(math.Round(seconds*1e9))
	if zone, err := time.Parse("-0700", strings.Replace(m[9], ":", "", 1)); err == nil {
		_, east := zone.Zone()
		s.clock -= time.Duration(east) * time.Second
	}
	// 05:30 with no date could be hours or minutes.
	return s, number(6) < 60 && seconds < 61 && (m[1] != "" || m[7] != "")
}

func (s stamp) time(order dateOrder) (time.Time, bool) {
	month, day := s.first, s.second
	if order == dayFirst {
		month, day = day, month
	}
	date := time.Date(s.year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date.Add(s.clock), date.Day() == day && int(date.Month()) == month
}

// readTimes returns each row's time, or nothing if one is wrong. Seconds count
// from the start of the run, and time stamps from the first row.
func readTimes(rows [][]source.Cell, columns int, numbers source.NumberStyle, findings *source.Findings) []time.Duration {
	cells := make([]source.Cell, len(rows))
	for i, row := range rows {
		if cells[i] = row[0]; columns == 2 && len(row) > 1 {
			cells[i].Text += " " + row[1].Text
		}
	}
	var times []time.Duration
	var err error
	if _, stamped := parseStamp(cells[0].Text); stamped {
		times, err = readStamps(cells)
	} else {
		times, err = readSeconds(cells, numbers)
	}
	for i := 1; i < len(times); i++ {
		if times[i] < times[i-1] {
			times, err = times[:i], errors.New("this row is earlier than the one above; sort the rows by time, oldest first")
		}
	}
	if err != nil {
		findings.Errorf(cells[len(times)].Pos, "%v", err)
		return nil
	}
	return times
}

// readSeconds and readStamps return the times before the first faulty one.
func readSeconds(cells []source.Cell, numbers source.NumberStyle) ([]time.Duration, error) {
	const unixTime = 1e9 // seconds; no dry run is that long
	times, start := make([]time.Duration, 0, len(cells)), 0.0
	for i, cell := range cells {
		n, err := numbers.Read(cell)
		if d, other := source.ParseDuration(cell.Text); err != nil && other == nil {
			n, err = d.Seconds(), nil
		}
		if i == 0 && n > unixTime && n < 10*unixTime {
			start = n
		}
		if err != nil && strings.Contains(cell.Text, ",") {
			return times, err
		}
		if err != nil || n < 0 || n-start > unixTime {
			return times, fmt.Errorf("%q is not a time; write seconds from the start, like 12.5, or a time stamp like 2026-03-01 08:00:00", cell.Text)
		}
		times = append(times, time.Duration(math.Round((n-start)*1e6))*time.Microsecond)
	}
	return times, nil
}

func readStamps(cells []source.Cell) ([]time.Duration, error) {
	stamps, times := make([]stamp, len(cells)), make([]time.Duration, 0, len(cells))
	order := eitherFirst
	for i, cell := range cells {
		if stamps[i], _ = parseStamp(cell.Text); order == eitherFirst {
			order = stamps[i].order
		}
	}
	start, _ := stamps[0].time(order)
	for i, s := range stamps {
		_, readable := parseStamp(cells[i].Text)
		at, exists := s.time(order)
		switch {
		case !readable || !exists || s.order != eitherFirst && s.order != order:
			return times, fmt.Errorf("%q is not a time stamp like those above; write all like 2026-03-01 08:00:00", cells[i].Text)
		case order == eitherFirst && (s.first != stamps[0].first || s.second != stamps[0].second):
			return times, errors.New("these dates could have the day or the month first; save them like 2026-03-01 08:00:00")
		}
		times = append(times, at.Sub(start))
	}
	return times, nil
}
