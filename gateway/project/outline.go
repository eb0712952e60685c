package project

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// An Outline is what a project's files said when it was loaded. Two of them
// show what was edited, which is how an edit is told from a change made online.
type Outline map[string]Fact

// A Fact is one thing in an [Outline].
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A Change is a difference between two projects, or between a project and its running blocks.
type Change struct {
	What string `json:"what"`
	From string `json:"from,omitempty" doc:"Absent for what is new."`
	To   string `json:"to,omitempty" doc:"Absent for what is gone."`
	Note string `json:"note,omitempty"`
}

func (c Change) String() string {
	text := c.What + ": " + c.From + " -> " + c.To
	if c.From == "" {
		text = "add " + c.What + ": " + c.To
	} else if c.To == "" {
		text = "remove " + c.What
	}
	if c.Note != "" {
		text += " (" + c.Note + ")"
	}
	return source.Printable(text)
}

// Outline returns what the files said.
func (p *Project) Outline() Outline { return p.outline }

func (o Outline) add(name, value string) { o[source.Key(name)] = Fact{name, value} }

func (o Outline) value(name string) string { return o[source.Key(name)].Value }

func (l *loader) describe() Outline {
	o := Outline{}
	o.add("the period", source.FormatDuration(l.Control.Period()))
	for _, c := range l.Connections {
		for _, block := range c.Devices {
			o.add("the connection of "+block.Tag(), c.Digest[:8])
		}
	}
	for key, value := range l.sections {
		o.add("the section "+key, value)
	}
	for _, e := range l.entries {
		base := e.block.Common()
		kind := base.Type().Name
		if e.period != l.Control.Period() {
			kind += " every " + source.FormatDuration(e.period)
		}
		o.add("the block "+base.Tag(), kind)
		program, isProgram := e.block.(*sequencer.Block)
		for _, slot := range base.Slots() {
			if text := describeSlot(e.home, slot); text != "" {
				o.add(slot.String(), text)
			}
		}
		if isProgram {
			o.addProgram(program.Program())
		}
	}
	return o
}

// describeSlot is empty for a parameter that is at its type's default, or that no project can set.
func describeSlot(home *strategy.Strategy, slot blocks.Slot) string {
	p, v := slot.Param(), *slot.Tamper()
	_, isProgram := slot.Block().(*sequencer.Block)
	switch {
	case slot.Linked():
		from, _ := home.Source(slot)
		return "from " + from.String()
	case p.Write == 0, p.Class == blocks.Point, !v.Usable(), isStep(p), p.Name == "MODE_BLK", p.Name == "MODE_BLK.NORMAL":
		return ""
	case p.Kind == blocks.Text && slot.Text() != "":
		return strconv.Quote(slot.Text())
	case p.Kind != blocks.Text && (v.Num != p.Default || p.Class == blocks.Input || isProgram && slot.Index() >= 0):
		return p.Format(v.Num)
	}
	return ""
}

func isStep(p *blocks.Param) bool { return strings.HasPrefix(p.Name, `"`) || p.Name == "STEP.JUMP" }

func defaultText(p *blocks.Param) string {
	switch {
	case p.Kind == blocks.Text:
		return `""`
	case p.Class == blocks.Input, p.Class == blocks.Point, math.IsInf(p.Default, 0):
		return "none"
	}
	return p.Format(p.Default)
}

func declarationName(slot blocks.Slot) string { return "the declaration " + slot.String() }

func (o Outline) addProgram(program *lang.Block) {
	for _, decl := range program.Decls {
		o.add("the declaration "+program.Tag+"."+decl.Name, []string{"Input", "Output", "Variable"}[decl.Role]+" "+decl.Type.String())
	}
	var order, aborts []string
	for _, step := range program.Steps {
		name := program.Tag + `."` + step.Name + `"`
		order = append(order, source.Key(step.Name))
		o.add("the step "+name, "a step")
		for keyword, text := range step.Statements() {
			o.add(keyword+" of "+name, text)
		}
	}
	for _, abort := range program.Aborts {
		aborts = append(aborts, abort.String())
	}
	if len(aborts) > 0 {
		o.add("the aborts of "+program.Tag, strings.Join(aborts, "; "))
	}
	o.add("the order of the steps of "+program.Tag, fmt.Sprintf("%.4x", sha256.Sum256([]byte(strings.Join(order, "\n")))))
}

// Changes lists what would change if p took over from running. The error says why it must not.
func (p *Project) Changes(running *Project) ([]Change, error) {
	var changes []Change
	keys := slices.Concat(slices.Collect(maps.Keys(p.outline)), slices.Collect(maps.Keys(running.outline)))
	keys = slices.DeleteFunc(keys, func(key string) bool { return p.outline[key].Value == running.outline[key].Value })
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		old, edited := running.outline[key], p.outline[key]
		if change, shown := p.explain(running, Change{What: cmp.Or(edited.Name, old.Name), From: old.Value, To: edited.Value}); shown {
			changes = append(changes, change)
		}
	}
	return changes, p.keepsActiveSteps(running)
}

// explain fills in defaults and notes, and hides the parameters of what is new or gone.
func (p *Project) explain(running *Project, c Change) (Change, bool) {
	if strings.Contains(strings.SplitN(c.What, ".", 2)[0], " ") { // not a parameter
		if strings.HasPrefix(c.What, "the connection") && c.From != "" && c.To != "" {
			c.Note = "it is opened anew"
		}
		return c, true
	}
	live, err1 := running.Directory().Slot(c.What)
	slot, err2 := p.Directory().Slot(c.What)
	if err1 != nil || err2 != nil {
		return c, false
	}
	c.From, c.To = cmp.Or(c.From, defaultText(live.Param())), cmp.Or(c.To, defaultText(slot.Param()))
	if isStartingValue(slot) {
		c.Note = "a starting value, so it waits for a fresh start"
	} else if now := cmp.Or(describeSlot(running.homeOf(live), live), defaultText(live.Param())); now != c.From && now != c.To {
		c.Note = "replaces " + now + ", which was set online"
	}
	return c, true
}

func isStartingValue(slot blocks.Slot) bool {
	return slot.Param().Class == blocks.Output || slot.Param().Name == "MODE_BLK.TARGET"
}

func (p *Project) homeOf(slot blocks.Slot) *strategy.Strategy {
	if p.Control.Lookup(slot.Block().Common().Tag()) == slot.Block() {
		return p.Control
	}
	return p.Plant
}

// Drift lists the values that were changed online, from what the files say to what they are now.
func (p *Project) Drift() []Change {
	var drift []Change
	for _, block := range p.Control.Blocks() {
		computed := map[string]bool{}
		if program, ok := block.(*sequencer.Block); ok {
			computed = program.Program().Assigned()
		}
		for _, slot := range block.Common().Slots() {
			param := slot.Param()
			operated := param.Class == blocks.Variable && param.Write.Has(block.Common().Target())
			if param.Class != blocks.Setting && !operated || computed[param.Name] || strings.HasPrefix(param.Name, "ALARM_SUM") {
				continue
			}
			if file, now := p.outline.value(slot.String()), describeSlot(p.Control, slot); file != now {
				drift = append(drift, Change{What: slot.String(), From: cmp.Or(file, defaultText(param)), To: cmp.Or(now, defaultText(param))})
			}
		}
	}
	return drift
}
