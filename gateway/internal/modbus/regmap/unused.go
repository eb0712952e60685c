package regmap

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/sheet"
)

var (
	scaleLike  = regexp.MustCompile(`^(?:precision|weight|lsb|step|exponent|sf|ratio|rate)$`)
	fixedPoint = regexp.MustCompile(`(?i)^fix(\d)$`)
)

func (r *reader) isFilled(column int) bool {
	return slices.ContainsFunc(r.rows, func(line row) bool { return !isNothing(line.at(column).Text) })
}

// reviewUnused names the columns that have no role, and stops at one that looks like a scale.
func (r *reader) reviewUnused(addresses []int, scaleGiven bool) {
	used := slices.Concat(slices.Collect(maps.Values(r.column)), r.names, addresses)
	var unused []string
	for column, cell := range r.header[:min(len(r.header), sheet.MaxColumns)] {
		if slices.Contains(used, column) || cell.Text == "" || !r.isFilled(column) {
			continue
		}
		unused = append(unused, cell.Text)
		heading := headingKey(cell)
		isFixed := func(line row) bool { return fixedPoint.MatchString(line.at(column).Text) }
		suspect := headings["scale"].MatchString(heading) || r.column["scale"] < 0 && (scaleLike.MatchString(heading) || slices.ContainsFunc(r.rows, isFixed))
		if suspect && !scaleGiven {
			other := "none"
			if r.column["scale"] >= 0 {
				other = r.heading(r.column["scale"])
			}
			r.undecided(cell, "this column may scale the values; give %s or %s", r.spell("column", "scale="+cell.Text), r.spell("column", "scale="+other))
		}
	}
	if len(unused) > 0 {
		r.notef("these columns are not used: %s; %s gives one a role", strings.Join(unused, ", "), r.spell("column", "ROLE=HEADING"))
	}
}
