package standard_test

import (
	"testing"

	"github.com/flexblock/ffb/blocks"
)

func TestAOConversion(t *testing.T) {
	const milliamps = "V.XD_SCALE.EU_0=4 V.XD_SCALE.EU_100=20 "
	for settings, want := range map[string]string{
		"V.SP=30":                                                                  "V.OUT=30 V.PV=30",
		"V.PV_SCALE.EU_100=1500 V.SP=900":                                          "V.OUT=900",
		"V.PV_SCALE.EU_0=10":                                                       "V.OUT=10 V.SP=10",
		milliamps + "V.SP=25":                                                      "V.OUT=8 V.PV=25",
		milliamps + "V.OUT=16":                                                     "V.OUT=16 V.SP=75",
		milliamps + "V.READBACK=12 V.SP=0":                                         "V.OUT=4 V.PV=50",
		milliamps + "V.IO_OPTS=increase_to_close V.SP=25":                          "V.OUT=16 V.PV=25",
		milliamps + "V.IO_OPTS=increase_to_close V.READBACK=16":                    "V.OUT=16 V.SP=25",
		"V.PV_SCALE.EU_100=1500 V.XD_SCALE.EU_100=100 V.SP=900":                    "V.OUT=60",
		"V.SP_HI_LIM=80 V.MODE_BLK=Cas V.CAS_IN=95":                                "V.OUT=80 V.SP=80",
		"V.MODE_BLK=Man V.OUT=10 V.SP=70":                                          "V.OUT=10 V.SP=70",
		"V.MODE_BLK=Man V.SP=70":                                                   "V.OUT=70",
		"V.IO_OPTS=use_fault_state_value_on_restart V.FSTATE_VAL=15 V.READBACK=60": "V.OUT=15 V.SP=15",
	} {
		t.Run(settings, func(t *testing.T) { newRig(t, "V:AO "+settings).holds(2, want) })
	}
}

func TestAOWriteRules(t *testing.T) {
	r := newRig(t, "V:AO V.SP_LO_LIM=10 V.SP=50").run(1)
	r.refuses("V.OUT=5", "needs Man or OOS").refuses("V.SP=9", "outside its limits, 10 to 100").refuses("V.SP_HI_LIM=5", "is above")
	r.refuses("V.SP_HI_LIM=111", "widen the scale").set("V.SP_HI_LIM=40").run(1).want("V.SP=40 V.OUT=40")
	r.set("V.MODE_BLK=Man V.OUT=-5").run(1).want("V.OUT=0").refuses("V.OUT=-10.1", "more than a tenth")
	r.set("V.OUT=110").run(1).want("V.OUT=100").status("V.OUT", good|constant)
	r.set("V.MODE_BLK=Cas").refuses("V.SP=20", "needs Auto, Man or OOS")
	r.set("V.MODE_BLK=OOS").refuses("V.PV_SCALE.EU_0=200", "use increase_to_close").refuses("V.IO_OPTS=1", "no flag")
	r.set("V.IO_OPTS=fault_state_to_value").refuses("V.FSTATE_VAL=200", "outside PV_SCALE")
}

func TestAORescalingLeavesTheSignalInMan(t *testing.T) {
	r := newRig(t, "V:AO V.SP=30").run(1).set("V.MODE_BLK=OOS V.IO_OPTS=increase_to_close V.MODE_BLK=Man").run(1)
	r.want("V.OUT=30 V.SP_WRK=70").set("V.MODE_BLK=OOS V.XD_SCALE.EU_100=20 V.MODE_BLK=Man").run(1).want("V.OUT=20 V.SP_WRK=0")
	r.set("V.MODE_BLK=Auto").run(1).want("V.OUT=14")
}

func TestAORates(t *testing.T) {
	r := newRig(t, "V:AO V.SP_RATE_UP=10 V.SP_RATE_DN=25 V.READBACK=20 V.SP=45")
	r.holds(1, "V.OUT=30").holds(1, "V.OUT=40").holds(2, "V.OUT=45")
	r.set("V.MODE_BLK=Cas V.CAS_IN=5").holds(1, "V.OUT=20 V.SP=5").status("V.BKCAL_OUT", blocks.GoodCascade|low)
	r.holds(1, "V.OUT=5").status("V.BKCAL_OUT", blocks.GoodCascade)
}

func TestTakingUpTheDevicesValue(t *testing.T) {
	unread := func(t *testing.T, project string) *rig {
		return newRig(t, project).feed("V.READBACK", 0, blocks.BadCommNoValue)
	}
	t.Run("alone", func(t *testing.T) {
		r := unread(t, "V:AO V.SP_LO_LIM=10").run(3).status("V.OUT", blocks.BadCommNoValue).want("V.MODE_BLK=IMan").alarms()
		r.set("V.READBACK=4").holds(3, "V.OUT=4 V.SP=4 V.MODE_BLK=Auto")
		r.set("V.READBACK=60").holds(3, "V.OUT=4 V.PV=60")
	})
	t.Run("by the master", func(t *testing.T) {
		r := unread(t, loop+"V.IO_OPTS=fault_state_to_value").run(30).want("C.MODE_BLK=IMan")
		r.set("V.READBACK=55").holds(4, "V.OUT=55").want("C.OUT=55 C.MODE_BLK=Man V.MODE_BLK=Cas")
	})
	t.Run("before the first cycle", func(t *testing.T) {
		newRig(t, loop+"V.READBACK=55").holds(2, "V.OUT=55 C.OUT=55 C.MODE_BLK=Man V.MODE_BLK=Cas")
	})
	t.Run("SP written", func(t *testing.T) {
		unread(t, "V:AO").run(1).set("V.SP=20").holds(1, "V.OUT=20").set("V.READBACK=55").holds(2, "V.OUT=20")
	})
	t.Run("SP given for a slave", func(t *testing.T) {
		newRig(t, loop+"V.SP=20 V.READBACK=55").holds(3, "V.OUT=20 C.OUT=20 V.MODE_BLK=Cas")
	})
	t.Run("OUT written", func(t *testing.T) {
		unread(t, "V:AO V.MODE_BLK=Man").run(1).set("V.OUT=20 V.READBACK=55").holds(2, "V.OUT=20")
	})
	t.Run("SP written in Man", func(t *testing.T) {
		r := unread(t, "V:AO V.MODE_BLK=Man").set("V.SP=20").run(1).status("V.OUT", blocks.BadCommNoValue)
		r.set("V.READBACK=55").holds(2, "V.OUT=55 V.SP=20")
	})
	t.Run("commanded", func(t *testing.T) {
		unread(t, "V:AO V.MODE_BLK=Cas V.CAS_IN=20").holds(1, "V.OUT=20").set("V.READBACK=55").holds(2, "V.OUT=20 V.MODE_BLK=Cas")
	})
	t.Run("write-only", func(t *testing.T) {
		r := unread(t, "V:AO V.IO_OPTS=increase_to_close").run(1)
		r.feed("V.READBACK", 7, blocks.UncertainInitial).holds(2, "V.OUT=100 V.SP=0 V.PV=0")
	})
	t.Run("discrete", func(t *testing.T) {
		r := newRig(t, "P:DO P.IO_OPTS=invert").feed("P.READBACK_D", 0, blocks.BadCommNoValue).run(2).status("P.OUT_D", blocks.BadCommNoValue)
		r.set("P.READBACK_D=0").holds(2, "P.OUT_D=0 P.SP_D=1").set("P.SP_D=0").holds(1, "P.OUT_D=1 P.PV_D=1")
	})
}

func TestOutageDoesNotWindUpTheMaster(t *testing.T) {
	r := newRig(t, loop+"V.READBACK=40 C.RESET=10 C.MODE_BLK=Auto").run(1).set("C.IN=40").run(1).want("V.OUT=51")
	r.feed("V.READBACK", 51, blocks.BadCommLastValue).run(1).alarms("+the read-back is Bad")
	r.holds(100, "V.OUT=52 V.MODE_BLK=Cas C.MODE_BLK=IMan V.BLOCK_ERR=output_failure,readback_failed")
	r.set("V.READBACK=0").holds(2, "V.OUT=52").holds(1, "V.OUT=53 C.MODE_BLK=Auto")

	// What is asked for meanwhile is there to be sent on the device's return.
	r.feed("V.READBACK", 0, blocks.BadCommLastValue).run(2).set("C.MODE_BLK=Man C.OUT=0").holds(2, "V.OUT=0")
}

func TestPropagateFaultBackward(t *testing.T) {
	const options = "V.STATUS_OPTS=propagate_fault_backward V.READBACK=40 "
	r := newRig(t, loop+options).run(1).feed("V.READBACK", 0, blocks.BadSensor).run(2)
	r.alarms("+the output has failed downstream").want("V.BLOCK_ALM=0 C.BLOCK_ALM=1 C.BLOCK_ERR=output_failure")

	r = newRig(t, cascade+options+"C.STATUS_OPTS=propagate_fault_backward").run(1).feed("V.READBACK", 0, blocks.BadSensor).run(3)
	r.want("V.BLOCK_ALM=0 C.BLOCK_ALM=0 M.BLOCK_ALM=1")
}

func TestFaultState(t *testing.T) {
	const valve = "V:AO V.MODE_BLK=Cas V.CAS_IN=60 V.FSTATE_TIME=3 V.FSTATE_VAL=10 "
	fail := func(t *testing.T, options string) *rig {
		return newRig(t, valve+options).run(1).feed("V.CAS_IN", 99, blocks.BadSensor).holds(3, "V.OUT=60 V.MODE_BLK=Auto")
	}
	t.Run("hold", func(t *testing.T) {
		r := fail(t, "").holds(2, "V.OUT=60 V.MODE_BLK=LO V.BLOCK_ERR=fault_state,local_override").alarms("+the fault state is active")
		r.status("V.BKCAL_OUT", blocks.CascadeFaultActive).set("V.CAS_IN=70").holds(1, "V.OUT=70 V.MODE_BLK=Cas")
	})
	t.Run("to a value", func(t *testing.T) {
		r := fail(t, "V.IO_OPTS=fault_state_to_value V.SP_LO_LIM=20 V.SP_RATE_DN=1").holds(1, "V.OUT=10")
		r.set("V.MODE_BLK=Man").refuses("V.OUT=50", "in LO").holds(1, "V.OUT=10 V.MODE_BLK=Man").set("V.OUT=50")
	})
	t.Run("target to Man", func(t *testing.T) {
		r := fail(t, "V.IO_OPTS=fault_state_to_value,target_to_man_if_fault_state").holds(1, "V.OUT=10")
		r.set("V.CAS_IN=70").holds(2, "V.OUT=10 V.MODE_BLK=Man V.MODE_BLK.TARGET=Man")
	})
	t.Run("a short failure starts the time again", func(t *testing.T) {
		fail(t, "").set("V.CAS_IN=60").run(1).feed("V.CAS_IN", 0, blocks.Bad).holds(3, "V.MODE_BLK=Auto").holds(1, "V.MODE_BLK=LO")
	})
	t.Run("asked for by the master", func(t *testing.T) {
		r := newRig(t, loop+"C.STATUS_OPTS=ifs_if_bad_in C.MODE_BLK=Auto V.IO_OPTS=fault_state_to_value V.FSTATE_VAL=10 V.FSTATE_TIME=2 V.SP=60").run(1)
		r.feed("C.IN", 0, blocks.BadSensor).holds(2, "V.OUT=60 V.MODE_BLK=Cas").holds(3, "V.OUT=10 V.MODE_BLK=LO")
		r.set("C.IN=30").holds(5, "V.OUT=10").want("V.MODE_BLK=Cas C.MODE_BLK=Auto C.OUT=10")
	})
	t.Run("passed down a cascade", func(t *testing.T) {
		r := newRig(t, cascade+"M.STATUS_OPTS=ifs_if_bad_in C.MODE_BLK=Cas").run(1).feed("M.IN", 0, blocks.Bad)
		r.holds(5, "V.MODE_BLK=LO").set("M.IN=20").run(6).want("V.MODE_BLK=Cas C.MODE_BLK=Cas M.MODE_BLK=Man")
	})
	t.Run("asked for by a slave that has lost its master", func(t *testing.T) {
		r := newRig(t, cascade+"C.STATUS_OPTS=ifs_if_bad_cas_in C.MODE_BLK=Cas").holds(1, "V.MODE_BLK=Cas")
		r.set("M.MODE_BLK=OOS").holds(5, "V.MODE_BLK=LO").set("C.MODE_BLK=Auto").run(3).want("V.MODE_BLK=Cas")
	})
	t.Run("asked for by a host", func(t *testing.T) {
		newRig(t, "V:AO V.MODE_BLK=RCas V.RCAS_IN=5").run(1).feed("V.RCAS_IN", 5, blocks.CascadeInitiateFault).holds(3, "V.MODE_BLK=LO")
	})
	t.Run("discrete", func(t *testing.T) {
		r := newRig(t, "P:DO P.IO_OPTS=fault_state_to_value P.MODE_BLK=Cas P.CAS_IN_D=1").holds(1, "P.OUT_D=1")
		r.feed("P.CAS_IN_D", 1, blocks.Bad).holds(1, "P.OUT_D=0 P.MODE_BLK=LO").set("P.CAS_IN_D=1").holds(1, "P.OUT_D=1")
		r.feed("P.CAS_IN_D", 0.5, good).holds(1, "P.OUT_D=0 P.MODE_BLK=LO")
	})
}

func TestAOTrackingOptions(t *testing.T) {
	const valve = "V:AO V.SP=30 V.READBACK=28 "
	newRig(t, valve).run(1).set("V.MODE_BLK=Man").holds(1, "V.SP=30")
	newRig(t, valve+"V.IO_OPTS=sp_pv_track_in_man").run(1).set("V.MODE_BLK=Man").holds(1, "V.SP=28 V.OUT=30")
	newRig(t, valve+"V.IO_OPTS=sp_pv_track_in_lo_or_iman").run(1).set("V.MODE_BLK=Cas").holds(2, "V.MODE_BLK=LO V.SP=28 V.OUT=30")
	newRig(t, valve+"V.IO_OPTS=sp_track_retained_target V.MODE_BLK=Cas V.CAS_IN=30").run(1).
		set("V.MODE_BLK=Man V.CAS_IN=44").holds(1, "V.SP=44 V.OUT=30")
	newRig(t, valve+"V.IO_OPTS=use_pv_for_bkcal_out").holds(1, "V.BKCAL_OUT=30").set("V.MODE_BLK=Cas V.CAS_IN=30").holds(1, "V.BKCAL_OUT=28")
}
