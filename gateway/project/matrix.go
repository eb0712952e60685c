package project

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// The columns of a cause-and-effect matrix. Any other is an effect.
var (
	matrixColumns  = []string{"Cause", "Inputs", "When", "Vote", "Delay", "If bad", "Override"}
	ignoredColumns = []string{"Description", "Notes", "Comment", "No", "No.", "#"}
)

// withMatrix adds to a Shutdown block's entry what its spreadsheet says, as if that had been written there.
func withMatrix(entry config.Node, kind *blocks.Type, keys []string) (config.Node, []string) {
	if kind.Name != "Shutdown" {
		return entry, keys
	}
	if file := entry.OpenFields().Get("matrix"); file.Exists() {
		entry = config.Merge(entry, readMatrix(file))
	}
	return entry, append(keys, "matrix")
}

type matrixReader struct {
	file                  config.Node
	style                 source.NumberStyle
	causes, params, links []config.Node
}

var notOfAName = regexp.MustCompile(`[^\pL\d]+`)

func nameOf(cell source.Cell) string {
	return strings.Trim(notOfAName.ReplaceAllString(cell.Text, "_"), "_")
}

func readMatrix(file config.Node) config.Node {
	header, rows := readTable(file, matrixColumns[:3], matrixColumns)
	r := &matrixReader{file: file, style: styleOfLimits(rows)}
	var effects []config.Node
	var columns []int
	for i, heading := range header {
		marked := slices.IndexFunc(rows, func(row []source.Cell) bool { return i < len(row) && row[i].Text != "" })
		switch is := func(name string) bool { return isHeading(name)(heading) }; {
		case slices.ContainsFunc(matrixColumns, is), slices.ContainsFunc(ignoredColumns, is), heading.Text == "" && marked < 0:
		case heading.Text == "":
			r.fail(rows[marked][i], "this cell has no heading; name the effect above it")
		default:
			if effects, columns = append(effects, file.Cell("effects", nameOf(heading), heading.Pos)), append(columns, i); marked < 0 {
				file.Findings().Warnf(heading.Pos, "no cause trips %s; mark one with X, or remove the column", heading.Text)
			}
		}
	}
	for _, row := range rows {
		at := func(column int) source.Cell {
			if column < 0 || column >= len(row) {
				return source.Cell{Pos: row[0].Pos}
			}
			return row[column]
		}
		name := r.readCause(func(heading string) source.Cell { return at(slices.IndexFunc(header, isHeading(heading))) })
		marks := map[string][]string{}
		for i, column := range columns {
			if list, known := map[string]string{"": "", "-": "", "X": "TRIPS", "H": "HOLDS"}[strings.ToUpper(at(column).Text)]; known {
				marks[list] = append(marks[list], effects[i].String(""))
			} else {
				r.fail(at(column), "%s is taken for an effect, as it is none of the columns %s; mark it X to trip it until a reset, or H to hold it while the cause stands",
					header[column].Text, strings.Join(slices.Concat(matrixColumns, ignoredColumns[:2]), ", "))
			}
		}
		if len(marks[""]) == len(columns) {
			file.Findings().Warnf(row[0].Pos, "%s trips nothing, and only alarms; mark an effect with X", name)
		}
		for _, list := range []string{"TRIPS", "HOLDS"} {
			r.set(name, list, strings.Join(marks[list], ", "), row[0])
		}
	}
	return file.Map(file.Named("causes").List(r.causes...), file.Named("effects").List(effects...), file.Named("params").Map(r.params...), file.Named("links").Map(r.links...))
}

// styleOfLimits also sees the numbers in cells like "> 2,5".
func styleOfLimits(rows [][]source.Cell) source.NumberStyle {
	var numbers []source.Cell
	for _, cell := range slices.Concat(rows...) {
		numbers = append(numbers, source.Cell{Text: whenPattern.ReplaceAllString(cell.Text, "$2")})
	}
	return source.StyleOf([][]source.Cell{numbers})
}

func (r *matrixReader) fail(at source.Cell, format string, args ...any) {
	r.file.Findings().Errorf(at.Pos, format, args...)
}

func (r *matrixReader) set(cause, param, text string, at source.Cell) {
	if text != "" {
		r.params = append(r.params, r.file.Cell(cause+"."+param, text, at.Pos))
	}
}

var (
	inputName   = regexp.MustCompile(`("[^"]*"|[^\s,;"])+`)
	votePattern = regexp.MustCompile(`(?i)^(\d)(?:\s*(?:oo|of|out of)\s*(\d))?$`)
	whenPattern = regexp.MustCompile(`(?i)^(>=?|≥|above|<=?|≤|below)\s*(\S+)$`)
)

func (r *matrixReader) readCause(cell func(heading string) source.Cell) (name string) {
	cause, when, vote := cell("Cause"), cell("When"), cell("Vote")
	name, inputs := nameOf(cause), inputName.FindAllString(cell("Inputs").Text, -1)
	if r.causes = append(r.causes, r.file.Cell("causes", name, cause.Pos)); len(inputs) == 0 || len(inputs) > 4 {
		r.fail(cell("Inputs"), "a cause needs from 1 to 4 inputs, like Rack.PT1 Rack.PT2")
		inputs = nil
	}
	for i, input := range inputs {
		if slices.ContainsFunc(inputs[:i], func(other string) bool { return source.Key(other) == source.Key(input) }) {
			r.fail(cell("Inputs"), "%s would vote twice; name it once", input)
		}
		r.links = append(r.links, r.file.Cell(fmt.Sprint(name, ".IN_", i+1), input, cell("Inputs").Pos))
	}
	switch match := whenPattern.FindStringSubmatch(when.Text); {
	case strings.EqualFold(when.Text, "on"), strings.EqualFold(when.Text, "off"):
		r.set(name, "WHEN", when.Text, when)
	case match == nil:
		r.fail(when, "say when the cause trips: on, off, or a limit with no units, like > 80 or < 2.5")
	default:
		r.set(name, "WHEN", map[bool]string{true: "above", false: "below"}[strings.ContainsAny(match[1], ">≥aA")], when)
		r.set(name, "LIMIT", plainCell(r.file, source.Cell{Text: match[2], Pos: when.Pos}, r.style), when)
	}
	switch match := votePattern.FindStringSubmatch(vote.Text); {
	case vote.Text == "" && len(inputs) <= 1:
	case match == nil || match[2] != "" && match[2] != strconv.Itoa(len(inputs)):
		r.fail(vote, "say how many of the cause's %d inputs it takes, like 1oo%[1]d", len(inputs))
	default:
		r.set(name, "VOTES", match[1], vote)
	}
	r.set(name, "IF_BAD", cell("If bad").Text, cell("If bad"))
	for _, pair := range [][2]string{{"Delay", "DELAY"}, {"Override", "OVERRIDE_TIME"}} {
		given := cell(pair[0])
		if given.Text != "" && !strings.ContainsAny(given.Text, "0123456789") {
			r.fail(given, "%s is a time; write one like 30s or 8h, or leave it empty", pair[0])
		} else {
			r.set(name, pair[1], plainCell(r.file, given, r.style), given)
		}
	}
	return name
}
