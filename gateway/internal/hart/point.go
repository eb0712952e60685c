package hart

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/lang/source"
)

// A role is how a point gets its value.
type role uint8

const (
	mapped   role = iota // from a field of a reply
	unitName             // likewise, as the name of the unit there
	variable             // with a unit and a status of its own
	derived              // by the driver, from the standard commands
)

// A request is a command with its data.
type request struct {
	command int
	data    string
}

type point struct {
	datum.Datum
	request
	index int
	role  role
	// A standard point that the project does not list may be missing without an alarm.
	standard, listed bool
	field            wire.Field
	bit, unitsAt     int // or -1
	unit             *wire.Unit
	poll             time.Duration // zero for a setting, which is read when the configuration changes
	write            *writing
}

// writing makes a request from the bytes from..to of the point's reply, with the new value in its place.
type writing struct {
	command       int
	from, to      int
	before, after []byte
}

func newPoint(name string, t datum.Type, index int) *point {
	return &point{Datum: datum.New(name, t), index: index, bit: -1, unitsAt: -1}
}

var fieldTypes = []datum.Type{datum.Float32, datum.Float64, datum.Uint8, datum.Int8, datum.Uint16, datum.Int16, datum.Uint32, datum.Int32, datum.Packed, datum.String}

// changingCommands are the universal and common-practice commands that act on a device. Polling one would repeat its act.
var changingCommands = []int{6, 17, 18, 19, 22, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 49, 51, 52, 53, 55, 56, 58, 59,
	64, 65, 66, 67, 68, 69, 71, 72, 77, 79, 82, 83, 87, 88, 89, 92, 97, 99, 102, 103, 104, 106, 107, 108, 109}

// readPoints adds the entries of the sections to the standard points. One with the name of an earlier point changes that point.
func readPoints(poll time.Duration, sections ...config.Node) []*point {
	points := standardPoints(poll)
	for _, section := range sections {
		for _, node := range section.Entries() {
			if !config.IsPointName(node) {
				continue
			}
			at := slices.IndexFunc(points, func(p *point) bool { return source.Key(p.Name) == source.Key(node.Name()) })
			if at < 0 {
				at, points = len(points), append(points, newPoint(node.Name(), datum.Float32, len(points)))
				points[at].poll = poll
			}
			points[at].read(node)
		}
	}
	return points
}

func (p *point) read(node config.Node) {
	before, placed := len(*node.Findings()), p.standard || p.listed
	p.listed = true
	if code := node.OpenFields().Get("variable"); code.Exists() && !placed {
		p.role, p.request = variable, request{wire.ReadVariables, string([]byte{byte(code.Int(0, 0, wire.CodePV+dynamicCount-1))})}
	}
	f := node.Fields(p.keys()...)
	if len(*f.Findings()) > before {
		return
	}
	p.Read(f, fieldTypes...)
	p.poll = f.Get("poll").Duration(p.poll, time.Millisecond, day)
	if p.role == mapped && !p.standard && len(*f.Findings()) == before {
		p.readField(f, placed)
		p.readWriting(f)
	}
	if units := f.Get("units"); units.Exists() && (p.role == variable || p.unitsAt >= 0) {
		unit, ok := wire.ParseUnit(p.Units)
		if p.unit = &unit; !ok {
			units.Errorf(`ffb knows no HART unit %s%s; ffb probe shows the device's, and any code can be written like "unit 45"`,
				p.Units, nearest(p.Units, wire.UnitNames()))
		}
	}
	if !p.Readable {
		f.Get("access").Errorf("a HART point is always read back; write access: readwrite")
	}
}

func nearest(name string, candidates []string) string {
	if near := source.Nearest(name, candidates); near != "" {
		return " (the nearest is " + near + ")"
	}
	return ""
}

func (p *point) keys() []string {
	switch {
	case p.role == variable && p.standard:
		return []string{"units", "description"}
	case p.role == variable:
		return []string{"variable", "units", "poll", "description"}
	case p.standard && p.unitsAt >= 0:
		return []string{"units", "access", "min", "max", "description"}
	case p.standard && p.write != nil:
		return []string{"access", "min", "max", "description"}
	case p.standard:
		return []string{"description"}
	}
	return append([]string{"command", "request", "offset", "length", "bit", "units_at", "poll", "write", "variable"}, datum.Keys...)
}

func (p *point) readField(f config.Fields, placed bool) {
	command := f.Get("command")
	if !placed {
		if !command.Exists() {
			f.Errorf("%s is no standard point%s, so it needs a command and an offset, or a device variable like variable: 4",
				p.Name, nearest(p.Name, standardNames()))
			return
		}
		f.Need("offset", "0")
		f.Need("type", "float32")
	}
	if p.command = readCommand(command, p.command); slices.Contains(changingCommands, p.command) {
		command.Errorf("command %d changes the device, and would be sent at every poll; give the command that reads, and put this one under write", p.command)
	}
	if node := f.Get("request"); node.Exists() {
		p.data = string(readBytes(node))
	}
	p.field = wire.Field{Offset: f.Get("offset").Int(p.field.Offset, 0, wire.MaxData), Type: p.Type, Length: f.Get("length").Int(p.field.Length, 1, wire.MaxData)}
	p.bit, p.unitsAt = f.Get("bit").Int(p.bit, 0, max(8*p.Type.Size()-1, 0)), f.Get("units_at").Int(p.unitsAt, 0, wire.MaxData)
	switch plain := p.Scale == 1 && p.Bias == 0; {
	case p.Type.Text() != (p.field.Length > 0), p.Type == datum.Packed && p.field.Length%3 != 0:
		f.Errorf("text, and only text, has a length in bytes; packed text takes three for each four characters")
	case p.field.End() > wire.MaxData:
		f.Errorf("%s would end beyond the %d bytes that ffb takes from a reply; check its offset", p.Name, wire.MaxData)
	case p.bit >= 0 && (!p.Type.Whole() || !plain):
		f.Get("bit").Errorf("only an integer with no scale has bits; give a type like uint8")
	case p.bit >= 0:
		p.Kind, p.Fit = blocks.Discrete, func(n float64) (float64, error) { return p.Raw(n, datum.Bool) }
	}
}

func standardNames() (names []string) {
	for _, p := range standardPoints(0) {
		names = append(names, p.Name)
	}
	return names
}

func readCommand(node config.Node, fallback int) int {
	const extended = 31
	command := node.Int(fallback, 0, 0xFFFF)
	if command == extended {
		node.Errorf("give the extended command's own number; ffb wraps it in command 31")
	}
	return command
}

func readBytes(node config.Node) []byte {
	const longest = 64
	b, ok := wire.ParseBytes(node.String(""))
	if !ok || len(b) > longest {
		node.Errorf(`%s takes up to %d bytes, each as two hexadecimal digits, like "01 0A"`, node.Name(), longest)
	}
	return b
}

func (p *point) readWriting(f config.Fields) {
	if !p.Writable || p.write != nil && !f.Get("write").Exists() {
		return
	}
	node := f.Need("write", "{command: 131}")
	if !node.Exists() {
		return
	}
	w := node.Fields("command", "before", "bytes", "after")
	p.write = &writing{readCommand(w.Need("command", "131"), 0), p.field.Offset, p.field.End(), readBytes(w.Get("before")), readBytes(w.Get("after"))}
	if span := w.Get("bytes"); span.Exists() {
		first, last, _ := strings.Cut(strings.ReplaceAll(span.String(""), " ", ""), "-")
		from, err1 := strconv.ParseUint(first, 10, 8)
		to, err2 := strconv.ParseUint(last, 10, 8)
		if p.write.from, p.write.to = int(from), int(to)+1; err1 != nil || err2 != nil || p.write.from > p.field.Offset || p.write.to < p.field.End() {
			span.Errorf("bytes takes the first and the last offset of the reply that are sent back, and must hold the value's own, %d-%d", p.field.Offset, p.field.End()-1)
		}
	}
	if len(p.write.before)+p.write.to-p.write.from+len(p.write.after) > wire.MaxData {
		w.Errorf("the request would be longer than %d bytes; shorten it", wire.MaxData)
	}
}
