package regmap

import (
	"math"
	"regexp"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

var (
	scaleForm   = regexp.MustCompile(`^(?:(1? ?[/÷])|([xX*×])|(10\^))? ?(.*)$`)
	scaledUnits = regexp.MustCompile(`^((?:0|[1-9]\d*)(?:[.,]\d+)?) ?([\pL%°℃℉].*)$`)
	rangeForm   = regexp.MustCompile(`(?:to|\.\.+|~) ?\+?([\d.]+)$`)
)

// numberStyle leaves out the addresses and function codes, whose commas are no decimal signs.
func (r *reader) numberStyle() source.NumberStyle {
	numbers := make([][]source.Cell, len(r.rows))
	for i, line := range r.rows {
		numbers[i] = []source.Cell{line.at(r.column["scale"]), line.at(r.column["bias"])}
	}
	return source.StyleOf(numbers)
}

func (r *reader) readScale(e *entry) {
	if e.Scale = 1; e.Type == register.String {
		return
	}
	if cell := e.at(r.column["scale"]); !isNothing(cell.Text) {
		e.Scale = r.parseScale(e, cell)
	} else if r.column["scale"] >= 0 {
		r.noteOnce("an empty scale is 1")
	}
	if cell := e.at(r.column["bias"]); !isNothing(cell.Text) {
		var err error
		if e.Bias, err = r.numbers.Read(cell); err != nil {
			r.findings.Errorf(cell.Pos, "the bias %v", err)
		} else if e.Bias != 0 {
			r.notef("%s has the bias %s, which a project applies and the CSV does not show", e.Name, source.FormatNumber(e.Bias))
		}
	}
	switch match := scaledUnits.FindStringSubmatch(e.Units); {
	case match != nil && r.Scale == "in-units":
		factor, err := r.numbers.Read(source.Cell{Text: match[1]})
		if err != nil {
			r.findings.Errorf(e.at(r.column["units"]).Pos, "%v", err)
		}
		e.Scale, e.Units = e.Scale*factor, match[2]
	case match != nil:
		r.noteOnce("units like %s are kept as they are; %s moves their number into the scale", e.Units, r.spell("scale", "in-units"))
	case r.Scale == "in-units" && strings.HasPrefix(e.Units, "0"):
		r.findings.Warnf(e.at(r.column["units"]).Pos, "%s is not a number followed by units, so %s is not scaled; write it like 0.1 V", e.Units, e.Name)
	}
}

func (r *reader) parseScale(e *entry, cell source.Cell) float64 {
	match, heading := scaleForm.FindStringSubmatch(strings.Join(strings.Fields(cell.Text), " ")), key(r.heading(r.column["scale"]))
	n, err := r.numbers.Read(source.Cell{Text: match[4]})
	switch fixed := fixedPoint.FindStringSubmatch(cell.Text); {
	case fixed != nil:
		return math.Pow10(-whole(fixed[1]))
	case err != nil:
		r.findings.Errorf(cell.Pos, "the scale %v", err)
		return 1
	case match[3] != "", r.Scale == "exponent":
		return math.Pow(10, n)
	case strings.HasPrefix(heading, "decimal"):
		return math.Pow(10, -n)
	case r.Scale == "" && n == math.Trunc(n) && n > -10 && (n < -1 || n == -1 && !e.Type.Signed() && !e.Type.Float()):
		r.undecided(cell, "this scale could be a power of ten; give %s or %s", r.spell("scale", "exponent"), r.spell("scale", "multiply"))
	case n == 0 || n == 1:
		return n
	case match[1] != "", r.Scale == "divide", r.Scale != "multiply" && strings.HasPrefix(heading, "divi"):
		return 1 / n
	case r.Scale != "multiply" && e.rangeDivides(e.at(r.column["range"]).Text, n):
		r.undecided(cell, "the row's range shows that this scale divides, and by default a scale multiplies; give %s or %s",
			r.spell("scale", "divide"), r.spell("scale", "multiply"))
	case r.Scale == "":
		r.noteOnce("a scale multiplies, so a raw 1 of %s is %s; if it divides, give %s", e.Name, source.FormatNumber(n), r.spell("scale", "divide"))
	}
	return n
}

// rangeDivides reports whether a range ends at the type's greatest value divided by the scale.
func (e *entry) rangeDivides(text string, scale float64) bool {
	match := rangeForm.FindStringSubmatch(text)
	if match == nil || e.Type.Float() {
		return false
	}
	bits := 16 * e.Size()
	if e.Type.Signed() {
		bits--
	}
	end, _ := source.ParseNumber(match[1])
	return math.Abs(end*scale/math.Ldexp(1, bits)-1) < 0.001
}
