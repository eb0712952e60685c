package trend

import (
	"math"
	"strconv"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// columnCount is how finely a window is drawn.
const columnCount = 500

// A Window is a stretch of a run.
type Window struct{ From, To time.Duration }

// A Number is NaN, and null in JSON, where there is no usable value.
type Number float32

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'g', -1, 32), nil
}

// A Pen is one parameter across a window.
type Pen struct {
	Name string `json:"name"`
	// Values are evenly spaced. Each two are the extremes of a column, so that no peak falls between them.
	Values []Number `json:"values"`
	Doubts []Doubt  `json:"doubts"`
}

// A Doubt is a part of the window, from 0 to 1, in which a pen was not Good.
type Doubt struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Bad  bool    `json:"bad"`
}

// Columns takes samples in their order. Each holds until the next.
type Columns struct {
	Window
	cells   [columnCount]sample
	filled  [columnCount]bool
	holding *sample
}

// NewColumns returns empty ones.
func NewColumns(w Window) *Columns { return &Columns{Window: Window{w.From, max(w.To, w.From+1)}} }

// Add takes a value.
func (c *Columns) Add(at time.Duration, v blocks.Value) { c.add(sampleOf(at, v)) }

func (c *Columns) add(s sample) {
	c.holdUntil(s.at - 1)
	c.fill(s)
	held := sampleOf(s.until, blocks.Value{Num: float64(s.last), Status: s.status})
	c.holding = &held
}

func (c *Columns) holdUntil(end time.Duration) {
	if c.holding != nil && end >= c.holding.at {
		c.holding.until = end
		c.fill(*c.holding)
	}
}

func (c *Columns) fill(s sample) {
	if s.until < c.From || s.at > c.To {
		return
	}
	column := func(t time.Duration) int {
		return int(min(max(float64(t-c.From)/float64(c.To-c.From)*columnCount, 0), columnCount-1))
	}
	first, last := column(s.at), column(s.until)
	for i := first; i <= last; i++ {
		merged, old := s.share(i-first, last-first+1), c.cells[i]
		if c.filled[i] {
			merged.low, merged.high, merged.worst = min(old.low, merged.low), max(old.high, merged.high), min(old.worst, s.worst)
		}
		c.cells[i], c.filled[i] = merged, true
	}
}

// Pen ends the last sample at now.
func (c *Columns) Pen(name string, now time.Duration) Pen {
	c.holdUntil(now)
	pen := Pen{Name: name, Values: make([]Number, 0, 2*columnCount), Doubts: []Doubt{}}
	for i, cell := range c.cells {
		first, second := Number(cell.low), Number(cell.high)
		if !c.filled[i] || first > second {
			first, second = Number(math.NaN()), Number(math.NaN())
		} else if cell.last-cell.low < cell.high-cell.last { // it falls
			first, second = second, first
		}
		pen.Values = append(pen.Values, first, second)
		if !c.filled[i] || cell.worst.IsGood() {
			continue
		}
		doubt := Doubt{float64(i) / columnCount, float64(i+1) / columnCount, cell.worst < blocks.Uncertain}
		if n := len(pen.Doubts) - 1; n >= 0 && pen.Doubts[n].To == doubt.From && pen.Doubts[n].Bad == doubt.Bad {
			pen.Doubts[n].To = doubt.To
		} else {
			pen.Doubts = append(pen.Doubts, doubt)
		}
	}
	return pen
}
