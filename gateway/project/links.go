package project

import (
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/sequencer"
)

func (l *loader) link(e *entry) {
	for _, node := range e.fields.Get("links").Entries() {
		to, err := e.block.Common().Slot(node.Name())
		if err != nil {
			l.findings.Errorf(node.KeyPos(), "%v", err)
			continue
		}
		if !node.Exists() {
			node.Errorf("%s needs a source; add one like %s: PotLT.OUT", to, node.Name())
		} else if from, ok := l.slot(node.String(""), e.scope, node.Pos()); ok {
			l.connect(e, from, to, node)
		}
	}
	switch block := e.block.(type) {
	case *drive.Block:
		l.attachDrive(e, block)
	case *device.Block: // its channel is a multiplexer's
	default:
		if channel := e.fields.Get("channel"); channel.Exists() {
			l.linkChannel(e, channel)
		}
	}
}

func (l *loader) connect(e *entry, from, to blocks.Slot, node config.Node) {
	if err := e.home.Link(from, to); err != nil {
		node.Errorf("%v", err)
	}
}

func (l *loader) linkChannel(e *entry, channel config.Node) {
	base := e.block.Common()
	kind := base.Type()
	if kind.ChannelIn == "" && kind.ChannelOut == "" {
		channel.Errorf("a block of the type %s has no channel; connect it with links", kind.Name)
		return
	}
	point, ok := l.slot(channel.String(""), e.scope, channel.Pos())
	if !ok {
		return
	}
	if out, ok := base.Lookup(kind.ChannelOut); ok {
		l.connect(e, out, point, channel)
	} else if spec, isPoint := pointOf(point); isPoint && !spec.Readable {
		channel.Errorf("%s is never read, so it cannot be the channel of %s; give it access: read or readwrite", point, base.Tag())
	}
	// An output's read-back may be linked elsewhere, and only a device has a value to read back.
	in, ok := base.Lookup(kind.ChannelIn)
	if ok && (kind.ChannelOut == "" || !in.Linked() && point.Param().Class == blocks.Point) {
		l.connect(e, point, in, channel)
	}
}

// closeCascades gives each cascade link its way back, unless the project has linked that itself.
func (l *loader) closeCascades(e *entry) {
	for _, suffix := range []string{"", "_D"} {
		in, isSlave := e.block.Common().Lookup("CAS_IN" + suffix)
		back, answers := e.block.Common().Lookup("BKCAL_OUT" + suffix)
		if !isSlave || !answers {
			continue
		}
		from, linked := e.home.Source(in)
		if !linked || !strings.EqualFold(from.Param().Name, "OUT"+suffix) {
			continue
		}
		master, listens := from.Block().Common().Lookup("BKCAL_IN" + suffix)
		if !listens || e.home.Lookup(from.Block().Common().Tag()) != from.Block() {
			continue
		}
		if other, taken := e.home.Source(master); !taken {
			l.connect(e, back, master, e.fields.Node)
		} else if other != back {
			e.fields.Warnf("%s already hears from %s, so it cannot follow the mode and limits of %s, which may bump when it enters Cas",
				master, other, e.block.Common().Tag())
		}
	}
}

func (l *loader) warnOfOpenInputs(e *entry) {
	block, ok := e.block.(*sequencer.Block)
	if !ok || l.findings.Err() != nil {
		return
	}
	for _, decl := range block.Program().Decls {
		if slot, _ := block.Lookup(decl.Name); decl.Role == lang.Input && !slot.Linked() && !slot.Tamper().Usable() {
			l.findings.Warnf(decl.Pos, "%s has no link, so it is Bad until it is written; link it, or make it a Variable", slot)
		}
	}
}
