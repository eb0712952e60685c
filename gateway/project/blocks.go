package project

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

func (l *loader) addBlock(node config.Node, home *strategy.Strategy, scope strategy.Directory) {
	tag, ok := l.tagOf(node)
	if !ok {
		return
	}
	keys, named := []string{"type", "source", "block", "tags", "description", "period", "mode", "channel", "params", "links"}, typeNamed(node.OpenFields().Get("type").Text())
	if named != nil {
		node, keys = withMatrix(node, named, keys)
		for _, list := range named.Lists {
			keys = append(keys, list.Key)
		}
	}
	e := &entry{home: home, scope: scope, fields: node.Fields(keys...)}
	switch kind, file := e.fields.Get("type"), e.fields.Get("source"); {
	case file.Exists():
		if program := l.program(tag, file, e.fields.Get("block")); program != nil {
			e.block = sequencer.New(program)
			if name := e.block.Common().Type().Name; !strings.EqualFold(kind.String(name), name) {
				kind.Errorf("%s is the %s block of its source; remove the type", tag, name)
			}
		}
	case kind.Exists():
		e.block = newOfType(tag, e.fields)
		if pick := e.fields.Get("block"); pick.Exists() {
			pick.Errorf("block picks one block of a source file, and %s has a type; remove it", tag)
		}
		if aliases := e.fields.Get("tags"); aliases.Exists() {
			aliases.Errorf("tags renames those that a source file uses, and %s has a type; remove it", tag)
		}
	case node.IsMap() || !node.Exists():
		node.Errorf("%s needs a type or a source; add one like type: PID or source: startup.ffb", tag)
	}
	if e.block == nil {
		l.broken[source.Key(tag)] = true
		return
	}
	l.add(e, l.periodOf(e.fields.Get("period")))
}

func newOfType(tag string, fields config.Fields) blocks.Block {
	names := make([]string, 0, 64)
	for _, t := range Types() {
		names = append(names, t.Name)
	}
	kind := typeNamed(fields.Get("type").Choice("", names...))
	switch {
	case kind == nil:
		return nil
	case kind.Lists == nil:
		return kind.New(tag)
	}
	before := len(*fields.Findings())
	lists := make([][]string, len(kind.Lists))
	for i, list := range kind.Lists {
		lists[i] = readList(fields, list)
	}
	if len(*fields.Findings()) > before {
		return nil
	}
	block, seen := kind.Shape(lists).New(tag), map[string]bool{}
	for _, slot := range block.Common().Slots() {
		key := source.Key(slot.Param().Name)
		if seen[key] {
			fields.Errorf("%s would have two parameters %s; give each item of its lists a name of its own", tag, slot.Param().Name)
			return nil
		}
		seen[key] = true
	}
	return block
}

func readList(fields config.Fields, list blocks.List) (names []string) {
	node := fields.Get(list.Key)
	for _, item := range node.Items() {
		if names = append(names, item.String("")); !config.IsName(item.String("")) {
			item.Errorf("%q cannot stand in %s; use up to 128 letters, digits and _, and start with a letter", item.String(""), list.Key)
		}
	}
	if len(names) < list.Least || len(names) > list.Most {
		node.Errorf("%s needs from %d to %d names under %s, like %[4]s: [First, Second]", fields.Name(), list.Least, list.Most, list.Key)
	}
	return names
}

func (l *loader) periodOf(node config.Node) time.Duration {
	cycle := l.Control.Period()
	if !node.Exists() {
		return cycle
	}
	period := node.Duration(l.written, minPeriod, maxPeriod)
	if period%l.written != 0 {
		node.Errorf("a block's period must be a multiple of the project's, %s", source.FormatDuration(l.written))
	}
	return (period + cycle - 1) / cycle * cycle
}

// A sourceFile is a .ffb file that the project names.
type sourceFile struct {
	file     *source.File // nil if it cannot be read
	programs []*lang.Block
	tags     []string // as in the file
	used     []bool
}

func (l *loader) source(node config.Node) *sourceFile {
	fsys, inside, shown := node.Folder().Locate(node.String(""))
	if s := l.sources[shown]; s != nil {
		return s
	}
	s := &sourceFile{}
	l.sources[shown] = s
	file, err := source.Read(fsys, inside, shown, lang.MaxFileSize)
	if err != nil {
		node.Errorf("%v", err)
		return s
	}
	programs, findings := lang.Parse(file)
	l.findings = append(l.findings, findings...)
	s.file, s.programs, s.used = file, programs, make([]bool, len(programs))
	for _, program := range programs {
		if slices.ContainsFunc(s.tags, func(tag string) bool { return strings.EqualFold(tag, program.Tag) }) {
			l.findings.Errorf(program.Pos, "the file already has a block %s; rename one", program.Tag)
		}
		s.tags = append(s.tags, program.Tag)
	}
	return s
}

// program returns a block of a file for tag: the one picked, the one of that tag, or the only one.
func (l *loader) program(tag string, file, pick config.Node) *lang.Block {
	s := l.source(file)
	if len(s.programs) == 0 {
		return nil
	}
	wanted := pick.String(tag)
	i := slices.IndexFunc(s.tags, func(tag string) bool { return strings.EqualFold(tag, wanted) })
	switch {
	case i < 0 && pick.Exists():
		pick.Errorf("%s has no block %s%s", s.file.Name, wanted, source.Hint(wanted, s.tags))
		return nil
	case i < 0 && len(s.programs) > 1:
		file.Errorf("%s holds several blocks and none is %s; use one of their tags, or pick one like block: %s", s.file.Name, tag, s.tags[0])
		return nil
	}
	i = max(i, 0)
	program := s.programs[i]
	if s.used[i] { // checking changes the tree, so each instance needs its own
		again, _ := lang.Parse(s.file)
		program = again[i]
	}
	s.used[i], program.Tag = true, tag
	return program
}

// warnOfUnusedPrograms keeps an interlock from being left out unnoticed.
func (l *loader) warnOfUnusedPrograms() {
	for _, name := range slices.Sorted(maps.Keys(l.sources)) {
		s := l.sources[name]
		for i, program := range s.programs {
			if !s.used[i] && len(l.broken) == 0 {
				l.findings.Warnf(program.Pos, "%s does not run, because the project does not list it; add it under blocks, with this file as its source", program.Tag)
			}
		}
	}
}

func (l *loader) checkProgram(e *entry) {
	block, ok := e.block.(*sequencer.Block)
	if !ok {
		return
	}
	scope, aliases := sequencer.Scope(e.scope, false), l.readAliases(e)
	defer func() {
		for x := range block.Program().Exprs() {
			if x.Kind == lang.Param {
				x.Tag = cmp.Or(aliases[source.Key(x.Tag)], x.Tag)
			}
		}
	}()
	l.findings = append(l.findings, block.Program().Check(func(tag, name string) (lang.Outside, error) {
		tag = cmp.Or(aliases[source.Key(tag)], tag)
		outside, err := scope(tag, name)
		if outside.Unseen = l.broken[source.Key(tag)]; outside.Unseen {
			err = errBrokenEntry(tag)
		}
		return outside, err
	})...)
}

// readAliases returns the tags that a program's own stand for, so that one source can serve many units.
func (l *loader) readAliases(e *entry) map[string]string {
	aliases, section := map[string]string{}, e.fields.Get("tags")
	for _, node := range section.Entries() {
		tag := node.String("")
		if _, err := e.scope.Block(tag); err != nil && !l.broken[source.Key(tag)] {
			node.Errorf("%v", err)
			l.broken[source.Key(tag)] = true
		}
		aliases[source.Key(node.Name())] = tag
	}
	if section.Exists() && !l.isElsewhere(l.gatewayOf(e.block)) {
		l.blueprint.Entries["the tags of "+e.block.Common().Tag()] = section.Text()
	}
	return aliases
}

type errBrokenEntry string

func (tag errBrokenEntry) Error() string {
	return "the uses of " + string(tag) + " are not checked, because its entry in the project has an error"
}
