package trend

import (
	"math"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/sequencer"
)

// A Trend is pens over one window. Its times are seconds: since the start of a dry run, or live since 1970.
type Trend struct {
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Plots []Plot  `json:"plots"`
	Marks []Mark  `json:"marks"`
	// Notes tell of the pens that are missing.
	Notes []string `json:"notes"`
}

// A Plot is the pens that share an axis.
type Plot struct {
	Units string `json:"units"`
	Pens  []Pen  `json:"pens"`
	// Low and High are what the axis must show.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// fit leaves the axis so long that rounding, or a hair's movement, does not look like a swing.
func (p *Plot) fit() {
	const leastPart, least = 0.04, 1e-6
	p.Low, p.High = math.Inf(1), math.Inf(-1)
	for _, pen := range p.Pens {
		for _, v := range pen.Values {
			if !math.IsNaN(float64(v)) {
				p.Low, p.High = min(p.Low, float64(v)), max(p.High, float64(v))
			}
		}
	}
	size := max(-p.Low, p.High)
	if size < least {
		p.Low, p.High = 0, 1
	} else if short := size*leastPart - (p.High - p.Low); short > 0 {
		p.Low, p.High = p.Low-short/2, p.High+short/2
	}
}

// pensPerPlot is how many can be told apart without bright colours.
const pensPerPlot = 4

// New returns a trend with no pen.
func New(w Window, marks []Mark) *Trend {
	return &Trend{From: w.From.Seconds(), To: w.To.Seconds(), Plots: []Plot{}, Marks: Sparse(marks, w), Notes: []string{}}
}

// Add puts a pen with those of the same units.
func (t *Trend) Add(pen Pen, units string) {
	i := slices.IndexFunc(t.Plots, func(p Plot) bool { return p.Units == units && len(p.Pens) < pensPerPlot })
	if i < 0 {
		i, t.Plots = len(t.Plots), append(t.Plots, Plot{Units: units})
	}
	t.Plots[i].Pens = append(t.Plots[i].Pens, pen)
	t.Plots[i].fit()
}

// A Mark is a moment that a time axis shows.
type Mark struct {
	Time float64 `json:"time"`
	Kind string  `json:"kind"` // step, alarm or hand
	Text string  `json:"text"`
}

// MarkOf returns the mark of an alarm, or of a step of a sequence.
func MarkOf(e blocks.Event, control *strategy.Strategy) (Mark, bool) {
	switch {
	case e.Kind == blocks.EventAlarm && e.Priority >= blocks.PriorityAdvisory:
		return Mark{e.Time.Seconds(), "alarm", e.Tag + ": " + e.Message}, true
	case e.Kind == blocks.EventStepOn:
		program, ok := control.Lookup(e.Tag).(*sequencer.Block)
		return Mark{e.Time.Seconds(), "step", e.Step}, ok && program.Program().Sequential
	}
	return Mark{}, false
}

// Sparse keeps the marks inside a window. Of very many, it keeps one of each kind for each column.
func Sparse(marks []Mark, w Window) []Mark {
	from, to := w.From.Seconds(), w.To.Seconds()
	inside := []Mark{}
	for _, m := range marks {
		if m.Time >= from && m.Time <= to {
			inside = append(inside, m)
		}
	}
	if len(inside) <= columnCount {
		return inside
	}
	free := map[string]float64{}
	return slices.DeleteFunc(inside, func(m Mark) bool {
		taken := m.Time < free[m.Kind]
		if !taken {
			free[m.Kind] = m.Time + (to-from)/columnCount
		}
		return taken
	})
}
