package draw

import (
	"cmp"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/sequencer"
)

const (
	blockWidth, blockGap = 184, 40
	headHeight           = 36
	portHeight           = 17
	sheetWidth           = 4*blockWidth + 3*blockGap
	// mostWires is how many links a block may have before they are all written by name, as those of a sequence would cross the whole sheet.
	mostWires = 4
)

// A figure is a block with its place in a diagram.
type figure struct {
	blocks.Block
	ports         []*port
	links         []*link // to other figures, either way
	column, x, y  int
	height, group int
}

// A port is a parameter that is shown. notes name the other ends of its links that are no lines.
type port struct {
	blocks.Slot
	owner *figure
	notes []string
	y     int
}

type link struct {
	from, to *port
	wired    bool
}

func (f *figure) port(slot blocks.Slot) *port {
	i := slices.IndexFunc(f.ports, func(p *port) bool { return p.Slot == slot })
	if i < 0 {
		i, f.ports = len(f.ports), append(f.ports, &port{Slot: slot, owner: f})
	}
	return f.ports[i]
}

// Diagram draws blocks with their links, a loop to a row. The page fills in the values, by their data-value.
// It reads only what a load has fixed, so it may run beside a live cycle.
func Diagram(p *project.Project, shown []blocks.Block) *Drawing {
	d := &Drawing{title: "The block diagram", width: 2 * margin, height: 2 * margin}
	figures := figuresOf(p.Control, shown)
	x, y, bottom := 0, 0, 0
	var groups [][]*figure
	for i, f := range figures {
		if f.group == 0 {
			groups = append(groups, gather(f, i+1, nil))
		}
	}
	for _, group := range groups {
		place(group)
	}
	widthOf := func(group []*figure) int { return group[len(group)-1].x + blockWidth }
	slices.SortStableFunc(groups, func(a, b []*figure) int { return widthOf(b) - widthOf(a) })
	for _, group := range groups {
		if x > 0 && x+widthOf(group) > sheetWidth {
			x, y = 0, bottom+24
		}
		d.add(`<g transform="translate(%d %d)">`, margin+x, margin+y)
		for _, f := range group {
			d.figure(f, slices.Contains(p.StandIns, f.Common().Tag()))
			bottom = max(bottom, y+f.y+f.height)
		}
		d.add(`</g>`)
		d.width, d.height, x = max(d.width, 2*margin+x+widthOf(group)), 2*margin+bottom, x+widthOf(group)+blockGap
	}
	return d
}

func figuresOf(control *strategy.Strategy, shown []blocks.Block) []*figure {
	figures, byBlock := make([]*figure, len(shown)), map[blocks.Block]*figure{}
	for i, block := range shown {
		figures[i] = &figure{Block: block}
		byBlock[block] = figures[i]
		_, isProgram := block.(*sequencer.Block)
		for _, slot := range block.Common().Slots() {
			p := slot.Param()
			if slot.Linked() && !p.Feedback || isProgram && (p.Class == blocks.Input || p.Class == blocks.Output) ||
				!isProgram && (slices.Contains([]string{"SP", "OUT", "OUT_D", "RUNNING"}, p.Name) || p.Name == "PV" && p.Class == blocks.Output) {
				figures[i].port(slot)
			}
		}
	}
	for _, block := range control.Blocks() {
		for _, to := range block.Common().Slots() {
			if !to.Linked() || to.Param().Feedback {
				continue
			}
			from, _ := control.Source(to)
			switch source, sink := byBlock[from.Block()], byBlock[block]; {
			case source != nil && sink != nil:
				l := &link{from: source.port(from), to: sink.port(to)}
				source.links, sink.links = append(source.links, l), append(sink.links, l)
			case sink != nil:
				sink.port(to).notes = []string{"from " + from.String()}
			case source != nil && to.Param().Class == blocks.Point && source.Common().Type().Name == "Drive": // whose raw words tell an operator nothing
				setpoint, _ := source.Common().Lookup("SP")
				source.port(setpoint).notes = []string{"to " + block.Common().Tag()}
			case source != nil && to.Param().Class == blocks.Point:
				source.port(from).notes = append(source.port(from).notes, "to "+to.String())
			}
		}
	}
	isHub := func(f *figure) bool { return len(f.links) > mostWires }
	for _, f := range figures {
		for _, l := range f.links {
			l.wired = !isHub(l.from.owner) && !isHub(l.to.owner)
		}
	}
	return figures
}

func gather(f *figure, group int, members []*figure) []*figure {
	f.group, members = group, append(members, f)
	for _, l := range f.links {
		for _, other := range []*figure{l.from.owner, l.to.owner} {
			if l.wired && other.group == 0 {
				members = gather(other, group, members)
			}
		}
	}
	return members
}

// rank puts each block in the column before the first one that it feeds. A link that closes a loop is no line.
func rank(f *figure, open, done map[*figure]bool) {
	open[f] = true
	for _, l := range f.links {
		next := l.to.owner
		if l.from.owner != f || !l.wired || open[next] {
			continue
		}
		if !done[next] {
			rank(next, open, done)
		}
		f.column = min(f.column, next.column-1)
	}
	open[f], done[f] = false, true
}

// place sorts a group by column, and gives its figures their places. Only neighbouring columns are joined by lines, so none crosses a block.
func place(group []*figure) {
	open, done := map[*figure]bool{}, map[*figure]bool{}
	for _, f := range group {
		if !done[f] {
			rank(f, open, done)
		}
	}
	slices.SortStableFunc(group, func(a, b *figure) int { return a.column - b.column })
	free := map[int]int{} // the next y, by column
	for _, f := range group {
		f.x, f.y = (f.column-group[0].column)*(blockWidth+blockGap), free[f.column]
		for _, l := range f.links {
			if l.to.owner != f {
				continue
			}
			if l.wired = l.wired && l.from.owner.column == f.column-1; !l.wired {
				l.to.notes = []string{"from " + l.from.String()}
			}
		}
		slices.SortStableFunc(f.ports, func(a, b *port) int { return cmp.Compare(portRank(a), portRank(b)) })
		f.height = headHeight + 3
		for _, p := range f.ports {
			p.y, f.height = f.y+f.height+portHeight/2, f.height+portHeight+len(p.notes)*(lineHeight-1)
		}
		f.height += 4
		free[f.column] = f.y + f.height + 12
	}
}

func portRank(p *port) int {
	return slices.Index([]blocks.Class{blocks.Input, blocks.Setting, blocks.Variable, blocks.Output}, p.Param().Class)
}

func (d *Drawing) figure(f *figure, standIn bool) {
	base, class := f.Common(), "block"
	kind, right := base.Type().Name, f.x+blockWidth
	if standIn {
		class, kind = "block stand-in", "STAND-IN "+kind
	}
	for _, l := range f.links {
		if x := l.from.owner.x + blockWidth; l.wired && l.to.owner == f {
			d.add(`<path class="wire" data-quality="%s" d="M%d %dC%d %[3]d %[4]d %d %d %[5]d"/>`, l.from.String(), x, l.from.y, x+blockGap/2, l.to.y, f.x)
			d.add(`<path class="arrow" d="M%d %dl-6 -3v6z"/>`, f.x, l.to.y)
		}
	}
	d.add(`<g class="%s" data-block="%s"><title>%[2]s</title>`, class, base.Tag())
	d.add(`<rect class="box" x="%d" y="%d" width="%d" height="%d" rx="3"/>`, f.x, f.y, blockWidth, f.height)
	d.add(`<path class="grid" d="M%d %dH%d"/>`, f.x+1, f.y+headHeight, right-1)
	d.add(`<text class="name" x="%d" y="%d">%s</text>`, f.x+8, f.y+16, clip(base.Tag(), 21))
	d.add(`<text class="small kind" x="%d" y="%d">%s</text>`, f.x+8, f.y+30, kind)
	d.add(`<text class="small end" x="%d" y="%d" data-value="%s.MODE_BLK"/>`, right-8, f.y+30, base.Tag())
	for _, p := range f.ports {
		d.lines("label", f.x+8, p.y+4, []string{clip(p.Param().Name, 12)}, p.Param().Name)
		d.add(`<text class="end" x="%d" y="%d" data-value="%s"/>`, right-8, p.y+4, p.String())
		for i, note := range p.notes {
			d.lines("small", f.x+14, p.y+3+(i+1)*(lineHeight-1), []string{clip(note, 26)}, note)
		}
	}
	d.add(`</g>`)
}
