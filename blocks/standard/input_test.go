package standard_test

import (
	"math"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

func TestAIConversion(t *testing.T) {
	const (
		milliamps = "T.XD_SCALE.EU_0=4 T.XD_SCALE.EU_100=20 "
		both      = milliamps + "T.OUT_SCALE.EU_100=200 "
	)
	for name, c := range map[string]struct {
		settings string
		in, out  float64
		status   blocks.Status
	}{
		"no scales":              {"", -1e12, -1e12, good},
		"only OUT_SCALE":         {"T.OUT_SCALE.EU_100=10", 5000, 5000, good},
		"only XD_SCALE":          {milliamps, 12, 12, good},
		"only units":             {"T.XD_SCALE.UNITS=kPa", 5000, 5000, good},
		"both":                   {both, 12, 100, good},
		"both, one as default":   {milliamps + "T.OUT_SCALE.EU_100=100", 12, 50, good},
		"both, direct":           {both + "T.L_TYPE=direct", 12, 12, good},
		"indirect to percent":    {milliamps + "T.L_TYPE=indirect", 8, 25, good},
		"square root":            {both + "T.L_TYPE=indirect_square_root", 8, 100, good},
		"square root below zero": {both + "T.L_TYPE=indirect_square_root", 3.9, 0, good | low},
		"at the end":             {both, 20, 200, good},
		"a little over":          {both, 21, 212.5, good | high},
		"far over":               {both, 22, 225, blocks.UncertainRange | high},
		"far under":              {milliamps, 2, 2, blocks.UncertainRange | low},
		"falling scale":          {milliamps + "T.OUT_SCALE.EU_0=160 T.OUT_SCALE.EU_100=0", 21, -10, good | low},
		"low cut":                {both + "T.IO_OPTS=low_cutoff T.LOW_CUT=15", 5, 0, good},
		"above the low cut":      {both + "T.IO_OPTS=low_cutoff T.LOW_CUT=15", 6, 25, good},
		"low cut not enabled":    {both + "T.LOW_CUT=15", 5, 12.5, good},
		"uncertain if limited":   {milliamps + "T.STATUS_OPTS=uncertain_if_limited", 21, 21, blocks.Uncertain | high},
		"bad if limited":         {milliamps + "T.STATUS_OPTS=bad_if_limited", 21, 0, blocks.Bad | high},
		"not a number":           {"", math.NaN(), 0, blocks.BadSensor},
		"overflow":               {both, 1e308, 0, blocks.BadSensor},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "T:AI "+c.settings).feed("T.IN", c.in, good).run(1)
			if got, want := r.get("T.OUT"), (blocks.Value{Num: c.out, Status: c.status}); got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestAIFilter(t *testing.T) {
	r := newRig(t, "T:AI T.PV_FTIME=5 T.IN=10").run(1).want("T.OUT=10").set("T.IN=30")
	for s := 1.0; s <= 20; s++ {
		r.run(1).near("T.OUT", 30-20*math.Exp(-s/5))
	}
	r.feed("T.IN", 0, blocks.BadSensor).run(1).status("T.OUT", blocks.BadSensor)
	r.set("T.IN=70").run(1).want("T.OUT=70 T.FIELD_VAL=70")
}

func TestAIStripsAnotherBlocksStatus(t *testing.T) {
	r := newRig(t, "T:AI")
	r.feed("T.IN", 1, blocks.CascadeInitiateFault|high).run(1).status("T.OUT", good|high)
	r.feed("T.IN", 1, blocks.UncertainLastValue).run(1).status("T.OUT", blocks.UncertainLastValue)
}

func TestAIByHand(t *testing.T) {
	r := newRig(t, "T:AI T.OUT_SCALE.EU_100=50 T.IN=10").run(1).refuses("T.OUT=5", "needs Man or OOS")
	r.set("T.MODE_BLK=Man T.IN=20").run(1).want("T.OUT=10 T.PV=20").status("T.OUT", good|constant)
	r.set("T.OUT=53").run(1).want("T.OUT=50").refuses("T.OUT=56", "outside its limits")
	r.set("T.MODE_BLK=Auto").run(1).want("T.OUT=20").status("T.OUT", good)

	r.feed("T.IN", 0, blocks.BadSensor).run(1).set("T.MODE_BLK=Man").run(1).status("T.OUT", blocks.BadSensor|constant)
	r.set("T.OUT=7").run(1).want("T.OUT=7")

	r.set("T.MODE_BLK=Auto T.IN=20").run(1).set("T.MODE_BLK=OOS").run(1).status("T.OUT", blocks.BadOutOfService).want("T.BLOCK_ERR=out_of_service")
	r.set("T.STATUS_OPTS=uncertain_if_man T.MODE_BLK=Man").run(1).status("T.OUT", blocks.Bad|constant)
	r.set("T.OUT=7").run(1).status("T.OUT", blocks.UncertainSubstitute|constant)
	r.refuses("T.XD_SCALE.EU_0=4", "needs OOS").set("T.MODE_BLK=OOS").refuses("T.XD_SCALE.EU_0=100", "both ends")
}

func TestSimulation(t *testing.T) {
	r := newRig(t, "T:AI T.XD_SCALE.EU_100=10 T.OUT_SCALE.EU_100=100 T.IN=1").run(1)
	r.set("T.SIMULATE.VALUE=4 T.SIMULATE.ENABLE=on").run(1).want("T.OUT=40 T.BLOCK_ERR=simulation_active").alarms("+the input is simulated")
	r.set("T.SIMULATE.STATUS=uncertain").run(1).status("T.OUT", blocks.Uncertain)
	r.set("T.SIMULATE.ENABLE=off").run(1).want("T.OUT=10 T.BLOCK_ERR=0").alarms("-the input is simulated")

	newRig(t, "S:DI S.IN_D=0 S.SIMULATE_D.VALUE=1 S.SIMULATE_D.ENABLE=on").run(1).want("S.OUT_D=1")
	newRig(t, "V:AO V.READBACK=30 V.SIMULATE.VALUE=80 V.SIMULATE.ENABLE=on").run(1).want("V.OUT=30 V.PV=80 V.BLOCK_ERR=simulation_active")
}

func TestInputFailureAlarm(t *testing.T) {
	r := newRig(t, "T:AI").feed("T.IN", 0, blocks.BadCommNoValue).run(1).alarms().want("T.BLOCK_ERR=input_failure")
	r.feed("T.IN", 0, blocks.BadSensor).run(2).alarms("+the input is Bad").want("T.BLOCK_ALM=1")
	r.set("T.IN=1").run(1).alarms("-the input is Bad").want("T.BLOCK_ALM=0 T.BLOCK_ERR=0")

	newRig(t, "T:AI T.STATUS_OPTS=propagate_fault_forward").feed("T.IN", 0, blocks.BadSensor).run(1).alarms().status("T.OUT", blocks.BadSensor)
}

func TestLimitAlarms(t *testing.T) {
	r := newRig(t, "T:AI T.OUT_SCALE.EU_100=200 T.ALARM_HYS=2 T.HI_LIM=150 T.HI_HI_LIM=180 T.LO_LIM=20 T.LO_LO_LIM=10 T.IN=149").run(1).alarms()
	r.set("T.IN=150").run(3).alarms("+OUT 150 has reached HI_LIM 150").want("T.HI_ALM=1 T.HI_HI_ALM=0").status("T.OUT", blocks.GoodUnackedAdvisory)
	r.set("T.ALARM_SUM.UNACKNOWLEDGED=0 T.IN=146").run(1).want("T.HI_ALM=1").status("T.OUT", blocks.GoodAdvisoryAlarm)
	r.set("T.IN=145.9").run(1).alarms("-OUT 150 has reached HI_LIM 150").want("T.HI_ALM=0").status("T.OUT", good)

	r.set("T.IN=5").run(1).want("T.LO_ALM=1 T.LO_LO_ALM=1 T.ALARM_SUM.CURRENT=2").status("T.OUT", blocks.GoodUnackedCritical)
	r.feed("T.IN", 100, blocks.BadSensor).run(1).want("T.LO_ALM=1 T.LO_LO_ALM=1")
	r.set("T.IN=14").run(1).want("T.LO_LO_ALM=1").set("T.IN=14.1").run(1).want("T.LO_LO_ALM=0 T.ALARM_SUM.UNACKNOWLEDGED=2")

	r.set("T.ALARM_SUM.UNACKNOWLEDGED=0 T.LO_PRI=9").run(1).status("T.OUT", blocks.GoodUnackedCritical)
	r.set("T.ALARM_SUM.UNACKNOWLEDGED=0 T.LO_PRI=0").run(1).want("T.LO_ALM=0").status("T.OUT", good)
	r.cycle.Events = nil
	r.set("T.LO_PRI=1").run(1).want("T.LO_ALM=1").alarms().status("T.OUT", good)
	r.set("T.IN=190").run(1).want("T.ALARM_SUM.CURRENT=2").set("T.MODE_BLK=OOS").run(1).want("T.ALARM_SUM.CURRENT=0")
}

func TestDI(t *testing.T) {
	newRig(t, "S:DI S.IN_D=3").run(1).want("S.OUT_D=3")
	newRig(t, "S:DI S.IO_OPTS=invert S.IN_D=3").run(1).want("S.OUT_D=0 S.FIELD_VAL_D=3").set("S.IN_D=0").run(1).want("S.OUT_D=1")
	for _, n := range []float64{-1, 0.5, 256, math.NaN(), math.Inf(1)} {
		newRig(t, "S:DI").feed("S.IN_D", n, good).run(1).status("S.OUT_D", blocks.BadConfiguration)
	}

	r := newRig(t, "S:DI S.PV_FTIME=2 S.DISC_LIM=0 S.IN_D=1").run(1).want("S.OUT_D=1")
	r.set("S.IN_D=0").holds(2, "S.OUT_D=1").set("S.IN_D=1").holds(1, "S.OUT_D=1")
	r.set("S.IN_D=0").holds(2, "S.OUT_D=1").holds(1, "S.OUT_D=0 S.DISC_ALM=1").alarms("+OUT_D is 0")
	r.feed("S.IN_D", 1, blocks.BadDevice).run(1).status("S.OUT_D", blocks.BadDevice).want("S.DISC_ALM=1")
	r.set("S.IN_D=1").run(1).want("S.OUT_D=1 S.DISC_ALM=0")
	r.set("S.MODE_BLK=Man S.OUT_D=0").holds(3, "S.OUT_D=0 S.PV_D=1 S.DISC_ALM=1")
}
