package dryrun

import (
	"fmt"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/lang/source"
)

// Twin returns the stand-in for a device, or nil for any other block.
func (s *Session) Twin(b blocks.Block) *device.Twin {
	twin, _ := s.Plant.Lookup(b.Common().Tag()).(*device.Twin)
	return twin
}

// Set writes a parameter as an operator would. A device's point is set in the
// field instead, and if the plant feeds it, it stays forced until its fault is cleared.
func (s *Session) Set(slot blocks.Slot, w blocks.Write) error {
	twin := s.Twin(slot.Block())
	if twin == nil || slot.Param().Class != blocks.Point {
		_, err := slot.Write(&s.Cycle, w)
		return err
	}
	if twin.Fed(slot.Index()) {
		if slot.Param().Kind == blocks.Text && w.Usable() {
			return fmt.Errorf("cannot set %s: the plant gives it its text; set that in the model", slot)
		}
		twin.Inject(slot.Index(), Forcing(w.Value))
		s.noteFault(slot, Forcing(w.Value))
	} else {
		twin.Hold(slot.Index(), w.Value, w.Text)
	}
	if w.Who != "" {
		text := slot.Param().Format(w.Num)
		if !w.Usable() {
			text = "bad"
		} else if slot.Param().Kind == blocks.Text {
			text = fmt.Sprintf("%q", w.Text)
		}
		s.note(slot.Block(), blocks.EventWrite, slot.Param().Name+" = "+text+" by "+w.Who)
	}
	return nil
}

// Forcing returns the fault that makes a parameter show v.
func Forcing(v blocks.Value) strategy.Fault {
	if !v.Usable() {
		return strategy.Fault{Kind: strategy.FaultBad}
	}
	return strategy.Fault{Kind: strategy.FaultForce, Num: v.Num}
}

// Faultable tells why a parameter takes no fault.
func Faultable(slot blocks.Slot) error {
	if class := slot.Param().Class; class == blocks.Setting || class == blocks.Variable {
		return fmt.Errorf("%s cannot be faulted: only a device's point, an input or an output can; use set", slot)
	}
	return nil
}

// Inject falsifies a point, an input or an output, and leaves no event.
func (s *Session) Inject(slot blocks.Slot, f strategy.Fault) error {
	if twin := s.Twin(slot.Block()); twin != nil && slot.Param().Class == blocks.Point {
		twin.Inject(slot.Index(), f)
		return nil
	}
	if s.Control.Lookup(slot.Block().Common().Tag()) == slot.Block() {
		return s.Control.Inject(slot, f)
	}
	return s.Plant.Inject(slot, f)
}

// Fault is Inject with a line in the journal.
func (s *Session) Fault(slot blocks.Slot, f strategy.Fault) error {
	err := s.Inject(slot, f)
	if err == nil {
		s.noteFault(slot, f)
		s.note(slot.Block(), blocks.EventLog, "fault "+slot.Param().Name+" "+FaultText(f))
	}
	return err
}

func (s *Session) noteFault(slot blocks.Slot, f strategy.Fault) {
	if f.Kind == strategy.FaultNone {
		delete(s.faults, slot.Path())
	} else {
		s.faults[slot.Path()] = f
	}
}

// Faults returns those that stand, as a scenario writes them, by the parameter or device that has them.
func (s *Session) Faults() map[string]string {
	standing := map[string]string{}
	for name, f := range s.faults {
		if _, err := s.Directory().Slot(name); err == nil { // an edit may have taken it away
			standing[name] = FaultText(f)
		}
	}
	for _, twin := range s.Twins {
		if twin.Offline() {
			standing[twin.Tag()] = "offline"
		}
	}
	for _, g := range s.Gateways {
		for _, cut := range g.Cuts() {
			standing[cut] = "offline"
		}
	}
	return standing
}

// FaultWords are the kinds of fault as a scenario writes them, by their number.
var FaultWords = []string{"clear", "bad", "stuck", "offset", "force"}

// FaultText writes a fault as a scenario does.
func FaultText(f strategy.Fault) string {
	if f.Kind >= strategy.FaultOffset {
		return FaultWords[f.Kind] + " " + source.FormatNumber(f.Num)
	}
	return FaultWords[f.Kind]
}

// Cut takes a device offline, or brings it back.
func (s *Session) Cut(twin *device.Twin, offline bool) {
	twin.SetOffline(offline)
	if offline {
		s.note(twin, blocks.EventLog, "fault offline")
	} else {
		s.note(twin, blocks.EventLog, "fault clear")
	}
}

// A Gateway is the block that stands for one of a cluster.
type Gateway interface {
	blocks.Block
	Cut(other string, cut bool)
	Cuts() []string
}

// Part cuts a gateway off from one other, or with no name from all, or mends that.
func (s *Session) Part(g Gateway, other string, cut bool) {
	g.Cut(other, cut)
	s.note(g, blocks.EventLog, strings.Join(strings.Fields("fault "+other+" "+map[bool]string{true: "offline", false: "clear"}[cut]), " "))
}

func (s *Session) note(b blocks.Block, kind blocks.EventKind, message string) {
	s.Cycle.Emit(blocks.Event{Tag: b.Common().Tag(), Kind: kind, Message: message})
}

// Alarms returns the active alarms that ask for attention, the plant's too.
func (s *Session) Alarms() []blocks.Event {
	var active []blocks.Event
	for _, home := range s.Directory() {
		for _, block := range home.Blocks() {
			for alarm := range block.Common().Alarms() {
				if e := alarm.Event(); alarm.Active() && e.Priority >= blocks.PriorityAdvisory {
					active = append(active, e)
				}
			}
		}
	}
	return active
}

// Standing says, a line each, what the sequences wait for and which prompts and alarms are open.
func (s *Session) Standing() []string {
	var lines []string
	for _, program := range s.Programs {
		if program.Program().Sequential {
			for _, wait := range program.Waiting() {
				lines = append(lines, program.Tag()+": "+wait.String())
			}
		}
		for _, prompt := range program.Prompts() {
			lines = append(lines, fmt.Sprintf("%s: the prompt %q is open", program.Tag(), prompt.Text))
		}
	}
	for _, e := range s.Alarms() {
		lines = append(lines, e.Tag+": alarm: "+strings.TrimPrefix(e.Step+": "+e.Message, ": "))
	}
	for i, line := range lines {
		lines[i] = source.Printable(line)
	}
	return lines
}

// Unsimulated returns the points that blocks are linked to and that nothing has given a value.
func (s *Session) Unsimulated() []string {
	var names []string
	seen := map[blocks.Slot]bool{}
	for _, block := range s.Control.Blocks() {
		for _, to := range block.Common().Slots() {
			if !to.Linked() {
				continue
			}
			from, _ := s.Control.Source(to)
			if from.Param().Class == blocks.Point && from.Value().Status == blocks.BadNotConnected && !seen[from] {
				seen[from], names = true, append(names, from.String())
			}
		}
	}
	return names
}
