package lsp

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// A symbol is what stands at a position: a block, one of its parameters, or just a word.
type symbol struct {
	span
	word  string
	block blocks.Block // nil for a program's own name, and if it is not known
	name  string       // of the parameter
	// program is the one that declares it, in the file at path.
	program *lang.Block
	path    string
}

// reference matches a word, or a tag with what follows it. A template's tag has $(Name) in it.
var reference = regexp.MustCompile(`('[^'"\s.]+'|(?:[\pL\d_]|\$\([^()]*\))+)(?:\.("[^"]*"|[\pL\d_]+(?:\.[\pL\d_]+)*))?`)

var placeholder = regexp.MustCompile(`\\\$\\\(.*?\\\)`)

// standsFor reports whether a tag as it is written may be the given one.
func standsFor(written, tag string) bool {
	if written = strings.Trim(written, "'"); !strings.Contains(written, "$(") {
		return strings.EqualFold(written, tag)
	}
	matched, _ := regexp.MatchString("(?i)^"+placeholder.ReplaceAllString(regexp.QuoteMeta(written), ".+")+"$", tag)
	return matched
}

func (d *document) blocks() (all []blocks.Block) {
	if d.site == nil || d.site.loaded == nil {
		return nil
	}
	for _, home := range d.site.loaded.Directory() {
		for _, block := range home.Blocks() {
			if block.Common().Type().Name != "Twin" {
				all = append(all, block)
			}
		}
	}
	return all
}

// blockNamed finds a block with the parameter, if one is given. In a program, a tag may stand for another.
func (d *document) blockNamed(tag, name string) blocks.Block {
	all := d.blocks()
	for _, block := range all {
		if running, ok := block.(*sequencer.Block); ok && d.site.pathOf(running.Program().Pos.File.Name) == d.path {
			for e := range running.Program().Exprs() {
				if e.Kind == lang.Param && strings.HasPrefix(source.Key(e.String()), source.Key(tag+".")) {
					tag = e.Tag
				}
			}
		}
	}
	for _, block := range all {
		if _, has := block.Common().Lookup(name); standsFor(tag, block.Common().Tag()) && (has || name == "") {
			return block
		}
	}
	return nil
}

func (s *server) symbolAt(d *document, at position) (found symbol) {
	if program := d.programAt(at.Line); program != nil {
		for _, m := range program.Mentions() {
			if where := spanOf(m.Pos, m.End); where.holds(at) {
				return symbol{span: where, name: m.Name, program: program, path: d.path}
			}
		}
	}
	before, line := d.before(at)
	for _, m := range reference.FindAllStringSubmatchIndex(line, -1) {
		if m[0] > len(before) || len(before) > m[1] {
			continue
		}
		found = symbol{span: spanIn(line, at.Line, m[2], m[3]), word: line[m[2]:m[3]]}
		if m[4] >= 0 && len(before) >= m[4] {
			found.span, found.name = spanIn(line, at.Line, m[4], m[5]), line[m[4]:m[5]]
		}
		found.block = d.blockNamed(found.word, found.name)
	}
	if running, ok := found.block.(*sequencer.Block); ok {
		found.program, found.path = s.sourceOf(d.site, running.Program())
	}
	return found
}

// sourceOf finds a loaded program in its file as that is now, in which it may have another tag.
func (s *server) sourceOf(t *site, loaded *lang.Block) (*lang.Block, string) {
	name := loaded.Pos.File.Name
	tag := firstWord.FindString(strings.TrimPrefix(loaded.Pos.File.Text[loaded.Pos.Offset:], "'"))
	for _, program := range parse(name, s.texts(t)[t.nameOf(t.pathOf(name))]) {
		if strings.EqualFold(firstWord.FindString(program.Tag), tag) {
			return program, t.pathOf(name)
		}
	}
	return nil, ""
}

func (y symbol) mentions() []lang.Mention {
	if y.program == nil {
		return nil
	}
	return slices.DeleteFunc(y.program.Mentions(), func(m lang.Mention) bool { return source.Key(m.Name) != source.Key(y.name) })
}

func (s *server) define(d *document, p params) (any, error) {
	y := s.symbolAt(d, p.Position)
	if mentions := y.mentions(); len(mentions) > 0 {
		return location{s.uriOf(y.path), spanOf(mentions[0].Pos, mentions[0].End)}, nil
	} else if y.program != nil {
		return location{s.uriOf(y.path), spanOf(y.program.Pos, y.program.Pos.Offset)}, nil
	} else if y.block == nil {
		return nil, nil
	}
	texts := s.texts(d.site)
	var best *location
	bestMerit := 0
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		for _, entry := range entriesOf(name, texts[name], y.block.Common().Tag()) {
			at, merit := entry.key, 1
			if keys := entry.keysNamed(y.name, "points", "params", "links"); len(keys) > 0 {
				at, merit = keys[0], 3
			}
			if !strings.Contains(entry.key.Value, "$(") {
				merit++
			}
			if merit > bestMerit {
				best, bestMerit = &location{s.uriOf(d.site.pathOf(name)), spanOfKey(texts[name], at)}, merit
			}
		}
	}
	return best, nil
}

func (s *server) hover(d *document, p params) (any, error) {
	y := s.symbolAt(d, p.Position)
	text := y.describeOwn()
	if text == "" && y.block != nil {
		base := y.block.Common()
		description, _ := base.Lookup("TAG_DESC")
		if slot, has := base.Lookup(y.name); has {
			text = slot.String() + ": " + describe(slot)
		} else {
			text = strings.TrimSpace(fmt.Sprintf("%s: %s\n%s", base.Tag(), base.Type().Name, cmp.Or(description.Text(), base.Type().Doc)))
		}
	}
	if text = cmp.Or(text, maps.Collect(lang.Functions())[strings.ToLower(y.word)]); text == "" {
		return nil, nil
	}
	return map[string]any{"range": y.span, "contents": map[string]string{"kind": "plaintext", "value": text}}, nil
}

var roles = [...]string{lang.Input: "Input", lang.Output: "Output", lang.Variable: "Variable"}

func (y symbol) describeOwn() (text string) {
	if y.program == nil {
		return ""
	}
	for _, decl := range y.program.Decls {
		if strings.EqualFold(decl.Name, y.name) {
			return fmt.Sprintf("%s %s %s, of %s", roles[decl.Role], decl.Type, decl.Name, y.program.Tag)
		}
	}
	for _, step := range y.program.Steps {
		if source.Key(`"`+step.Name+`"`) == source.Key(y.name) {
			text = "Name = " + step.Name
			for keyword, statement := range step.Statements() {
				text += "\n" + keyword + " = " + statement
			}
		}
	}
	return text
}

func describe(slot blocks.Slot) string {
	p := slot.Param()
	parts := []string{p.Kind.String() + " " + p.Class.String()}
	if units := slot.Units(); units != "" {
		parts = append(parts, "in "+units)
	}
	switch {
	case slot.Writable() != nil:
		parts = append(parts, "not written")
	case p.Write != blocks.AnyMode:
		parts = append(parts, "written in "+p.Write.String())
	}
	var labels []string
	for _, label := range p.Labels {
		labels = append(labels, label.Name)
	}
	return strings.TrimSpace(strings.Join(parts, ", ") + "\n" + p.Doc + "\n" + strings.Join(labels, ", "))
}
