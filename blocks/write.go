package blocks

import (
	"errors"
	"fmt"
	"strconv"
)

// Origin is the kind of writer, on which some of the rules depend.
type Origin uint8

// The origins of a write.
const (
	FromOperator Origin = iota // a person or a host system
	FromProgram                // a sequence: GRANT_DENY applies
	FromProject                // the project file, at load: the mode does not matter
)

// A Write is a request to change a parameter.
type Write struct {
	Value
	Text string // for a text parameter
	By   Origin
	// Who names the writer in a write event. A write without a name, like each move of a ramp, leaves no event.
	Who string
}

// A Ticket follows a write to a device. The zero Ticket stands for a write that is complete.
type Ticket int

// ErrInterrupted is the outcome of a write that was under way when its device was opened anew. It may be made again at once.
var ErrInterrupted = errors.New("the connection was opened anew before the device confirmed the write")

// Remote is a block whose Point parameters live elsewhere, so that a write takes time and may fail later.
type Remote interface {
	// Demand returns where a link delivers what the point is to be kept at.
	Demand(Slot) (*Value, *string)
	// Send starts a write that has passed the rules.
	Send(Slot, Write) (Ticket, error)
	// Outcome tells whether the write, or a later one to the same point, has ended, and how.
	Outcome(Slot, Ticket) (done bool, err error)
	// Reads counts the times that the point's value has been refreshed.
	Reads(Slot) int
}

func (s Slot) remote() (Remote, bool) {
	if s.Param().Class != Point {
		return nil, false
	}
	remote, ok := s.owner.self.(Remote)
	return remote, ok
}

const maxTextLength = 1024

// Writable tells why the parameter can never be written, whatever the mode and the value.
func (s Slot) Writable() error {
	switch {
	case s.Param().Write == 0:
		return s.refusal(errors.New("it is read-only"))
	case s.Linked():
		return s.refusal(errors.New("a link feeds it; write to the link's source"))
	}
	return nil
}

func (s Slot) refusal(reason error) error { return fmt.Errorf("cannot write %s: %w", s, reason) }

// Check applies the rules of Write without writing, and returns the number
// that would be stored: a limit or a device's resolution may change it.
func (s Slot) Check(w Write) (_ float64, err error) {
	defer s.contain(nil, &err)
	if err := s.Writable(); err != nil {
		return 0, err
	}
	n, err := s.check(w)
	if err != nil {
		return 0, s.refusal(err)
	}
	return n, nil
}

func (s Slot) check(w Write) (float64, error) {
	b, p := s.owner, s.Param()
	switch {
	case w.By == FromProgram && int(b.grantDeny.Num)&programDenied != 0:
		return 0, errors.New("its GRANT_DENY denies programs")
	case w.By != FromProject && !p.Write.Has(b.Target()):
		return 0, fmt.Errorf("the target mode is %s, and this write needs %s", b.Target(), p.Write)
	case !w.Usable() && (p.Class != Input || w.By == FromProgram):
		return 0, errors.New("the value is Bad")
	case !w.Usable():
		return b.value(s.index).Num, nil
	case len(w.Text) > maxTextLength:
		return 0, fmt.Errorf("the text is longer than %d bytes", maxTextLength)
	}
	if p.Kind == Text {
		w.Num = 0 // it has no number, so none may come in unchecked
	} else if err := p.checkNumber(w.Num); err != nil {
		return 0, err
	}
	if s.Index() < 0 {
		return b.acceptUniversal(b.value(s.index), w.Num)
	}
	return b.self.Accept(s, w)
}

// Write is the one way to change a parameter from outside its block. It checks
// access, links, GRANT_DENY, mode, status and range, and then asks the block.
// Only an input takes a Bad value, which keeps its number.
func (s Slot) Write(c *Cycle, w Write) (ticket Ticket, err error) {
	defer s.contain(c, &err)
	if w.Num, err = s.Check(w); err != nil {
		return 0, err
	}
	if remote, ok := s.remote(); ok {
		if ticket, err = remote.Send(s, w); err != nil {
			return 0, s.refusal(err)
		}
		s.journal(c, w)
		return ticket, nil
	}
	old, err := s.store(w)
	if err != nil {
		return 0, s.refusal(err)
	}
	s.journal(c, w)
	if s.Index() < 0 {
		s.owner.wroteUniversal(c, s.owner.value(s.index), w.By)
	}
	s.owner.self.Wrote(c, s, old, w.By)
	return 0, nil
}

func (s Slot) store(w Write) (old Value, err error) {
	b, p := s.owner, s.Param()
	v := b.value(s.index)
	old = *v
	v.Num = w.Num
	switch {
	case p.Class == Setting || s.Index() < 0:
		v.Status = GoodNonCascade
	case p.Class == Input || !old.Status.IsGood() || !w.Status.IsGood():
		v.Status = w.Status
	} // else the block's own Good status stays, for it may be part of a handshake
	changed, text, oldText := *v != old, s.text(), s.Text()
	if text != nil && w.Usable() {
		changed, *text = oldText != w.Text, w.Text
	}
	// A project's settings are validated together, once all of them are in.
	if p.Class == Setting && changed && w.By != FromProject {
		if err := b.self.Validate(); err != nil {
			if *v = old; text != nil {
				*text = oldText
			}
			return old, err
		}
		b.revision.Num++
	}
	return old, nil
}

func (s Slot) journal(c *Cycle, w Write) {
	if w.Who == "" {
		return
	}
	p := s.Param()
	text := p.Format(w.Num)
	if !w.Usable() {
		text = "bad"
	} else if p.Kind == Text {
		text = strconv.Quote(w.Text)
	}
	c.Emit(Event{Tag: s.owner.tag, Kind: EventWrite, Message: p.Name + " = " + text + " by " + w.Who, Who: w.Who})
}

// Outcome tells whether the write that returned t has ended, and how.
func (s Slot) Outcome(t Ticket) (done bool, err error) {
	remote, ok := s.remote()
	if !ok || t == 0 {
		return true, nil
	}
	if done, err = remote.Outcome(s, t); err != nil {
		return done, s.refusal(err)
	}
	return done, nil
}
