package project

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// A setting is one value that the project gives to a parameter.
type setting struct {
	slot blocks.Slot
	node config.Node
}

// configure writes the settings, checks them together, and then writes the mode and the starting values.
func (l *loader) configure(e *entry) {
	base := e.block.Common()
	var settings []setting
	for _, node := range e.fields.Get("params").Entries() {
		settings = l.expand(settings, base, node.Name(), node)
	}
	for key, name := range map[string]string{"description": "TAG_DESC", "mode": "MODE_BLK.TARGET"} {
		if slot, _ := base.Lookup(name); e.fields.Get(key).Exists() {
			settings = append(settings, setting{slot, e.fields.Get(key)})
		}
	}
	slices.SortStableFunc(settings, func(a, b setting) int { return cmp.Compare(a.slot.Index(), b.slot.Index()) })
	for i, s := range settings {
		l.blueprint.Given[s.slot] = true
		if i > 0 && s.slot == settings[i-1].slot {
			l.findings.Errorf(s.node.KeyPos(), "%s is given twice; keep one", s.slot)
		}
	}
	before := len(l.findings)
	for _, s := range settings {
		if s.slot.Param().Class == blocks.Setting {
			s.write()
		}
	}
	if len(l.findings) > before {
		return
	}
	if err := e.block.Validate(); err != nil {
		l.findings.Errorf(e.fields.KeyPos(), "%s: %v", base.Tag(), err)
		return
	}
	for _, s := range settings {
		if s.slot.Param().Class != blocks.Setting {
			s.write()
		}
	}
	if !base.Permitted().Has(base.Target()) {
		l.findings.Errorf(e.fields.KeyPos(), "%s would start in %s, which is not permitted; add a mode from %s", base.Tag(), base.Target(), base.Permitted())
	}
}

var scaleParts = []string{"EU_0", "EU_100", "UNITS"}

// expand takes a record like PV_SCALE apart, whether it is a map of its fields or the list [0, 200, kPa].
func (l *loader) expand(settings []setting, base *blocks.Base, name string, node config.Node) []setting {
	_, isScale := base.Lookup(name + ".EU_0")
	switch items := node.Items(); {
	case node.IsMap():
		for _, field := range node.Entries() {
			settings = l.expand(settings, base, name+"."+field.Name(), field)
		}
		return settings
	case isScale && (len(items) == 2 || len(items) == 3):
		for i, item := range items {
			settings = l.expand(settings, base, name+"."+scaleParts[i], item)
		}
		return settings
	case isScale:
		node.Errorf("%s takes its two ends and perhaps units, like [0, 200, kPa]", name)
		return settings
	}
	slot, err := base.Slot(name)
	_, isNumber := source.ParseNumber(name)
	switch {
	case err != nil && isNumber && !node.Exists():
		l.findings.Errorf(node.KeyPos(), "%s is no parameter; if it is part of a number, write a decimal point, not a comma", name)
	case err != nil && strings.Contains(name, ":"):
		l.findings.Errorf(node.KeyPos(), "%s is no parameter; put a space after the colon", name)
	case err != nil:
		l.findings.Errorf(node.KeyPos(), "%v", err)
	case strings.HasPrefix(name, `"`) || slot.Param().Name == "STEP.JUMP":
		l.findings.Errorf(node.KeyPos(), "a project cannot turn steps on; name the first step Initial Step")
	case !node.Exists():
		node.Errorf("%s has no value; give it one, or remove it", slot)
	default:
		return append(settings, setting{slot, node})
	}
	return settings
}

func (s setting) write() {
	w, ok := valueOf(s.slot.Param(), s.node)
	if !ok {
		return
	}
	if _, err := s.slot.Write(&blocks.Cycle{}, w); err != nil {
		s.node.Errorf("%v", err)
	}
}

// valueOf reads what node gives for p: text, a number, a time, a name, or a list of flags.
func valueOf(p *blocks.Param, node config.Node) (w blocks.Write, ok bool) {
	before, items := len(*node.Findings()), []config.Node{node}
	if p.Kind == blocks.Bits {
		items = node.Items()
	}
	w.Value = blocks.Good(0)
	if p.Kind == blocks.Text && node.IsList() {
		w.Text, items = listText(node), nil
	}
	for _, item := range items {
		text := item.String("0")
		one, err := p.Parse(text)
		if err != nil {
			item.Errorf("%v", err)
		} else if len(items) > 1 {
			one.Num = float64(int64(w.Num) | int64(one.Num))
		}
		w = one
	}
	w.By = blocks.FromProject
	return w, len(*node.Findings()) == before
}

// listText takes [[0, 0], [50, 20]] for "0 0, 50 20".
func listText(list config.Node) string {
	var parts []string
	for _, item := range list.Items() {
		var words []string
		for _, word := range item.Items() {
			words = append(words, word.String(""))
		}
		parts = append(parts, strings.Join(words, " "))
	}
	return strings.Join(parts, ", ")
}
