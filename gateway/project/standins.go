package project

import (
	"fmt"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// maxStandIns keeps a file that is wrong throughout from making a block of every slip.
const maxStandIns = 200

// A need is what a lone file asks of a tag that it does not hold.
type need struct {
	tag     string
	at      source.Pos
	params  []string
	largest map[string]float64 // of the numbers that stand beside each parameter, by its key
}

// addStandIns lets a lone file run without the controllers that it names.
func (l *loader) addStandIns(file *source.File) {
	needs := l.findNeeds(file)
	for _, n := range needs[:min(len(needs), maxStandIns)] {
		block := n.block("PID")
		if !n.isMetBy(block) && n.isMetBy(n.block("DO")) {
			block = n.block("DO")
		}
		if l.Control.Add(block, l.Control.Period()) != nil {
			continue
		}
		what := "a switch that drives nothing"
		if block.Common().Type().Name == "PID" {
			what = "a PID loop on a made-up process"
			l.closeLoop(block.Common(), n)
		}
		preset(block.Common(), "TAG_DESC", blocks.Write{Value: blocks.Good(0), Text: "Stand-in: " + what})
		l.Project.StandIns = append(l.Project.StandIns, n.tag)
		l.findings.Warnf(n.at, "%s is not in this file, so a stand-in takes its place: %s", n.tag, what)
	}
}

// findNeeds reads the file again, because a check changes the tree. The real check reports its mistakes.
func (l *loader) findNeeds(file *source.File) (needs []*need) {
	programs, _ := lang.Parse(file)
	byTag := map[string]*need{}
	note := func(e *lang.Expr) *need {
		if e.Kind != lang.Param || l.Control.Lookup(e.Tag) != nil {
			return nil
		}
		n := byTag[source.Key(e.Tag)]
		if n == nil {
			n = &need{tag: e.Tag, at: e.Pos, largest: map[string]float64{}}
			byTag[source.Key(e.Tag)], needs = n, append(needs, n)
		}
		n.params, n.at.Offset = append(n.params, e.Name), min(n.at.Offset, e.Pos.Offset)
		return n
	}
	for _, program := range programs {
		_ = program.Check(sequencer.Scope(strategy.Directory{l.Control}, true))
		for e := range program.Exprs() {
			note(e)
			// The first number after a parameter is its value, its target or its limit.
			if len(e.Args) > 1 && e.Args[1].Kind == lang.Number {
				if n, key := note(e.Args[0]), source.Key(e.Args[0].Name); n != nil {
					n.largest[key] = max(n.largest[key], e.Args[1].Num)
				}
			}
		}
	}
	return needs
}

func (n *need) block(kind string) blocks.Block { return typeNamed(kind).New(n.tag) }

func (n *need) isMetBy(block blocks.Block) bool {
	return !slices.ContainsFunc(n.params, func(name string) bool { _, has := block.Common().Lookup(name); return !has })
}

// span is 100, or room enough for the numbers that the file uses with these parameters.
func (n *need) span(params ...string) float64 {
	span := 100.0
	for _, name := range params {
		for n.largest[name] > span && span < 1e12 {
			span *= 2
		}
	}
	return span
}

func preset(b *blocks.Base, name string, w blocks.Write) {
	slot, _ := b.Lookup(name)
	w.By = blocks.FromProject
	_, _ = slot.Write(&blocks.Cycle{}, w) // these names and values fit a new block
}

// closeLoop gives a PID a process that follows its output, and a master that holds its setpoint.
func (l *loader) closeLoop(pid *blocks.Base, n *need) {
	pvSpan, outSpan := n.span("SP", "PV", "IN"), n.span("OUT")
	for name, value := range map[string]float64{"PV_SCALE.EU_100": pvSpan, "OUT_SCALE.EU_100": outSpan, "GAIN": 1, "RESET": 5} {
		preset(pid, name, blocks.Write{Value: blocks.Good(value)})
	}
	programs, _ := lang.Parse(source.NewFile("stand-in", fmt.Sprintf(`Execution Process
  Input Out, SP
  Output PV, Master
Name = Respond  On = PV = lag(value(Out) * %v, 5s); Master = value(SP)`, pvSpan/outSpan)))
	programs[0].Tag = n.tag + "_Process"
	model := sequencer.New(programs[0])
	l.findings = append(l.findings, programs[0].Check(sequencer.Scope(l.plantScope(), false))...)
	if l.Plant.Add(model, l.Plant.Period()) != nil {
		return
	}
	l.entries = append(l.entries, &entry{block: model, home: l.Plant, scope: l.plantScope()})
	link := func(home *strategy.Strategy, from *blocks.Base, output string, to *blocks.Base, input string) {
		a, _ := from.Lookup(output)
		b, _ := to.Lookup(input)
		_ = home.Link(a, b) // both blocks are new, so the input is free
	}
	link(l.Plant, pid, "OUT", model.Common(), "Out")
	link(l.Plant, pid, "SP", model.Common(), "SP")
	link(l.Control, model.Common(), "PV", pid, "IN")
	link(l.Control, model.Common(), "Master", pid, "CAS_IN")
}
