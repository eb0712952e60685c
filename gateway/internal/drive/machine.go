package drive

import (
	"slices"

	"github.com/flexblock/ffb/gateway/internal/config"
)

// A machine is a make's own state machine. It is written apart from what the
// block knows of the make, so that a dry run shows a wrong command word.
type machine struct {
	states          []machineState // the first is where it starts
	fault, run      int
	ignore, reverse condition // on the control word
	flags           struct{ remote, local, forward, reverse, atSpeed, warning uint32 }
}

type machineState struct {
	status uint32
	motor  string
	next   []transition
}

// A transition is taken when all that it gives is true.
type transition struct {
	when       condition
	rises      uint32
	standstill bool
	to         int
}

func readMachine(section config.Node) *machine {
	fields := section.Fields("states", "flags", "ignore", "reverse")
	m := &machine{ignore: readCondition(fields.Get("ignore")), reverse: readCondition(fields.Get("reverse"))}
	flags := fields.Get("flags").Fields("remote", "local", "forward", "reverse", "at_speed", "warning")
	m.flags.remote, m.flags.local = readWord(flags.Get("remote")), readWord(flags.Get("local"))
	m.flags.forward, m.flags.reverse = readWord(flags.Get("forward")), readWord(flags.Get("reverse"))
	m.flags.atSpeed, m.flags.warning = readWord(flags.Get("at_speed")), readWord(flags.Get("warning"))

	entries := fields.Get("states").Entries()
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	for _, entry := range entries {
		state := entry.Fields("status", "motor", "next")
		s := machineState{status: readWord(state.Need("status", "0x0031")), motor: state.Get("motor").Choice("coast", "coast", "run", "ramp", "quick")}
		for _, item := range state.Get("next").Items() {
			s.next = append(s.next, readTransition(item, names))
		}
		m.states = append(m.states, s)
	}
	m.fault, m.run = slices.Index(names, "fault"), slices.IndexFunc(m.states, func(s machineState) bool { return s.motor == "run" })
	if m.fault < 0 || m.run < 0 {
		fields.Get("states").Errorf("a simulation needs a state named fault, and one with motor: run")
	}
	return m
}

func readTransition(node config.Node, states []string) transition {
	fields := node.Fields("if", "rises", "standstill", "to")
	t := transition{when: readCondition(fields.Get("if")), standstill: fields.Get("standstill").Bool(false),
		to: slices.Index(states, fields.Need("to", "ready").Choice("", states...))}
	if bit := fields.Get("rises"); bit.Exists() {
		t.rises = 1 << bit.Int(0, 0, 15)
	}
	return t
}

// step returns the state after one transition at most.
func (m *machine) step(state int, control, before uint32, still bool) int {
	for _, t := range m.states[state].next {
		if (t.when == nil || t.when.holds(control)) && control&^before&t.rises == t.rises && (still || !t.standstill) {
			return t.to
		}
	}
	return state
}
