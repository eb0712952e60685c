package regmap

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

var notInNames = regexp.MustCompile(`[^\pL\d_]+`)

// identifier makes a name that a program can write.
func identifier(text string) string {
	const longest = 100 // leaves room for an address
	name := []rune(strings.Join(strings.Fields(notInNames.ReplaceAllString(text, " ")), "_"))
	if len(name) > 0 && unicode.IsDigit(name[0]) {
		name = append([]rune{'_'}, name...)
	}
	return string(name[:min(len(name), longest)])
}

// named gives each point a name of its own. All bearers of a shared name are told apart, so that none is taken for another.
func (r *reader) named(entries []*entry) []register.Point {
	bearers := map[string]int{}
	for _, e := range entries {
		name := identifier(e.Name)
		if name != e.Name && name != "" {
			r.noteOnce("names keep their letters and digits, so %q is %s", e.Name, name)
		}
		if e.Name = name; name == "" {
			e.Name = fmt.Sprintf("%s_%d", e.Table, e.Address)
		}
		bearers[source.Key(e.Name)]++
	}
	var points []register.Point
	taken := map[string]*entry{}
	for _, e := range entries {
		if shared := e.Name; bearers[source.Key(shared)] > 1 {
			if e.Name = fmt.Sprintf("%s_%d", shared, e.Address); e.Width > 0 {
				e.Name += fmt.Sprintf("_%d", e.Bit)
			}
			r.noteOnce("where rows share a name, like %s, each gets its wire address added: %s", shared, e.Name)
		}
		switch first := taken[source.Key(e.Name)]; {
		case first == nil:
			points, taken[source.Key(e.Name)] = append(points, e.Point), e
		case reflect.DeepEqual(first.Point, e.Point):
			r.findings.Warnf(e.address.Pos, "this row repeats line %d, and is left out", first.address.Pos.Line())
		default:
			r.findings.Errorf(e.address.Pos, "line %d has the same name and address; rename or remove one of the rows", first.address.Pos.Line())
		}
	}
	return points
}
