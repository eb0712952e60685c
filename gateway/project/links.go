package project

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/lang/source"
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
		l.linkTrips(e)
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
	if prefix, whole := strings.CutSuffix(kind.ChannelIn, "*"); whole {
		l.linkBlock(e, channel, prefix)
	} else if pattern := kind.ChannelIn + kind.ChannelOut; !strings.Contains(pattern, "#") {
		l.linkPoint(e, channel, kind.ChannelIn, kind.ChannelOut)
	} else {
		for i, item := range channel.Items() {
			numbered := strings.NewReplacer("#", strconv.Itoa(i+1)).Replace
			if _, has := base.Lookup(numbered(cmp.Or(kind.ChannelIn, kind.ChannelOut))); !has {
				item.Errorf("a block of the type %s has %d channels; use a second one", kind.Name, i)
				return
			} else if item.Exists() {
				l.linkPoint(e, item, numbered(kind.ChannelIn), numbered(kind.ChannelOut))
			}
		}
	}
}

// linkBlock joins the parameters whose names start with prefix to those of another block.
func (l *loader) linkBlock(e *entry, channel config.Node, prefix string) {
	other, err := e.scope.Block(channel.String(""))
	for _, own := range e.block.Common().Slots() {
		name, joined := strings.CutPrefix(own.Param().Name, prefix)
		if !joined || err != nil {
			continue
		}
		var theirs blocks.Slot
		if theirs, err = other.Common().Slot(name); err != nil {
			err = fmt.Errorf("%s cannot be the channel of %s, for it has no %s", other.Common().Tag(), e.block.Common().Tag(), name)
		} else if own.Param().Class == blocks.Input {
			l.connect(e, theirs, own, channel)
		} else {
			l.connect(e, own, theirs, channel)
		}
	}
	if err != nil && !l.broken[source.Key(channel.String(""))] {
		channel.Errorf("%v", err)
	}
}

func (l *loader) linkTrips(e *entry) {
	for _, node := range e.fields.Get("trips").Entries() {
		name, sources := node.Name()+".TRIP", node.Items()
		if len(sources) == 0 {
			node.Errorf("the trip of %s needs a source; add one like ESD.CloseInlet", node.Name())
		}
		for i, item := range sources {
			to, marked := e.block.Common().Lookup(name)
			if from, ok := l.slot(item.String(""), e.scope, item.Pos()); ok && marked {
				if strings.HasSuffix(from.Param().Name, ".OK") {
					item.Errorf("a trip acts while its source is on, and %s is on while all is well; leave the .OK out, or for a gateway use FAIL_D", from)
				}
				l.connect(e, from, to, item)
			}
			name = fmt.Sprint(node.Name(), ".TRIP_", i+2)
		}
	}
}

func (l *loader) linkPoint(e *entry, channel config.Node, input, output string) {
	base := e.block.Common()
	point, ok := l.slot(channel.String(""), e.scope, channel.Pos())
	if !ok {
		return
	}
	if out, ok := base.Lookup(output); ok {
		l.connect(e, out, point, channel)
	} else if spec, isPoint := pointOf(point); isPoint && !spec.Readable {
		channel.Errorf("%s is never read, so it cannot be the channel of %s; give it access: read or readwrite", point, base.Tag())
	}
	// An output's read-back may be linked elsewhere, and only a device has a value to read back.
	in, ok := base.Lookup(input)
	if ok && (output == "" || !in.Linked() && point.Param().Class == blocks.Point) {
		l.connect(e, point, in, channel)
	}
}

// waysBack holds the inputs that take a master, with the outputs that answer it.
var waysBack = [][2]string{{"CAS_IN", "BKCAL_OUT"}, {"CAS_IN_D", "BKCAL_OUT_D"}, {"SEL_1", "BKCAL_SEL_1"}, {"SEL_2", "BKCAL_SEL_2"}, {"SEL_3", "BKCAL_SEL_3"}}

var masterOutput = regexp.MustCompile(`(?i)^(.*\.)?OUT(_D|_\d)?$`)

// closeCascades gives each cascade link its way back, unless the project has linked that itself.
func (l *loader) closeCascades(e *entry) {
	for _, pair := range waysBack {
		in, isSlave := e.block.Common().Lookup(pair[0])
		back, answers := e.block.Common().Lookup(pair[1])
		if !isSlave || !answers {
			continue
		}
		from, linked := e.home.Source(in)
		if !linked || !masterOutput.MatchString(from.Param().Name) {
			continue
		}
		master, listens := from.Block().Common().Lookup(masterOutput.ReplaceAllString(from.Param().Name, "${1}BKCAL_IN${2}"))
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
