package drive_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/profile"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

// files returns the test project for a name, after replacing pairs of texts in it.
func files(t *testing.T, profile string, edits ...string) fstest.MapFS {
	all := fstest.MapFS{}
	for _, name := range []string{"ffb.yaml", "commands.scenario", "faults.scenario"} {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		all[name] = &fstest.MapFile{Data: []byte(strings.NewReplacer(append(edits, "MAKE", profile)...).Replace(string(data)))}
	}
	return all
}

func load(t *testing.T, files fstest.MapFS) *project.Project {
	t.Helper()
	p, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: files})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func eachMake(t *testing.T, test func(t *testing.T, name string)) {
	if len(profile.Names()) < 5 {
		t.Fatal("profiles are missing")
	}
	for _, name := range profile.Names() {
		t.Run(name, func(t *testing.T) { test(t, name) })
	}
}

func TestScenarios(t *testing.T) {
	eachMake(t, func(t *testing.T, name string) {
		var results strings.Builder
		if err := playground.Test(t.Context(), load(t, files(t, name)), playground.TestOptions{Results: &results}); err != nil {
			t.Error(results.String(), err)
		}
	})
}

// A rig steps a project, whose plant can outlive it.
type rig struct {
	*testing.T
	*project.Project
	cycle blocks.Cycle
}

func (r *rig) run(cycles int) {
	for range cycles {
		for _, twin := range r.Twins {
			twin.Receive()
		}
		r.Plant.Execute(&r.cycle)
		for _, twin := range r.Twins {
			twin.Report()
		}
		r.Control.Execute(&r.cycle)
		if slices.ContainsFunc(slices.Concat(r.Control.Blocks(), r.Plant.Blocks()), func(b blocks.Block) bool { return b.Common().Failed() }) {
			r.Fatal(r.cycle.Events)
		}
		r.cycle.Now += r.Control.Period()
		r.cycle.TimeOfDay, r.cycle.Events = r.cycle.Now, nil
	}
}

func (r *rig) slot(name string) blocks.Slot {
	slot, err := r.Directory().Slot(name)
	if err != nil {
		r.Fatal(err)
	}
	return slot
}

func (r *rig) get(name string) float64 { return r.slot(name).Value().Num }

func (r *rig) set(name string, n float64) error {
	_, err := r.slot(name).Write(&r.cycle, blocks.Write{Value: blocks.Good(n)})
	return err
}

func (r *rig) restart(files fstest.MapFS) {
	plant := r.Plant.Save()
	r.Project = load(r.T, files)
	r.Plant.Restore(plant)
}

func started(t *testing.T, name string, direction float64) *rig {
	r := &rig{T: t, Project: load(t, files(t, name))}
	if r.set("Fan.SP", 64) != nil || r.set("Fan.RUN", direction) != nil {
		t.Fatal("the start was refused")
	}
	r.run(100)
	return r
}

func TestARunningMotorIsTakenUpWithoutABump(t *testing.T) {
	eachMake(t, func(t *testing.T, name string) {
		for direction, speed := range map[float64]float64{1: 64, 2: -64} {
			r := started(t, name, direction)
			r.restart(files(t, name))
			for range 200 {
				if r.run(1); math.Abs(r.get("VSD_SIM.SPEED")-speed) > 0.01 {
					t.Fatalf("the speed went from %v to %v", speed, r.get("VSD_SIM.SPEED"))
				}
			}
			if r.get("Fan.RUN") != direction || math.Abs(r.get("Fan.SP")-64) > 0.01 {
				t.Errorf("RUN is %v and SP %v", r.get("Fan.RUN"), r.get("Fan.SP"))
			}
		}
	})
}

func TestAMotorThatIsRampingDownIsNotTakenForRunning(t *testing.T) {
	eachMake(t, func(t *testing.T, name string) {
		r := started(t, name, 1)
		_ = r.set("Fan.RUN", 0)
		r.run(10)
		r.restart(files(t, name))
		if r.run(200); r.get("VSD_SIM.SPEED") != 0 || r.get("Fan.READY") != 1 {
			t.Errorf("the speed is %v, and READY %v", r.get("VSD_SIM.SPEED"), r.get("Fan.READY"))
		}
	})
}

func TestAStandingCommandStartsTheMotorOnlyIfAllowed(t *testing.T) {
	for params, want := range map[string]float64{"SP: 30": 0, "SP: 30, AUTO_RESTART: at_start": 30} {
		r := &rig{T: t, Project: load(t, files(t, "abb-acs580", "SP_HI_LIM: 90", params, "CAS_IN: PC.OUT", "RUN: VSD.COMM.OK"))}
		if r.run(200); r.get("VSD_SIM.SPEED") != want || (r.get("Fan.HELD") == 1) != (want == 0) {
			t.Errorf("with %s the speed is %v, and HELD %v", params, r.get("VSD_SIM.SPEED"), r.get("Fan.HELD"))
		}
	}
}

func TestQuickStopIsQuick(t *testing.T) {
	for _, name := range []string{"abb-acs580", "schneider-atv320", "danfoss-fc"} {
		r := started(t, name, 1)
		_ = r.set("Fan.ESTOP_OK", 0)
		if r.run(17); r.get("VSD_SIM.SPEED") != 0 {
			t.Errorf("%s still turns at %v", name, r.get("VSD_SIM.SPEED"))
		}
	}
}

func TestRefusalsAndHistory(t *testing.T) {
	r := started(t, "powerflex-525", 1)
	for _, code := range []float64{12, 81} {
		_ = r.set("VSD_SIM.TRIP", code)
		r.run(5)
		_, _ = r.set("VSD_SIM.TRIP", 0), r.set("Fan.RESET", 1)
		r.run(5)
	}
	if got := r.slot("Fan.FAULT_1").Text() + "|" + r.slot("Fan.FAULT_2").Text(); got != "0:00:11 tripped with code 81, comm loss|0:00:10 tripped with code 12" {
		t.Errorf("the history is %s", got)
	}
	for _, c := range []struct {
		name string
		n    float64
		want string
	}{{"Fan.RUN", 1, "held after a trip"}, {"Fan.SP", 91, "outside"}, {"Fan.SP_HI_LIM", 100, "needs OOS"}, {"Fan.CONTROL", 1, "read-only"}, {"VSD.CONTROL", 18, "a link"}} {
		if err := r.set(c.name, c.n); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("writing %s gives %v, want %q", c.name, err, c.want)
		}
	}
}

// Whatever happens, the motor starts only on a command that came after the last trouble, and never against an interlock.
func TestTheMotorNeverStartsByItself(t *testing.T) {
	eachMake(t, func(t *testing.T, name string) {
		starts := 0
		for seed := range uint64(20) {
			random, r := rand.New(rand.NewPCG(seed, 3)), &rig{T: t, Project: load(t, files(t, name))}
			_ = r.set("Fan.SP", 20)
			troubles := []struct {
				name      string
				on, clear float64
			}{{"VSD_SIM.TRIP", 5, 0}, {"Fan.PERMIT", 0, 1}, {"Fan.ESTOP_OK", 0, 1}, {"VSD_SIM.LOCAL", 10, 0}, {}}
			for range 30 {
				_, _ = r.set("Fan.RUN", 0), r.set("Fan.RESET", 1)
				r.run(random.IntN(3))
				_ = r.set("Fan.RUN", float64(1+random.IntN(2)))
				if r.run(random.IntN(40)); r.get("VSD_SIM.SPEED") != 0 {
					starts++
				}
				if trouble := troubles[random.IntN(len(troubles))]; trouble.name == "" {
					r.Twins[0].SetOffline(true)
					r.run(60)
					r.Twins[0].SetOffline(false)
				} else {
					_ = r.set(trouble.name, trouble.on)
					r.run(3 + random.IntN(20))
					_ = r.set(trouble.name, trouble.clear)
				}
				for range 100 {
					before := math.Abs(r.get("VSD_SIM.SPEED"))
					if random.IntN(20) == 0 {
						_ = r.set("Fan.RESET", 1)
					}
					if r.run(1); math.Abs(r.get("VSD_SIM.SPEED")) > before {
						t.Fatalf("seed %d: the motor speeds up at %v", seed, r.cycle.Now)
					}
				}
				if r.get("VSD_SIM.SPEED") != 0 {
					t.Fatalf("seed %d: the motor runs at %v", seed, r.cycle.Now)
				}
			}
		}
		if starts < 200 {
			t.Errorf("only %d starts were tried", starts)
		}
	})
}

func TestMistakesInAUsersProfile(t *testing.T) {
	original, _ := profile.Text("abb-acs580")
	for _, c := range [][3]string{
		{"version: 1", "version: 2", "mine.yaml:3:10: error: this profile has format version 2"},
		{"forward:    0x047F", "forward: 0x047E", "the same word"},
		{"negative_reference: true", "", "add negative_reference"},
		{"running:  {bit: 2}", "running: 2", "write a condition like"},
		{"running:  {bit: 2}", "running: {bit: 18}", "STATUS2"},
		{"{mask: 0x0049, is: 0x0001}", "{mask: 0x48, is: 1}", "can never match"},
		{"stop:       0x047E", "stop: [{if: {bit: 1}, send: 6}]", "must end with a plain word"},
		{"stop:       0x047E", "", "needs a stop"},
		{`units: "%", access`, "units: rpm, access", "units Hz"},
		{"STATUS:    {", "STATE: {", "needs a point STATUS"},
		{"to: off3}", "to: off4}", "did you mean off"},
		{"forward:    0x047F", "forward: 0x0477", "failed to start"},
		{"stop:       0x047E", "stop: 0x007E", "not ready"},
	} {
		all := files(t, "mine.yaml")
		all["mine.yaml"] = &fstest.MapFile{Data: []byte(strings.Replace(string(original), c[0], c[1], 1))}
		p, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: all})
		got := fmt.Sprint(err)
		if err == nil { // then the simulated drive must show it
			r := &rig{T: t, Project: p}
			_ = r.set("Fan.RUN", 1)
			r.run(150)
			got = r.slot("Fan.FAULT_1").Text()
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%q gives %s, want %q", c[1], got, c[2])
		}
	}
}

func TestMistakesInTheProject(t *testing.T) {
	for _, c := range [][3]string{
		{"MAKE", "abb-acs58", "did you mean abb-acs580"},
		{"MAKE", "none.yaml", "none.yaml"},
		{", profile: MAKE", "", "VSD has no drive's profile"},
		{"channel: VSD,", "", "needs a channel"},
		{"channel: VSD,", "channel: VSD.SPEED,", "a whole device"},
		{"  PC: ", "  Other: {type: Drive, channel: VSD}\n  PC: ", "one master"},
		{"SP_HI_LIM: 90", "SP_HI_LIM: 10, SP_LO_LIM: 20", "swap them"},
	} {
		_, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: files(t, "abb-acs580", c[0], c[1])})
		if got := fmt.Sprint(err); !strings.Contains(got, c[2]) || strings.Count(got, "error:") != 1 {
			t.Errorf("%q gives %s, want only %q", c[1], got, c[2])
		}
	}
}

// The fixture is never edited.
func TestAProfileOfFormatVersion1StillWorks(t *testing.T) {
	data, _ := os.ReadFile("testdata/profile-version1.yaml")
	all := files(t, "old.yaml")
	all["old.yaml"] = &fstest.MapFile{Data: data}
	if err := playground.Test(t.Context(), load(t, all), playground.TestOptions{Results: t.Output()}); err != nil {
		t.Error(err)
	}
}

// panel has a device from which a link feeds one of the drive's inputs.
func panel(t *testing.T, input string) *rig {
	return &rig{T: t, Project: load(t, files(t, "danfoss-fc", "blocks:", "  IO: {protocol: modbus, url: 'tcp://io.invalid', points: {P: {address: 0}}}\nblocks:",
		"CAS_IN: PC.OUT", input+": IO.P", "SP_HI_LIM: 90", "SP: 50"))}
}

func (r *rig) show(v blocks.Value, cycles int) (fastest float64) {
	r.Twins[1].Hold(0, v, "")
	for range cycles {
		r.run(1)
		fastest = max(fastest, math.Abs(r.get("VSD_SIM.SPEED")))
	}
	return fastest
}

func TestACommandThatIsFirstReadLateStartsNothing(t *testing.T) {
	for input, on := range map[string]float64{"RUN": 1, "JOG": 1, "HOA": 2} {
		r := panel(t, input)
		if speed := max(r.show(blocks.Value{}, 30), r.show(blocks.Good(on), 200)); speed > 0 {
			t.Errorf("%s ran the motor up to %v", input, speed)
		}
		if r.show(blocks.Good(0), 1); r.show(blocks.Good(on), 30) == 0 {
			t.Errorf("%s does not start the motor when it is given anew", input)
		}
	}
}

func TestAStuckJogButtonJogsOnce(t *testing.T) {
	r := panel(t, "JOG")
	r.show(blocks.Good(0), 10)
	if first := r.show(blocks.Good(1), 150); first == 0 || max(r.show(blocks.Value{}, 10), r.show(blocks.Good(1), 100)) > 0 {
		t.Errorf("the first jog reached %v, or there was a second", first)
	}
}

func TestAMotorThatCannotBeTakenUpRaisesAnAlarm(t *testing.T) {
	r := &rig{T: t, Project: load(t, files(t, "powerflex-525", "blocks:", "simulation: {points: {VSD.STATUS: 0x060F, VSD.SPEED: 30}}\nblocks:"))}
	if r.run(120); r.get("Fan.ALARM_SUM.CURRENT") != 1 || r.Twins[0].Read(0).Num != 0 {
		t.Errorf("there are %v alarms, and the control word is %v", r.get("Fan.ALARM_SUM.CURRENT"), r.Twins[0].Read(0).Num)
	}
}

func TestTheSimulatedDriveHasItsBlocksFullFrequency(t *testing.T) {
	r := &rig{T: t, Project: load(t, files(t, "yaskawa-a1000", "SP_HI_LIM: 90", "SP: 50, RUN: on, FULL_FREQ: 60"))}
	if r.run(100); r.get("VSD_SIM.SPEED") != 50 || r.get("Fan.FREQUENCY") != 30 {
		t.Errorf("it runs at %v %% and %v Hz", r.get("VSD_SIM.SPEED"), r.get("Fan.FREQUENCY"))
	}
}

func TestTheStopWordIsTheSafeValueOfADriveThatIsRun(t *testing.T) {
	for edit, want := range map[[2]string]bool{{"MAKE", "abb-acs580"}: true, {"MAKE", "abb-acs580, shutdown: hold"}: false, {"  Fan:", "  Fan: {type: AI} #"}: false} {
		safe := load(t, files(t, "abb-acs580", edit[0], edit[1])).Devices[0].Spec().Points[0].Safe
		if (safe != nil) != want || want && *safe != 0x047E {
			t.Errorf("with %q, CONTROL has the safe value %v", edit[1], safe)
		}
	}
}
