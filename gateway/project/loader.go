package project

import (
	"cmp"
	"fmt"
	"hash"
	"regexp"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

const (
	formatVersion = 1
	defaultPeriod = 100 * time.Millisecond
	minPeriod     = time.Millisecond
	maxPeriod     = 24 * time.Hour
)

// A loader works in passes, because blocks refer to each other: it makes every
// block, then the links, then checks the programs and writes the parameters.
type loader struct {
	*Project
	Options
	folder   config.Folder
	findings source.Findings

	written time.Duration // the period in the file
	entries []*entry
	sources map[string]*sourceFile
	lines   map[string]*line // by protocol and endpoint
	reading *line            // whose files are being read
	makes   map[*device.Block]*drive.Make
	holding []*device.Block // with shutdown: hold
	// broken holds the tags whose entries gave no block, so that their uses are not reported as well.
	broken map[string]bool
	// rows tells which row of which template each copy of a file was made for.
	rows map[*source.File]string

	system *system   // nil with no cluster section
	wiring hash.Hash // for blueprint.Cluster
}

// An entry is a block or a device, with what the project says about it.
type entry struct {
	block  blocks.Block
	fields config.Fields
	home   *strategy.Strategy
	scope  strategy.Directory // what it may refer to
}

func (l *loader) start(period time.Duration) {
	l.written = period
	l.Control = strategy.New(cmp.Or(l.Period, period))
	if l.Purpose != Live {
		l.Plant = strategy.New(l.Control.Period())
	}
	l.sources, l.lines, l.broken = map[string]*sourceFile{}, map[string]*line{}, map[string]bool{}
	l.makes = map[*device.Block]*drive.Make{}
}

func (l *loader) loadLone(name string) error {
	fsys, inside, shown := l.folder.Locate(name)
	file, err := source.Read(fsys, inside, shown, lang.MaxFileSize)
	if err != nil {
		return err
	}
	l.start(defaultPeriod)
	programs, findings := lang.Parse(file)
	l.findings = findings
	dir := strategy.Directory{l.Control}
	for _, program := range programs {
		block := sequencer.New(program)
		if err := l.Control.Add(block, l.Control.Period()); err != nil {
			l.findings.Errorf(program.Pos, "%v", err)
		}
		l.entries = append(l.entries, &entry{block: block, home: l.Control, scope: dir})
	}
	if l.Options.StandIns && l.Purpose == DryRun {
		l.addStandIns(file)
	}
	scope := sequencer.Scope(dir, l.Purpose == Check)
	for _, program := range programs {
		l.findings = append(l.findings, program.Check(func(tag, name string) (lang.Outside, error) {
			outside, err := scope(tag, name)
			if l.Purpose == DryRun && l.Control.Lookup(tag) == nil {
				err = fmt.Errorf("%w (a scenario, or ffb playground, would give it a stand-in)", err)
			}
			return outside, err
		})...)
	}
	l.readOperation(config.Fields{})
	return nil
}

func (l *loader) loadYAML(name string) error {
	fsys, inside, shown := l.folder.Locate(name)
	file, err := source.Read(fsys, inside, shown, config.MaxFileSize)
	if err != nil {
		return err
	}
	root := config.Parse(file, l.folder, &l.findings)
	if !root.Exists() && len(l.findings) > 0 || !root.HasVersion("project", formatVersion) {
		return nil
	}
	top := l.compose(root, shown)
	top.Get("description").String("")
	l.start(top.Get("period").Duration(defaultPeriod, minPeriod, maxPeriod))
	if err := l.readCluster(top.Get("cluster")); err != nil {
		return err
	}
	if err := l.addDevices(top.Get("devices")); err != nil {
		return err
	}
	for _, node := range top.Get("blocks").Entries() {
		l.addBlock(node, l.Control, strategy.Directory{l.Control})
	}
	l.assignGateways()
	var feeds []config.Node
	if l.Purpose != Live {
		feeds = l.addSimulation(top.Get("simulation"))
	}
	for _, e := range l.entries {
		l.link(e)
	}
	l.dropSafeValues()
	for _, e := range l.entries {
		l.closeCascades(e)
	}
	for _, e := range l.entries {
		l.checkProgram(e)
		l.configure(e)
		l.matchSimulatedDrive(e)
	}
	l.warnOfUnusedPrograms()
	listed := map[blocks.Slot]bool{}
	for _, node := range feeds {
		l.feed(node, listed)
	}
	l.feedFromSimulatedDrives(listed)
	written, sound := l.writtenByPrograms(), l.findings.Err() == nil
	for _, e := range l.entries {
		if l.checkWiring(e); sound {
			l.warnOfOpenInputs(e, written)
			l.warnOfIdleMaster(e, written)
		}
	}
	l.readOperation(top)
	l.spread()
	return nil
}

var tagPattern = regexp.MustCompile(`^[^'"\s.,;]{1,128}$`)

// tagOf returns the tag that an entry stands under, if it can be one.
func (l *loader) tagOf(node config.Node) (string, bool) {
	tag := node.Name()
	if !tagPattern.MatchString(tag) || source.Printable(tag) != tag {
		l.findings.Errorf(node.KeyPos(), "%q cannot be a tag; use up to 128 letters, digits, _ and -, with no spaces, dots or quotes", tag)
		return "", false
	}
	return tag, true
}

func (l *loader) add(e *entry, period time.Duration) {
	if err := e.home.Add(e.block, period); err != nil {
		l.findings.Errorf(e.fields.KeyPos(), "%v", err)
		return
	}
	if l.entries = append(l.entries, e); period != e.home.Period() {
		l.blueprint.Periods[e.block] = period
	}
}

// slot finds Tag.PARAM, or reports at node why it cannot.
func (l *loader) slot(name string, dir strategy.Directory, pos source.Pos) (blocks.Slot, bool) {
	slot, err := dir.Slot(name)
	if err == nil {
		return slot, true
	}
	tag, _, _ := strings.Cut(name, ".")
	tag = strings.Trim(tag, "' ")
	switch _, isNumber := source.ParseNumber(name); {
	case l.broken[source.Key(tag)]:
	case isNumber:
		l.findings.Errorf(pos, "a link names Tag.PARAM; put a constant like %s under params", name)
	case len(dir) == 1 && l.Plant != nil && l.Plant.Lookup(tag) != nil && l.Control.Lookup(tag) == nil:
		l.findings.Errorf(pos, "%s is a plant model, which a live run does not have; feed this from simulation.points", tag)
	default:
		l.findings.Errorf(pos, "%v", err)
	}
	return slot, false
}

func (l *loader) compile() {
	if l.Purpose == Check {
		return
	}
	for _, e := range l.entries {
		if block, ok := e.block.(*sequencer.Block); ok {
			block.Compile(e.scope)
		}
	}
}
