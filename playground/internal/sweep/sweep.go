// Package sweep fails each input in each step of a scenario, and tells how each run ends.
//
// The scenario is played once, and kept as a script: what its operator does, each a time
// after a step turns on. The script is played again for a checkpoint at each step, and
// from every checkpoint once more with every fault.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
	"github.com/flexblock/ffb/sequencer"
)

const maxCells = 20_000

// Options narrow a sweep to the steps and faults whose names hold a text.
type Options struct {
	Step, Fault string
	Log         io.Writer
}

// A Matrix has a row for each step, and in it a cell for each fault.
type Matrix struct {
	Scenario string
	// Kept are the always and never statements that the runs were held to.
	Kept   []string
	Faults []string
	Rows   []Row
}

// A Row is the moment at which steps turn on for the first time.
type Row struct {
	Step  string
	Cells []Cell
	from  *checkpoint
}

// Cells yields them all, row by row.
func (m *Matrix) Cells() iter.Seq[*Cell] {
	return func(yield func(*Cell) bool) {
		for _, row := range m.Rows {
			for i := range row.Cells {
				if !yield(&row.Cells[i]) {
					return
				}
			}
		}
	}
}

// Run sweeps the passing scenario that goes through the most steps.
func Run(ctx context.Context, p *project.Project, scenarios []*scenario.Scenario, options Options) (*Matrix, error) {
	session := dryrun.New(p)
	start := session.Save()
	sc, err := richest(ctx, session, scenarios)
	if err != nil {
		return nil, err
	}
	session.Restore(start)
	m := &Matrix{Scenario: sc.name}
	for _, c := range sc.cues {
		if c.keyword != "" {
			m.Kept = append(m.Kept, c.keyword+" "+c.line)
		}
	}
	if m.Faults, err = narrow(faultsOf(session), func(fault string) string { return fault }, options.Fault, "input or device"); err != nil {
		return nil, err
	}
	if m.Rows, err = rowsOf(newPlayer(session, sc), options.Step, maxCells/len(m.Faults)); err != nil {
		return nil, err
	}
	return m, m.fill(ctx, p, sc, options.Log)
}

func richest(ctx context.Context, session *dryrun.Session, scenarios []*scenario.Scenario) (best *script, err error) {
	// merit prefers a run that is normal, then one that passes more steps, then one that repeats less.
	merit := func(sc *script) []int {
		faults := slices.ContainsFunc(sc.cues, func(c cue) bool { return strings.HasPrefix(strings.ToLower(c.line), "fault ") })
		return []int{-sc.aborts - int(blocks.Bool(faults).Num), len(sc.dwell), -len(slices.DeleteFunc(slices.Clone(sc.cues), func(c cue) bool { return c.after.n < 2 || c.line == "" }))}
	}
	start := session.Save()
	for _, s := range scenarios {
		session.Restore(start)
		sc, failure := record(ctx, session, s)
		if err = cmp.Or(err, failure); failure == nil && (best == nil || slices.Compare(merit(sc), merit(best)) > 0) {
			best = sc
		}
	}
	if best == nil || ctx.Err() != nil {
		return nil, fmt.Errorf("a sweep needs a scenario that passes:\n%w", cmp.Or(context.Cause(ctx), err))
	}
	return best, nil
}

func narrow[T any](all []T, name func(T) string, part, what string) ([]T, error) {
	var names []string
	holds := func(one T) bool { return strings.Contains(source.Key(name(one)), source.Key(part)) }
	if i := slices.IndexFunc(all, func(one T) bool { return source.Key(name(one)) == source.Key(part) }); i >= 0 {
		return all[i : i+1], nil
	}
	kept := slices.DeleteFunc(slices.Clone(all), func(one T) bool { names = append(names, name(one)); return !holds(one) })
	if len(all) == 0 {
		return nil, fmt.Errorf("there is no %s to sweep", what)
	} else if len(kept) == 0 {
		return nil, fmt.Errorf("no %s of the sweep has %q in its name%s", what, part, source.Hint(part, names))
	}
	return kept, nil
}

// faultsOf lists the points that the control reads, the inputs that nothing in the control feeds, and the devices.
func faultsOf(session *dryrun.Session) (faults []string) {
	read, inputs := map[blocks.Slot]bool{}, map[blocks.Slot]bool{}
	for _, block := range session.Control.Blocks() {
		_, isProgram := block.(*sequencer.Block)
		for _, slot := range block.Common().Slots() {
			from, linked := session.Control.Source(slot)
			read[from] = true
			inputs[slot] = slot.Param().Class == blocks.Input && (linked && session.Control.Lookup(from.Block().Common().Tag()) == nil || !linked && isProgram)
		}
	}
	for _, program := range session.Programs {
		for e := range program.Program().Exprs() {
			if e.Kind == lang.Param {
				slot, _ := session.Control.Lookup(e.Tag).Common().Lookup(e.Name)
				read[slot] = true
			}
		}
	}
	for _, block := range session.Control.Blocks() {
		for _, slot := range block.Common().Slots() {
			if p := slot.Param(); p.Kind != blocks.Text && (inputs[slot] || read[slot] && p.Class == blocks.Point && p.Write == 0) {
				faults = append(faults, slot.Path()+" bad", slot.Path()+" stuck")
			}
		}
	}
	for _, twin := range session.Twins {
		faults = append(faults, twin.Tag()+" offline")
	}
	for _, gateway := range session.Gateways {
		if len(session.Gateways) > 1 {
			faults = append(faults, gateway.Common().Tag()+" offline")
		}
	}
	return faults
}

// rowsOf takes each checkpoint a moment after its steps turn on, when their first writes have reached the devices.
func rowsOf(p *player, part string, most int) (rows []Row, err error) {
	var due []time.Duration // by row
	for taken := 0; ; {
		if p.act(); p.Started() && (len(p.fresh) > 0 || len(rows) == 0) {
			rows, due = append(rows, Row{Step: p.nameOfRow()}), append(due, p.Cycle.Now+p.grace())
		}
		for ; taken < len(rows) && (p.ended || due[taken] <= p.Cycle.Now); taken++ {
			if row := &rows[taken]; strings.Contains(source.Key(row.Step), source.Key(part)) {
				if row.from, most = p.save(), most-1; most < 0 {
					return nil, fmt.Errorf("the sweep would take more than %d runs; narrow it with --step or --fault", maxCells)
				}
			}
		}
		if p.ended {
			break
		} else if p.step(); p.Cycle.Now > p.length {
			return nil, errors.New("the scenario does not repeat without its expects; pick another with --run")
		}
	}
	for aborts := p.tracker.aborts; p.tail < leastPatience && p.step() == nil && p.tracker.aborts == aborts; {
		p.tail += p.Control.Period()
	}
	return narrow(rows, func(row Row) string { return row.Step }, part, "step")
}

func (p *player) grace() time.Duration {
	grace := max(2*time.Second, 3*p.Control.Period())
	for _, s := range p.fresh {
		grace = min(grace, p.dwell[s]/2)
	}
	return grace
}

func (p *player) nameOfRow() string {
	several := len(slices.DeleteFunc(slices.Collect(maps.Values(p.sequences)), func(is bool) bool { return !is })) > 1
	var names []string
	for _, s := range p.fresh {
		names = append(names, map[bool]string{true: s.tag + " "}[several]+s.name)
	}
	if len(names) > 3 {
		names = append(names[:2], fmt.Sprint(len(names)-2, " more"))
	}
	return cmp.Or(strings.Join(names, " + "), "the start")
}

// fill runs the cells on all cores, each with a load of its own.
func (m *Matrix) fill(ctx context.Context, p *project.Project, sc *script, log io.Writer) error {
	for i := range m.Rows {
		for _, fault := range m.Faults {
			m.Rows[i].Cells = append(m.Rows[i].Cells, Cell{Step: m.Rows[i].Step, Fault: fault})
		}
	}
	total := len(m.Rows) * len(m.Faults)
	var taken atomic.Int64
	var workers sync.WaitGroup
	errs := make([]error, min(runtime.GOMAXPROCS(0), total))
	for worker := range errs {
		workers.Go(func() {
			var own *project.Project
			if own, errs[worker] = p.Reload(); errs[worker] != nil {
				return
			}
			player, shown := newPlayer(dryrun.New(own), sc), time.Now()
			for i := int(taken.Add(1) - 1); i < total && ctx.Err() == nil; i = int(taken.Add(1) - 1) {
				row := &m.Rows[i/len(m.Faults)]
				player.restore(row.from)
				if player.try(ctx, &row.Cells[i%len(m.Faults)]); worker == 0 && time.Since(shown) > 2*time.Second {
					shown = time.Now()
					fmt.Fprintf(log, "%d of %d runs, at %s\n", i+1, total, source.Printable(row.Step))
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(context.Cause(ctx), cmp.Or(errs...))
}
