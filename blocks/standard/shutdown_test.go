package standard_test

import (
	"fmt"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const twoCauses = "S:Shutdown/K,L/E,F S.K.TRIPS=E S.L.TRIPS=E S.L.HOLDS=F S.K.IN_1=0 S.L.IN_1=0 "

func TestShutdownLatchesAndNamesTheFirst(t *testing.T) {
	newRig(t, twoCauses).holds(2, "S.E=1 S.F=0").says("S.FIRST_OUT", "the start").set("S.RESET_D=1").holds(1, "S.TRIPPED_D=0 S.E.OK=1").says("S.FIRST_OUT", "").
		set("S.L.IN_1=1").holds(1, "S.E=1 S.F=1 S.E.OK=0").alarmed("tripped by L").
		set("S.K.IN_1=1 S.L.IN_1=0").holds(1, "S.E=1 S.F=0").says("S.FIRST_OUT", "L").
		set("S.RESET_D=1").holds(1, "S.E=1").set("S.K.IN_1=0").holds(3, "S.E=1").set("S.RESET_D=1").holds(1, "S.E=0").
		set("S.K.IN_1=1 S.L.IN_1=1").run(1).says("S.FIRST_OUT", "K, L").
		refuses("S.K.TRIPS=F", "OOS").refuses("S.E=0", "").set("S.MODE_BLK=OOS").refuses("S.K.TRIPS=G", "no effect G")
}

func TestAStuckResetUndoesNoTrip(t *testing.T) {
	newRig(t, twoCauses+"S.START=clear B:DI B.IN_D=1 S.RESET_D<B.OUT_D").run(2).set("S.K.IN_1=1").run(1).set("S.K.IN_1=0").holds(2, "S.E=1").
		feed("B.IN_D", 1, blocks.Bad).run(1).set("B.IN_D=1").holds(2, "S.E=1").set("B.IN_D=0").run(1).set("B.IN_D=1").holds(1, "S.E=0")
}

func TestEveryVoteOfThree(t *testing.T) {
	states := []blocks.Value{blocks.Good(79), blocks.Good(80), {Num: 10}, {Num: 10, Status: good | constant}}
	for _, ifBad := range []string{"trip", "ignore"} {
		for votes := 1; votes <= 3; votes++ {
			for n := range 64 {
				r := newRig(t, fmt.Sprint("S:Shutdown/K/E S.START=clear S.K.HOLDS=E S.K.LIMIT=80 S.K.WHEN=above S.K.IN_1=0 S.K.IN_2=0 S.K.IN_3=0 S.K.IF_BAD=", ifBad, " S.K.VOTES=", votes))
				var counts [4]int
				for i := range 3 {
					state := n >> (2 * i) & 3
					counts[state]++
					r.feed(fmt.Sprint("S.K.IN_", i+1), states[state].Num, states[state].Status)
				}
				high, unseen := counts[1], counts[2]+counts[3]
				want := high+unseen >= votes
				if ifBad == "ignore" {
					want = high >= votes || high > 0 && counts[0] == 0
				}
				if got := r.run(1).get("S.E").True(); got != want {
					t.Errorf("%d of 3, %s, with %v: tripped is %v", votes, ifBad, counts, got)
				}
			}
		}
	}
}

func TestACauseWithNoInputTrips(t *testing.T) {
	newRig(t, "S:Shutdown/K/E S.START=clear S.K.TRIPS=E S.K.DELAY=2").holds(2, "S.E=0").holds(1, "S.E=1")
}

func TestAnOverrideAlarmsAndCannotBeProlonged(t *testing.T) {
	newRig(t, twoCauses+"S.START=clear S.K.OVERRIDE_TIME=5").run(1).refuses("S.L.OVERRIDE=on", "not allowed").
		set("S.K.OVERRIDE=on S.K.IN_1=1").holds(3, "S.K=1 S.E=0").alarmed("K stands").want("S.K.OVERRIDE_LEFT=3").
		set("S.K.OVERRIDE=on").holds(2, "S.E=0").holds(1, "S.E=1 S.K.OVERRIDE=off")
}

func TestHeartbeat(t *testing.T) {
	pair := "A:Heartbeat B:Heartbeat A.IN_2<B.OUT_D B.IN_1<A.OUT_D A.TIMEOUT=5 A.OVERRIDE_TIME=20"
	newRig(t, pair).holds(20, "A.FAIL_D=0").set("B.MODE_BLK=OOS").holds(5, "A.FAIL_D=0").run(1).want("A.FAIL_D=1 A.LOST=channel_2").alarmed("IN_2 has stopped").
		set("A.OVERRIDE=channel_2").holds(20, "A.FAIL_D=0 A.LOST=channel_2").holds(1, "A.FAIL_D=1").set("B.MODE_BLK=Auto").run(3).want("A.FAIL_D=0")
	r := newRig(t, "A:Heartbeat A.TIMEOUT=5 A.IN_1=0")
	for n := range 4 { // a link that flaps is no heartbeat
		r.feed("A.IN_1", float64(n), good).run(1).feed("A.IN_1", float64(n), blocks.Bad).run(1)
	}
	r.want("A.FAIL_D=1")
}

func TestNoResetEndsATripWhoseCauseIsInItsDelay(t *testing.T) {
	newRig(t, twoCauses+"S.K.DELAY=5").run(1).set("S.K.IN_1=1 S.RESET_D=1").holds(3, "S.E=1")
}
