package standard_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const uncertain = blocks.UncertainInaccurate

func TestAFunctionHoldsInManAndDoesNotReviveAnOldResult(t *testing.T) {
	newRig(t, "M:MAI M.IN_1=4").holds(1, "M.OUT_1=4").refuses("M.OUT_1=5", "Man").set("M.MODE_BLK=Man M.IN_1=6").holds(1, "M.OUT_1=4").status("M.OUT_1", good|constant).
		set("M.OUT_1=5").holds(1, "M.OUT_1=5").set("M.MODE_BLK=OOS").run(1).set("M.MODE_BLK=Man").run(1).isBad("M.OUT_1").isBad("M.OUT_2")
}

func TestMultipleSignalsFailAlone(t *testing.T) {
	newRig(t, "M:MDI M.IN_D1=1 M.IN_D2=1").feed("M.IN_D1", 0.5, good).holds(1, "M.OUT_D2=1").isBad("M.OUT_D1")
	newRig(t, "M:MAO M.IN_1=4 M.IN_2=5 M.IN_3=6 M.FSTATE_TIME=2 M.FSTATE_VAL_1=100").run(1).feed("M.IN_1", 4, blocks.Bad).feed("M.IN_2", 5, blocks.Bad).
		run(2).isBad("M.OUT_1").holds(1, "M.OUT_1=100 M.OUT_3=6 M.FSTATE_STATUS=channel_1,channel_2").isBad("M.OUT_2").set("M.IN_1=7").holds(1, "M.OUT_1=7")
}

func TestInputSelector(t *testing.T) {
	r := newRig(t, "S:InputSelector S.IN_1=5 S.IN_2=1 S.IN_3=12 S.SPREAD_LIM=10")
	for rule, want := range map[string]string{"first_good": "S.OUT=5 S.SELECTED=1", "minimum": "S.OUT=1 S.SELECTED=2", "maximum": "S.OUT=12", "middle": "S.OUT=5", "average": "S.OUT=6 S.SELECTED=0"} {
		r.set("S.SELECT_TYPE="+rule).holds(1, want+" S.SPREAD_ALM=1")
	}
	r.set("S.SELECT_TYPE=middle").feed("S.IN_3", 12, uncertain).holds(1, "S.OUT=3").status("S.OUT", good).
		set("S.MIN_GOOD=3 S.SELECT_TYPE=average").holds(1, "S.OUT=6").status("S.OUT", uncertain).
		set("S.DISABLE_1=1").run(1).isBad("S.OUT").set("S.OP_SELECT=2").holds(1, "S.OUT=1").feed("S.IN_2", math.NaN(), good).run(1).isBad("S.OUT")
}

func TestCharacterizer(t *testing.T) {
	newRig(t, "K:Characterizer K.CURVE=0~100,50~20,100~0 K.IN=25").holds(1, "K.OUT=60").set("K.IN=105").holds(1, "K.OUT=0").status("K.OUT", good|low).
		set("K.IN=-20").holds(1, "K.OUT=100").status("K.OUT", blocks.UncertainRange|high).feed("K.IN", 50, blocks.Bad).run(1).isBad("K.OUT").
		refuses("K.CURVE=0~0,0~1", "must rise").refuses("K.CURVE=0~0,5,5~1", "not a point").refuses("K.CURVE=0~0", "two points")
}

func TestLeadLagFollowsItsFormula(t *testing.T) {
	r := newRig(t, "L:LeadLag L.GAIN=2 L.LAG_TIME=10 L.LEAD_TIME=30 L.IN=5").holds(2, "L.OUT=10").set("L.IN=6")
	for s := range 30 {
		r.run(1).near("L.OUT", 10+2*(1+2*math.Exp(-float64(s)/10)))
	}
	r.feed("L.IN", 6, blocks.Bad).run(1).isBad("L.OUT").set("L.IN=50").holds(1, "L.OUT=100")
}

func TestDeadTimeDelaysTheStatusToo(t *testing.T) {
	newRig(t, "D:DeadTime D.DEAD_TIME=3 D.IN=1").run(3).status("D.OUT", blocks.UncertainInitial).run(1).status("D.OUT", good).
		set("D.IN=2").run(1).feed("D.IN", 2, blocks.Bad).run(1).set("D.IN=3").holds(1, "D.OUT=1").holds(1, "D.OUT=2").run(1).isBad("D.OUT").holds(1, "D.OUT=3")
	r := newRig(t, "D:DeadTime D.DEAD_TIME=5000")
	for s := range 6000 {
		r.feed("D.IN", float64(s), good).run(1)
	}
	if got := r.get("D.OUT"); got.Status != good || math.Abs(got.Num-999) > 5 {
		t.Errorf("a long delay gives %v", got)
	}
}

func TestProfile(t *testing.T) {
	recipe := "P:Profile P.CURVE=0~20,10~40,20~40 P.RUN_D=0 "
	newRig(t, recipe).holds(2, "P.OUT=20 P.SEGMENT=0").set("P.RUN_D=1").run(6).want("P.OUT=30 P.SEGMENT=1").
		set("P.PAUSE_D=1").holds(3, "P.OUT=30 P.HELD_D=1").set("P.PAUSE_D=0").feed("P.RUN_D", 0, blocks.Bad).holds(3, "P.OUT=30").
		set("P.RUN_D=1").run(14).want("P.DONE_D=0 P.SEGMENT=2").holds(3, "P.OUT=40 P.DONE_D=1").set("P.RUN_D=0").holds(1, "P.OUT=20 P.DONE_D=0")
	newRig(t, recipe+"P.RUN_D=1 P.BAND=3 P.IN=20").run(9).want("P.OUT=24 P.HELD_D=1").feed("P.IN", 24, uncertain).holds(3, "P.OUT=24").set("P.IN=24").holds(1, "P.OUT=26")
}

func TestAnalogAlarm(t *testing.T) {
	newRig(t, "A:AnalogAlarm A.HI_LIM=5 A.ON_DELAY=2 A.ENABLE_DELAY=3 A.IN=56 A.REF=50 A.ENABLE_D=0").holds(9, "A.OUT_D=0").
		feed("A.ENABLE_D", 0, blocks.Bad).holds(5, "A.OUT_D=0").holds(1, "A.OUT_D=1 A.HI_ALM=1").
		set("A.IN=54.8").holds(1, "A.OUT_D=1").feed("A.IN", 0, blocks.Bad).holds(1, "A.HI_ALM=1").isBad("A.OUT_D").set("A.IN=54").holds(1, "A.OUT_D=0")
}

func TestIntegratorOfARate(t *testing.T) {
	newRig(t, "I:Integrator I.TIME_UNIT=1m I.IN=120 I.TOTAL_SP=20 I.LOW_CUT=1").run(10).want("I.OUT=18 I.OUT_D=0").holds(1, "I.OUT_D=1").
		set("I.IN=0.5").holds(3, "I.OUT=20").set("I.IN=60 I.RUN_D=0").holds(3, "I.OUT=20").
		set("I.RUN_D=1").feed("I.IN", 60, blocks.Bad).run(2).isBad("I.OUT").isBad("I.OUT_D").
		set("I.IN=60").holds(1, "I.OUT=21").status("I.OUT", uncertain).alarmed("missing").
		set("I.RESET_D=1").holds(1, "I.OUT=0 I.LAST=22").status("I.LAST", uncertain).status("I.OUT", good)
	newRig(t, "I:Integrator I.OUT=1e16 I.IN=0.25").run(81).near("I.OUT", 1e16+20)
}

func TestATotalThatMissesSomethingIsNotGood(t *testing.T) {
	for _, mode := range []string{"Man", "OOS"} {
		newRig(t, "I:Integrator I.IN=1").run(2).set("I.MODE_BLK="+mode).run(2).set("I.MODE_BLK=Auto").run(1).status("I.OUT", uncertain).
			set("I.MODE_BLK=Man I.OUT=50").run(2).set("I.MODE_BLK=Auto").holds(1, "I.OUT=51").status("I.OUT", good)
	}
	counter := "I:Integrator I.IN_TYPE=counter I.MAX_RATE=100 I.IN=0"
	newRig(t, counter).run(1).set("I.IN=65536").run(1).isBad("I.OUT")
	newRig(t, counter).run(1).feed("I.IN", 0, blocks.Bad).run(2).set("I.RESET_D=1").run(1).set("I.IN=90").holds(1, "I.OUT=0").status("I.OUT", uncertain)
}

// Whatever the outages, a total that is Good is right.
func TestIntegratorOfACounter(t *testing.T) {
	exact := 0
	for seed := range uint64(60) {
		random, kind, least := rand.New(rand.NewPCG(seed, 0)), "counter", 0
		if seed%2 == 0 {
			kind, least = "up_down_counter", -20
		}
		r, total := newRig(t, "I:Integrator I.ROLLOVER=256 I.MAX_RATE=20 I.IN=250 I.IN_TYPE="+kind).run(1), 0
		for range 100 {
			outage := random.IntN(3) * random.IntN(2)
			if random.IntN(150) == 0 {
				outage = 40
			}
			for s := outage; s >= 0; s-- {
				total += least + random.IntN(21-least)
				r.feed("I.IN", float64(uint8(250+total)), map[bool]blocks.Status{true: good}[s == 0]).run(1)
			}
			if got := r.get("I.OUT"); got.Status.IsGood() && got.Num != float64(total) {
				t.Fatalf("seed %d: %v, want %d", seed, got, total)
			}
		}
		if r.get("I.OUT").Status.IsGood() {
			exact++
		}
	}
	if exact < 20 || exact > 50 {
		t.Errorf("%d of 60 totals stayed Good", exact)
	}
}

func TestCalibration(t *testing.T) {
	newRig(t, "C:Calibration C.GAIN=10 C.OFFSET=-40 C.IN_LO_LIM=3.6 C.ZERO_LIM=5 C.IN=4.2").holds(1, "C.OUT=2").set("C.ZERO_D=1").holds(1, "C.OUT=0 C.ZERO=2").
		set("C.IN=6.2 C.ZERO_D=1").holds(1, "C.OUT=20").alarmed("beyond ZERO_LIM").set("C.TARE_D=1").holds(1, "C.OUT=0 C.GROSS=20").set("C.IN=5.2").holds(1, "C.OUT=-10").
		set("C.IN=0 C.TARE_D=1").holds(1, "C.TARE=20").isBad("C.OUT").set("C.IN=5 C.GAIN_IN=0").run(1).isBad("C.OUT").refuses("C.GAIN=0", "hide")
}
