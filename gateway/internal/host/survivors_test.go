package host_test

import (
	"testing"
	"time"
)

const survivors = `blocks:
  Total: {type: Integrator, params: {IN: 2}}
  Cell: {type: Calibration, params: {IN: 7}}
  Trips: {type: Shutdown, causes: [High], effects: [Close], params: {START: clear, High: {IN_1: 0, TRIPS: Close, OVERRIDE_TIME: 8h}}}
  Rig: {type: Claim, users: [A, B], params: {A.WANT: 0, B.WANT: 0}}
  Pumps: {type: Rotation, params: {DEMAND: 1}}
  Motor: {type: DC}
  Recipe: {type: Profile, params: {CURVE: "0 0, 100 100", RUN_D: 1}}
  Tuner: {type: Autotuner, channel: Tuned}
  Tuned: {type: PID, mode: Auto, params: {IN: 50, SP: 50, OUT: 40, CONTROL_OPTS: track_enable}}
  Mix: {type: Matrix, controlled: [Y], manipulated: [U], params: {Y: {SP: 1, U.GAIN: 1}}}
`

func TestTotalsAndLatchesOutlastALongOutage(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.edit("ffb.yaml", "blocks:\n", survivors)
		r.start().set("Cell.TARE_D=on Trips.High.IN_1=1 Rig.B.WANT=on Pumps.LEAD=2 Motor.SP_D=1 Tuner.START_D=on Mix.Y.SP=5 Mix.U.MODE=off").run(time.Second)
		r.set("Trips.High.IN_1=0 Trips.High.OVERRIDE=on Rig.A.WANT=on").run(9 * time.Second).want("Total.OUT=20 Motor.OUT_D=1 Tuner.STATE=testing")
		r.restart(time.Hour).run(time.Second).want("Cell.OUT=0 Trips.Close=1 Trips.High.OVERRIDE=off Rig.B.GRANTED=1 Rig.A.PLACE=1 Pumps.OUT_D2=1 Motor.OUT_D=0 " +
			"Recipe.MODE_BLK=Man Recipe.OUT=10 Tuner.STATE=failed Tuned.MODE_BLK=Auto Mix.Y.SP=5 Mix.U.MODE=off Total.OUT=22.2")
		r.holds(r.alarms(), "a part of the total is missing", "tripped by High")
	})
}

func TestAListCanBeEditedOnline(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.edit("ffb.yaml", "blocks:\n", survivors)
		r.start().set("Trips.High.IN_1=1 Rig.B.WANT=on").run(time.Second).set("Trips.High.IN_1=0 Rig.A.WANT=on").run(time.Second)
		r.edit("ffb.yaml", "[A, B]", "[C, B, A]")
		r.edit("ffb.yaml", "[Close]", "[Vent, Close]")
		r.reload(false)
		r.run(time.Second).want("Trips.Close=1 Trips.Vent=0 Rig.B.GRANTED=1 Rig.A.PLACE=1 Rig.C.GRANTED=0")
	})
}
