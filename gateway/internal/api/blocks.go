package api

import (
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/host"
)

// A Block is a block or a device.
type Block struct {
	Tag         string `json:"tag"`
	Type        string `json:"type"`
	Description string `json:"description,omitempty"`
	Target      string `json:"target" doc:"The mode asked for."`
	Actual      string `json:"actual" doc:"The mode that it is in."`
}

func blockOf(b *blocks.Base) Block {
	description, _ := b.Lookup("TAG_DESC")
	return Block{b.Tag(), b.Type().Name, description.Text(), b.Target().String(), b.Actual().String()}
}

func listBlocks(_ *call, l *host.Live) ([]Block, error) {
	list := []Block{}
	for _, block := range l.Control.Blocks() {
		list = append(list, blockOf(block.Common()))
	}
	return list, nil
}

// A Parameter is a value with its description.
type Parameter struct {
	Value
	Kind     string   `json:"kind" doc:"analog, discrete, bits or text."`
	Class    string   `json:"class" doc:"setting, variable, input, output or point."`
	Doc      string   `json:"doc,omitempty"`
	Labels   []string `json:"labels,omitempty"`
	Source   string   `json:"source,omitempty" doc:"What a link feeds it from."`
	Writable bool     `json:"writable" doc:"In the block's present target mode."`
}

// A BlockView is a block with some of its parameters, all from one cycle.
type BlockView struct {
	Block
	Time       time.Time   `json:"time"`
	Parameters []Parameter `json:"parameters"`
}

func readBlock(c *call, l *host.Live) (BlockView, error) {
	view, err := c.number("view", 0, 1, 4)
	if err != nil {
		return BlockView{}, err
	}
	tag := c.PathValue("tag")
	block, err := l.Directory().Block(tag[:min(len(tag), 200)])
	if err != nil {
		return BlockView{}, missing(l.Elsewhere(tag, err))
	}
	result := BlockView{blockOf(block.Common()), l.Time(), []Parameter{}}
	for _, slot := range block.Common().Slots() {
		if p := slot.Param(); view == 0 || inView(slot, view) {
			described := Parameter{Value: valueOf(slot), Kind: p.Kind.String(), Class: p.Class.String(), Doc: p.Doc, Writable: !slot.Linked() && p.Write.Has(block.Common().Target())}
			if from, linked := l.Control.Source(slot); linked {
				described.Source = from.String()
			}
			for _, label := range p.Labels {
				described.Labels = append(described.Labels, label.Name)
			}
			result.Parameters = append(result.Parameters, described)
		}
	}
	return result, nil
}

var operatingNames = []string{"MODE_BLK", "BLOCK_ERR", "ALARM_SUM", "PV", "PV_D", "SP", "SP_D", "CAS_IN", "CAS_IN_D", "RUN", "STATE", "COMM"}

// inView sorts parameters as FF does: 1 and 3 change by themselves and 2 and 4 do not, and 1 and 2 are an operator's. ST_REV is in all.
func inView(slot blocks.Slot, view int) bool {
	p, kind := slot.Param(), slot.Block().Common().Type().Name
	stem, _, _ := strings.Cut(p.Name, ".")
	switch {
	case slot.Index() < 0 && p.Name == "ST_REV":
		return true
	case p.Class == blocks.Setting:
		operating := strings.HasSuffix(stem, "_SCALE") || strings.HasSuffix(stem, "_LIM") || stem == "TAG_DESC"
		return view == 2 && operating || view == 4 && !operating
	}
	declared := slot.Index() >= 0 && (kind == "Sequential" || kind == "Execution") && p.Class != blocks.Input
	operating := declared || p.Class == blocks.Point || p.Class == blocks.Output && !strings.HasPrefix(stem, "BKCAL") || slices.Contains(operatingNames, stem)
	return view == 3 || view == 1 && operating
}
