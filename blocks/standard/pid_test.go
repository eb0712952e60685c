package standard_test

import (
	"math"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

const controller = "C:PID C.IN=50 C.SP=50 C.OUT=40 C.MODE_BLK=Auto "

func TestOpenLoopStep(t *testing.T) {
	// The error steps by 5 % of its span, and OUT has a span of 400.
	const scaled = "C:PID C.PV_SCALE.EU_100=200 C.OUT_SCALE.EU_100=400 C.GAIN=2 C.RESET=25 C.IN=50 C.SP=50 C.OUT=200 C.MODE_BLK=Auto "
	for options, sign := range map[string]float64{"": 1, "C.CONTROL_OPTS=direct_acting": -1} {
		r := newRig(t, scaled+options).holds(3, "C.OUT=200").set("C.SP=60")
		for s := 1.0; s <= 60; s++ {
			r.run(1).near("C.OUT", 200+sign*2*0.05*400*(1+s/25))
		}
	}
	newRig(t, controller+"C.GAIN=3").run(1).set("C.SP=55").holds(50, "C.OUT=55")
}

func TestDerivative(t *testing.T) {
	r := newRig(t, controller+"C.GAIN=2 C.RATE=20").run(1).set("C.SP=51").holds(2, "C.OUT=42") // no kick from the setpoint
	for s := 1.0; s <= 30; s++ {
		r.set("C.IN="+number(50+0.1*s)).run(1).near("C.OUT", 42-2*0.1*s-2*20*0.1*(1-math.Exp(-s/2)))
	}
}

// With RESET equal to the lag of the plant, the closed loop is a lag of tau / (GAIN × the plant's gain).
func TestClosedLoopStep(t *testing.T) {
	const period, tau, plantGain, gain = 10 * time.Millisecond, 20.0, 0.8, 2.5
	r := &rig{TB: t, Strategy: strategy.New(period)}
	r.must(r.Add(typeNamed("PID").New("C"), period))
	r.set("C.GAIN=2.5 C.RESET=20 C.OUT=25 C.SP=20 C.IN=20 C.MODE_BLK=Auto").run(1).set("C.SP=30")
	pv := 20.0
	for step := 1.0; step <= 6000; step++ {
		r.feed("C.IN", pv, good).run(1)
		pv += (plantGain*r.get("C.OUT").Num - pv) * (1 - math.Exp(-period.Seconds()/tau))
		if want := 30 - 10*math.Exp(-step*period.Seconds()*gain*plantGain/tau); math.Abs(pv-want) > 0.005 {
			t.Fatalf("step %v: PV is %v, want %v", step, pv, want)
		}
	}
}

func TestRetuningIsBumpless(t *testing.T) {
	r := newRig(t, controller).run(1).set("C.SP=60").holds(1, "C.OUT=50")
	r.set("C.GAIN=4 C.RATE=5").holds(2, "C.OUT=50").set("C.SP=61").holds(1, "C.OUT=54")
	r.set("C.RESET=44").holds(1, "C.OUT=55").set("C.RESET=0").holds(2, "C.OUT=55")
}

func TestWindup(t *testing.T) {
	t.Run("own limits", func(t *testing.T) {
		r := newRig(t, controller+"C.RESET=10 C.OUT_HI_LIM=70 C.OUT_LO_LIM=20").run(1)
		r.set("C.IN=40").run(1000).want("C.OUT=70").status("C.OUT", good|high)
		r.set("C.IN=50").holds(1, "C.OUT=60")
		r.set("C.IN=60").run(1000).want("C.OUT=20").status("C.OUT", good|low).set("C.IN=50").holds(1, "C.OUT=30")
	})
	t.Run("a limit that is lowered", func(t *testing.T) {
		newRig(t, controller+"C.RESET=10").run(1).set("C.OUT_HI_LIM=20").holds(1, "C.OUT=20").set("C.IN=51").holds(1, "C.OUT=18.9")
	})
	t.Run("a spike does not move the integral", func(t *testing.T) {
		newRig(t, controller+"C.RESET=10").run(1).set("C.IN=-1e9").holds(1, "C.OUT=100").set("C.IN=50").holds(1, "C.OUT=40")
	})
	t.Run("the valve's limit", func(t *testing.T) {
		r := newRig(t, loop+"C.RESET=10 C.MODE_BLK=Auto V.SP_HI_LIM=60 V.SP=40").run(1)
		r.set("C.IN=40").run(1000).want("C.OUT=60 V.OUT=60").set("C.IN=51").holds(1, "V.OUT=48.9")
	})
	t.Run("through a slave", func(t *testing.T) {
		for options, limit := range map[string]blocks.Status{"V.SP=100": high, "V.SP=0 C.CONTROL_OPTS=direct_acting": high} {
			r := newRig(t, cascade+"C.MODE_BLK=Cas M.RESET=10 M.MODE_BLK=Auto "+options).run(1).status("C.BKCAL_OUT", blocks.GoodCascade|limit)
			r.set("M.IN=10").holds(100, "M.OUT=60")
		}
	})
	t.Run("not selected", func(t *testing.T) {
		r := newRig(t, controller+"C.RESET=10").run(1).set("C.IN=45")
		r.feed("C.BKCAL_IN", 20, blocks.CascadeNotSelected).holds(100, "C.OUT=25 C.MODE_BLK=Auto")
	})
}

func TestFeedForward(t *testing.T) {
	r := newRig(t, controller+"C.RESET=10 C.FF_SCALE.EU_100=10 C.FF_GAIN=0.5 C.FF_VAL=4").holds(2, "C.OUT=40")
	r.set("C.FF_VAL=6").holds(2, "C.OUT=50").set("C.FF_GAIN=-1").holds(1, "C.OUT=50").set("C.FF_VAL=7").holds(1, "C.OUT=40")
	r.feed("C.FF_VAL", 0, blocks.Bad).holds(2, "C.OUT=40").set("C.FF_VAL=9").holds(1, "C.OUT=40")
	r.set("C.FF_VAL=0").holds(50, "C.OUT=100").set("C.FF_VAL=9").holds(1, "C.OUT=40")
}

func TestPIDSetpoint(t *testing.T) {
	r := newRig(t, controller+"C.SP_RATE_UP=2 C.SP_RATE_DN=4 C.SP_HI_LIM=70").run(1).refuses("C.SP=71", "outside its limits, 0 to 70")
	r.set("C.SP=53").holds(1, "C.SP_WRK=52 C.OUT=42").holds(2, "C.SP_WRK=53").set("C.SP=40").holds(1, "C.SP_WRK=49")
	r.set("C.MODE_BLK=Cas C.CAS_IN=90").holds(1, "C.SP=90 C.SP_WRK=90")
	r.set("C.CAS_IN=500").holds(1, "C.SP=110").status("C.BKCAL_OUT", blocks.GoodCascade|high)
	newRig(t, controller+"C.SP_HI_LIM=70 C.CONTROL_OPTS=obey_sp_limits_if_cas_or_rcas C.MODE_BLK=Cas C.CAS_IN=90").
		holds(1, "C.SP=70").status("C.BKCAL_OUT", blocks.GoodCascade|high)
	newRig(t, controller+"C.CONTROL_OPTS=use_pv_for_bkcal_out C.MODE_BLK=Cas C.CAS_IN=55").holds(1, "C.BKCAL_OUT=50")
	newRig(t, "C:PID C.PV_SCALE.EU_100=300 C.PV_SCALE.EU_0=200").holds(1, "C.SP=200")
}

func TestSetpointTracking(t *testing.T) {
	ways := map[string]func(*rig){
		"Man":  func(r *rig) { r.set("C.MODE_BLK=Man") },
		"ROut": func(r *rig) { r.set("C.MODE_BLK=ROut C.ROUT_IN=40") },
		"LO":   func(r *rig) { r.set("C.TRK_IN_D=1") },
		"IMan": func(r *rig) { r.feed("C.BKCAL_IN", 40, blocks.CascadeNotInvited) },
	}
	for option, tracksIn := range map[string]map[string]bool{
		"bypass_enable": {}, "sp_pv_track_in_man": {"Man": true}, "sp_pv_track_in_rout": {"ROut": true},
		"sp_pv_track_in_lo_or_iman": {"LO": true, "IMan": true},
	} {
		for mode, enter := range ways {
			t.Run(option+" "+mode, func(t *testing.T) {
				r := newRig(t, controller+"C.CONTROL_OPTS=track_enable,"+option).run(1).set("C.IN=33")
				enter(r)
				r.holds(2, "C.MODE_BLK="+mode+map[bool]string{true: " C.SP=33", false: " C.SP=50"}[tracksIn[mode]])
			})
		}
	}
	r := newRig(t, controller+"C.CONTROL_OPTS=sp_track_retained_target,sp_pv_track_in_man C.MODE_BLK=Cas C.CAS_IN=50").run(1)
	r.set("C.MODE_BLK=Man C.CAS_IN=66").holds(1, "C.SP=66").set("C.MODE_BLK=Auto").run(1).set("C.MODE_BLK=Man").holds(1, "C.SP=50")
}

func TestOutputTracking(t *testing.T) {
	const tracking = controller + "C.TRK_VAL=15 C.TRK_IN_D=1 "
	newRig(t, tracking).holds(1, "C.OUT=40 C.MODE_BLK=Auto")
	newRig(t, tracking+"C.CONTROL_OPTS=track_enable C.TRK_SCALE.EU_100=20").holds(1, "C.OUT=75")
	newRig(t, tracking+"C.CONTROL_OPTS=track_enable C.OUT_SCALE.EU_100=500").holds(1, "C.OUT=15")
	newRig(t, tracking+"C.CONTROL_OPTS=track_enable C.MODE_BLK=Man").holds(1, "C.OUT=40 C.MODE_BLK=Man")
	newRig(t, tracking+"C.CONTROL_OPTS=track_enable,track_in_man C.MODE_BLK=Man").holds(1, "C.OUT=15 C.MODE_BLK=LO").refuses("C.OUT=1", "in LO")

	r := newRig(t, tracking+"C.CONTROL_OPTS=track_enable").holds(1, "C.OUT=15 C.BLOCK_ERR=local_override")
	r.status("C.BKCAL_OUT", blocks.CascadeLocalOverride)
	r.feed("C.TRK_VAL", 99, blocks.Bad).feed("C.TRK_IN_D", 0, blocks.Bad).holds(2, "C.OUT=15 C.MODE_BLK=LO")
	r.set("C.TRK_IN_D=0 C.IN=10").holds(2, "C.OUT=15 C.MODE_BLK=Auto")
}

func TestFailedMeasurement(t *testing.T) {
	for _, status := range []blocks.Status{blocks.BadSensor, blocks.UncertainRange} {
		r := newRig(t, controller).run(1).feed("C.IN", 0, status).holds(3, "C.OUT=40 C.MODE_BLK=Man C.BLOCK_ERR=input_failure")
		r.alarms("+IN is not Good, so the output is held").set("C.IN=20").holds(2, "C.OUT=40 C.MODE_BLK=Auto")
	}
	newRig(t, controller+"C.STATUS_OPTS=use_uncertain_as_good").run(1).feed("C.IN", 45, blocks.Uncertain).holds(1, "C.OUT=45 C.MODE_BLK=Auto")
	newRig(t, controller+"C.STATUS_OPTS=target_to_man_if_bad_in").run(1).feed("C.IN", 0, blocks.Bad).run(1).set("C.IN=50").holds(2, "C.MODE_BLK=Man")
	newRig(t, controller+"C.MODE_BLK=ROut C.ROUT_IN=70").feed("C.IN", 0, blocks.Bad).holds(2, "C.OUT=70 C.MODE_BLK=ROut")
}

func TestBypass(t *testing.T) {
	newRig(t, "C:PID").refuses("C.BYPASS=on", "bypass_enable")
	for options, want := range map[string]string{"": "M.OUT=80", ",direct_acting": "M.OUT=120"} {
		r := newRig(t, cascade+"C.PV_SCALE.EU_100=200 M.OUT_SCALE.EU_100=200 V.SP=40 C.CONTROL_OPTS=bypass_enable"+options).run(1)
		r.feed("C.IN", 0, blocks.BadSensor).set("C.BYPASS=on C.MODE_BLK=Cas").holds(4, "V.OUT=40").want("C.MODE_BLK=Cas " + want)
		r.set("M.OUT=100").holds(1, "V.OUT=50").refuses("C.BYPASS=off", "needs Man")
		r.set("C.IN=77 C.MODE_BLK=Man").run(1).set("C.BYPASS=off C.MODE_BLK=Cas").holds(4, "V.OUT=50 C.SP=77")
	}
}

func TestPIDWriteRules(t *testing.T) {
	r := newRig(t, "C:PID C.OUT_LO_LIM=20 C.IN=50").holds(1, "C.MODE_BLK=Man C.OUT=20").status("C.OUT", good|constant)
	r.set("C.OUT=10").want("C.OUT=20").refuses("C.OUT=9", "outside its limits, 20 to 100").refuses("C.GAIN=-1", "direct_acting")
	r.refuses("C.DV_LO_LIM=5", "greatest value, 0").refuses("C.RESET=-1", "least value").refuses("C.PV=1", "read-only")
	r.feed("C.BKCAL_IN", 0, blocks.Bad).holds(1, "C.MODE_BLK=IMan").set("C.OUT=30").holds(1, "C.OUT=30")
	r.set("C.MODE_BLK=Auto").refuses("C.OUT=30", "needs Man or OOS").refuses("C.CONTROL_OPTS=direct_acting", "needs OOS")

	r = newRig(t, "C:PID C.OUT_LO_LIM=20 C.CONTROL_OPTS=no_out_limits_in_man C.IN=50").set("C.OUT=-5").holds(1, "C.OUT=0")
	r.set("C.MODE_BLK=Auto").holds(1, "C.OUT=20")
}

func TestPIDAlarms(t *testing.T) {
	r := newRig(t, controller+"C.DV_HI_LIM=5 C.DV_LO_LIM=-8 C.HI_LIM=90 C.ALARM_HYS=1").run(1).alarms()
	r.set("C.IN=56").run(1).alarms("+PV - SP 6 has reached DV_HI_LIM 5").status("C.OUT", blocks.GoodUnackedAdvisory)
	r.set("C.IN=54").holds(1, "C.DV_HI_ALM=1").set("C.IN=42").holds(1, "C.DV_HI_ALM=0 C.DV_LO_ALM=1")
	r.set("C.IN=95").holds(1, "C.HI_ALM=1 C.DV_HI_ALM=1").set("C.MODE_BLK=OOS").holds(1, "C.ALARM_SUM.CURRENT=0")
	r.status("C.BKCAL_OUT", blocks.BadOutOfService)
}
