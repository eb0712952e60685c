// Package view is what the page is told of a project, dry or live: once a [Layout], and then [Frame] after frame.
package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/draw"
	"github.com/flexblock/ffb/playground/internal/trend"
	"github.com/flexblock/ffb/sequencer"
)

// A Layout is what stays the same until the project is loaded again. Making it reads nothing that a cycle writes.
type Layout struct {
	Period float64 `json:"period"`
	Blocks []Block `json:"blocks"`
	// Types holds each list of parameters once.
	Types [][]Param `json:"types"`
	Pens  []string  `json:"pens"`
}

// A Block is one of the control, a device, or a model of the plant.
type Block struct {
	Tag string `json:"tag"`
	// Path is the tag as the language writes it.
	Path    string   `json:"path"`
	Type    string   `json:"type"`
	Params  int      `json:"params"` // an index of Types
	Model   bool     `json:"model,omitempty"`
	StandIn bool     `json:"standIn,omitempty"`
	Pens    []string `json:"pens"`
	// Controls are those of a program.
	Controls []Control `json:"controls,omitempty"`
	// Face names what the faceplate shows of a type that has none of its own, and Buttons what can be pressed there.
	Face    []string `json:"face,omitempty"`
	Buttons []string `json:"buttons,omitempty"`
}

// A Param describes a parameter.
type Param struct {
	Name   string   `json:"name"`
	Kind   string   `json:"kind"`
	Class  string   `json:"class"`
	Doc    string   `json:"doc,omitempty"`
	Labels []string `json:"labels,omitempty"`
	// Own is false for those that every block has.
	Own bool `json:"own"`
}

func names(slots []blocks.Slot) []string {
	list := make([]string, len(slots))
	for i, slot := range slots {
		list[i] = slot.String()
	}
	return list
}

// LayoutOf describes a project.
func LayoutOf(p *project.Project) Layout {
	const firstPens = 6
	dir := p.Directory()
	l := Layout{Period: p.Control.Period().Seconds(), Blocks: []Block{}, Types: [][]Param{}, Pens: names(trend.FirstPens(dir, firstPens))}
	known := map[*blocks.Type]int{}
	for i, home := range dir {
		for _, block := range home.Blocks() {
			base := block.Common()
			if _, isTwin := block.(*device.Twin); isTwin {
				continue
			}
			if _, has := known[base.Type()]; !has {
				known[base.Type()], l.Types = len(l.Types), append(l.Types, paramsOf(base))
			}
			path, _, _ := strings.Cut(base.Slots()[0].Path(), ".")
			b := Block{Tag: base.Tag(), Path: path, Type: base.Type().Name, Params: known[base.Type()], Model: i > 0,
				StandIn: slices.Contains(p.StandIns, base.Tag()), Pens: names(trend.PensOf(dir, block))}
			if program, ok := block.(*sequencer.Block); ok {
				b.Controls = controlsOf(program)
			} else {
				b.Face, b.Buttons = faceOf(base)
			}
			l.Blocks = append(l.Blocks, b)
		}
	}
	return l
}

func paramsOf(base *blocks.Base) (params []Param) {
	for _, slot := range base.Slots() {
		p := slot.Param()
		described := Param{Name: p.Name, Kind: p.Kind.String(), Class: p.Class.String(), Doc: p.Doc, Own: slot.Index() >= 0}
		for _, label := range p.Labels {
			described.Labels = append(described.Labels, label.Name)
		}
		params = append(params, described)
	}
	return params
}

// A Picture is a drawing, with what should be said about it.
type Picture struct {
	SVG  string `json:"svg"`
	Note string `json:"note"`
}

// ChartOf draws a program.
func ChartOf(p *project.Project, tag string) (Picture, error) {
	block, err := p.Directory().Block(tag)
	if program, ok := block.(*sequencer.Block); ok {
		return Picture{SVG: draw.Chart(nil, program.Program()).Inline()}, nil
	}
	return Picture{}, cmp.Or(err, fmt.Errorf("%s has no steps; name a Sequential or Execution block", tag))
}

// DiagramOf draws the blocks whose tag holds part.
func DiagramOf(p *project.Project, part string) (picture Picture) {
	const most = 300
	shown := slices.DeleteFunc(p.Control.Blocks(), func(b blocks.Block) bool {
		_, isDevice := b.(*device.Block)
		return isDevice || !strings.Contains(source.Key(b.Common().Tag()), source.Key(part))
	})
	if len(shown) > most {
		picture.Note, shown = fmt.Sprintf("These are the first %d of %d blocks. Type a part of a tag to see others.", most, len(shown)), shown[:most]
	} else if len(shown) == 0 {
		picture.Note = "No block's tag holds that."
	}
	picture.SVG = draw.Diagram(p, shown).Inline()
	return picture
}
