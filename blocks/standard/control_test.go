package standard_test

import (
	"math"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const override = "A:PID B:PID S:ControlSelector V:AO V.MODE_BLK=Cas V.READBACK=30 V.CAS_IN<S.OUT S.BKCAL_IN<V.BKCAL_OUT " +
	"S.SEL_1<A.OUT A.BKCAL_IN<S.BKCAL_SEL_1 S.SEL_2<B.OUT B.BKCAL_IN<S.BKCAL_SEL_2 " +
	"A.MODE_BLK=Auto B.MODE_BLK=Auto A.RESET=10 B.RESET=10 A.IN=50 A.SP=50 B.IN=60 B.SP=70 "

func TestAnOverrideDoesNotWindUp(t *testing.T) {
	r := newRig(t, override).holds(500, "V.OUT=30 S.SELECTED=1")
	if out := r.get("B.OUT").Num; out > 41 {
		t.Errorf("the idle controller is at %v", out)
	}
	r.set("B.IN=72").run(2).want("S.SELECTED=2")
	held := r.get("V.OUT").Num
	r.set("B.MODE_BLK=OOS").holds(5, "S.MODE_BLK=Man V.OUT="+number(held)).alarmed("held")
}

func TestAStandbyControllerTakesOverWithoutABump(t *testing.T) {
	newRig(t, override+"S.SEL_TYPE=first_good B.CONTROL_OPTS=sp_pv_track_in_lo_or_iman").holds(9, "V.OUT=30 B.MODE_BLK=IMan").
		set("A.MODE_BLK=OOS").holds(9, "V.OUT=30 S.SELECTED=2 S.BACKUP_ALM=1").set("A.MODE_BLK=Auto").run(3).holds(9, "V.OUT=30 S.SELECTED=1")
}

const split = "S:Splitter S.CURVE_1=0~100,50~0 S.CURVE_2=50~0,100~100 H:AO K:AO H.MODE_BLK=Cas K.MODE_BLK=Cas " +
	"H.CAS_IN<S.OUT_1 S.BKCAL_IN_1<H.BKCAL_OUT K.CAS_IN<S.OUT_2 S.BKCAL_IN_2<K.BKCAL_OUT " +
	"C:PID S.CAS_IN<C.OUT C.BKCAL_IN<S.BKCAL_OUT H.READBACK=0 K.READBACK=40 C.IN=50 C.SP=50 "

func TestSplitterStartsFromItsValves(t *testing.T) {
	newRig(t, split).holds(9, "C.OUT=70 H.OUT=0 K.OUT=40").set("C.OUT=10").holds(2, "H.OUT=80 K.OUT=0").
		set("H.MODE_BLK=Auto H.SP=20").holds(5, "H.OUT=20 S.MODE_BLK=Cas").
		set("H.MODE_BLK=Cas").holds(2, "H.OUT=20").run(15).want("H.OUT=80").
		set("H.MODE_BLK=Auto K.MODE_BLK=Auto H.SP=50").run(4).want("C.MODE_BLK=IMan C.OUT=25")
}

func TestRatio(t *testing.T) {
	r := newRig(t, "B:Ratio B.IN_1=20 B.IN=30 B.SP=2 B.BAL_TIME=5"+valveBelow).run(1)
	if out := r.get("V.OUT").Num; out < 30 || out > 32 {
		t.Errorf("it starts at %v", out)
	}
	r.run(6).want("V.OUT=40 B.PV=1.5").set("B.IN_1=70").holds(1, "V.OUT=100").set("B.IN_1=10").holds(1, "V.OUT=20").
		feed("B.IN_1", 50, uncertain).holds(3, "V.OUT=20 B.MODE_BLK=Man").set("B.IN_1=0").run(7).want("V.OUT=0").isBad("B.PV")
}

func TestTuningInputs(t *testing.T) {
	newRig(t, "C:PID C.MODE_BLK=Auto C.OUT=50 C.IN=50 C.SP=50 C.GAIN=1").run(1).set("C.GAIN_IN=2 C.REL_GAIN_IN=1.5 C.IN=49").holds(1, "C.OUT=53").
		feed("C.GAIN_IN", 9, uncertain).holds(1, "C.OUT=53").set("C.IN=48").holds(1, "C.OUT=54.5").set("C.RESET_IN=3").holds(1, "C.OUT=55.5")
}

// A process is a gain, a dead time and lags, stepped once a second.
type process struct {
	gain  float64
	delay int
	lags  []float64

	past, stages []float64
}

func (p *process) step(in float64) float64 {
	if p.past == nil {
		p.past, p.stages = make([]float64, p.delay), make([]float64, len(p.lags))
	}
	p.past = append(p.past, in)
	in, p.past = p.past[0], p.past[1:]
	for i, lag := range p.lags {
		p.stages[i] = in + (p.stages[i]-in)*math.Exp(-1/lag)
		in = p.stages[i]
	}
	return p.gain * in
}

const tunedLoop = "B:Autotuner C:PID C.MODE_BLK=Auto C.CONTROL_OPTS=track_enable C.OUT=50 C.SP=50 C.GAIN=0.01 B.LOOP.PV<C.PV B.LOOP.SP_WRK<C.SP_WRK B.LOOP.OUT<C.OUT " +
	"B.LOOP.MODE_BLK.ACTUAL<C.MODE_BLK.ACTUAL B.LOOP.CONTROL_OPTS<C.CONTROL_OPTS B.LOOP.PV_SCALE.EU_0<C.PV_SCALE.EU_0 B.LOOP.PV_SCALE.EU_100<C.PV_SCALE.EU_100 " +
	"B.LOOP.OUT_SCALE.EU_0<C.OUT_SCALE.EU_0 B.LOOP.OUT_SCALE.EU_100<C.OUT_SCALE.EU_100 C.TRK_VAL<B.LOOP.TRK_VAL C.TRK_IN_D<B.LOOP.TRK_IN_D"

// ultimate is where the frequency response has half a turn of lag.
func (p *process) ultimate() (gain, period float64) {
	for w := 1e-4; ; w *= 1.0001 {
		phase, size := w*float64(p.delay), math.Abs(p.gain)
		for _, lag := range p.lags {
			phase, size = phase+math.Atan(w*lag), size/math.Hypot(1, w*lag)
		}
		if phase >= math.Pi {
			return 1 / size, 2 * math.Pi / w
		}
	}
}

func TestTheAutotunerFindsKnownPlants(t *testing.T) {
	for _, p := range []process{
		{gain: 1, delay: 40, lags: []float64{400}}, {gain: 1, delay: 60, lags: []float64{120}}, {gain: 1, delay: 100, lags: []float64{100}}, {gain: 1, delay: 200, lags: []float64{40}},
		{gain: 2, lags: []float64{100, 100, 100}}, {gain: 1, lags: []float64{40, 40, 40, 40, 40}}, {gain: -1.5, delay: 30, lags: []float64{200, 50}}, {gain: 100, delay: 50, lags: []float64{20000}},
	} {
		r := newRig(t, tunedLoop+" C.IN=50 B.TIMEOUT=5h B.HYSTERESIS=0.01 B.DEV_LIM=20"+map[bool]string{true: " C.CONTROL_OPTS=track_enable,direct_acting"}[p.gain < 0]).run(3).set("B.START_D=1")
		for r.run(1).get("B.STATE").Num == 1 {
			r.feed("C.IN", 50+p.step(r.get("C.OUT").Num-50), good)
		}
		r.want("B.STATE=done").run(2).want("C.MODE_BLK=Auto")
		gain, period := p.ultimate()
		gainMiss, periodMiss := r.get("B.ULTIMATE_GAIN").Num/gain-1, r.get("B.ULTIMATE_PERIOD").Num/period-1
		t.Logf("delay %3d, lags %v: gain %+.1f %%, period %+.1f %%", p.delay, p.lags, 100*gainMiss, 100*periodMiss)
		if math.Abs(gainMiss) > 0.1 || math.Abs(periodMiss) > 0.1 {
			t.Error("that is more than the 10 % that the manual states")
		}
		r.near("B.GAIN_OUT", r.get("B.ULTIMATE_GAIN").Num/3.2)
	}
}

func TestTheAutotunerGivesTheLoopBack(t *testing.T) {
	testing := func() *rig {
		return newRig(t, tunedLoop+" C.IN=50").run(3).set("B.START_D=1").run(3).want("C.MODE_BLK=LO C.OUT=55")
	}
	for _, end := range []string{"B.STOP_D=1", "B.MODE_BLK=OOS", "C.IN=61", "B.TIMEOUT=1"} {
		if out := testing().set(end).run(4).want("C.MODE_BLK=Auto").isBad("B.GAIN_OUT").get("C.OUT").Num; math.Abs(out-50) > 0.2 {
			t.Errorf("after %s the output stays at %v", end, out)
		}
	}
	testing().feed("C.IN", 50, blocks.Bad).run(4).want("C.MODE_BLK=Man C.OUT=50").alarmed("PV is not Good")
	newRig(t, tunedLoop+" C.IN=50").run(3).set("B.START_D=1").run(1).set("B.MODE_BLK=OOS").run(4).want("C.MODE_BLK=Auto C.OUT=50")
	newRig(t, tunedLoop+" C.IN=50 C.OUT=97").run(3).set("B.START_D=1").holds(1, "B.STATE=failed").alarmed("lower STEP")
}
