package standard_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const twoLoops = " R:AO S:AO R.MODE_BLK=Cas S.MODE_BLK=Cas R.SP=50 S.SP=50 R.CAS_IN<B.R.OUT B.R.BKCAL_IN<R.BKCAL_OUT S.CAS_IN<B.S.OUT B.S.BKCAL_IN<S.BKCAL_OUT " +
	"B.X.IN=50 B.Y.IN=50 B.X.SP=50 B.Y.SP=50 B.F.IN=0 "

// A column is Wood and Berry's, with ten seconds for each of their minutes: reflux, steam and feed act on the top, X, and the bottom, Y.
type column struct {
	*rig
	paths [2][3]process
	feed  float64
	miss  float64
}

func woodAndBerry() (paths [2][3]process, model string) {
	for i, row := range [2][3][3]float64{{{12.8, 16.7, 1}, {-18.9, 21, 3}, {3.8, 14.9, 8.1}}, {{6.6, 10.9, 7}, {-19.4, 14.4, 3}, {4.9, 13.2, 3.4}}} {
		for j, p := range row {
			paths[i][j] = process{gain: p[0], delay: int(10 * p[2]), lags: []float64{10 * p[1]}}
			model += fmt.Sprintf(" B.%c.%c.GAIN=%v B.%[1]c.%[2]c.LAG=%[4]v B.%[1]c.%[2]c.DELAY=%[5]v", "XY"[i], "RSF"[j], p[0], 10*p[1], 10*p[2])
		}
	}
	return paths, model
}

func predictive(t *testing.T, settings string) *column {
	paths, model := woodAndBerry()
	return &column{rig: newRig(t, "B:MPC/X,Y/R,S/F B.INTERVAL=10 B.R.MOVE_WEIGHT=30 B.S.MOVE_WEIGHT=30"+model+twoLoops+settings).run(1), paths: paths}
}

func (c *column) operate(seconds int, inputs ...string) *column {
	for range seconds {
		causes := [...]float64{c.get("R.OUT").Num - 50, c.get("S.OUT").Num - 50, c.feed}
		for i, name := range inputs[:2] {
			y := 0.0
			for j, cause := range causes {
				y += c.paths[i][j].step(cause)
			}
			c.miss += math.Abs(y)
			c.rig.feed(name, 50+y, good)
		}
		for _, name := range inputs[2:] {
			c.rig.feed(name, c.feed, good)
		}
		c.run(1)
	}
	return c
}

var measured = []string{"B.X.IN", "B.Y.IN", "B.F.IN"}

func TestTheMPCBeatsTwoPIs(t *testing.T) {
	missOf := func(c *column, gainError float64, inputs ...string) float64 {
		for i := range 6 {
			c.paths[i/3][i%3].gain *= gainError
		}
		c.run(30)
		c.feed = 0.34
		return c.operate(3000, inputs...).miss
	}
	for _, gainError := range []float64{0.8, 1, 1.2} {
		paths, _ := woodAndBerry()
		// The tuning is the usual one for this column, by the biggest log modulus.
		pis := missOf(&column{paths: paths, rig: newRig(t, "R:PID S:PID R.GAIN=0.375 R.RESET=82.9 S.GAIN=0.075 S.RESET=236 S.CONTROL_OPTS=direct_acting "+
			"R.MODE_BLK=Auto S.MODE_BLK=Auto R.OUT=50 S.OUT=50 R.SP=50 S.SP=50 R.IN=50 S.IN=50")}, gainError, "R.IN", "S.IN")
		warned, unwarned := missOf(predictive(t, ""), gainError, measured...)/pis, missOf(predictive(t, ""), gainError, measured[:2]...)/pis
		t.Logf("plant gains × %v: the MPC's absolute error is %.2f of the PIs', and %.2f without the feed's measurement", gainError, warned, unwarned)
		if warned > 0.1 || unwarned > 0.6 {
			t.Error("that is too much")
		}
	}
}

func TestTheMPCKeepsItsLimits(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		c := predictive(t, "B.R.HI_LIM=50.4 B.R.LO_LIM=49.7 B.S.HI_LIM=50.2 B.S.LO_LIM=49.9 B.R.RATE_LIM=0.002 B.S.RATE_LIM=0.001").operate(20, measured...)
		reached := false
		for n := range 200 {
			if n%40 == 0 {
				c.feed = random.NormFloat64()
				c.set("B.X.SP=" + number(50+5*random.NormFloat64()))
			}
			r, s := c.get("R.OUT").Num, c.get("S.OUT").Num
			nextR, nextS := c.operate(10, measured...).get("R.OUT").Num, c.get("S.OUT").Num
			if nextR > 50.4 || nextR < 49.7 || nextS > 50.2 || nextS < 49.9 || math.Abs(nextR-r) > 0.02+1e-9 || math.Abs(nextS-s) > 0.01+1e-9 {
				t.Fatalf("seed %d: from %v and %v to %v and %v", seed, r, s, nextR, nextS)
			}
			reached = reached || nextS > 50.1999 || nextS < 49.9001
		}
		if !reached {
			t.Errorf("seed %d never came to a limit", seed)
		}
	}
	c := predictive(t, "B.Y.HI_LIM=50.5 B.Y.SP=55 B.X.SP=48")
	for range 3000 {
		if y := c.operate(1, measured...).get("B.Y.IN").Num; y > 50.6 {
			t.Fatalf("Y is %v", y)
		}
	}
	if x, y := c.get("B.X.IN").Num, c.get("B.Y.IN").Num; math.Abs(x-48) > 0.05 || math.Abs(y-50.5) > 0.02 {
		t.Errorf("it ends at %v and %v", x, y)
	}
}

func TestAdviceMovesNothing(t *testing.T) {
	c := predictive(t, "B.ADVISORY=on B.X.SP=51")
	c.holds(100, "R.OUT=50 S.OUT=50 R.MODE_BLK=LO")
	if advice := c.get("B.R.ADVICE"); !advice.Usable() || math.Abs(advice.Num-50.157) > 0.03 { // the inverse of the gains gives 0.157
		t.Errorf("the advice is %v", advice)
	}
}

func TestAFallBackLastsUntilAReset(t *testing.T) {
	predictive(t, "B.Y.MODE=required").run(30).feed("B.X.IN", 0, blocks.Bad).holds(30, "B.X.ACTIVE=0 B.FALLBACK_D=0 R.OUT=50").alarmed("X is not Good").
		feed("B.Y.IN", 50, uncertain).holds(1, "B.FALLBACK_D=1 B.MODE_BLK=Man R.MODE_BLK=LO").alarmed("left to themselves").
		set("B.Y.IN=50").holds(30, "R.MODE_BLK=LO R.OUT=50").set("B.RESET_D=1").run(4).want("R.MODE_BLK=Cas R.OUT=50 B.MODE_BLK=Auto")
}

func TestAMatrixDecouplesAtItsRateLimit(t *testing.T) {
	r := newRig(t, "B:Matrix/X,Y/R,S/F B.X.R.GAIN=1 B.X.S.GAIN=1 B.Y.R.GAIN=2 B.Y.S.GAIN=-1 B.X.F.GAIN=1 B.R.RATE_LIM=0.5 B.S.RATE_LIM=0.5"+twoLoops).run(5).set("B.F.IN=6")
	for n := range 12 { // the measurements do not move, so this is the feed-forward alone
		moved := min(float64(n+1)/2, 4)
		if r, s := r.run(1).get("R.OUT").Num, r.get("S.OUT").Num; math.Abs(r-50+moved/2) > 1e-3 || math.Abs(s-50+moved) > 1e-3 {
			t.Fatalf("after %d s they are at %v and %v", n+1, r, s)
		}
	}
}
