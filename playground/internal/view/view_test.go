package view

import (
	"bytes"
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

func session(t *testing.T, text string) *dryrun.Session {
	p, err := project.Load("a.ffb", project.Options{Purpose: project.DryRun, StandIns: true, Files: fstest.MapFS{"a.ffb": {Data: []byte(text)}}})
	if err != nil {
		t.Fatal(err)
	}
	return dryrun.New(p)
}

func TestControlsFollowFromTheirUse(t *testing.T) {
	s := session(t, `Sequential A
  Input Level, Cold, Permit, Unused
  Input discrete Position
  Output Valve
  Variable Start, Limit = 70, Done, Litres, Count, Opening
Name = One  Rise = opaction("Go?", Done); opaction("How much?", Litres); Count = Count + 1; Valve = Opening
  Clear = Start AND NOT bad(Permit) AND waitfor(1s, Permit == ON) AND Level > Limit + Litres AND Level < Limit AND Cold < -30 AND Position == 2 AND Done
  Fall = Start = OFF`)
	want := "[{Level slider 0 100} {Cold slider -50 100} {Permit switch 0 0} {Unused switch 0 0} {Position field 0 0} {Start switch 0 0} {Limit field 0 0} {Opening field 0 0}]"
	if got := fmt.Sprint(controlsOf(s.Programs[0])); got != want {
		t.Errorf("they are %s", got)
	}
	_ = s.Step()
	f := FrameOf(s.Project, Ask{}, nil)
	if f.Finish(); f.Prompts[0].Number || !f.Prompts[1].Number {
		t.Errorf("the prompts are %v", f.Prompts)
	}
}

func TestLookingChangesNothingAndShowsNoNumberThatIsBad(t *testing.T) {
	const text = `Sequential A
  Input Level
  Output Valve, Copy
Name = One  Watchdog = 90s  On = Copy = Level
  Clear = ramp(Valve, 50, 1) AND Valve > 2 AND (Valve > 9 OR FALSE) AND waitfor(2s, Level > 1 AND rising(Valve > 1)) AND ontime > 1 AND NOT timedog(1h)`
	watched, unwatched := session(t, text), session(t, text)
	var f *Frame
	for range 30 {
		_, _ = watched.Step(), unwatched.Step()
		f = FrameOf(watched.Project, Ask{Names: []string{"A.Copy", "A.Valve", "A.Gone", "Gone"}}, nil)
	}
	if !bytes.Equal(watched.Control.Save().EncodeValues(), unwatched.Control.Save().EncodeValues()) {
		t.Error("looking has changed the run")
	}
	if got := fmt.Sprint(f.Steps[0].Watchdog, f.Steps[0].Conditions); got != "90 [{Valve > 2 true} {(Valve > 9 OR FALSE) false} {Level > 1 Bad} {ontime > 1 true}]" {
		t.Errorf("the step waits for %s", got)
	}
	if copied := f.Values["A.Copy"]; len(f.Values) != 2 || copied.Num != nil || copied.Text != "Bad" || f.Values["A.Valve"].Locked != "It can be written in Man or OOS." {
		t.Errorf("the values are %+v", f.Values)
	}
}

func TestBrief(t *testing.T) {
	for n, want := range map[float64]string{50: "50", 49.99999: "50.00", 12345.67: "12345.7", -0.012345: "-0.0123", 2e-6: "2.0e-06", 1e-50: "0.000", 1e300: "1.0e+300"} {
		if got := brief(n); got != want {
			t.Errorf("%v is shown as %s", n, got)
		}
	}
}
