package trend

import (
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
