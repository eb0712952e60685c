package modbus

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/regmap"
	"github.com/flexblock/ffb/lang/source"
)

type point struct {
	register.Point
	index         int
	labels        []blocks.Label
	limits        datum.Limits
	poll, refresh time.Duration
	function      int // 6, 16, or 0 for whichever fits
	verify        bool
	safe          *float64
}

var pointKeys = []string{"table", "address", "register", "type", "order", "registers", "bit", "bits", "scale", "bias", "units", "access",
	"values", "bad", "min", "max", "poll", "write_function", "verify", "refresh", "safe", "description"}

// readPoints joins the profile's points, the map's and the project's. An entry with the name of an earlier point changes that point.
func readPoints(common point, dev *described, own config.Fields, inherited config.Node) []*point {
	var points []*point
	byName := map[string]*point{}
	find := func(name string) (p *point, known bool) {
		if p, known = byName[source.Key(name)]; !known {
			p = new(common)
			p.Name, p.index, p.Scale, p.Readable, p.limits = name, len(points), 1, true, datum.Unlimited
			points, byName[source.Key(name)] = append(points, p), p
		}
		return p, known
	}
	read := func(section config.Node) {
		for _, node := range section.Entries() {
			if config.IsPointName(node) {
				p, known := find(node.Name())
				p.read(node.Fields(pointKeys...), known, common.Order)
			}
		}
	}
	read(inherited)
	for _, mapped := range regmap.FromProject(own.Get("map"), common.Order) {
		p, _ := find(mapped.Name)
		p.Point = mapped
	}
	read(own.Get("points"))
	for _, p := range points {
		if p.Size() > dev.maxRead && p.Readable {
			own.Errorf("%s fills %d registers, which must be read together, and max_read is %d", p.Name, p.Size(), dev.maxRead)
		} else if p.Size() > 1 && p.Writable && p.function == 6 {
			own.Errorf("%s fills %d registers, and function 6 would write half a value at a time; give it write_function: 16", p.Name, p.Size())
		}
	}
	warnOfOverlaps(points, own)
	return points
}

// warnOfOverlaps finds a write that would change a part of another value.
func warnOfOverlaps(points []*point, own config.Fields) {
	sorted := slices.SortedStableFunc(slices.Values(points), func(a, b *point) int { return a.Compare(&b.Layout) })
	for i, p := range sorted[min(1, len(sorted)):] {
		if before := sorted[i]; before.RunsInto(&p.Layout) && (before.Writable || p.Writable) {
			own.Warnf("%s lies inside %s, which fills %d registers, and one of them is written; check their addresses", p.Name, before.Name, before.Size())
		}
	}
}

func (p *point) read(f config.Fields, known bool, order register.Order) {
	before := len(*f.Findings())
	f.Get("description").String("")
	readLayout(&p.Layout, f, known, order)
	p.Units = f.Get("units").String(p.Units)
	p.SetAccess(f.Get("access").Choice(p.Access(), register.Accesses...))
	p.limits = datum.Limits{Low: f.Get("min").Float(p.limits.Low), High: f.Get("max").Float(p.limits.High)}
	p.poll = f.Get("poll").Duration(p.poll, time.Millisecond, day)
	p.readWriting(f.Get)
	if len(*f.Findings()) > before {
		return
	}
	if p.Writable && !p.Table.Writable() {
		f.Get("access").Errorf("Modbus cannot write to the table %s; use holding or coil", p.Table)
	}
	datum.CheckWriting(f, p.Writable, p.limits)
	p.readLabels(f.Get("values"))
	if safe := f.Get("safe"); safe.Exists() {
		p.safe = datum.ReadSafe(safe, p.spec(0))
	}
}

// readWriting reads the keys that a device can give for all of its points.
func (p *point) readWriting(get func(key string) config.Node) {
	if node := get("write_function"); node.Exists() {
		p.function = map[string]int{"5": 6, "6": 6, "15": 16, "16": 16}[node.Choice("", "6", "16", "5", "15")]
	}
	p.verify, p.refresh = get("verify").Bool(p.verify), get("refresh").Duration(p.refresh, 0, day)
}

// readLayout reads a value's place and encoding. If it is known already, the keys change it. order is for numbers of several registers.
func readLayout(l *register.Layout, f config.Fields, known bool, order register.Order) {
	before := len(*f.Findings())
	readPlace(l, f, known)
	if !known {
		if l.Type = register.Uint16; l.Table.HoldsBits() {
			l.Type = register.Bool
		}
	}
	l.Type = register.Type(f.Get("type").Choice(string(l.Type), register.Types...))
	if !known || f.Get("type").Exists() && l.Order == "ABCD" {
		if l.Order = "ABCD"; l.Type.Size() > 1 {
			l.Order = order
		}
	}
	if l.Order = register.Order(f.Get("order").Choice(string(l.Order), register.Orders...)); l.Table.HoldsBits() {
		l.Order = "ABCD"
	}
	l.Registers = f.Get("registers").Int(l.Registers, 1, maxRegisters)
	l.Scale, l.Bias = f.Get("scale").Float(l.Scale), f.Get("bias").Float(l.Bias)
	readBits(l, f)
	if len(*f.Findings()) == before {
		if err := l.Validate(); err != nil {
			f.Errorf("%s: %v", f.Name(), err)
		} else {
			readSentinels(l, f.Get("bad"))
		}
	}
}

func readPlace(l *register.Layout, f config.Fields, known bool) {
	table, address, number := f.Get("table"), f.Get("address"), f.Get("register")
	if !known {
		l.Table = register.Holding
	}
	l.Table = register.Table(table.Choice(string(l.Table), register.Tables...))
	switch {
	case address.Exists() && number.Exists():
		number.Errorf("address and register are two ways to say one thing; keep one")
	case number.Exists():
		implied, wire, ok := register.Prefixed(number.String(""))
		switch {
		case !ok:
			number.Errorf("register takes a number like 40001 or 400001, whose first digit is the table; for any other, give table and the zero-based address")
		case implied != l.Table && table.Exists(), implied == register.Coil && len(number.String("")) < 5 && !table.Exists():
			number.Errorf("as a register number, %s is in the table %s; write one like 40001, or give table and the zero-based address", number.String(""), implied)
		default:
			l.Table, l.Address = implied, wire
		}
	case !known || address.Exists():
		l.Address = f.Need("address", "0").Int(0, 0, register.MaxAddress)
	}
}

var bitRange = regexp.MustCompile(`^(\d{1,2}) *(?:-|\.\.) *(\d{1,2})$`)

func readBits(l *register.Layout, f config.Fields) {
	switch bit, bits := f.Get("bit"), f.Get("bits"); {
	case bit.Exists() && bits.Exists():
		bits.Errorf("give bit for one bit, or bits for a field, not both")
	case bit.Exists():
		l.Bit, l.Width = bit.Int(0, 0, 63), 1
	case bits.Exists():
		match := bitRange.FindStringSubmatch(bits.String(""))
		if match == nil {
			bits.Errorf("bits takes the first and the last bit of a field, like 4-7")
			return
		}
		a, _ := strconv.Atoi(match[1])
		b, _ := strconv.Atoi(match[2])
		l.Bit, l.Width = min(a, b), max(a, b)-min(a, b)+1
	}
}

func readSentinels(l *register.Layout, node config.Node) {
	if node.Exists() {
		l.Sentinels = nil
	}
	for _, item := range node.Items() {
		text := strings.ToLower(item.String(""))
		digits, isHex := strings.CutPrefix(text, "0x")
		raw, err := strconv.ParseUint(digits, map[bool]int{true: 16, false: 10}[isHex], 64)
		if signed, notWhole := strconv.ParseInt(text, 10, 64); notWhole == nil && l.Type == register.Int64 && l.Width == 0 {
			raw, err = uint64(signed), nil // a float64 would round it
		} else if n, isNumber := source.ParseNumber(text); isNumber && !isHex && (l.Type.Float() || n < 0) {
			raw, err = l.Pattern(n)
		}
		if err != nil || l.Type == register.String || !l.Holds(raw) {
			item.Errorf("bad takes a raw value that a %s can hold, before any scale, like -32768 or 0xFFFF", l.Type)
		}
		l.Sentinels = append(l.Sentinels, raw)
	}
}

func (p *point) readLabels(node config.Node) {
	if !node.Exists() {
		return
	}
	if p.Type.Float() || p.Type == register.String || p.Scale != 1 || p.Bias != 0 {
		node.Errorf("only an integer with no scale can have named values")
	}
	p.labels = node.Labels()
}

func (p *point) fit(n float64) (float64, error) {
	if err := p.limits.Check(n, p.labels); err != nil {
		return 0, err
	}
	raw, err := p.Encode(n)
	return p.Value(raw).Num, err
}

func (p *point) spec(maxAge time.Duration) device.Point {
	spec := device.Point{Name: p.Name, Units: p.Units, Labels: p.labels, Readable: p.Readable, Writable: p.Writable,
		Fit: p.fit, MaxAge: maxAge, Refresh: p.refresh, Safe: p.safe}
	if p.Type == register.String {
		spec.Kind = blocks.Text
	} else if p.IsBit() || len(p.labels) > 0 {
		spec.Kind = blocks.Discrete
	}
	return spec
}

// reading decodes the point's own words.
func (p *point) reading(words []uint16) device.Reading {
	if p.Type == register.String {
		return device.Reading{Point: p.index, Value: blocks.Good(0), Text: p.Text(words)}
	}
	return device.Reading{Point: p.index, Value: p.Value(p.Raw(words))}
}

// put encodes a value into the point's own words.
func (p *point) put(words []uint16, n float64, text string) error {
	if p.Type == register.String {
		return p.PutText(words, text)
	}
	raw, err := p.Encode(n)
	if err == nil {
		p.Put(words, raw)
	}
	return err
}
