package standard_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/standard"
)

const valveBelow = " V:AO V.MODE_BLK=Cas V.READBACK=30 V.CAS_IN<B.OUT B.BKCAL_IN<V.BKCAL_OUT"

// atWork holds a block B of each type that has no property tests of its own, set up so that it has something to do.
var atWork = map[string]string{
	"DC":              "B:DC B.N_STATES=3 B.PASSIVE_D=1 B.ACTIVE_D=0 B.SP_D=1 B.TRAVEL_TIME=3 B.DELAY_TIME=2 B.MODE_BLK=Auto",
	"ValveSelector":   "B:ValveSelector B.CLOSED_D1=1 B.OPEN_D1=0 B.SP_D=1 B.T_TIME=3 B.MODE_BLK=Auto",
	"Rotation":        "B:Rotation B.N_UNITS=3 B.DEMAND=2 B.ROTATE=timed B.ROTATE_TIME=5 B.OVERLAP_TIME=2 B.MODE_BLK=Auto",
	"Claim":           "B:Claim/X,Y,Z B.X.WANT=1 B.Y.WANT=1 B.MAX_TIME=5 B.MODE_BLK=Auto",
	"MAI":             "B:MAI B.IN_1=4 B.MODE_BLK=Auto",
	"MDI":             "B:MDI B.IN_D1=1 B.MODE_BLK=Auto",
	"MAO":             "B:MAO B.IN_1=4 B.FSTATE_TIME=3 B.FSTATE_VAL_1=0 B.MODE_BLK=Auto",
	"MDO":             "B:MDO B.IN_D1=1 B.FSTATE_TIME=3 B.MODE_BLK=Auto",
	"InputSelector":   "B:InputSelector B.IN_1=1 B.IN_2=5 B.IN_3=3 B.SELECT_TYPE=middle B.SPREAD_LIM=1 B.MODE_BLK=Auto",
	"Characterizer":   "B:Characterizer B.CURVE=0~0,50~20,100~100 B.IN=4 B.MODE_BLK=Auto",
	"LeadLag":         "B:LeadLag B.LAG_TIME=4 B.LEAD_TIME=2 B.IN=4 B.MODE_BLK=Auto",
	"DeadTime":        "B:DeadTime B.DEAD_TIME=4 B.IN=4 B.MODE_BLK=Auto",
	"Integrator":      "B:Integrator B.IN=4 B.MODE_BLK=Auto",
	"Calibration":     "B:Calibration B.IN=4 B.MODE_BLK=Auto",
	"AnalogAlarm":     "B:AnalogAlarm B.IN=4 B.HI_LIM=2 B.ON_DELAY=2 B.MODE_BLK=Auto",
	"Profile":         "B:Profile B.CURVE=0~0,10~50,30~50 B.RUN_D=1 B.REPEAT=on B.MODE_BLK=Auto",
	"ControlSelector": "B:ControlSelector B.SEL_1=20 B.SEL_2=40 B.MODE_BLK=Auto" + valveBelow,
	"Ratio":           "B:Ratio B.IN_1=20 B.SP=2 B.MODE_BLK=Auto" + valveBelow,
	"Splitter":        "B:Splitter B.CURVE_1=0~0,50~100 B.CURVE_2=50~0,100~100 B.CAS_IN=70 B.MODE_BLK=Cas" + strings.NewReplacer("B.OUT", "B.OUT_1", "BKCAL_IN", "BKCAL_IN_1").Replace(valveBelow),
	"Autotuner":       tunedLoop + " D:DeadTime C.IN<D.OUT D.DEAD_TIME=6 D.IN<C.OUT B.START_D=1",
	"Matrix":          "B:Matrix/Y/U/D B.Y.IN=4 B.Y.SP=5 B.Y.U.GAIN=2 B.Y.D.GAIN=1 B.D.IN=1 B.U.RATE_LIM=0.5 B.U.HI_LIM=60 B.RESET_D=1 B.MODE_BLK=Auto" + multivariableValve,
	"MPC":             "B:MPC/Y/U/D B.INTERVAL=2 B.HORIZON=12 B.Y.IN=4 B.Y.SP=5 B.Y.U.GAIN=2 B.Y.U.LAG=3 B.Y.U.DELAY=3 B.Y.D.GAIN=1 B.D.IN=1 B.U.HI_LIM=60 B.RESET_D=1 B.MODE_BLK=Auto" + multivariableValve,
	"Shutdown":        "B:Shutdown/K,L/E,F B.K.TRIPS=E B.L.HOLDS=F B.K.IN_1=0 B.L.IN_1=1 B.K.DELAY=2 B.K.OVERRIDE_TIME=5 B.RESET_D=1 B.MODE_BLK=Auto",
	"Heartbeat":       "B:Heartbeat B.TIMEOUT=4 B.IN_1<B.OUT_D B.IN_2=0 B.MODE_BLK=Auto",
}

const multivariableValve = " V:AO V.MODE_BLK=Cas V.READBACK=30 V.CAS_IN<B.U.OUT B.U.BKCAL_IN<V.BKCAL_OUT"

func forEachType(t *testing.T, test func(t *testing.T, project string)) {
	for _, kind := range standard.Types() {
		if !slices.Contains([]string{"AI", "AO", "DI", "DO", "PID", "Watchdog"}, kind.Name) {
			t.Run(kind.Name, func(t *testing.T) { test(t, atWork[kind.Name]) })
		}
	}
}

func libraryMonkey(t *testing.T, project string) *monkey {
	repairs := slices.DeleteFunc(strings.Fields(project), func(word string) bool { return !strings.Contains(word, "=") })
	return monkeyOn(t, project, strings.Join(repairs, " "))
}

func TestEveryTypeSurvivesRandomUseAndRestoring(t *testing.T) {
	forEachType(t, func(t *testing.T, project string) {
		for seed := range 16 {
			original, restored := libraryMonkey(t, project), libraryMonkey(t, project)
			for cycle := range 200 {
				original.meddle(seed, cycle)
				restored.meddle(seed, cycle)
				if seed%4 == 0 || cycle%50 == seed {
					restored = libraryMonkey(t, project)
					restored.Restore(original.Save())
					restored.cycle.Now, restored.cycle.Events = original.cycle.Now, slices.Clone(original.cycle.Events)
				}
				original.run(1)
				restored.run(1)
				original.wantFinite(seed, cycle)
				if err := original.sameAs(restored); err != nil {
					t.Fatalf("seed %d, cycle %d: %v", seed, cycle, err)
				}
			}
		}
	})
}

func TestNoTypeAllocatesInASteadyCycle(t *testing.T) {
	forEachType(t, func(t *testing.T, project string) {
		r := newRig(t, project).run(1000)
		if n := testing.AllocsPerRun(1, func() { r.run(50) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestNoTypeGivesAGoodOutputOutOfService(t *testing.T) {
	forEachType(t, func(t *testing.T, project string) {
		r := newRig(t, project).run(20).set("B.MODE_BLK=OOS").run(4)
		for _, s := range r.Lookup("B").Common().Slots() {
			if s.Param().Class == blocks.Output {
				r.isBad(s.String())
			}
		}
	})
}
