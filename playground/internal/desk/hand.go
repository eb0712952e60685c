package desk

import (
	"errors"
	"slices"
	"strings"

	"github.com/flexblock/ffb/playground/internal/scenario"
	"github.com/flexblock/ffb/sequencer"
)

// byHand signs what is done at the desk.
const byHand = "hand"

var errTakesTime = errors.New("the desk takes set, fault, answer, autoanswer and clock, and none waits; to wait for something, set a breakpoint")

// do plays a statement, and logs it if it changes the run. Without a signer it leaves no trace in the journal or on the timeline.
func (d *Desk) do(statement, who string) error {
	run, err := scenario.Line(statement, d.Session)
	if err != nil {
		return err
	}
	if run.Who = who; run.Checks() {
		return errTakesTime
	}
	err = d.play(run, func() error { return errTakesTime })
	if failure, ok := errors.AsType[*scenario.Failure](err); ok {
		_, reason, _ := strings.Cut(failure.Message, ", ") // after the time, which is now
		return errors.New(reason)
	}
	return err
}

// errBreak ends statements at a breakpoint.
type errBreak string

func (e errBreak) Error() string { return "it has stopped " + string(e) }

func (d *Desk) play(run *scenario.Run, advance func() error) error {
	if d.isFull() {
		return errors.New("too much has been done with no time passing; let the run go on")
	}
	run.Did = func(statement string) {
		d.log(action{at: d.at(), statement: statement})
		if d.Flush(); run.Who != "" {
			d.mark(statement)
		}
	}
	return run.Act(advance)
}

func (d *Desk) advanceInWork() error {
	if reason := d.advance(); reason != "" {
		d.stop(reason)
		return errBreak(reason)
	}
	return d.breathe()
}

// Do plays one statement of a scenario that takes no time.
func (d *Desk) Do(statement string) error {
	return d.change(func() error { return d.do(statement, byHand) })
}

// Write gives a parameter a value, as a person types it.
func (d *Desk) Write(name, value string) error {
	return d.change(func() error { return d.write(name, value, byHand) })
}

func (d *Desk) write(name, value, who string) error {
	slot, err := d.Directory().Slot(name)
	if err != nil {
		return err
	}
	statement, err := scenario.Set(slot, value)
	if err != nil {
		return err
	}
	return d.do(statement, who)
}

// Answer answers the prompt of a step that has this text, and no other.
func (d *Desk) Answer(tag, step, text string, n float64) error {
	return d.change(func() error {
		if program, ok := d.Control.Lookup(tag).(*sequencer.Block); ok {
			for _, prompt := range program.Prompts() {
				if prompt.Step == step && prompt.Text == text {
					return d.do(scenario.Answer(program, prompt, n), byHand)
				}
			}
		}
		return errors.New("that prompt is no longer open")
	})
}

// Acknowledge acknowledges the alarms of a block, or with no tag of all.
func (d *Desk) Acknowledge(tag string) error {
	return d.change(func() (err error) {
		for _, block := range slices.Concat(d.Control.Blocks(), d.Plant.Blocks()) {
			if slot, _ := block.Common().Lookup("ALARM_SUM.UNACKNOWLEDGED"); slot.Value().Num > 0 && (tag == "" || tag == block.Common().Tag()) {
				err = errors.Join(err, d.do("set "+slot.Path()+" = 0", byHand))
			}
		}
		return err
	})
}

// Play starts again and plays a scenario, flat out. The run is left paused where that ends or fails.
func (d *Desk) Play(s *scenario.Scenario) error {
	return d.locked(func() error {
		trial, err := d.latest.open()
		if err != nil {
			return err
		}
		if _, findings := s.Bind(trial.Session); findings.Err() != nil {
			return findings
		}
		if err := d.begin(d.latest); err != nil {
			return err
		}
		run, _ := s.Bind(d.Session)
		err = d.work("playing a scenario", func() error { return d.play(run, d.advanceInWork) })
		if !d.Started() {
			d.advance()
		}
		if errors.As(err, new(errBreak)) {
			return nil
		} else if err == nil {
			d.stop("at the end of the scenario, which has passed")
		}
		return err
	})
}
