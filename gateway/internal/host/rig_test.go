package host_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/sequencer"
)

const plant = `version: 1
period: 100ms
blocks:
  LT: {type: AI, params: {IN: 40, HI_LIM: 80}}
  LC: {type: PID, mode: Auto, params: {GAIN: 1, RESET: 20, SP: 50}, links: {IN: LT.OUT}}
  LV: {type: AO, mode: Cas, links: {CAS_IN: LC.OUT}}
  Fill: {source: fill.ffb}
  Seal: {source: fill.ffb}
`

const fill = `Sequential Fill
  Output Valve, Rises = 0
  Variable Start, Done, Dose = 3
Name = Idle     Clear = Start
Name = Opening  Rise = Rises = Rises + 1; ramp(Valve, 60, 2); Rises = Rises + 10    Clear = TRUE
Name = Asking   Rise = opaction("Check the pot", Done)    Clear = Done
Name = Finished Clear = FALSE

Execution Seal
  Variable Push, Stop
  Output Pump
Name = Running  Set = Push  Rise = Pump = ON; Push = OFF  Clear = Stop  Fall = Pump = OFF
`

// A rig runs a gateway on real files and a virtual clock.
type rig struct {
	*testing.T
	*host.Host
	dir   string
	trace strings.Builder
	stop  func()
	step  atomic.Int64 // of the wall clock
}

func inBubble(t *testing.T, test func(r *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, dir: t.TempDir()}
		r.save("ffb.yaml", plant)
		r.save("fill.ffb", fill)
		test(r)
	})
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) save(name, text string) { r.must(os.WriteFile(r.dir+"/"+name, []byte(text), 0o600)) }

func (r *rig) edit(name, from, to string) {
	r.Helper()
	data, _ := os.ReadFile(r.dir + "/" + name)
	if !strings.Contains(string(data), from) {
		r.Fatalf("%s lacks %q", name, from)
	}
	r.save(name, strings.ReplaceAll(string(data), from, to))
}

// start returns halfway between the first two cycles, so that what a test does falls clearly between two.
func (r *rig) start() *rig {
	r.Helper()
	p, err := project.Load(r.dir, project.Options{})
	r.must(err)
	kept, err := store.Open(r.dir+"/state", false)
	r.must(err)
	ctx, cancel := context.WithCancel(context.Background())
	h, ended := host.New(p, kept, slog.New(slog.DiscardHandler)), make(chan error)
	h.SetWallClock(func() time.Time { return time.Now().Add(time.Duration(r.step.Load())) })
	r.trace.Reset()
	go func() { ended <- h.Run(ctx, nil, trace.Output{Watch: []string{"Fill.Valve,LV.OUT"}, Trace: &r.trace}) }()
	r.Host, r.stop = h, sync.OnceFunc(func() { cancel(); r.must(errors.Join(<-ended, kept.Close())) })
	r.Cleanup(r.stop)
	return r.run(50 * time.Millisecond)
}

func (r *rig) run(d time.Duration) *rig {
	time.Sleep(d)
	synctest.Wait()
	return r
}

func (r *rig) restart(outage time.Duration) *rig {
	r.stop()
	return r.run(outage).start()
}

func (r *rig) do(f func(*host.Live)) {
	r.Helper()
	r.must(r.Change(r.Context(), func(l *host.Live) error { f(l); return nil }))
}

func (r *rig) set(assignments string) *rig {
	r.Helper()
	for word := range strings.FieldsSeq(assignments) {
		name, text, _ := strings.Cut(word, "=")
		r.must(r.Write(r.Context(), "ann", func(l *host.Live) ([]modbus.Assignment, error) {
			slot, err := l.Directory().Slot(name)
			if err != nil {
				return nil, err
			}
			w, err := slot.Param().Parse(text)
			return []modbus.Assignment{{Slot: slot, Write: w}}, err
		}))
	}
	return r
}

func (r *rig) get(name string) (text string) {
	r.Helper()
	r.must(r.Do(r.Context(), func(l *host.Live) error {
		slot, err := l.Directory().Slot(name)
		if text = "bad"; err == nil && slot.Value().Usable() {
			text = slot.Param().Format(slot.Value().Num)
		}
		return err
	}))
	return text
}

func (r *rig) want(assignments string) *rig {
	r.Helper()
	for word := range strings.FieldsSeq(assignments) {
		if name, want, _ := strings.Cut(word, "="); r.get(name) != want {
			r.Errorf("%s is %s, want %s", name, r.get(name), want)
		}
	}
	return r
}

func (r *rig) answer() *rig {
	r.do(func(l *host.Live) {
		program := l.Control.Lookup("Fill").(*sequencer.Block)
		if open := program.Prompts(); len(open) != 1 || l.Answer(program, open[0], 1, "bob") != nil {
			r.Errorf("the prompts are %v", open)
		}
	})
	return r
}

func (r *rig) alarms() (text string) {
	r.do(func(l *host.Live) {
		for _, a := range l.Alarms("", "") {
			text += fmt.Sprintf("%s.%s active=%v acknowledged=%v shelved=%v since=%s: %s\n", a.Tag, a.Name, a.Active, a.Acknowledged, !a.ShelvedUntil.IsZero(), a.Since.Format("04:05.0"), a.Message)
		}
	})
	return text
}

func (r *rig) journal() (text string) {
	r.do(func(*host.Live) {})
	entries, err := r.Store.Journal(store.JournalQuery{Limit: 1000})
	r.must(err)
	for _, e := range entries {
		text += fmt.Sprintf("%s %s %s [%s] %s\n", e.Tag, e.Kind, e.Step, e.Who, e.Message)
	}
	return text
}

func (r *rig) holds(got string, parts ...string) {
	r.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			r.Errorf("%q is not in:\n%s", part, got)
		}
	}
}

// values returns the trace of the run that has ended, without its times.
func (r *rig) values() (rows []string) {
	for _, row := range strings.Fields(r.trace.String())[1:] {
		_, values, _ := strings.Cut(row, ",")
		rows = append(rows, values)
	}
	return rows
}
