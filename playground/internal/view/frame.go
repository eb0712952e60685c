package view

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/sequencer"
)

// The bounds on a frame, which is made between two cycles.
const (
	MaxNames = 600
	maxSteps = 100
)

// An Ask is what the page has in sight.
type Ask struct {
	Names []string
	// Chart is the tag of a program whose steps are wanted even if it is no sequence.
	Chart string
}

// A Frame is all that changes, from one cycle. Its times are seconds.
type Frame struct {
	Time    float64          `json:"time"`
	Values  map[string]Value `json:"values"`
	Steps   []Step           `json:"steps"`
	Prompts []Prompt         `json:"prompts"`
	Alarms  []Alarm          `json:"alarms"`
}

// A Value has no number if it is Bad, so that the page cannot show one.
type Value struct {
	Num     *float64 `json:"num"`
	Text    string   `json:"text"`
	Units   string   `json:"units,omitempty"`
	Quality string   `json:"quality"`
	Status  string   `json:"status"`
	// Fault is one that a dry run has injected.
	Fault string `json:"fault,omitempty"`
	// Locked says why it cannot be written now.
	Locked string `json:"locked,omitempty"`
}

// A Step is one that is on.
type Step struct {
	Tag        string  `json:"tag"`
	Name       string  `json:"name"`
	Sequential bool    `json:"sequential"`
	Seconds    float64 `json:"seconds"`
	Watchdog   float64 `json:"watchdog"`
	Bad        bool    `json:"bad"`
	WaitsFor   string  `json:"waitsFor"`
	Conditions []Term  `json:"conditions"`
	Terms      []Term  `json:"terms"`
}

// A Term is a part of what a step waits for.
type Term struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A Prompt is an open one.
type Prompt struct {
	Tag  string `json:"tag"`
	Step string `json:"step"`
	Text string `json:"text"`
	// Number is set, by Finish, if it asks for one.
	Number bool `json:"number"`

	program *sequencer.Block
	prompt  sequencer.Prompt
}

// An Alarm is active, or waits to be acknowledged.
type Alarm struct {
	Tag          string  `json:"tag"`
	Name         string  `json:"name"`
	Step         string  `json:"step"`
	Message      string  `json:"message"`
	Priority     int     `json:"priority"`
	Time         float64 `json:"time"`
	Active       bool    `json:"active"`
	Acknowledged bool    `json:"acknowledged"`
	Shelved      bool    `json:"shelved"`
}

// FrameOf must be called between two cycles, and Finish after them. A name that is not known is left out.
func FrameOf(p *project.Project, ask Ask, faults map[string]string) *Frame {
	f, dir := &Frame{Values: map[string]Value{}, Steps: []Step{}, Prompts: []Prompt{}, Alarms: []Alarm{}}, p.Directory()
	for _, name := range ask.Names[:min(len(ask.Names), MaxNames)] {
		if slot, ok := Find(dir, name); ok {
			f.Values[name] = valueOf(dir, slot, faults)
		}
	}
	for _, home := range dir {
		for _, block := range home.Blocks() {
			program, ok := block.(*sequencer.Block)
			if !ok {
				continue
			}
			if program.Tag() == ask.Chart || home == p.Control && program.Program().Sequential && len(f.Steps) < maxSteps {
				f.addSteps(program)
			}
			for _, prompt := range program.Prompts() {
				if home == p.Control {
					f.Prompts = append(f.Prompts, Prompt{Tag: program.Tag(), Step: prompt.Step, Text: prompt.Text, program: program, prompt: prompt})
				}
			}
		}
	}
	return f
}

// Finish does what need not hold up a cycle.
func (f *Frame) Finish() {
	for i, p := range f.Prompts {
		f.Prompts[i].Number = asksForNumber(p.program, p.prompt)
	}
	slices.SortStableFunc(f.Alarms, func(a, b Alarm) int { return cmp.Or(b.Priority-a.Priority, cmp.Compare(b.Time, a.Time)) })
}

// Find looks for Tag.PARAM, and unlike a directory for no similar name, which would take long.
func Find(dir strategy.Directory, name string) (blocks.Slot, bool) {
	tag, param, _ := strings.Cut(name, ".")
	for _, home := range dir {
		if block := home.Lookup(strings.Trim(tag, "'")); block != nil {
			return block.Common().Lookup(param)
		}
	}
	return blocks.Slot{}, false
}

func termsOf(terms []sequencer.Term) []Term {
	list := make([]Term, len(terms))
	for i, t := range terms {
		list[i] = Term(t)
	}
	return list
}

func (f *Frame) addSteps(program *sequencer.Block) {
	for _, w := range program.Waiting() {
		state, _ := program.Lookup(`"` + w.Step + `"`)
		f.Steps = append(f.Steps, Step{program.Tag(), w.Step, program.Program().Sequential, w.OnTime.Seconds(), w.Watchdog.Seconds(),
			!state.Value().Usable(), w.For, termsOf(w.Conditions()), termsOf(w.Terms)})
	}
}

// AddAlarms adds those of a dry run's blocks.
func (f *Frame) AddAlarms(dir strategy.Directory) {
	for _, home := range dir {
		for _, block := range home.Blocks() {
			for a := range block.Common().Alarms() {
				if e := a.Event(); e.Priority >= blocks.PriorityNotice {
					f.Alarms = append(f.Alarms, Alarm{e.Tag, a.Name(), e.Step, e.Message, e.Priority, e.Time.Seconds(), a.Active(), !a.Unacknowledged(), false})
				}
			}
		}
	}
}
