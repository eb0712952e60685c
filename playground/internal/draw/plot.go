package draw

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/trend"
)

// A Canvas is the size of a plot, and its clock.
type Canvas struct {
	Width, Height int
	// Offset, in seconds, is what a clock on the wall is ahead of UTC. It is nil for a dry run.
	Offset *float64
}

const plotLeft, plotRight, plotBottom = 52, 12, 20

type plot struct {
	*Drawing
	*trend.Trend
	top       int
	low, high float64
}

// Plot draws one of a trend's. The first has the names of the steps above it.
func Plot(t *trend.Trend, index int, c Canvas) *Drawing {
	pens := t.Plots[index].Pens
	p := &plot{Drawing: &Drawing{title: "A trend of " + pens[0].Name, width: c.Width, height: c.Height}, Trend: t, top: 8}
	if index == 0 {
		p.top = 20
	}
	p.valueAxis(t.Plots[index].Low, t.Plots[index].High)
	p.timeAxis(c.Offset)
	p.marks(index == 0)
	for i, pen := range pens {
		p.pen(pen, i)
	}
	return p.Drawing
}

// x takes a part of the window.
func (p *plot) x(part float64) float64 { return plotLeft + part*float64(p.width-plotLeft-plotRight) }

func (p *plot) xAt(seconds float64) float64 { return p.x((seconds - p.From) / (p.To - p.From)) }

func (p *plot) y(value float64) float64 {
	return float64(p.top) + (p.high-value)/(p.high-p.low)*float64(p.height-p.top-plotBottom)
}

func (p *plot) valueAxis(low, high float64) {
	rough := (high - low) / float64(max((p.height-p.top-plotBottom)/36, 2))
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	step *= firstAtLeast(rough/step, 1, 2, 5, 10)
	first, last := math.Floor(low/step), math.Ceil(high/step)
	p.low, p.high = first*step, last*step
	for i := first; i <= last; i++ {
		p.add(`<path class="grid" d="M%d %.1fH%.1f"/><text class="small end" x="%d" y="%.1f">%s</text>`,
			plotLeft, p.y(i*step), p.x(1), plotLeft-6, p.y(i*step)+4, strconv.FormatFloat(i*step+0, 'g', 6, 64))
	}
}

func firstAtLeast(n float64, choices ...float64) float64 {
	i, _ := slices.BinarySearch(choices, n)
	return choices[min(i, len(choices)-1)]
}

func (p *plot) timeAxis(offset *float64) {
	const hour = 3600
	rough := (p.To - p.From) / float64(max(p.width/100, 2))
	step := firstAtLeast(rough, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, hour, 2*hour, 3*hour, 6*hour, 12*hour)
	step *= math.Ceil(rough / step)
	shift := *cmp.Or(offset, new(0.0))
	for at := math.Ceil((p.From+shift)/step) * step; at-shift <= p.To; at += step {
		label := source.FormatClock(time.Duration(at)*time.Second, time.Second)
		if offset != nil {
			label = time.Unix(int64(at), 0).UTC().Format(time.TimeOnly)
		}
		p.add(`<text class="small middle" x="%.1f" y="%d">%s</text>`, min(p.xAt(at-shift), float64(p.width-26)), p.height-5, label)
	}
}

func (p *plot) marks(named bool) {
	nextStep := p.x(1)
	for _, m := range slices.Backward(p.Marks) {
		x := p.xAt(m.Time)
		p.add(`<path class="mark-%s" d="M%.1f %dV%d"><title>%s</title></path>`, m.Kind, x, p.top, p.height-plotBottom, m.Text)
		switch room := int((nextStep - x - 4) / 6); m.Kind {
		case "alarm":
			p.add(`<path class="mark-alarm" d="M%.1f %dl-4 -6h8z"><title>%s</title></path>`, x, p.top+6, m.Text)
		case "step":
			if nextStep = x; named && room >= 5 {
				p.lines("small", int(x), p.top-6, []string{clip(m.Text, room)}, m.Text)
			}
		}
	}
}

func (p *plot) pen(pen trend.Pen, index int) {
	for _, d := range pen.Doubts {
		class, word := "doubt", "Uncertain"
		if d.Bad {
			class, word = "doubt bad", "Bad"
		}
		p.add(`<rect class="%s" x="%.1f" y="%d" width="%.1f" height="%d"><title>%s is %s</title></rect>`,
			class, p.x(d.From), p.top, p.x(d.To)-p.x(d.From), p.height-p.top-plotBottom, pen.Name, word)
		if room := int(p.x(d.To)-p.x(d.From)) / 6; room > len(pen.Name) {
			p.lines("small", int(p.x(d.From))+4, p.top+(index+1)*lineHeight, []string{clip(pen.Name+" is "+word, room)}, "")
		}
	}
	var path strings.Builder
	for i, v := range pen.Values {
		switch joined := i > 0 && !math.IsNaN(float64(pen.Values[i-1])); {
		case math.IsNaN(float64(v)):
			continue
		case !joined:
			path.WriteByte('M')
		case i+1 < len(pen.Values) && v == pen.Values[i-1] && v == pen.Values[i+1]:
			continue
		default:
			path.WriteByte('L')
		}
		fmt.Fprintf(&path, "%.1f %.1f", p.x(float64(i)/float64(len(pen.Values)-1)), p.y(float64(v)))
	}
	p.add(`<path class="pen pen-%d" d="%s"/>`, index, path.String())
}
