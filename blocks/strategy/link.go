package strategy

import (
	"fmt"

	"github.com/flexblock/ffb/blocks"
)

// A Link copies a parameter, with its status, to an input just before the input's block executes.
type Link struct {
	From, To blocks.Slot
}

type valueCopy struct {
	from blocks.Reader
	to   *blocks.Value
}

type textCopy struct {
	from blocks.Slot
	to   *string
}

// Link feeds to, an input or a writable point of one of the strategy's blocks.
// The source may be any parameter, of another strategy too.
func (s *Strategy) Link(from, to blocks.Slot) error {
	n, p := s.nodeOf(to), to.Param()
	switch {
	case n == nil:
		return fmt.Errorf("%s is not in this strategy", to)
	case p.Class == blocks.Point && p.Write == 0:
		return fmt.Errorf("%s is read-only; give the point access: write or readwrite", to)
	case p.Class != blocks.Input && p.Class != blocks.Point:
		return fmt.Errorf("%s takes no link: only an input or a written point does", to)
	case to.Linked():
		other, _ := s.Source(to)
		return fmt.Errorf("%s is already fed by %s; it can have one source only", to, other)
	case (p.Kind == blocks.Text) != (from.Param().Kind == blocks.Text):
		return fmt.Errorf("%s is %s, and cannot feed %s, which is %s", from, from.Param().Kind, to, p.Kind)
	}
	value, text := to.Connect()
	n.copies = append(n.copies, valueCopy{from.Reader(), value})
	if p.Kind == blocks.Text {
		n.texts = append(n.texts, textCopy{from, text})
	}
	n.links, s.order = append(n.links, Link{from, to}), nil
	return nil
}

// Source returns the parameter that feeds to.
func (s *Strategy) Source(to blocks.Slot) (blocks.Slot, bool) {
	if n := s.nodeOf(to); n != nil {
		for _, link := range n.links {
			if link.To == to {
				return link.From, true
			}
		}
	}
	return blocks.Slot{}, false
}
