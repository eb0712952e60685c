package report

import (
	_ "embed"
	"html/template"
	"io"
	"path/filepath"
	"strconv"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/draw"
	"github.com/flexblock/ffb/playground/internal/trend"
)

//go:embed report.html
var layout string

var page = template.Must(template.New("report").Parse(layout))

type content struct {
	Title, Length, Scenario, Failure string
	Style                            template.CSS
	Standing, StandIns               []string
	Programs                         []program
	Plots                            []plot
	Alarms, Actions                  []row
	Omitted                          int
}

type program struct {
	Tag   string
	Chart template.HTML
	Steps []row
}

type plot struct {
	trend.Plot
	Drawing template.HTML
}

type row struct {
	Class string
	Cells []string
}

// Write ends the report. scenario names the one that was played, and failure is why the run has ended early.
func (r *Report) Write(out io.Writer, scenario string, failure error) error {
	s := r.session
	dir, _ := filepath.Abs(s.Dir)
	c := content{Title: filepath.Base(dir), Length: r.clock(s.Cycle.Now), Scenario: scenario, Style: template.CSS(draw.Style()),
		Standing: s.Standing(), StandIns: s.StandIns, Plots: r.plots(), Omitted: r.omitted}
	if s.Lone && len(s.Programs) > 0 {
		c.Title = filepath.Base(s.Programs[0].Program().Pos.File.Name)
	}
	if failure != nil {
		c.Failure, c.Standing = failure.Error(), nil
	}
	charted := draw.Charted(s.Control)
	for _, p := range charted[:min(len(charted), maxCharts)] {
		c.Programs = append(c.Programs, r.program(p))
	}
	c.Omitted += len(charted) - len(c.Programs)
	for _, a := range r.alarms {
		class, cleared := "warning", "still active"
		if a.Priority >= blocks.PriorityCritical {
			class = "critical"
		}
		if a.cleared != nil {
			cleared = r.clock(*a.cleared)
		}
		c.Alarms = append(c.Alarms, row{class, []string{r.clock(a.Time), cleared, strconv.Itoa(a.Priority), a.Tag, a.Step, a.Message}})
	}
	for _, e := range r.actions {
		c.Actions = append(c.Actions, row{"", []string{r.clock(e.Time), e.Tag, string(e.Kind), e.Message}})
	}
	return page.Execute(out, c)
}

func (r *Report) clock(d time.Duration) string {
	return source.FormatClock(d, r.session.Control.Period())
}

func (r *Report) program(p *lang.Block) program {
	result, states := program{Tag: p.Tag}, map[string]draw.StepState{}
	for _, step := range p.Steps {
		watchdog := ""
		if step.Watchdog != nil {
			watchdog = step.Watchdog.String()
		}
		times := r.steps[stepKey{p.Tag, step.Name}]
		if times == nil {
			states[step.Name] = draw.StepState{Class: "unvisited"}
			result.Steps = append(result.Steps, row{"quiet", []string{step.Name, "never", "0", "", "", watchdog}})
			continue
		}
		final, state, class := *times, draw.StepState{}, ""
		if final.on {
			final.close(r.session.Cycle.Now)
			state.Class = "on"
		}
		if final.overdue {
			class, watchdog, state.Class = "warning", watchdog+", expired", state.Class+" overdue"
		}
		state.Note = r.clock(final.total)
		states[step.Name] = state
		result.Steps = append(result.Steps, row{class, []string{step.Name, r.clock(final.first), strconv.Itoa(final.visits), r.clock(final.longest), state.Note, watchdog}})
	}
	result.Chart = template.HTML(draw.Chart(states, p).Inline()) // which is escaped
	return result
}

func (r *Report) plots() (plots []plot) {
	w := trend.Window{To: max(r.session.Cycle.Now, time.Second)}
	t := trend.New(w, r.marks)
	for _, slot := range r.pens {
		t.Add(r.recorder.Pen(slot, w), trend.UnitsOf(slot))
	}
	for i, p := range t.Plots {
		plots = append(plots, plot{p, template.HTML(draw.Plot(t, i, draw.Canvas{Width: 1100, Height: 170}).Inline())})
	}
	return plots
}
