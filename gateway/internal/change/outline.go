// Package change carries state from one load of a project into another, at a restart or a reload, and tells what differs.
//
// One rule decides what wins: a value that was edited in the files takes the files' value, and any other keeps the running one.
package change

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// An Outline is what a project's files said when it was loaded. Two of them
// show what was edited, which is how an edit is told from a change made online.
type Outline map[string]Fact

// digestMark starts a value that only tells whether something has changed.
const digestMark = "digest "

// A Fact is one thing in an [Outline].
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A Version is one load of a project.
type Version struct {
	*project.Project
	*blueprint.Blueprint
	Outline Outline
	// derived holds starting values that only follow from others, like a setpoint at its limit. They are no edits.
	derived map[blocks.Slot]string
}

// Describe takes a project that has not run yet.
func Describe(p *project.Project) *Version {
	v := &Version{Project: p, Blueprint: blueprint.Of(p), derived: map[blocks.Slot]string{}}
	v.Outline = v.describe()
	return v
}

// IsOf reports whether the project was loaded for that gateway of a cluster.
func (o Outline) IsOf(gateway string) bool { return o.value("the block "+gateway) == "Gateway" }

// Digest is the same for the two processes of a pair if they have the same project. A URL that a flag has replaced does not count.
func (p *Version) Digest() string {
	hash := sha256.New()
	fmt.Fprintln(hash, p.Cluster.Wiring)
	for _, key := range slices.Sorted(maps.Keys(p.Outline)) {
		if !strings.HasPrefix(key, "THE URL OF ") && !strings.HasPrefix(key, "THE CONNECTION OF ") {
			fmt.Fprintf(hash, "%q %q\n", key, p.Outline[key].Value)
		}
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}

func (o Outline) add(name, value string) { o[source.Key(name)] = Fact{name, value} }

func (o Outline) value(name string) string { return o[source.Key(name)].Value }

func (p *Version) describe() Outline {
	o := make(Outline, len(p.Given)+2*len(p.Control.Blocks()))
	o.add("the period", source.FormatDuration(p.Control.Period()))
	for _, c := range p.Connections {
		for _, block := range c.Devices {
			o.add("the connection of "+block.Tag(), digestMark+c.Digest[:16])
		}
	}
	for name, text := range p.Entries {
		o.add(name, text)
	}
	for key, value := range p.Sections {
		o.add("the section "+key, digestMark+value)
	}
	for _, block := range p.Control.Blocks() {
		base := block.Common()
		kind := base.Type().Name
		if period, own := p.Periods[block]; own {
			kind += " every " + source.FormatDuration(period)
		}
		o.add("the block "+base.Tag(), kind)
		program, isProgram := block.(*sequencer.Block)
		for _, slot := range base.Slots() {
			switch text, param := describeSlot(p.Control, slot), slot.Param(); {
			case text == "" && p.Given[slot] && isNumericVariable(param) && !strings.HasPrefix(param.Name, "MODE_BLK"):
				o.add(slot.String(), defaultText(param))
			case text == "":
			case param.Class == blocks.Variable && slot.Index() >= 0 && !isProgram && !p.Given[slot] && !slot.Linked():
				p.derived[slot] = text
			default:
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

func isNumericVariable(p *blocks.Param) bool {
	return p.Class == blocks.Variable && p.Kind != blocks.Text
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
	assigned := program.Assigned()
	for _, decl := range program.Decls {
		text := []string{"Input", "Output", "Variable"}[decl.Role] + " " + decl.Type.String()
		if decl.Role == lang.Output && !assigned[decl.Name] { // so that it does not keep its last result for ever
			text += ", never assigned"
		}
		o.add("the declaration "+program.Tag+"."+decl.Name, text)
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
	o.add("the order of the steps of "+program.Tag, digestMark+fmt.Sprintf("%.8x", sha256.Sum256([]byte(strings.Join(order, "\n")))))
}
