package strategy

import (
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// Divert has each link for which via returns a parameter read that one in place of its source, as when
// the source is on another gateway. Such a link has no say in the order, and [Strategy.Source] still tells its source.
func (s *Strategy) Divert(via func(Link) (blocks.Slot, bool)) {
	s.diverted, s.order = map[Link]blocks.Slot{}, nil
	for _, n := range s.nodes {
		texts := 0
		for i, link := range n.links {
			isText := link.To.Param().Kind == blocks.Text
			if other, ok := via(link); ok {
				if s.diverted[link], n.copies[i].from = other, other.Reader(); isText {
					n.texts[texts].from = other
				}
			}
			if isText {
				texts++
			}
		}
	}
}

// Remove takes blocks out, whose links to the others must have been diverted. What those read becomes their source.
func (s *Strategy) Remove(unwanted func(blocks.Block) bool) {
	s.nodes = slices.DeleteFunc(s.nodes, func(n *node) bool { return unwanted(n.block) })
	diverted := s.diverted
	s.byTag, s.diverted, s.order = map[string]*node{}, map[Link]blocks.Slot{}, nil
	for i, n := range s.nodes {
		n.index, s.byTag[source.Key(n.block.Common().Tag())] = i, n
		for j, link := range n.links {
			if other, ok := diverted[link]; ok && unwanted(link.From.Block()) {
				n.links[j].From = other
			} else if ok {
				s.diverted[link] = other
			}
		}
	}
}
