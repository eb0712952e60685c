package draw

import (
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/sequencer"
)

const (
	margin               = 12
	laneWidth, stepWidth = 236, 220
	stemInset            = 20 // from a step's left edge, which leaves its conditions room on the right
	conditionColumns     = 29
)

// A StepState is how a report shows a step.
type StepState struct{ Class, Note string }

type chart struct {
	*Drawing
	program *lang.Block
	states  map[string]StepState
}

// Chart draws checked programs side by side, as sequential function charts. states, if not nil, gives each step's by its name.
func Chart(states map[string]StepState, programs ...*lang.Block) *Drawing {
	all := &Drawing{}
	var tags []string
	for _, program := range programs {
		c := &chart{&Drawing{height: margin}, program, states}
		if len(programs) > 1 {
			c.add(`<text class="name" x="%d" y="%d">%s</text>`, margin, 2*margin, program.Tag)
			c.height += 2 * margin
		}
		for _, row := range arrange(program) {
			c.row(row)
		}
		all.add(`<g transform="translate(%d)">`, all.width)
		all.body.WriteString(c.body.String() + "</g>\n")
		all.width, all.height, tags = all.width+c.width, max(all.height, c.height+margin), append(tags, program.Tag)
	}
	all.title = "The chart of " + strings.Join(tags, ", ")
	return all
}

func (c *chart) stem(t *track) int {
	c.width = max(c.width, margin+(t.lane+1)*laneWidth)
	return margin + t.lane*laneWidth + stemInset
}

// row draws steps at the bottom of the chart.
func (c *chart) row(nodes []*node) {
	if nodes[0].row == 0 && c.height > 4*margin {
		c.height += margin
	}
	tops := make([]int, len(nodes))
	for i, n := range nodes { // one after the other, so that their bars cannot be taken for one
		tops[i] = c.arrive(n)
		c.height = c.entrances(n, c.height)
	}
	top := c.height
	for i, n := range nodes {
		if x := c.stem(n.track); len(n.arrivals) > 0 {
			c.wire(x, tops[i], x, top)
		}
		c.height = max(c.height, c.leave(n, c.step(n, top)))
	}
}

func (c *chart) doubleBar(left, right, y int) {
	c.add(`<path class="wire parallel" d="M%d %dH%dM%[1]d %[4]dH%[3]d"/>`, left-12, y, right+12, y+3)
}

// transition draws a condition on a line, and returns the y below it.
func (c *chart) transition(x, y int, condition string) int {
	lines := wrap(condition, conditionColumns, 4)
	if len(lines) > 0 {
		c.add(`<path class="bar" d="M%d %dh16"/>`, x-8, y+13)
		c.lines("code", x+14, y+17, lines, condition)
	}
	bottom := y + 12 + lineHeight*len(lines)
	c.wire(x, y, x, bottom)
	return bottom
}

// arrive brings a step's legs together, and returns the y from which one line goes on.
func (c *chart) arrive(n *node) int {
	var joining, merging []int
	end := func(joins bool, ends *[]int) {
		for _, l := range n.arrivals {
			if x := c.stem(l.track); l.joins() == joins {
				c.wire(x, l.top, x, c.height)
				*ends = append(*ends, x)
			}
		}
	}
	if end(true, &joining); len(joining) > 0 {
		x := slices.Min(joining)
		c.doubleBar(x, slices.Max(joining), c.height)
		c.height, merging = c.transition(x, c.height+3, valueOf(n.Set)), []int{x}
	}
	end(false, &merging)
	y := c.height
	if len(merging) > 1 {
		c.wire(slices.Min(merging), y, slices.Max(merging), y)
		c.height += 10
	}
	return y
}

func valueOf(list []*lang.Expr) string {
	if len(list) == 0 {
		return ""
	}
	return list[len(list)-1].String()
}

// entrances writes the ways into a step that are no lines, and returns the y below them.
func (c *chart) entrances(n *node, y int) int {
	var texts []string
	for _, abort := range c.program.Aborts {
		if slices.Contains(abort.Steps, n.Step) {
			texts = append(texts, "Abort IF "+abort.If.String())
		}
	}
	if !c.program.Sequential && len(n.Set) > 0 {
		texts = append(texts, "Set = "+valueOf(n.Set))
	} else if n.Previous != nil && slices.ContainsFunc(n.Previous.Steps, func(s *lang.Step) bool {
		return !slices.ContainsFunc(n.arrivals, func(l *leg) bool { return l.from.Step == s })
	}) {
		texts = append(texts, "Previous = "+n.Previous.String())
	}
	for _, text := range texts {
		lines := wrap(text, conditionColumns, 4)
		c.lines("code", c.stem(n.track)+14, y+10, lines, text)
		y += lineHeight*len(lines) + 5
	}
	return y
}

// step draws the box, and returns the y below it.
func (c *chart) step(n *node, y int) int {
	x, state := c.stem(n.track)-stemInset, c.states[n.Name]
	if c.states == nil && n.Watchdog != nil {
		state.Note = clip(n.Watchdog.String(), 10)
	}
	name := wrap(n.Name, 18, 4)
	height := 16 + lineHeight*len(name)
	c.add(`<g class="step %s" data-step="%s"><title>%s</title>`, state.Class, n.Name, n.Name)
	c.add(`<rect class="box" x="%d" y="%d" width="%d" height="%d" rx="2"/>`, x, y, stepWidth, height)
	if c.program.Sequential && n.Step == c.program.Initial() {
		c.add(`<rect class="inner" x="%d" y="%d" width="%d" height="%d"/>`, x+3, y+3, stepWidth-6, height-6)
	}
	c.lines("name", x+9, y+19, name, n.Name)
	c.add(`<text class="small end time" x="%d" y="%d">%s</text>`, x+stepWidth-8, y+19, state.Note)
	c.add(`<rect class="progress" x="%d" y="%d" width="0" height="2"/>`, x+2, y+height-4)
	c.add(`<circle class="stop" cx="%d" cy="%d" r="4"/></g>`, x-6, y+15)
	return y + height
}

// leave draws a step's Clear and its exits, and returns the y below them.
func (c *chart) leave(n *node, y int) (bottom int) {
	x, condition := c.stem(n.track), valueOf(n.Clear)
	if timedog := timedogOf(n.Step); timedog != nil && !strings.Contains(condition, timedog.String()) {
		condition = strings.TrimPrefix(condition+" OR "+timedog.String(), " OR ")
	}
	if len(n.exits) == 0 && condition == "" {
		return y
	}
	y = c.transition(x, y, condition)
	bottom = y
	for i, e := range n.exits {
		first, top := c.stem(e.legs[0].track), y
		if i > 0 {
			c.wire(x, y, first, y)
		}
		if e.label != "" {
			top = c.transition(first, y, e.label)
		}
		if len(e.legs) > 1 {
			c.doubleBar(first, c.stem(e.legs[len(e.legs)-1].track), top)
			top += 3
		}
		for _, l := range e.legs {
			bottom = max(bottom, c.depart(l, top, len(e.legs) > 1))
		}
	}
	return bottom
}

func (c *chart) depart(l *leg, y int, split bool) (bottom int) {
	x := c.stem(l.track)
	if l.top = y; l.jump {
		c.wire(x, y, x, y+6)
		c.add(`<path class="arrow" d="M%d %dh10l-5 9z"/>`, x-5, y+6)
		c.lines("small jump", x+14, y+14, []string{clip("to "+l.to.Name, 32)}, l.to.Name)
		return y + 24
	} else if split {
		return y + 12
	}
	return y
}

// Charted returns the programs whose charts tell a project's story: its sequences, or if it has none its Execution blocks.
func Charted(control *strategy.Strategy) []*lang.Block {
	bySequential := map[bool][]*lang.Block{}
	for _, block := range control.Blocks() {
		if b, ok := block.(*sequencer.Block); ok {
			bySequential[b.Program().Sequential] = append(bySequential[b.Program().Sequential], b.Program())
		}
	}
	return bySequential[len(bySequential[true]) > 0]
}
