package standard_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

func TestRotationTakesTurns(t *testing.T) {
	newRig(t, "R:Rotation R.DEMAND=1").holds(3, "R.OUT_D1=1 R.OUT_D2=0").set("R.DEMAND=0").holds(1, "R.RUNNING=0").
		set("R.DEMAND=1").holds(1, "R.OUT_D1=0 R.OUT_D2=1").feed("R.DEMAND", 0, blocks.Bad).holds(3, "R.OUT_D2=1").
		set("R.DEMAND=5").holds(1, "R.RUNNING=2").near("R.HOURS_1", 3.0/3600)
	newRig(t, "R:Rotation R.DEMAND=1 R.ROTATE=timed R.ROTATE_TIME=10 R.OVERLAP_TIME=2").holds(10, "R.OUT_D1=1 R.OUT_D2=0").
		holds(2, "R.RUNNING=2").holds(8, "R.OUT_D1=0 R.OUT_D2=1")
}

func TestRotationReplacesAFailedUnitUntilAReset(t *testing.T) {
	newRig(t, "R:Rotation R.DEMAND=1 R.FAIL_D1=0 R.AVAIL_D2=1").run(1).set("R.FAIL_D1=1").holds(1, "R.OUT_D1=0 R.OUT_D2=1 R.SUSPENDED_D=1").alarmed("unit 1 has failed").
		set("R.FAIL_D1=0 R.AVAIL_D2=0").holds(6, "R.RUNNING=0").alarmed("fewer units").
		set("R.RESET_D=1").holds(1, "R.OUT_D1=1 R.SUSPENDED_D=0").set("R.AVAIL_D2=1").holds(3, "R.OUT_D2=0")
}

func TestClaimKeepsAnOwnerThatCannotBeHeard(t *testing.T) {
	newRig(t, "C:Claim/A,B C.A.WANT=1 C.B.WANT=1 C.MAX_TIME=5 C.REST_TIME=3").holds(1, "C.A.GRANTED=1 C.B.PLACE=1 C.WAITING=1").says("C.OWNER", "A").
		feed("C.A.WANT", 0, blocks.Bad).holds(2, "C.A.GRANTED=1 C.B.GRANTED=0").alarmed("WANT is Bad").run(4).alarmed("MAX_TIME").
		set("C.A.WANT=0").holds(3, "C.A.GRANTED=0 C.B.GRANTED=0").holds(1, "C.B.GRANTED=1").
		set("C.MODE_BLK=Man C.A.WANT=1 C.B.WANT=0").holds(9, "C.A.GRANTED=0 C.A.PLACE=1")
}

func TestClaimIsAQueue(t *testing.T) {
	users := []string{"A", "B", "D", "E"}
	for seed := range uint64(20) {
		random, r := rand.New(rand.NewPCG(seed, 0)), newRig(t, "C:Claim/A,B,D,E")
		var queue []string
		for range 100 {
			if user := pick(random, users); slices.Contains(queue, user) {
				queue = slices.DeleteFunc(queue, func(u string) bool { return u == user })
				r.set("C." + user + ".WANT=0")
			} else {
				queue = append(queue, user)
				r.set("C." + user + ".WANT=1")
			}
			r.run(2)
			for _, user := range users {
				r.near("C."+user+".GRANTED", blocks.Bool(slices.Index(queue, user) == 0).Num)
				r.near("C."+user+".PLACE", float64(max(slices.Index(queue, user), 0)))
			}
		}
	}
}
