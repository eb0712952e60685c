// Package datum holds what the points of all protocols have in common: types, scales, and the rules for a write.
package datum

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// Keys are those that [Datum.Read] takes.
var Keys = []string{"type", "scale", "bias", "units", "access", "values", "min", "max", "refresh", "safe", "description"}

// A Datum is a point without its place in the device.
type Datum struct {
	device.Point
	Type Type // empty if the device is to tell
	Scaling
	Limits
}

// New returns a point that is read, and not scaled.
func New(name string, t Type) Datum {
	d := Datum{Point: device.Point{Name: name, Readable: true}, Type: t, Scaling: Scaling{Scale: 1}, Limits: Unlimited}
	d.settle()
	return d
}

// Read changes what f gives. The protocol has the given types.
func (d *Datum) Read(f config.Fields, types ...Type) {
	before := len(*f.Findings())
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = string(t)
	}
	f.Get("description").String("")
	d.Type, d.Units = Type(f.Get("type").Choice(string(d.Type), names...)), f.Get("units").String(d.Units)
	d.Scale, d.Bias = f.Get("scale").Float(d.Scale), f.Get("bias").Float(d.Bias)
	d.Low, d.High = f.Get("min").Float(d.Low), f.Get("max").Float(d.High)
	d.Refresh = f.Get("refresh").Duration(d.Refresh, 0, 24*time.Hour)
	if access := f.Get("access").Choice("", "read", "write", "readwrite"); access != "" {
		d.Readable, d.Writable = access != "write", access != "read"
	}
	if values := f.Get("values"); values.Exists() {
		d.Labels = values.Labels()
	}
	if d.settle(); len(*f.Findings()) > before {
		return
	}
	switch scaled := d.Scale != 1 || d.Bias != 0; {
	case d.Scale == 0:
		f.Get("scale").Errorf("a scale of 0 would make every value the same; give another, or leave it out")
	case scaled && (d.Type == Bool || d.Type.Text()):
		f.Errorf("%s is of the type %s, which has no scale or bias", d.Name, d.Type)
	case d.Labels != nil && (scaled || d.Type != "" && !d.Type.Whole()):
		f.Get("values").Errorf("only an integer with no scale can have named values")
	default:
		CheckWriting(f, d.Writable, d.Limits)
		if safe := f.Get("safe"); safe.Exists() {
			d.Safe = ReadSafe(safe, d.Point)
		}
	}
}

// settle derives what the core needs to know.
func (d *Datum) settle() {
	if d.Type.Text() {
		d.Kind = blocks.Text
	} else if d.Type == Bool || d.Labels != nil {
		d.Kind = blocks.Discrete
	}
	fixed := *d
	d.Fit = func(n float64) (float64, error) {
		if err := fixed.Check(n, fixed.Labels); err != nil || fixed.Type == "" {
			return n, err
		}
		raw, err := fixed.Raw(n, fixed.Type)
		return fixed.Scaled(raw), err
	}
}

// Limits bound what is written.
type Limits struct{ Low, High float64 }

// Unlimited lets any number pass.
var Unlimited = Limits{math.Inf(-1), math.Inf(1)}

// Check refuses a number outside the limits, or outside the named values if there are any.
func (l Limits) Check(n float64, labels []blocks.Label) error {
	switch {
	case n < l.Low:
		return fmt.Errorf("%s is below the point's min, %s", source.FormatNumber(n), source.FormatNumber(l.Low))
	case n > l.High:
		return fmt.Errorf("%s is above the point's max, %s", source.FormatNumber(n), source.FormatNumber(l.High))
	case len(labels) > 0 && !slices.ContainsFunc(labels, func(l blocks.Label) bool { return l.Num == n }):
		return fmt.Errorf("%s is none of the point's named values", source.FormatNumber(n))
	}
	return nil
}

// CheckWriting reports limits that cross, and keys about writing on a point that is only read.
func CheckWriting(f config.Fields, writable bool, limits Limits) {
	if limits.Low > limits.High {
		f.Get("min").Errorf("min is above max; swap them")
	}
	for _, key := range []string{"min", "max", "verify", "refresh", "safe", "write_function", "write"} {
		if node := f.Get(key); node.Exists() && !writable {
			node.Errorf("%s is for a point that is written; add access: write or readwrite", key)
		}
	}
}

// ReadSafe reads the value that p gets when the gateway stops.
func ReadSafe(node config.Node, p device.Point) *float64 {
	w, err := (&blocks.Param{Name: "safe", Kind: p.Kind, Labels: p.Labels}).Parse(node.String(""))
	switch {
	case p.Kind == blocks.Text:
		node.Errorf("a string has no safe value; remove it")
	case err == nil:
		w.Num, err = p.Fit(w.Num)
	}
	if err != nil {
		node.Errorf("%v", err)
	}
	return &w.Num
}
