package standard_test

import (
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const blockValve = "V:DC V.TRAVEL_TIME=3 V.PASSIVE_D=1 V.ACTIVE_D=0 "

func opened(t *testing.T, settings string) *rig {
	return newRig(t, blockValve+settings).run(1).set("V.SP_D=1").run(1).set("V.PASSIVE_D=0 V.ACTIVE_D=1").holds(1, "V.DC_STATE=confirmed_active")
}

func TestDCTravels(t *testing.T) {
	newRig(t, blockValve).holds(2, "V.OUT_D=0 V.PV_D=0 V.DC_STATE=confirmed_passive").
		set("V.SP_D=1").holds(1, "V.OUT_D=1 V.OUT_D1=1 V.PV_D=0 V.DC_STATE=going_active").
		set("V.PASSIVE_D=0").holds(1, "V.PV_D=255 V.FAIL=0").
		set("V.ACTIVE_D=1").holds(9, "V.PV_D=1 V.DC_STATE=confirmed_active V.FAIL=0").alarms().
		refuses("V.SP_D=2", "N_STATES")
}

func TestDCTellsHowItFailed(t *testing.T) {
	newRig(t, blockValve).run(1).set("V.SP_D=1").holds(3, "V.FAIL=0").holds(1, "V.FAIL=not_left V.DC_STATE=failed_active V.OUT_D=1").alarmed("not left").
		set("V.PASSIVE_D=0").holds(1, "V.FAIL=not_reached").
		set("V.ACTIVE_D=1").holds(1, "V.FAIL=0 V.FAIL_ALM=0").
		set("V.PASSIVE_D=1").holds(1, "V.FAIL=switch").isBad("V.PV_D").
		set("V.PASSIVE_D=0").feed("V.ACTIVE_D", 1, blocks.Bad).holds(1, "V.FAIL=switch").isBad("V.PV_D")
	opened(t, "V.TRIP_TIME=2").set("V.ACTIVE_D=0").holds(2, "V.FAIL=0 V.PV_D=255").holds(1, "V.FAIL=lost")
}

func TestDCStopsAfterAFailureIfAsked(t *testing.T) {
	opened(t, "V.DEVICE_OPTS=passive_on_failure").set("V.ACTIVE_D=0 V.PASSIVE_D=1").holds(5, "V.OUT_D=0 V.SP_D=0 V.DC_STATE=tripped V.FAIL_ALM=1").
		set("V.SP_D=1").holds(1, "V.OUT_D=1 V.FAIL=0")
	opened(t, "V.DEVICE_OPTS=passive_on_failure,reset_required").set("V.ACTIVE_D=0 V.PASSIVE_D=1").run(2).
		set("V.SP_D=1").holds(3, "V.OUT_D=0").set("V.SP_D=0 V.RESET_D=1").holds(2, "V.OUT_D=0 V.FAIL=0").set("V.SP_D=1").holds(1, "V.OUT_D=1")
}

func TestDCPermissiveOnlyKeepsFromStarting(t *testing.T) {
	newRig(t, blockValve+"V.PERMISSIVE_D=0").run(1).set("V.SP_D=1").holds(5, "V.OUT_D=0 V.DC_STATE=not_permitted V.FAIL=0 V.READY_D=0").alarmed("as soon as").
		feed("V.PERMISSIVE_D", 1, blocks.Bad).holds(1, "V.OUT_D=0").set("V.PERMISSIVE_D=1").holds(1, "V.OUT_D=1").set("V.PERMISSIVE_D=0").holds(1, "V.OUT_D=1")
}

func TestDCIsForcedPassiveAndDoesNotRestart(t *testing.T) {
	for _, c := range []struct {
		input   string
		healthy float64
		status  blocks.Status
	}{{"V.SHUTDOWN_D", 0, good}, {"V.SHUTDOWN_D", 0, blocks.Bad}, {"V.INTERLOCK_D", 1, good}, {"V.INTERLOCK_D", 1, blocks.Bad}} {
		healthy, n := c.input+"="+number(c.healthy), c.healthy
		if c.status == good {
			n = 1 - n
		}
		opened(t, healthy).feed(c.input, n, c.status).holds(1, "V.OUT_D=0 V.MODE_BLK=LO V.DC_STATE=shut_down").refuses("V.SP_D=1", "LO").
			set(healthy).holds(3, "V.OUT_D=0 V.MODE_BLK=Auto")
	}
	master := blockValve + "V.MODE_BLK=Cas V.CAS_IN_D=1 V.SHUTDOWN_D=0 "
	newRig(t, master).holds(1, "V.OUT_D=1").set("V.SHUTDOWN_D=1").run(1).set("V.SHUTDOWN_D=0").holds(3, "V.OUT_D=0 V.DC_STATE=locked V.READY_D=0").alarmed("stays locked").
		set("V.CAS_IN_D=0").run(1).set("V.CAS_IN_D=1").holds(1, "V.OUT_D=1")
	newRig(t, master+"V.DEVICE_OPTS=auto_restart").run(1).set("V.SHUTDOWN_D=1").holds(1, "V.OUT_D=0").set("V.SHUTDOWN_D=0").holds(1, "V.OUT_D=1")
}

func TestDCBypassesAFailedSwitchForATime(t *testing.T) {
	newRig(t, blockValve+"V.IGNORE_IN_TIME=10").run(1).set("V.IGNORE_IN=active V.SP_D=1 V.PASSIVE_D=0").
		holds(3, "V.DC_STATE=going_active").alarmed("IGNORE_IN is on").holds(7, "V.DC_STATE=confirmed_active").holds(1, "V.FAIL=lost V.IGNORE_IN=0")
}

func TestDCRestsBetweenDirections(t *testing.T) {
	newRig(t, "M:DC M.N_STATES=3 M.DELAY_TIME=3").run(1).set("M.SP_D=1").holds(1, "M.OUT_D1=1").
		set("M.SP_D=2").holds(3, "M.OUT_D=0 M.DC_STATE=delaying").holds(1, "M.OUT_D1=0 M.OUT_D2=1")
}

func TestDCStartsFromItsChannel(t *testing.T) {
	newRig(t, "M:DC M.READBACK_D=0").feed("M.READBACK_D", 0, blocks.BadCommNoValue).run(3).isBad("M.OUT_D").set("M.READBACK_D=1").holds(2, "M.OUT_D=1 M.SP_D=1")
}

const twoValves = "S:ValveSelector S.N_STATES=3 S.T_TIME=3 S.CLOSED_D1=1 S.OPEN_D1=0 S.CLOSED_D2=1 S.OPEN_D2=0 "

func TestValveSelectorStates(t *testing.T) {
	newRig(t, twoValves).holds(1, "S.OUT_D=confirmed_off").refuses("S.SP_D=3", "N_STATES").
		set("S.SP_D=1").holds(3, "S.COIL_D1=1 S.COIL_D2=0 S.OUT_D=moving").holds(1, "S.OUT_D=on_fail").alarmed("valve 1 has not opened").
		set("S.CLOSED_D1=0 S.OPEN_D1=1").holds(1, "S.OUT_D=confirmed_on S.OUT_D2=confirmed_off").
		set("S.CLOSED_D2=0").holds(1, "S.OUT_D=off_lost S.OUT_D1=confirmed_on").
		set("S.CLOSED_D2=1 S.OPEN_D1=0").holds(1, "S.OUT_D=on_lost").
		set("S.OPEN_D2=1").holds(1, "S.OUT_D=switch_fail").
		set("S.IGNORE_IN=open_1,open_2").holds(1, "S.OUT_D=confirmed_on")
}

func TestValveSelectorClosesFirst(t *testing.T) {
	newRig(t, twoValves+"S.CLOSE_FIRST=on S.SHUTDOWN_D=0").run(1).set("S.SP_D=1").run(1).set("S.CLOSED_D1=0 S.OPEN_D1=1").run(1).
		set("S.SP_D=2").holds(9, "S.COIL_D1=0 S.COIL_D2=0").want("S.OUT_D=off_fail").
		set("S.CLOSED_D1=1 S.OPEN_D1=0").holds(1, "S.COIL_D2=1").
		set("S.SHUTDOWN_D=1").holds(1, "S.COIL_D2=0").set("S.SHUTDOWN_D=0").holds(3, "S.COIL_D2=0")
}

func TestDCDoesNotRestartAfterOOS(t *testing.T) {
	opened(t, "V.SHUTDOWN_D=0").set("V.MODE_BLK=OOS").run(1).set("V.SHUTDOWN_D=1").run(1).set("V.SHUTDOWN_D=0 V.MODE_BLK=Auto").holds(3, "V.OUT_D=0")
	opened(t, "V.READBACK_D=0").set("V.READBACK_D=1 V.MODE_BLK=OOS").run(1).set("V.READBACK_D=0 V.MODE_BLK=Auto").holds(3, "V.OUT_D=0")
	opened(t, "").set("V.MODE_BLK=OOS").run(1).set("V.MODE_BLK=Auto").holds(3, "V.OUT_D=1").
		set("V.MODE_BLK=OOS").refuses("V.DEVICE_OPTS=auto_restart,reset_required", "keep one")
	newRig(t, twoValves+"S.SP_D=1 S.SHUTDOWN_D=0").run(1).set("S.MODE_BLK=OOS S.SHUTDOWN_D=1").run(1).set("S.SHUTDOWN_D=0 S.MODE_BLK=Auto").holds(3, "S.COIL_D1=0")
}
