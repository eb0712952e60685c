package project

import (
	"crypto/sha256"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

const (
	day              = 24 * time.Hour
	maxContainerSize = 10_000
)

func (l *loader) readOperation(top config.Fields) {
	for _, key := range []string{"containers", "recorder", "restart", "scada"} {
		if node := top.Get(key); node.Exists() {
			l.blueprint.Sections[key] = fmt.Sprintf("%.8x", sha256.Sum256([]byte(node.Text())))
		}
	}
	restart := top.Get("restart").Fields("resume_within", "modes")
	l.blueprint.ResumeWithin = restart.Get("resume_within").Duration(30*time.Second, 0, 365*day)
	l.blueprint.ProjectModes = restart.Get("modes").Choice("saved", "saved", "project") == "project"
	for _, node := range top.Get("containers").Entries() {
		items := node.Items()
		if _, ok := l.tagOf(node); ok && (len(items) == 0 || len(items) > maxContainerSize) {
			node.Errorf("a container lists from 1 to %d parameters, like [PotLC.SP, PotLT.OUT]", maxContainerSize)
			continue
		}
		container := blueprint.Container{Name: node.Name()}
		for _, item := range items {
			if slot, ok := l.slot(item.String(""), strategy.Directory{l.Control}, item.Pos()); ok {
				container.Slots = append(container.Slots, slot)
				if first, own := l.gatewayOf(container.Slots[0].Block()), l.gatewayOf(slot.Block()); first != nil && own != nil && first != own {
					item.Errorf("a container is read in one cycle of one gateway, and this one has parameters of %s and of %s; make two", first.Name(), own.Name())
				}
			}
		}
		l.blueprint.Containers = append(l.blueprint.Containers, container)
	}
	l.readRecorder(top.Get("recorder"))
	if section := top.Get("scada"); section.Exists() && l.system != nil && len(l.system.members) > 1 {
		section.Errorf("each of several gateways serves its own tags; move this section into their entries under cluster.gateways")
	} else if section.Exists() {
		l.blueprint.SCADA = l.readSCADA(section, nil)
	}
	if l.system == nil {
		return
	}
	for _, m := range l.system.members {
		switch section := m.Get("scada"); {
		case !section.Exists():
		case top.Get("scada").Exists() && len(l.system.members) == 1:
			section.Errorf("the project has a scada section too; keep one")
		case m == l.system.self:
			l.blueprint.SCADA = l.readSCADA(section, m)
		default:
			before := len(l.findings)
			if l.readSCADA(section, m); l.isElsewhere(m) {
				l.excuseEnvironment(before)
			}
		}
	}
}

func (l *loader) readSCADA(section config.Node, server *member) *modbus.Map {
	return modbus.ReadMap(section, func(entry config.Node) (blocks.Slot, bool) {
		slot, ok := l.slot(entry.Name(), strategy.Directory{l.Control}, entry.KeyPos())
		if ok && server != nil && l.gatewayOf(slot.Block()) != nil && l.gatewayOf(slot.Block()) != server {
			l.findings.Errorf(entry.KeyPos(), "%s runs on %s, and a gateway serves only its own tags; move it there", slot, l.gatewayOf(slot.Block()).Name())
		}
		return slot, ok
	})
}

func (l *loader) readRecorder(node config.Node) {
	if node.Exists() && !node.IsMap() {
		if on := node.Bool(true); !on {
			l.blueprint.Recorder.Off = true
			return
		}
		node = config.Node{}
	}
	fields := node.Fields("every", "keep", "max_size", "deadband", "points")
	l.blueprint.Recorder = blueprint.Recorder{
		Every:   fields.Get("every").Duration(time.Second, 0, 10*time.Minute),
		Keep:    fields.Get("keep").Duration(30*day, time.Minute, 100*365*day),
		MaxSize: readSize(fields.Get("max_size"), 1e9),
	}
	common, given := readDeadband(fields.Get("deadband")), map[blocks.Slot]config.Node{}
	for _, entry := range fields.Get("points").Entries() {
		slot, ok := l.slot(entry.Name(), strategy.Directory{l.Control}, entry.KeyPos())
		if ok && slot.Param().Kind == blocks.Text {
			l.findings.Errorf(entry.KeyPos(), "%s is text, which is not recorded; remove it", slot)
		}
		given[slot] = entry
	}
	for _, block := range l.Control.Blocks() {
		for _, slot := range block.Common().Slots() {
			if entry, listed := given[slot]; listed && !strings.EqualFold(entry.String(""), "off") {
				l.blueprint.Recorder.Series = append(l.blueprint.Recorder.Series, blueprint.Series{Slot: slot, Deadband: readDeadband(entry)})
			} else if !listed && recordedByDefault(slot) {
				l.blueprint.Recorder.Series = append(l.blueprint.Recorder.Series, blueprint.Series{Slot: slot, Deadband: common})
			}
		}
	}
}

var operatingNames = []string{"MODE_BLK", "SP", "SP_D", "OUT", "OUT_D"}

func isHandshake(name string) bool {
	return strings.HasPrefix(name, "BKCAL_") || strings.HasPrefix(name, "RCAS_") || strings.HasPrefix(name, "ROUT_")
}

func recordedByDefault(slot blocks.Slot) bool {
	p := slot.Param()
	_, isProgram := slot.Block().(*sequencer.Block)
	own := isProgram && slot.Index() >= 0 && !slot.Linked()
	return p.Kind != blocks.Text && (own || p.Class == blocks.Point || p.Class == blocks.Output && !isHandshake(p.Name) || slices.Contains(operatingNames, p.Name))
}

func readDeadband(node config.Node) float64 {
	deadband := node.Float(0)
	if deadband < 0 {
		node.Errorf("a deadband cannot be negative; write 0 to record every change")
	}
	return deadband
}

var sizePattern = regexp.MustCompile(`(?i)^([\d.]+) ?([MGT])(i?)B$`)

func readSize(node config.Node, fallback int64) int64 {
	if !node.Exists() {
		return fallback
	}
	if m := sizePattern.FindStringSubmatch(node.String("")); m != nil {
		n, _ := source.ParseNumber(m[1])
		base := 1000.0
		if m[3] != "" {
			base = 1024
		}
		if size := n * math.Pow(base, float64(2+strings.Index("MGT", strings.ToUpper(m[2])))); size >= 1e6 && size < 1e18 {
			return int64(size)
		}
	}
	node.Errorf("%s must be a size like 500MB or 2GB, of at least 1MB", node.Name())
	return fallback
}
