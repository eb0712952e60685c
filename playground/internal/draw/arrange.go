package draw

import (
	"slices"

	"github.com/flexblock/ffb/lang"
)

// A node is a step with its place in a chart.
type node struct {
	*lang.Step
	exits    []*exit
	arrivals []*leg
	part     int // from 1: the connected piece of the chart that it is drawn in
	open     bool
	row      int
	track    *track
}

// An exit is one way out of a step: a Next, or the step that follows. With several legs it splits.
type exit struct {
	label string
	legs  []*leg
}

// A leg leads to a step by a line or, where that would cross the chart, by a jump.
type leg struct {
	from, to *node
	jump     bool
	track    *track
	top      int // the y at which its line starts
}

func (l *leg) joins() bool {
	return l.to.Previous != nil && slices.Contains(l.to.Previous.Steps, l.from.Step)
}

// A track is a vertical run of steps and lines.
type track struct {
	first, last int // rows
	lane        int
}

func (n *node) legs(yield func(*leg) bool) {
	for _, e := range n.exits {
		for _, l := range e.legs {
			if !yield(l) {
				return
			}
		}
	}
}

// connect gives each step its exits, with the usual one first.
func connect(program *lang.Block) []*node {
	nodes := make([]*node, len(program.Steps))
	for i, step := range program.Steps {
		nodes[i] = &node{Step: step}
	}
	if !program.Sequential {
		return nodes
	}
	exitTo := func(from *node, label string, steps ...*lang.Step) *exit {
		e := &exit{label: label}
		for _, step := range steps {
			e.legs = append(e.legs, &leg{from: from, to: nodes[step.Index]})
		}
		return e
	}
	for _, join := range nodes {
		if join.Previous != nil && len(join.Set) > 0 {
			for _, step := range join.Previous.Steps {
				nodes[step.Index].exits = append(nodes[step.Index].exits, exitTo(nodes[step.Index], "", join.Step))
			}
		}
	}
	for i, n := range nodes {
		if len(n.exits) > 0 && timedogOf(n.Step) == nil { // only its joins end it
			continue
		}
		usual := []*lang.Step{program.Initial()}
		if i+1 < len(nodes) {
			usual[0] = program.Steps[i+1]
		}
		label := ""
		for _, next := range n.Next {
			if next.If == nil {
				usual = next.Steps
				break
			}
			n.exits, label = append(n.exits, exitTo(n, "IF "+next.If.String(), next.Steps...)), "otherwise"
		}
		if len(n.exits) != 1 || label != "" || len(usual) > 1 || n.exits[0].legs[0].to.Step != usual[0] {
			n.exits = slices.Insert(n.exits, 0, exitTo(n, label, usual...))
		}
	}
	return nodes
}

func timedogOf(step *lang.Step) *lang.Expr {
	for e := range step.Exprs() {
		if e.Kind == lang.Call && e.Name == "timedog" {
			return e
		}
	}
	return nil
}

// arrange returns a program's steps as rows, each from left to right: first what the initial step leads to, then the abort paths, then the rest.
func arrange(program *lang.Block) (rows [][]*node) {
	nodes := connect(program)
	var roots []*node
	if program.Sequential {
		roots = append(roots, nodes[program.Initial().Index])
	}
	for _, abort := range program.Aborts {
		for _, step := range abort.Steps {
			roots = append(roots, nodes[step.Index])
		}
	}
	for i, root := range append(roots, nodes...) {
		if root.part == 0 {
			part := intoRows(explore(root, i+1, nil))
			assignLanes(part)
			rows = append(rows, part...)
		}
	}
	return rows
}

// explore appends the steps that n leads to, and then n. A leg that leads back, or into another part, becomes a jump.
func explore(n *node, part int, done []*node) []*node {
	n.part, n.open = part, true
	for l := range n.legs {
		if l.to.part == 0 {
			done = explore(l.to, part, done)
		}
		l.jump = l.to.open || l.to.part != part
	}
	n.open = false
	return append(done, n)
}

func intoRows(lastFirst []*node) (rows [][]*node) {
	const longestBypass = 6 // rows
	for _, n := range slices.Backward(lastFirst) {
		for l := range n.legs {
			if !l.jump {
				l.to.row = max(l.to.row, n.row+1)
			}
		}
		if n.row == len(rows) {
			rows = append(rows, nil)
		}
		rows[n.row] = append(rows[n.row], n)
	}
	for _, n := range lastFirst {
		for l := range n.legs {
			if l.jump = l.jump || l.to.row-n.row > longestBypass && !l.joins(); !l.jump {
				l.to.arrivals = append(l.to.arrivals, l)
			}
		}
	}
	return rows
}

// assignLanes opens each branch right beside its parent, so that no split crosses a line, and then pushes all tracks to the left.
func assignLanes(rows [][]*node) {
	order := []*track{{}}
	rows[0][0].track = order[0]
	for r, row := range rows {
		for _, n := range row {
			for _, l := range n.arrivals {
				if l.track.last = r - 1; n.track == nil || slices.Index(order, l.track) < slices.Index(order, n.track) {
					n.track = l.track
				}
			}
			n.track.last = r
			var opened []*track
			for l := range n.legs {
				if l.track = n.track; l != n.exits[0].legs[0] {
					l.track = &track{first: r, last: r}
					opened = append(opened, l.track)
				}
			}
			if len(opened) > 0 {
				order = slices.Insert(order, slices.Index(order, n.track)+1, opened...)
			}
		}
	}
	taken := make([]int, len(rows)) // lanes, by row
	for _, t := range order {
		t.lane = slices.Max(taken[t.first : t.last+1])
		for r := t.first; r <= t.last; r++ {
			taken[r] = t.lane + 1
		}
	}
	for _, row := range rows {
		slices.SortFunc(row, func(a, b *node) int { return a.track.lane - b.track.lane })
	}
}
