package desk

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// A Setting is a value as a person types it, for a parameter.
type Setting struct {
	Name, Value string
	Bad         bool
}

// A Stride is one turn of an outside simulator.
type Stride struct {
	// Restart has it begin before the execution at time 0, which it then does at least.
	Restart bool
	Set     []Setting
	Cycles  int
	Read    []string
}

// A Reading is a parameter as the plant will meet it.
type Reading struct {
	blocks.Slot
	Value blocks.Value
	Text  string
}

// Lockstep lets an outside simulator be the plant. It makes the settings, does the executions, and reads
// the names. It pauses the desk's own clock, and no breakpoint stops it. A wrong name or value changes nothing.
func (d *Desk) Lockstep(s Stride) (at blocks.Cycle, readings []Reading, err error) {
	err = d.locked(func() error {
		statements, slots, err := d.prepare(&s)
		for i := 0; err == nil && i < len(statements); i++ {
			err = d.do(statements[i], "")
		}
		if err == nil {
			err = d.work("in lockstep", func() (err error) {
				for i := 0; err == nil && i < s.Cycles; i++ {
					d.advance()
					err = d.breathe()
				}
				return err
			})
			d.stop("between the steps of an outside simulator")
		}
		if !d.Started() {
			d.advance()
		}
		at = blocks.Cycle{Now: d.Cycle.Now, Period: d.Control.Period()}
		for _, slot := range slots {
			readings = append(readings, d.read(slot))
		}
		return err
	})
	return at, readings, err
}

func (d *Desk) prepare(s *Stride) ([]string, []blocks.Slot, error) {
	statements, slots, err := d.resolve(s.Set, s.Read)
	if onlyReads := s.Cycles == 0 && len(s.Set) == 0 && !s.Restart; onlyReads || d.edition == d.latest && (err != nil || !s.Restart && d.at() == d.end) {
		return statements, slots, err
	}
	ready := d.goOn
	if s.Restart {
		ready, s.Cycles = func() error { return d.begin(d.latest) }, max(s.Cycles, 1)
	}
	if err := ready(); err != nil {
		return nil, nil, err
	}
	return d.resolve(s.Set, s.Read) // in what may be another load
}

func (d *Desk) resolve(settings []Setting, names []string) (statements []string, slots []blocks.Slot, err error) {
	for _, s := range settings {
		slot, err := d.Directory().Slot(s.Name)
		if err != nil {
			return nil, nil, err
		}
		statement, err := scenario.Set(slot, s.Value)
		if s.Bad {
			statement, err = "set "+slot.Path()+" = bad", nil
		}
		if err == nil {
			_, err = scenario.Line(statement, d.Session)
		}
		if err != nil {
			return nil, nil, err
		}
		statements = append(statements, statement)
	}
	for _, name := range names {
		slot, err := d.Directory().Slot(name)
		if err != nil {
			return nil, nil, err
		}
		slots = append(slots, slot)
	}
	return statements, slots, nil
}

// read gives a written point as the field will have it, so that an outside plant gets a command in the same cycle as a model would.
func (d *Desk) read(slot blocks.Slot) Reading {
	r := Reading{slot, slot.Value(), slot.Text()}
	if p, twin := slot.Param(), d.Twin(slot.Block()); twin != nil && p.Class == blocks.Point && p.Write != 0 && p.Kind != blocks.Text {
		r.Value = twin.Coming(slot.Index())
	}
	return r
}
