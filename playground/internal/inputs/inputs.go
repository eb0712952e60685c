// Package inputs plays a table of values over time into a dry run. It reads
// ffb's own traces, and tables as historians and spreadsheets save them.
package inputs

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

// MaxFileSize limits an inputs file.
const MaxFileSize = 128 << 20

// maxErrors keeps a file that is wrong throughout from giving an error for each row.
const maxErrors = 20

// A Player writes the rows of a file as their times come.
type Player struct {
	// Warnings name the columns that are not played.
	Warnings source.Findings

	session *dryrun.Session
	changes []change // by time
	end     time.Duration
}

type column struct {
	slot    blocks.Slot
	heading source.Cell
	skipped bool
	refused bool // for its block's mode, and warned about
}

type change struct {
	at     time.Duration
	column *column
	pos    source.Pos
	value  blocks.Value
	text   string
}

// Read checks a whole file against the session's project.
func Read(file *source.File, s *dryrun.Session) (*Player, error) {
	rows, err := file.Rows()
	if err != nil {
		return nil, err
	}
	start := findHeader(rows)
	if start < 0 {
		pos := file.At(1, 1)
		if len(rows) > 0 {
			pos = rows[0][0].Pos
		}
		return nil, source.Findings{{Pos: pos, Message: "the file has no header row with a column for the time; start it with one like time,Tag.PARAM"}}
	}
	header, rows := rows[start], rows[start+1:]
	p, lead := &Player{session: s}, timeColumns(header)
	var findings source.Findings
	columns := p.readHeader(header[lead:], &findings)
	if len(rows) == 0 {
		findings.Errorf(header[0].Pos, "there are no rows below the header; add one like 0,12.5")
	}
	if findings.Err() != nil {
		return nil, findings
	}
	numbers := source.StyleOf(rows)
	times := readTimes(rows, lead, numbers, &findings)
	for i := 0; i < len(times) && len(findings) < maxErrors; i++ {
		p.readRow(times[i], rows[i][min(lead, len(rows[i])):], columns, numbers, &findings)
		p.end = times[i]
	}
	return p, findings.Err()
}

var unitsInHeading = regexp.MustCompile(`\s+[(\[][^"]*[)\]]$`)

func (p *Player) readHeader(headings []source.Cell, findings *source.Findings) []*column {
	columns := make([]*column, len(headings))
	var computed []string
	seen := map[blocks.Slot]bool{}
	for i, heading := range headings {
		if heading.Text == "" {
			continue
		}
		name := strings.NewReplacer("“", `"`, "”", `"`).Replace(unitsInHeading.ReplaceAllString(heading.Text, ""))
		if _, err := p.session.Directory().Block(name); err != nil && !strings.Contains(name, ".") {
			p.Warnings.Warnf(heading.Pos, "the column %s is not played, because its heading is not like Tag.PARAM", name)
			columns[i] = &column{skipped: true}
			continue
		}
		slot, err := p.session.Directory().Slot(name)
		if err != nil && !strings.HasPrefix(name, "'") && strings.Contains(name, "'.") {
			slot, err = p.session.Directory().Slot("'" + name) // a spreadsheet takes a leading apostrophe away
		}
		if err != nil {
			findings.Errorf(heading.Pos, "%v", err)
			continue
		} else if seen[slot] {
			findings.Errorf(heading.Pos, "%s has two columns; remove one", slot)
		}
		seen[slot], columns[i] = true, &column{slot: slot, heading: heading, skipped: isComputed(slot)}
		if columns[i].skipped {
			computed = append(computed, slot.String())
		}
	}
	switch {
	case len(*findings) > 0:
	case len(seen) == len(computed):
		findings.Errorf(headings[0].Pos, "no column can be played; name inputs, variables or devices' points as Tag.PARAM, since the project computes the rest")
	case len(computed) > 0:
		first := columns[slices.IndexFunc(columns, func(c *column) bool { return c != nil && c.skipped && seen[c.slot] })]
		p.Warnings.Warnf(first.heading.Pos, "not played, because the project computes them: %s", strings.Join(computed, ", "))
	}
	return columns
}

func isComputed(slot blocks.Slot) bool {
	switch p := slot.Param(); p.Class {
	case blocks.Input:
		return false
	case blocks.Point:
		return slot.Linked()
	default:
		return p.Class == blocks.Output || p.Write == 0 || strings.HasPrefix(p.Name, `"`)
	}
}

// badWords are how ffb, spreadsheets and historians write a value that is not there.
var badWords = regexp.MustCompile(`(?i)^(bad\b.*|nan|null|#?n/a|#nv|no data|i/o timeout|comm fail|scan off|shutdown|pt created)$`)

func (p *Player) readRow(at time.Duration, cells []source.Cell, columns []*column, numbers source.NumberStyle, findings *source.Findings) {
	for i, cell := range cells {
		if cell.Text == "" {
			continue
		}
		if i >= len(columns) || columns[i] == nil {
			findings.Errorf(cell.Pos, "this value has no heading; if commas stand for decimal points, separate the columns with semicolons")
			return
		}
		if columns[i].skipped {
			continue
		}
		c := change{at: at, column: columns[i], pos: cell.Pos, value: blocks.Value{Status: blocks.BadSensor}}
		param := c.column.slot.Param()
		_, noLabel := param.Label(cell.Text)
		if strings.EqualFold(cell.Text, "bad") || param.Kind != blocks.Text && noLabel != nil && badWords.MatchString(cell.Text) {
			p.changes = append(p.changes, c)
			continue
		}
		w, err := readValue(param, cell, numbers)
		if err != nil {
			findings.Errorf(cell.Pos, "%v", err)
		}
		c.value, c.text = w.Value, w.Text
		p.changes = append(p.changes, c)
	}
}

func readValue(p *blocks.Param, cell source.Cell, numbers source.NumberStyle) (blocks.Write, error) {
	if p.Kind == blocks.Text {
		return p.Parse(strings.TrimPrefix(cell.Text, "'"))
	}
	n, err := numbers.Read(cell)
	if err == nil {
		return blocks.Write{Value: blocks.Good(n)}, nil
	}
	if strings.ContainsAny(cell.Text, "0123456789") && len(p.Labels) == 0 {
		return blocks.Write{}, err // and never a time, for 2m in a table may well be metres
	}
	return p.Parse(cell.Text)
}

// End returns the time of the last row.
func (p *Player) End() time.Duration { return p.end }

// Play writes the rows that are due at now.
func (p *Player) Play(now time.Duration) error {
	for len(p.changes) > 0 && p.changes[0].at <= now {
		c := p.changes[0]
		p.changes = p.changes[1:]
		if err := p.write(c); err != nil {
			return source.Findings{{Pos: c.pos, Message: fmt.Sprintf("at %s: %v", source.FormatDuration(now), err)}}
		}
	}
	return nil
}

func (p *Player) write(c change) error {
	slot := c.column.slot
	param, target := slot.Param(), slot.Block().Common().Target()
	switch {
	case param.Class == blocks.Input && slot.Linked():
		return p.session.Inject(slot, dryrun.Forcing(c.value))
	case param.Class == blocks.Point || param.Class == blocks.Input:
	case !c.value.Usable() && param.Class == blocks.Variable && slot.Index() >= 0:
		slot.Tamper().Status = c.value.Status
		return nil
	case slot.Value() == c.value && slot.Text() == c.text:
		return nil
	case !param.Write.Has(target):
		if !c.column.refused {
			p.Warnings.Warnf(c.pos, "%s is not played while the target mode is %s", slot, target)
		}
		c.column.refused = true
		return nil
	}
	return p.session.Set(slot, blocks.Write{Value: c.value, Text: c.text})
}
