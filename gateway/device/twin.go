package device

import (
	"errors"
	"fmt"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

var (
	errSimulatedOutage = errors.New("it was taken offline in the dry run")
	errSimulatedFault  = errors.New("the point was made Bad in the dry run")
)

// A Twin stands in for a device in a dry run. It is a block of the plant, with
// the device's tag, whose parameters are the points as the plant sees them. It
// drives the device's [Block] through an [Image], so that all of the rules apply.
type Twin struct {
	blocks.Base
	device   *Block
	image    *Image
	points   []twinPoint
	readings []Reading
	offline  bool
	online   blocks.Value // the same for models
}

type twinPoint struct {
	*Point
	held     blocks.Value // what the device holds: the last write, or a constant
	text     string
	seen     blocks.Value // what the plant sees: held, but for a fault
	writes   blocks.Value
	source   *twinSource // gives the reading in place of held
	fault    strategy.Fault
	frozen   float64
	reported Reading
}

type twinSource struct {
	slot        blocks.Slot
	reader      blocks.Reader
	scale, bias float64
}

// NewTwin returns the stand-in for b.
func NewTwin(b *Block) *Twin {
	t := &Twin{device: b, image: NewImage(b, nil), points: make([]twinPoint, len(b.points))}
	for i := range t.points {
		p := &t.points[i]
		p.Point, p.reported.Point, p.held.Status = b.points[i].Point, i, blocks.BadNotConnected
		if p.Writable {
			p.held = blocks.Good(0)
		}
	}
	kind := &blocks.Type{Name: "Twin", Start: blocks.Auto, Make: func() blocks.Block { return t }}
	kind.New(b.Tag())
	for i := range t.points {
		t.points[i].show()
	}
	return t
}

// Declare lists the points, then NAME.WRITES for each written one and COMM.OK, by which a model can tell a silent master.
func (t *Twin) Declare(table *blocks.Table) {
	for i := range t.points {
		p := &t.points[i]
		param := blocks.Param{Name: p.Name, Units: p.Units, Kind: p.Kind, Labels: p.Labels, Class: blocks.Variable}
		if p.Kind == blocks.Text {
			table.Text(&p.seen, &p.text, param)
		} else {
			table.Param(&p.seen, param)
		}
	}
	for i := range t.points {
		if p := &t.points[i]; p.Writable {
			table.Param(&p.writes, blocks.Param{Name: p.Name + ".WRITES", Class: blocks.Variable})
		}
	}
	table.Param(&t.online, blocks.Param{Name: "COMM.OK", Kind: blocks.Discrete, Class: blocks.Variable, Default: 1})
}

// Execute does nothing: a twin acts before and after the plant's cycle.
func (t *Twin) Execute(*blocks.Cycle) {}

// Feed has a point read as from * scale + bias.
func (t *Twin) Feed(point int, from blocks.Slot, scale, bias float64) error {
	switch p := &t.points[point]; {
	case !p.Readable:
		return fmt.Errorf("%s.%s is never read, so it takes no value from the plant; link a model's input to it", t.Tag(), p.Name)
	case p.source != nil:
		return fmt.Errorf("%s.%s is already fed by %s; it can have one source only", t.Tag(), p.Name, p.source.slot)
	case (p.Kind == blocks.Text) != (from.Param().Kind == blocks.Text):
		return fmt.Errorf("%s is %s, and cannot feed %s.%s, which is %s", from, from.Param().Kind, t.Tag(), p.Name, p.Kind)
	default:
		p.source = &twinSource{from, from.Reader(), scale, bias}
	}
	return nil
}

// Fed reports whether the plant gives the point its value.
func (t *Twin) Fed(point int) bool { return t.points[point].source != nil }

// Hold sets what the device holds, as a hand on its keypad would.
func (t *Twin) Hold(point int, v blocks.Value, text string) {
	p := &t.points[point]
	if p.held.Status = v.Status; v.Usable() {
		p.held.Num, p.text = v.Num, text
	}
	p.show()
}

// Write takes a value from the device's master.
func (t *Twin) Write(point int, n float64, text string) {
	t.points[point].writes.Num++
	t.Hold(point, blocks.Good(n), text)
}

// Inject falsifies a point until another fault or FaultNone replaces this one. A
// written point is falsified for the plant, like a stuck valve, and any other for its reader.
func (t *Twin) Inject(point int, f strategy.Fault) {
	p := &t.points[point]
	if p.frozen = p.seen.Num; p.source != nil {
		p.frozen = p.reported.Num
	}
	p.fault = f
	p.show()
}

// SetOffline cuts or mends the line to the device.
func (t *Twin) SetOffline(offline bool) { t.offline = offline }

// Offline reports whether the line is cut.
func (t *Twin) Offline() bool { return t.offline }

func (p *twinPoint) falsify(v blocks.Value) blocks.Value {
	switch p.fault.Kind {
	case strategy.FaultBad:
		return blocks.Value{Num: p.frozen, Status: blocks.BadSensor}
	case strategy.FaultStuck:
		v.Num = p.frozen
	case strategy.FaultOffset:
		v.Num += p.fault.Num
	case strategy.FaultForce:
		return blocks.Good(p.fault.Num)
	}
	return v
}

// sense makes a measurement Bad that the point could not hold, so that a dry run shows a wrong type or scale.
func (p *twinPoint) sense(v blocks.Value) blocks.Value {
	problem := ""
	if v.Usable() && p.Fit != nil && p.Kind == blocks.Analog && !p.Writable {
		if _, err := p.Fit(v.Num); err != nil {
			v.Status, problem = blocks.BadSensor, "the plant's "+err.Error()
		}
	}
	p.reported.Problem = problem
	return v
}

func (p *twinPoint) show() {
	if p.seen = p.held; p.source == nil && (!p.Writable || p.fault.Kind != strategy.FaultBad) {
		p.seen = p.falsify(p.held)
	}
}

// Coming returns what the plant will see of a point in its next cycle, when the commands have been received.
func (t *Twin) Coming(point int) blocks.Value {
	p, commanded := &t.points[point], &t.device.points[point]
	if !commanded.queued || t.offline || p.fault.Kind == strategy.FaultBad {
		return p.seen
	}
	if p.source != nil {
		return blocks.Good(commanded.sent.Num)
	}
	return p.falsify(blocks.Good(commanded.sent.Num))
}

// Read returns what the device would answer for a point.
func (t *Twin) Read(point int) Reading {
	t.points[point].read()
	return t.points[point].reported
}

func (p *twinPoint) read() {
	r := &p.reported
	switch s := p.source; {
	case s != nil:
		v := s.reader.Value()
		r.Value = p.falsify(p.sense(blocks.Value{Num: v.Num*s.scale + s.bias, Status: min(v.Status.Substatus(), blocks.GoodNonCascade)}))
		if p.Kind == blocks.Text {
			r.Text = s.slot.Text()
		}
	case p.Writable && p.fault.Kind != strategy.FaultBad:
		r.Value, r.Text = p.held, p.text
	default:
		r.Value, r.Text = p.falsify(p.sense(p.held)), p.text
	}
}

// Receive takes the commands of the control cycle before. Call it before the plant's cycle.
func (t *Twin) Receive() {
	t.online = blocks.Bool(!t.offline)
	if t.offline {
		t.image.Lost(errSimulatedOutage)
	} else {
		t.image.Answered(0)
	}
	commands := len(t.device.outbox)
	t.image.Store()
	for range commands {
		command, ok := t.image.Next()
		switch {
		case !ok:
		case t.points[command.Point].fault.Kind == strategy.FaultBad:
			t.image.Done(command, errSimulatedFault)
		default:
			t.Write(command.Point, command.Num, command.Text)
			t.image.Done(command, nil)
		}
	}
}

// Report brings the readings into the device's block. Call it after the plant's
// cycle. It leaves nothing in the image, so the two blocks hold all the state.
func (t *Twin) Report() {
	for i := range t.points {
		if p := &t.points[i]; p.Readable && !t.offline {
			p.read()
		}
	}
	t.readings = t.readings[:0] // in a second pass, for copying what has just been stored stalls the processor
	for i := range t.points {
		if p := &t.points[i]; p.Readable && !t.offline {
			t.readings = append(t.readings, p.reported)
		}
	}
	t.image.Publish(t.readings)
	t.image.Load()
}

// Persist implements [blocks.Block].
func (t *Twin) Persist(s *blocks.State) {
	s.Keep("offline", &t.offline)
	for i := range t.points {
		p := &t.points[i]
		state, kind := s.Under(p.Name), int(p.fault.Kind)
		state.Keep("held", &p.held)
		state.Keep("reported", &p.reported.Value)
		state.Keep("fault", &kind)
		state.Keep("fault number", &p.fault.Num)
		state.Keep("frozen", &p.frozen)
		p.fault.Kind = strategy.FaultKind(kind)
	}
}
